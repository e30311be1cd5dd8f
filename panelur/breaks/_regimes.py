"""Regimes between break dates: which dates a search visits, and residuals within regimes.

A date is the position, from zero, of the last period of the old regime. It is also the position
of the first difference that crosses the break. Dates come as (..., breaks), ascending; a series
with fewer breaks than the others is padded with the last period, which ends an empty regime.
"""

import itertools

import numpy as np

from panelur.numerics._types import Floats, Ints, Trend


def candidate_dates(first: int, last: int, count: int, gap: int) -> Ints:
    """Return every choice (choices, count) of dates from first to last, at least ``gap`` apart."""
    spread = (gap - 1) * np.arange(count)
    choices = list(itertools.combinations(range(first, last + 1 - (gap - 1) * (count - 1)), count))
    return np.array(choices, np.intp).reshape(len(choices), count) + spread


def trimmed(n_periods: int, trim: float) -> tuple[int, int]:
    """Return the first and last date that trimming leaves: round(trim T) to round(T - trim T)."""
    first, last = (int(share * n_periods + 0.5 + 1e-9) - 1 for share in (trim, 1 - trim))
    return first, last


def regime_ends(dates: Ints, n_periods: int) -> Ints:
    """Return (..., breaks + 2): regime r holds the periods ``ends[r] < t <= ends[r + 1]``."""
    edge = np.ones((*dates.shape[:-1], 1), np.intp)
    return np.concatenate([-edge, dates, (n_periods - 1) * edge], axis=-1)


def regime_masks(dates: Ints, n_periods: int) -> Floats:
    """Return (..., regimes, periods), one in each regime's periods."""
    t, ends = np.arange(n_periods), regime_ends(dates, n_periods)[..., None]
    return ((ends[..., :-1, :] < t) & (t <= ends[..., 1:, :])).astype(float)


def regime_residuals(y: Floats, dates: Ints, trend: Trend) -> Floats:
    """Remove from ``y`` (..., periods) a mean or, under ``"ct"``, a line in each regime."""
    columns = regime_masks(dates, y.shape[-1])
    y = _less_projection(y - y[..., :1], columns)
    if trend == "ct":
        t = _less_projection(np.arange(y.shape[-1], dtype=float), columns)
        y = _less_projection(y, columns * t[..., None, :])
    return y


def _less_projection(y: Floats, columns: Floats) -> Floats:
    """Remove orthogonal ``columns`` (..., columns, periods), of which some may be zero."""
    squares = np.vecdot(columns, columns)
    coef = np.vecdot(columns, y[..., None, :]) / np.where(squares > 0, squares, 1)
    return y - np.einsum("...k,...kt->...t", coef, columns)
