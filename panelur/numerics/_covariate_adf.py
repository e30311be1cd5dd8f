"""Dickey-Fuller t-ratios of detrended series that each have a stationary covariate of their own."""

import numpy as np

from panelur.numerics._cholesky import diagonal, factor_with_care
from panelur.numerics._single import dot, like, take_units
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints


@np.errstate(all="ignore")
def covariate_tstats(x: Floats, z: Floats, spans: Spans, lags: Ints) -> Floats:
    """Regress dx(t) on x(t-1), its own lags, z(t) and, if there are lags, z(t-1).

    ``x`` is (replications, units, periods) on spans without holes, and ``z`` is dated like
    ``np.diff(x)``. Returns the t-ratios of x(t-1), (replications, units); NaN if collinear.
    A covariate that is zero throughout is left out.
    """
    orders = np.unique(lags).tolist()
    if len(orders) == 1:
        return _at_order(x, z, spans, orders[0])
    out = np.empty(x.shape[:2])
    for order in orders:
        units = np.flatnonzero(lags == order)
        own = take_units(x, units), take_units(z, units), spans.take(units)
        out[:, units] = _at_order(*own, order)
    return out


def _at_order(x: Floats, z: Floats, spans: Spans, p: int) -> Floats:
    dx, end = np.diff(x), x.shape[-1] - 1
    columns = [dx[..., p - j : end - j] for j in range(1, p + 1)]
    columns += [z[..., p - j : end - j] for j in range(min(p, 1) + 1)]
    columns += [x[..., p:end], dx[..., p:]]
    inside = spans.mask(p + 1)[:, p + 1 :]

    gram = np.zeros((len(columns), len(columns), *x.shape[:2]), x.dtype)
    for j, column in enumerate(columns):
        clipped = column if spans.is_balanced else column * like(inside, x)
        for i in range(j, len(columns)):
            gram[i, j] = dot(columns[i], clipped)
    covariates = diagonal(gram)[p:-2]
    absent = covariates == 0
    np.copyto(covariates, gram[-1, -1], where=absent)

    def explicit(draw: Ints, unit: Ints) -> Floats:
        return np.stack([column[draw, unit] for column in columns], axis=1) * inside[unit, None]

    lower = factor_with_care(gram, diagonal(gram), explicit)
    # With the level last among the regressors, its t-ratio is in the factor's last row.
    dof = spans.lengths - p - len(columns) + absent.sum(axis=0)
    return lower[-1, -2] / lower[-1, -1] * np.sqrt(dof)
