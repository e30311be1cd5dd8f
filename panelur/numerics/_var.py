"""Batched vector autoregressions, from Gram matrices indexed ``(row, column, batch)``."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from panelur.numerics._cholesky import batch_last, cholesky, diagonal, solve_lower
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import Criterion, penalty
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

# A column whose squared length the earlier ones explain to within this share is redundant.
COLLINEAR = 1e-10


def standardise(w: Floats, trend: Trend) -> Floats:
    """Detrend each series of ``w`` (..., periods) to length one; NaN if only rounding is left."""
    w = ols_detrend(w / np.abs(w).max(axis=-1, keepdims=True), trend)
    length = np.sqrt(np.vecdot(w, w))[..., None]
    return w / np.where(length > 1e-13, length, np.nan)


def var_columns(w: Floats, order: int) -> Floats:
    """Stack lags 1, ..., ``order`` of ``w`` (..., series, periods), and then ``w`` itself."""
    n = w.shape[-1]
    lags = [*range(1, order + 1), 0]
    return np.concatenate([w[..., order - lag : n - lag] for lag in lags], axis=-2)


def var_gram(w: Floats, order: int, trend: Trend) -> Floats:
    """Return the Gram matrix of ``var_columns``, net of the deterministic terms."""
    columns = ols_detrend(var_columns(w, order), trend)
    return batch_last(columns @ columns.mT)


def companion(coef: Floats) -> Floats:
    """Return companion matrices for ``coef`` (batch, series, series * order); NaN counts as 0."""
    batch, size, width = coef.shape
    matrices = np.tile(np.eye(width, k=-size), (batch, 1, 1))
    matrices[:, :size] = np.nan_to_num(coef)
    return matrices


def largest_root(coef: Floats) -> Floats:
    """Return the largest modulus of their eigenvalues, which is below 1 for a stationary VAR."""
    return np.abs(np.linalg.eigvals(companion(coef))).max(axis=-1)


def regular_factor(gram: Floats) -> Floats:
    """Return the Cholesky factor, all NaN where the columns are collinear."""
    lower = cholesky(gram)
    regular = (diagonal(lower) ** 2 > COLLINEAR * diagonal(gram)).all(axis=0)
    lower[..., ~regular] = np.nan
    return lower


def residual_log_dets(gram: Floats, size: int) -> Floats:
    """Return log determinants (order, batch) of the residual cross products, on one sample."""
    response = regular_factor(gram)[-size:]
    blocks = response.reshape(size, -1, size, response.shape[-1])[:, ::-1]
    # Each block holds what one lag explains beyond the shorter ones; the last is the residual.
    cross = np.cumsum(np.einsum("ipkb,jpkb->ijpb", blocks, blocks), axis=2)[:, :, ::-1]
    return 2 * np.log(diagonal(cholesky(cross))).sum(axis=0)


@dataclass(frozen=True)
class VAROrder:
    """A fixed order ``most`` or, with a criterion, a search from ``least`` up to it."""

    most: int
    criterion: Criterion | None = None
    least: int = 1

    def largest(self, size: int, periods: int, trend: Trend) -> int:
        """Return the order, or the end of a search that this many series can afford."""
        if self.criterion is None:
            return self.most
        return max(min(self.most, (periods - N_TERMS[trend]) // (2 * size + 1)), self.least)

    def is_settled(self, largest: int) -> bool:
        """Tell whether there is nothing to search."""
        return self.criterion is None or largest == self.least

    def choose(self, w: Floats, trend: Trend) -> Ints:
        """Return the orders for ``w`` (batch, series, periods)."""
        _, size, periods = w.shape
        most = self.largest(size, periods, trend)
        if self.is_settled(most):
            return np.full(len(w), most, np.intp)
        return self.compare(residual_log_dets(var_gram(w, most, trend), size), size, periods - most)

    def compare(self, log_dets: Floats, size: Ints | int, rows: int) -> Ints:
        """Pick from ``log_dets`` (order, ...). A singular system gets the largest order.

        ``"t-stat"`` keeps the longest lag whose likelihood ratio is significant at 10%.
        """
        assert self.criterion is not None
        order = np.arange(len(log_dets)).reshape(-1, *[1] * (log_dets.ndim - 1))
        if self.criterion == "t-stat":
            ratio = (rows - size * order[1:]) * -np.diff(log_dets, axis=0)
            kept = ratio > special.chdtri(size**2, 0.10)
            best = (order[1:] * kept).max(axis=0, initial=self.least)
        else:
            value = rows * log_dets + penalty(self.criterion, rows) * size**2 * order
            best = self.least + value[self.least :].argmin(axis=0)
        return np.where(np.isnan(log_dets[-1]), len(log_dets) - 1, best)


@dataclass(frozen=True, eq=False)
class LongRunVAR:
    """The long-run variance Omega = A^-1 Sigma A^-1' of a VAR, up to scale."""

    a: Floats  # the identity less the sum of the lag matrices
    shocks: Floats  # the Cholesky factor of Sigma

    @classmethod
    def from_gram(cls, gram: Floats, size: int) -> "LongRunVAR":
        lower, eye = regular_factor(gram), np.eye(size)[..., None]
        summing = solve_lower(lower[:-size, :-size], np.tile(eye, (len(gram) // size - 1, 1, 1)))
        lag_sum = np.einsum("ikb,kjb->ijb", lower[-size:, :-size], summing)
        return cls(eye - lag_sum, lower[-size:, -size:])

    def precision(self) -> Floats:
        """Return the inverse of Omega, (batch, series, series)."""
        root = solve_lower(self.shocks, self.a)
        return np.einsum("kib,kjb->bij", root, root)

    def r2(self) -> Floats:
        """Return the long-run squared correlation of the first series with the others."""
        eye = np.eye(len(self.a))  # it stands in for a singular system, whose shocks are NaN too
        row = np.linalg.solve(np.where(np.isnan(self.a.T), eye, self.a.T), eye[0])
        spread = np.einsum("bi,ijb->jb", row, self.shocks)
        weight = solve_lower(self.shocks, self.a[:, 0])
        # 1 / (1 - R2) is the product of the first diagonal elements of Omega and its inverse.
        return np.maximum(1 - 1 / ((spread**2).sum(axis=0) * (weight**2).sum(axis=0)), 0)
