"""Regimes between break dates: which dates a search visits, and least-squares partitions.

A date is the position, from zero, of the last period of the old regime. It is also the position
of the first difference that crosses the break. Dates come as (..., breaks), ascending; a series
with fewer breaks than the others is padded with the last period, which ends an empty regime.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from panelur.numerics._detrend import ols_detrend
from panelur.numerics._types import Floats, Ints, Trend

# Numbers in one array of a search. More would leave the cache, and fewer wait for Python.
_BLOCK = 32_000
_WIDE = 250  # series, from which a loop over the rows beats cumsum


def candidate_dates(first: int, last: int, count: int, gap: int) -> Ints:
    """Return every choice (choices, count) of dates from first to last, at least ``gap`` apart."""
    spread = (gap - 1) * np.arange(count)
    choices = list(itertools.combinations(range(first, last + 1 - (gap - 1) * (count - 1)), count))
    return np.array(choices, np.intp).reshape(len(choices), count) + spread


def trimmed(n_periods: int, trim: float) -> tuple[int, int]:
    """Return the first and last date that trimming leaves: round(trim T) to round(T - trim T)."""
    first, last = (int(share * n_periods + 0.5 + 1e-9) - 1 for share in (trim, 1 - trim))
    return first, last


def blocks(count: int, width: int, least: int = 1) -> Iterator[slice]:
    """Cut ``count`` items of ``width`` numbers each into the blocks that a search takes at once."""
    size = max(_BLOCK // width, least)
    return (slice(first, first + size) for first in range(0, count, size))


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


@dataclass(frozen=True, eq=False)
class Partitions:
    """Each series' best partitions with 0, 1, ... breaks."""

    rss: Floats  # (breaks + 1, ...)
    dates: Ints  # (breaks + 1, ..., breaks), padded

    def chosen(self, criterion: Floats) -> Ints:
        """Return the dates of the partitions that minimise ``criterion`` (breaks + 1, ...)."""
        return np.take_along_axis(self.dates, criterion.argmin(axis=0)[None, ..., None], 0)[0]


def partitions(y: Floats, trend: Trend, most: int, shortest: int) -> Partitions:
    """Split ``y`` (..., periods) by least squares into regimes of at least ``shortest`` periods.

    This is Bai and Perron's (2003) dynamic programme, on running sums.
    """
    batch, n_periods = y.shape[:-1], y.shape[-1]
    e = ols_detrend(y - y[..., :1], trend).reshape(-1, n_periods)
    gains, dates = np.empty((most + 1, len(e))), np.empty((most + 1, len(e), most), np.intp)
    for block in blocks(len(e), n_periods):
        gains[:, block], dates[:, block] = _best(_Segments(e[block], trend), most, shortest)
    rss = np.maximum(np.vecdot(e, e) - gains, 0)
    return Partitions(rss.reshape(most + 1, *batch), dates.reshape(most + 1, *batch, most))


def running_sums(columns: Sequence[Floats]) -> Floats:
    """Return (columns, rows + 1, series): the sums of each column's first 0, 1, ... rows."""
    rows, width = columns[0].shape
    sums = np.zeros((rows + 1, len(columns), width))
    np.stack(columns, axis=1, out=sums[1:])
    if sums[0].size < _WIDE:
        np.cumsum(sums, axis=0, out=sums)
    else:  # NumPy cumulates one series at a time, which takes several times as long
        for before, row in itertools.pairwise(sums):
            row += before
    return np.ascontiguousarray(sums.swapaxes(0, 1))


def pick(x: Floats, rows: Ints) -> Floats:
    """Return ``x[..., rows, :]``; where it can, as a view that broadcasts to that."""
    first, steps = int(rows[0]), rows[1:] - rows[:-1]
    if not steps.any():
        return x[..., first : first + 1, :]
    return x[..., first : first + len(rows), :] if (steps == 1).all() else x.take(rows, axis=-2)


def between(sums: Floats, start: Ints, stop: Ints) -> Floats:
    """Return the sums over the rows ``start <= t < stop``, given the running sums."""
    return pick(sums, stop) - pick(sums, start) if start.any() else pick(sums, stop)


class _Segments:
    """The sum of squares that a mean or a line explains in any stretch of the series."""

    def __init__(self, y: Floats, trend: Trend) -> None:
        self.n_series, self.n_periods = y.shape
        self._sums = running_sums([y.T] if trend == "c" else [y.T, (y * np.arange(y.shape[1])).T])

    def gain(self, start: Ints, stop: Ints) -> Floats:
        """Return it for the periods ``start <= t < stop``, (stretches, series)."""
        n, (total, *with_time) = (stop - start)[:, None] * 1.0, between(self._sums, start, stop)
        gain = total * total / n
        if with_time:
            moment = with_time[0] - (start + stop - 1)[:, None] / 2 * total
            gain += moment * moment * (12 / (n * (n * n - 1)))
        return gain


def _best(segments: _Segments, most: int, shortest: int) -> tuple[Floats, Ints]:
    """Return the largest gains (breaks + 1, series) and their dates."""
    n, series = segments.n_periods, np.arange(segments.n_series)
    # best[m, stop] is the gain of m breaks in the first periods; start[m, stop] begins the last.
    best = np.full((most + 1, n + 1, len(series)), -np.inf)
    start = np.zeros(best.shape, np.intp)
    best[0, shortest:] = segments.gain(np.zeros(1, np.intp), np.arange(shortest, n + 1))
    inner = range(2 * shortest, n - shortest + 1) if most > 1 else range(0)
    for stop in [*inner, n] if most else []:
        starts = np.arange(shortest, stop - shortest + 1)
        gain = segments.gain(starts, np.array([stop]))
        for m in range(1, min(most - (stop < n), stop // shortest - 1) + 1):
            total = best[m - 1, shortest : stop - shortest + 1] + gain
            which = total.argmax(axis=0)
            best[m, stop], start[m, stop] = total[which, series], starts[which]
    dates = np.full((most + 1, len(series), most), n - 1)
    for count in range(1, most + 1):
        stops = np.full(len(series), n)
        for m in range(count, 0, -1):
            stops = start[m, stops, series]
            dates[count, :, m - 1] = stops - 1
    return best[:, n], dates
