"""Triangular factors of many small Gram matrices at once.

Matrices here are indexed ``(row, column, *batch)``. With the batch last, each step of a
factorisation is one long vector operation, and a singular matrix yields NaN for itself alone
where LAPACK would stop the whole batch.
"""

from collections.abc import Callable

import numpy as np

from panelur.numerics._single import TooFewDigits, is_single
from panelur.numerics._types import Bools, Floats

# Shares of a column's length that the earlier columns leave unexplained. Below the first, the
# Gram matrix has lost six digits and QR takes over; below the second only rounding is left.
_INACCURATE = 1e-3
_SINGULAR = 1e-12
# In single precision QR takes over when three digits are lost.
_INACCURATE_IN_SINGLE, _MOST_BY_QR = 0.03, 0.02
# The series' own rounding hides what is under this share of the longest column. And sums of squares
# that are tiny may have underflowed.
_VISIBLE_IN_SINGLE, _TINY_IN_SINGLE = 1e-4, 1e-25


def batch_last(matrices: Floats) -> Floats:
    """Turn ``(*batch, row, column)`` into ``(row, column, *batch)``."""
    return np.ascontiguousarray(np.moveaxis(matrices, (-2, -1), (0, 1)))


def diagonal(matrices: Floats) -> Floats:
    """Return the diagonals, ``(row, *batch)``."""
    return np.einsum("ii...->i...", matrices)


@np.errstate(all="ignore")
def cholesky(gram: Floats) -> Floats:
    """Return L with L L' = gram, reading the lower triangle only."""
    lower = np.zeros_like(gram)
    for j in range(len(gram)):
        column = gram[j:, j] - np.einsum("ik...,k...->i...", lower[j:, :j], lower[j, :j])
        np.divide(column, np.sqrt(column[0]), out=lower[j:, j])
    return lower


def solve_lower(lower: Floats, right: Floats) -> Floats:
    """Solve L x = right, for ``right`` of shape ``(row, ...)`` that broadcasts with the batch."""
    x = np.empty((len(right), *np.broadcast_shapes(right.shape[1:], lower.shape[2:])), lower.dtype)
    for j in range(len(right)):
        x[j] = (right[j] - np.einsum("k...,k...->...", lower[j, :j], x[:j])) / lower[j, j]
    return x


def solve_upper(lower: Floats, right: Floats) -> Floats:
    """Solve L' x = right."""
    return solve_lower(lower.swapaxes(0, 1)[::-1, ::-1], right[::-1])[::-1]


def is_inaccurate(lower: Floats, squared_lengths: Floats) -> Bools:
    """Mark the factors whose columns are too nearly collinear for the normal equations."""
    share = _INACCURATE_IN_SINGLE if is_single(lower) else _INACCURATE
    return ~np.asarray((diagonal(lower) ** 2 > share**2 * squared_lengths).all(axis=0))


def factor_by_qr(columns: Floats) -> Floats:
    """Factor the Gram matrix of ``columns`` (batch, column, row) without forming it.

    The factor is NaN where the columns are collinear.
    """
    batch, width, rows = columns.shape
    if rows < width:
        return np.full((width, width, batch), np.nan)
    lower = batch_last(np.asarray(np.linalg.qr(columns.mT, mode="r")).mT)
    lower *= np.sign(diagonal(lower))
    regular = diagonal(lower) > _SINGULAR * np.linalg.norm(columns, axis=-1).T
    return np.where(regular.all(axis=0), lower, np.nan)


def factor_with_care(
    gram: Floats, lengths: Floats, columns: Callable[..., Floats], doubtful: Bools | bool = False
) -> Floats:
    """Factor Gram matrices, and redo by QR those that are inaccurate or ``doubtful``.

    ``lengths`` (column, *batch) are the columns' squared lengths before anything was projected out
    of them. ``columns(*indices)`` returns those of single regressions, after any that were.

    Raises
    ------
    TooFewDigits
        In single precision, where the series themselves are too coarse for what is left of them.
    """
    lower = cholesky(gram)
    redo = is_inaccurate(lower, lengths) | doubtful
    if is_single(gram) and redo.sum() > max(_MOST_BY_QR * redo.size, 10):
        raise TooFewDigits  # double precision is quicker than so many QR factors
    if redo.any():
        exact = factor_by_qr(columns(*np.nonzero(redo)).astype(float, copy=False))
        lower[:, :, redo] = exact[-len(gram) :, -len(gram) :]
    if is_single(gram):
        least = np.maximum(_VISIBLE_IN_SINGLE**2 * lengths.max(axis=0), _TINY_IN_SINGLE)
        if not (diagonal(lower).min(axis=0) ** 2 > least).all():
            raise TooFewDigits
    return lower


def factor_columns(columns: Floats) -> Floats:
    """Factor the Gram matrix of ``columns`` (*batch, column, row); NaN where collinear."""
    gram = batch_last(columns @ columns.mT)
    lower = cholesky(gram)
    redo = is_inaccurate(lower, diagonal(gram))
    if redo.any():
        lower[:, :, redo] = factor_by_qr(columns[redo])
    return lower
