"""Values on a straight line: as they are, in logs, or before their logs were taken."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.data._checks._chance import is_rare, long_runs, resolution, with_many, with_too_many
from panelur.data._checks._finding import Code, Finding
from panelur.data._checks._rows import ROUNDING, Rows, normalised, row_max, row_min, usual_size
from panelur.numerics._types import Bools, Floats, Ints

_MIN_RUN = 3  # second differences, so five values on a line
_SMALL, _EXACT = 0.3, 1e-6  # bends, over the slope
# A rounded line bends by one tick, or by ten where its values have one decimal less.
_TICKS = (1.01, 10.1)
_DENSITY = 2.0  # a bend is below x with a chance of at most this times x over the usual bend
_EXPONENTIAL = 30  # the ratio of a positive series' largest value to its smallest
_MAX_LOG = 700  # larger values are no logarithms


@dataclass(frozen=True, eq=False)
class _View:
    """The series on one scale, with the sizes of their first and second differences."""

    values: Floats
    slopes: Floats
    bends: Floats

    @classmethod
    def of(cls, values: Floats, gaps: Ints) -> Self:
        values = normalised(values)
        slopes = np.diff(values) / gaps
        return cls(values, np.abs(slopes[:, 1:]), np.abs(np.diff(slopes)))

    def take(self, rows: Ints) -> Self:
        return type(self)(self.values[rows], self.slopes[rows], self.bends[rows])

    @property
    def small(self) -> Bools:
        return self.bends < _SMALL * self.slopes

    @property
    def is_exponential(self) -> Bools:
        """Mark the units in which small values have small bends by nature."""
        low = row_min(self.values)
        return (low >= 0) & (row_max(self.values) > _EXPONENTIAL * low)

    def chance(self, size: Floats) -> Floats:
        """Bound the chance of a bend within ``size``, from the larger bends if there are any."""
        larger = np.where(self.bends > size[:, None], self.bends, np.nan)
        return np.where(np.isnan(size), 0, np.fmin(_DENSITY * size / usual_size(larger), 1))


def find_interpolated(values: Floats) -> list[Finding]:
    """Find long straight stretches, and units that consist of short ones."""
    rows = Rows.of(values)
    views = _views(rows)
    n_bends = np.maximum(rows.lengths - 2, 0)
    suspect = np.zeros(len(values), bool)
    for view in views:
        suspect[long_runs(small := view.small, n_bends, _MIN_RUN)[0]] = True
        suspect[with_many(small, n_bends)] = True
    some = np.flatnonzero(suspect)
    if not len(some):
        return []
    views = [view.take(some) for view in views]
    ticks = [resolution(view.values) for view in views]
    # Data that were rounded on one scale look smooth on the others too.
    by_view = [view.chance(_TICKS[0] * tick) for view, tick in zip(views, ticks, strict=True)]
    coarseness = np.max(by_view, axis=0)

    straight = np.zeros(views[0].bends.shape, bool)
    for view, tick in zip(views, ticks, strict=True):
        noise = ROUNDING * np.abs(view.values[:, 1:-1])
        exact = view.small & (view.bends <= _EXACT * view.slopes + noise)
        # Where a line fills the whole unit, there is no bend to compare with.
        whole = exact.sum(axis=1) >= np.maximum(n_bends[some], 2 * _MIN_RUN)
        trials = [(exact, np.where(whole, 0, coarseness))]
        even = ~view.is_exponential
        for size in (count * tick for count in _TICKS):
            hits = view.small & (view.bends <= size[:, None]) & even[:, None]
            trials.append((hits, np.maximum(coarseness, view.chance(size))))
        for hits, chance in trials:
            straight |= _unexplained(hits, chance, n_bends, some)
    return [_line(rows, int(some[i]), straight[i]) for i in np.flatnonzero(straight.any(axis=1))]


def _views(rows: Rows) -> list[_View]:
    top = row_max(rows.values)[:, None]
    scales = [rows.values]
    if (positive := row_min(rows.values)[:, None] > 0).any():
        scales.append(np.log(np.where(positive, rows.values, np.nan)))
    if (moderate := np.abs(top) < _MAX_LOG).any():
        scales.append(np.exp(rows.values - np.where(moderate, top, np.nan)))
    return [_View.of(values, rows.gaps) for values in scales]


def _unexplained(hits: Bools, chance: Floats, n_bends: Ints, some: Ints) -> Bools:
    """Keep the hits, in ``some`` of the units, that form too long a run or are too many."""
    kept = np.zeros_like(hits)
    row, start, stop = long_runs(hits, n_bends[some], _MIN_RUN)
    rare = is_rare(chance[row], stop - start, int(n_bends.sum()))
    for i, a, b in zip(row[rare], start[rare], stop[rare], strict=True):
        kept[i, a:b] = True
    many = with_too_many(hits, n_bends[some], chance, len(n_bends))
    kept[many] = hits[many]
    return kept


def _line(rows: Rows, row: int, straight: Bools) -> Finding:
    """Report the inner values of a unit's straight stretches: their ends may be real."""
    places = np.flatnonzero(straight) + 1
    what = "lies on a straight line from {first} to {last}"
    if places[-1] - places[0] >= len(places):
        what = f"has {len(places):,} values on straight lines from {{first}} to {{last}}"
    return Finding(Code.INTERPOLATED, row, what, rows.dates_of(row, places), len(places))
