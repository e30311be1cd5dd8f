"""Least-squares partitions of series into regimes. Dates are as in ``_regimes``."""

from dataclasses import dataclass

import numpy as np

from panelur.breaks._running_sums import between, blocks, running_sums
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._types import Floats, Ints, Trend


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
