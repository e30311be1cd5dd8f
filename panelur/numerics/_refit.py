"""Refitting each unit at the order that its search chose, without a second pass over the data.

A search compares all orders on the rows that the longest leaves. A unit with fewer lags regains a
few rows at its start, so its Gram matrix is the search's, plus those rows, less the unused lags.
"""

import numpy as np

from panelur.numerics._adf_data import ADFData
from panelur.numerics._adf_regression import ADFRegression, Nested
from panelur.numerics._cholesky import cholesky, diagonal, is_inaccurate
from panelur.numerics._single import rows_at
from panelur.numerics._types import N_TERMS, Floats, Ints

# The work grows with the cube of the longest order, so the few that exceed most others go apart.
_RARE, _WORTH_PARTING = 0.15, 1000


def refit(search: ADFRegression, data: ADFData, lags: Ints) -> Floats:
    """Return the slope, ``level_ss`` and ``rss``, (3, replications, units), at the orders ``lags``.

    They are NaN where they would be inaccurate.
    """
    most, shape, lags = len(search.lower) - 2, lags.shape, lags.ravel()
    levels = rows_at(data.y, data.spans.start + np.arange(most, -1, -1)[:, None])
    levels -= search.origin[..., 0]
    terms = np.broadcast_to(
        _earlier_terms(search.rows, most, data), (most, *search.explained[:, 0].shape)
    )
    parts = [
        a.reshape(*a.shape[:-2], len(lags)) for a in (search.gram, search.explained, levels, terms)
    ]
    usual = int(lags.max())
    if len(lags) > _WORTH_PARTING:
        usual = int(np.bincount(lags).cumsum().searchsorted((1 - _RARE) * len(lags)))
    out = _refit(*parts, lags=np.minimum(lags, usual))
    if len(rare := np.flatnonzero(lags > usual)):
        out[:, rare] = _refit(*(part.take(rare, axis=-1) for part in parts), lags=lags[rare])
    return out.reshape(3, *shape)


def _earlier_terms(rows: Ints, count: int, data: ADFData) -> Floats:
    """Return (row, term, 1, unit) before the search's rows, in its orthonormal basis."""
    back = np.arange(count)[:, None]
    constant = np.ones_like(back) / np.sqrt(rows)
    trend = -(back + (rows + 1) / 2) / np.sqrt(rows * (rows**2 - 1.0) / 12)
    terms = np.stack([constant, trend], axis=1)[:, : N_TERMS[data.terms.trend], None]
    return terms.astype(data.y.dtype)


def _refit(*parts: Floats, lags: Ints) -> Floats:
    """Refit series, given the search's sums and the first levels and terms, the latest first."""
    searched, explained, levels, terms = parts
    (most, d, count), longest = terms.shape, int(lags.max())
    steps = np.zeros((most + longest, count), levels.dtype)
    steps[:most] = levels[:-1] - levels[1:]
    back = np.arange(most)[:, None]
    regained = np.concatenate([terms, levels[1:, None], steps[back + np.r_[1 : longest + 1, 0]]], 1)
    regained *= (back < most - lags)[:, None]

    own = np.r_[: longest + 1, most + 1]  # the level, the lags and the response
    gram = np.zeros((d + len(own), d + len(own), count), levels.dtype)
    for j in range(len(gram)):
        np.einsum("riu,ru->iu", regained[:, j:], regained[:, j], out=gram[j:, j])
    gram[d:, d:] += searched[own[:, None], own]
    gram[d:, :d] += explained[:, own].swapaxes(0, 1)
    diagonal(gram)[:d] += 1
    for lag in range(1, longest + 1):  # one that a series does not use becomes a unit vector
        used, at = (lag <= lags).astype(gram.dtype), d + lag
        gram[at, :at] *= used
        gram[at:, at] *= used
        gram[at, at] += 1 - used

    lower = cholesky(gram)
    last = Nested.of(lower[d:, d:, None])
    out = np.array([last.slope[-1, 0], last.level_ss[-1, 0], last.rss[-1, 0]])
    out[:, is_inaccurate(lower, diagonal(gram))] = np.nan
    return out
