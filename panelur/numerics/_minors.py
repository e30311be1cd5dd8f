"""Determinants of a Gram matrix for every subset of its blocks of columns."""

import numpy as np

from panelur.numerics._cholesky import cholesky, diagonal, solve_lower
from panelur.numerics._types import Floats


def subset_log_dets(gram: Floats, width: int, tolerance: float) -> Floats:
    """Return the log determinants (2^m, batch) of ``gram`` (row, column, batch).

    The columns come in 1 + m blocks of ``width``. Row i keeps the first block, and block j + 1
    if bit j of i is set. It is NaN if a squared pivot falls below ``tolerance``.

    Blocks are eliminated one at a time, each time doubling the batch into the subsets without and
    with that block. Most subsets are then reached when little of the matrix is left, so the work
    for each does not grow with m.
    """
    batch = gram.shape[-1]
    log_det, gram = _eliminate(gram, width, tolerance)
    while len(gram):
        gain, rest = _eliminate(gram, width, tolerance)
        log_det = np.concatenate([log_det, log_det + gain])
        gram = np.concatenate([gram[width:, width:], rest], axis=-1)
    return log_det.reshape(-1, batch)


def _eliminate(gram: Floats, width: int, tolerance: float) -> tuple[Floats, Floats]:
    """Return the log determinant of the first block, and its Schur complement."""
    lower = cholesky(gram[:width, :width])
    pivots = diagonal(lower) ** 2
    log_det = np.where(pivots.min(axis=0) > tolerance, np.log(pivots.prod(axis=0)), np.nan)
    cross = solve_lower(lower, gram[:width, width:])
    explained = np.einsum("kib,kjb->ijb", cross, cross)
    return log_det, np.subtract(gram[width:, width:], explained, out=explained)
