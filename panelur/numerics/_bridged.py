"""Principal components of the differences of an incomplete panel, by bridged EM.

This is Stock and Watson's (2002) EM algorithm, with one change: a unit's step across a hole is
data too. The fit fills in only how that step is shared among its dates. So the cumulated residual
is the series less its common part at every observed date, and a hole leaves no lasting error.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from panelur.numerics._factors import (
    Components,
    FactorCriterion,
    count_factors,
    principal_components,
)
from panelur.numerics._steps import Steps
from panelur.numerics._types import Floats

# Rounds for each further factor. Their number is fixed: a factor that the data do not have would
# go on drifting into the holes, and the null panels must be treated exactly as the data are.
_ROUNDS = 8
# With more rows than this for each eigenvector wanted, it pays to compute only those.
_ROWS_PER_VECTOR = 8


@dataclass(frozen=True, eq=False)
class BridgedFit:
    """A factor model of projected differences b, all (replications, units, dates)."""

    components: Components  # G; the first ``eigenvalues`` are what each factor takes off V
    residual: Floats  # b - P G
    completed: Floats  # b + G - P G, as of the last round


@np.errstate(all="ignore")
def bridged_components(
    b: Floats, steps: Steps, most: int, criterion: FactorCriterion | None = None
) -> BridgedFit:
    """Fit ``most`` factors to ``b = steps.project(dy)``, or as many of them as a criterion picks.

    Each number of factors starts from the fit with one fewer, so a search gives what its choice
    would have given as a fixed number. A panel that is not finite gives NaN.
    """
    if steps.spans.is_balanced:
        pc = principal_components(b, most, criterion)
        return BridgedFit(pc, b - pc.common(), b)
    finite = np.isfinite(np.vecdot(b, b)).all(axis=-1)
    known = np.where(finite[:, None, None], b, 0)  # LAPACK would stop the whole batch
    last = most + (criterion == "er")  # the eigenvalue ratio looks one factor ahead
    chain, residual = [known], known
    rss = [np.vecdot(known, known).sum(axis=-1)]
    for r in range(1, last + 1):
        chain.append(_iterate(known, chain[-1], steps, r))
        residual = known - steps.project(_best_fit(chain[-1], r))
        rss.append(np.vecdot(residual, residual).sum(axis=-1))

    cells, dates = int(steps.counts.sum()), int(steps.spans.mask().any(axis=0).sum()) - 1
    rest = principal_components(residual, 0).eigenvalues * b[0].size
    values = np.hstack([-np.diff(rss, axis=0).T, rest]) / cells
    count = np.full(len(b), most, np.intp)
    if criterion is not None:
        count = count_factors(values, b.shape[1], dates, most, criterion, cells)

    completed = np.array([chain[r][i] for i, r in enumerate(count)])
    completed[~finite] = np.nan
    pc = principal_components(completed, most).first(count)
    components = Components(pc.factors, pc.loadings, values, count)
    return BridgedFit(components, b - steps.project(pc.common()), completed)


def _iterate(b: Floats, x: Floats, steps: Steps, r: int) -> Floats:
    """Complete ``b`` from a fit of rank ``r``, starting at ``x``, with Nesterov's extrapolation."""
    before = x
    for k in range(_ROUNDS):
        g = _best_fit(x + k / (k + 3) * (x - before), r)
        g -= steps.project(g)
        before, x = x, b + g
    return x


def _best_fit(x: Floats, r: int) -> Floats:
    """Return the best approximation of rank ``r`` to each matrix of ``x``."""
    wide = x.shape[-2] <= x.shape[-1]
    gram = x @ x.mT if wide else x.mT @ x
    size = gram.shape[-1]
    if size > _ROWS_PER_VECTOR * r:
        top = np.array([lapack.dsyevx(g, range="I", il=size - r + 1, iu=size)[1] for g in gram])
    else:
        top = np.linalg.eigh(gram)[1][..., -r:]
    return top @ (top.mT @ x) if wide else x @ top @ top.mT
