"""Refitting each unit at the order that its search chose, without a second pass over the data.

A search compares all orders on the rows that the longest leaves. A unit with fewer lags regains a
few rows at its start, so its Gram matrix is the search's, plus those rows, less the unused lags.
"""

import numpy as np

from panelur.numerics._adf_data import ADFData
from panelur.numerics._adf_regression import ADFRegression
from panelur.numerics._cholesky import cholesky, diagonal, is_inaccurate
from panelur.numerics._types import N_TERMS, Floats, Ints


def refit(search: ADFRegression, data: ADFData, lags: Ints) -> Floats:
    """Return the factor, as in ``ADFRegression.lower``, of one panel at ``lags`` (units,).

    A lag that a unit does not use is a unit vector. The factor is NaN where it would be inaccurate.
    """
    most, longest, d = len(search.lower) - 2, int(lags.max()), N_TERMS[data.terms.trend]
    own = np.r_[: longest + 1, most + 1]  # the level, the lags and the response
    used = np.ones((d + len(own), len(lags)))
    used[d + 1 : -1] = np.arange(1, longest + 1)[:, None] <= lags

    regained = _first_rows(search, data, longest)
    regained *= (np.arange(most)[:, None] < most - lags)[:, None]
    gram = np.einsum("riu,rju->iju", regained, regained)
    gram[d:, d:] += search.gram[own[:, None], own, 0]
    gram[d:, :d] += search.explained[:, own, 0].swapaxes(0, 1)
    diagonal(gram)[:d] += 1
    gram *= used[:, None] * used
    diagonal(gram)[...] += 1 - used

    lower = cholesky(gram)
    lower[..., is_inaccurate(lower, diagonal(gram))] = np.nan
    return lower[d:, d:, None]


def _first_rows(search: ADFRegression, data: ADFData, longest: int) -> Floats:
    """Return (row, column, unit): the rows before the search's, the latest first."""
    y, spans, rows, most = data.y[0], data.spans, search.rows, len(search.lower) - 2
    d, back = N_TERMS[data.terms.trend], np.arange(most)[:, None]
    levels = y[np.arange(len(y)), spans.start + np.arange(most, -1, -1)[:, None]]
    steps = np.zeros((most + longest, len(y)))
    steps[:most] = levels[:-1] - levels[1:]
    out = np.empty((most, d + longest + 2, len(y)))
    # The deterministic terms, in the basis that is orthonormal over the search's rows.
    if d > 0:
        out[:, 0] = 1 / np.sqrt(rows)
    if d > 1:
        out[:, 1] = -(back + (rows + 1) / 2) / np.sqrt(rows * (rows**2 - 1.0) / 12)
    out[:, d] = levels[1:] - search.origin[0, :, 0]
    out[:, d + 1 :] = steps[back + np.r_[1 : longest + 1, 0]]
    return out
