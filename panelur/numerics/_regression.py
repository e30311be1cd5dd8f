"""Batched least squares on explicit regressors."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided

from panelur.numerics._cholesky import factor_columns, solve_lower, solve_upper
from panelur.numerics._types import Floats


def lag_windows(u: np.ndarray, lags: int) -> np.ndarray:
    """Return a view (..., lags + 1, n - lags) of ``u`` (..., n) whose row j is u(t - j)."""
    if not 0 <= lags <= u.shape[-1]:
        raise ValueError(f"{lags} lags do not fit in {u.shape[-1]} periods")
    shape, step = (*u.shape[:-1], lags + 1, u.shape[-1] - lags), u.strides[-1]
    return as_strided(u[..., lags:], shape, (*u.strides[:-1], -step, step), writeable=False)


def stack_columns(*blocks: np.ndarray) -> Floats:
    """Join blocks (..., columns, rows), broadcasting their batch axes."""
    batch = np.broadcast_shapes(*(block.shape[:-2] for block in blocks))
    return np.concatenate([np.broadcast_to(b, batch + b.shape[-2:]) for b in blocks], axis=-2)


def orthonormal(columns: Floats, tolerance: float) -> Floats:
    """Make ``columns`` (..., column, row) orthonormal, by Gram and Schmidt's method.

    A column that the earlier ones explain but for the share ``tolerance`` becomes zero. So does
    one that is shorter than ``tolerance`` itself.
    """
    basis = np.zeros(columns.shape)
    least = tolerance * np.maximum(np.linalg.norm(columns, axis=-1), 1)
    for j in range(columns.shape[-2]):
        rest, earlier = columns[..., j, None, :], basis[..., :j, :]
        for _ in range(2):  # the second round removes the rounding of the first
            rest = rest - rest @ earlier.mT @ earlier
        length = np.sqrt(np.vecdot(rest, rest))
        basis[..., j, :] = rest[..., 0, :] / np.where(length > least[..., j, None], length, np.inf)
    return basis


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """Fitted regressions; everything is NaN where the regressors are collinear."""

    coef: Floats  # (*batch, regressor)
    resid: Floats  # (*batch, row)
    lower: Floats  # the factor of X'X, (regressor, regressor, *batch)

    @property
    def rss(self) -> Floats:
        return np.vecdot(self.resid, self.resid)

    def inverse_gram(self) -> Floats:
        """Return the inverse of X'X, (*batch, regressor, regressor)."""
        width = len(self.lower)
        identity = np.eye(width).reshape(width, width, *[1] * (self.lower.ndim - 2))
        inverse = solve_lower(self.lower, identity)
        return np.einsum("ki...,kj...->...ij", inverse, inverse)


def least_squares(y: Floats, x: Floats) -> LeastSquares:
    """Regress ``y`` (*batch, row) on ``x`` (*batch, regressor, row); the batches broadcast.

    To leave a row out, set it to zero on both sides. Centre large levels first.
    """
    lower = factor_columns(x)
    moments = np.moveaxis(np.vecdot(x, y[..., None, :]), -1, 0)
    coef = np.moveaxis(solve_upper(lower, solve_lower(lower, moments)), 0, -1)
    return LeastSquares(coef, y - np.einsum("...k,...kn->...n", coef, x), lower)
