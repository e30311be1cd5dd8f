"""Principal components of many panels at once, and the number of factors."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from panelur.numerics._types import Floats, Ints

FactorCriterion = Literal["ic1", "ic2", "ic3", "bic3", "er"]
FACTOR_CRITERIA: tuple[FactorCriterion, ...] = get_args(FactorCriterion)

# An eigenvalue of a Gram matrix below this share of the largest is rounding error.
_NEGLIGIBLE = 1e-14


@dataclass(frozen=True, eq=False)
class Components:
    """Factors of ``x`` (..., series, periods). Those beyond a panel's ``count`` are zero."""

    factors: Floats  # (..., factor, periods): orthogonal, each with mean square one
    loadings: Floats  # (..., series, factor): each factor's have a positive sum
    eigenvalues: Floats  # (..., min(series, periods)) of x x' / (series periods), largest first
    count: Ints  # (...)

    @property
    def rank(self) -> Ints:
        return np.count_nonzero(self.eigenvalues, axis=-1)

    def first(self, count: Ints) -> "Components":
        """Return the first ``count`` components of each panel, with zeros for the others."""
        kept = (np.arange(self.factors.shape[-2]) < count[..., None])[..., None]
        return Components(self.factors * kept, self.loadings * kept.mT, self.eigenvalues, count)

    def common(self) -> Floats:
        """Return the part of ``x`` that the factors explain."""
        return self.loadings @ self.factors

    def project_out(self, y: Floats) -> Floats:
        """Return ``y`` (..., series, any periods) less its projection on the loadings."""
        length = np.linalg.norm(self.loadings, axis=-2, keepdims=True)
        basis = self.loadings / np.where(length > 0, length, 1)
        return y - basis @ (basis.mT @ y)


@np.errstate(all="ignore")
def principal_components(
    x: Floats, most: int, criterion: FactorCriterion | None = None
) -> Components:
    """Return the first ``most`` components of ``x``, or as many of them as a criterion picks.

    ``x`` (..., series, periods) is neither centred nor standardised. Only the smaller of its two
    Gram matrices is formed. A panel that is not finite gives NaN.
    """
    n, periods = x.shape[-2:]
    gram = x @ x.mT if n <= periods else x.mT @ x
    finite = np.isfinite(gram).all(axis=(-2, -1))
    gram[~finite] = 0  # LAPACK would stop the whole batch
    values, vectors = np.linalg.eigh(gram)
    values, vectors = values[..., ::-1], vectors[..., ::-1][..., :most]
    values = np.where(values > _NEGLIGIBLE * values[..., :1], values, 0) / (n * periods)
    count = np.full(finite.shape, most, np.intp)
    if criterion is not None:
        count = count_factors(values, n, periods, most, criterion)

    factors = vectors.mT @ x if n <= periods else vectors.mT
    factors = factors * np.sqrt(periods / np.vecdot(factors, factors))[..., None]
    factors = np.where((np.arange(most) < count[..., None])[..., None], factors, 0)
    loadings = x @ factors.mT / periods
    sign = np.where(loadings.sum(axis=-2, keepdims=True) < 0, -1, 1)
    return Components(factors * sign.mT, loadings * sign, values, count)


@np.errstate(all="ignore")
def criterion_values(
    eigenvalues: Floats,
    n: int,
    periods: int,
    most: int,
    criterion: FactorCriterion,
    cells: int | None = None,
) -> Floats:
    """Return a criterion (..., most + 1) at 0, 1, ... factors; ``most`` is below the rank.

    The first four are Bai and Ng's (2002), and are minimised. ``"er"`` is the eigenvalue ratio of
    Ahn and Horenstein (2013), and is maximised. ``cells`` counts the values of an incomplete panel.
    """
    j, size = np.arange(most + 1), n * periods if cells is None else cells
    small = size / max(n, periods)
    v = np.cumsum(eigenvalues[..., ::-1], axis=-1)[..., ::-1][..., : most + 1]
    if criterion == "er":
        mock = v[..., :1] / np.log(small)  # an eigenvalue number zero, so that none can be chosen
        return np.concatenate([mock, eigenvalues[..., :most]], -1) / eigenvalues[..., : most + 1]
    if criterion == "bic3":
        return v + j * v[..., -1:] * (n + periods - j) * np.log(size) / size
    g = (n + periods) / size
    penalty = {"ic1": -g * np.log(g), "ic2": g * np.log(small), "ic3": np.log(small) / small}
    return np.log(v) + j * penalty[criterion]


def count_factors(
    eigenvalues: Floats,
    n: int,
    periods: int,
    most: int,
    criterion: FactorCriterion,
    cells: int | None = None,
) -> Ints:
    """Return the number of factors, from 0 to ``most``. Ties go to the smaller one."""
    values = criterion_values(eigenvalues, n, periods, most, criterion, cells)
    return np.asarray(values.argmax(axis=-1) if criterion == "er" else values.argmin(axis=-1))
