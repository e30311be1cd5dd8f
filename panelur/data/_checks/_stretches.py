"""Values that were not measured afresh: repeated, coarsely rounded, or on a straight line.

Rounded data repeat themselves by chance. So each check bounds that chance by the ratio of the
unit's resolution to its usual move, and reports only what chance does not explain.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import bdtrc

from panelur.data._checks._finding import Code, Finding
from panelur.data._checks._rows import (
    ROUNDING,
    Rows,
    normalised,
    row_count,
    row_max,
    row_mean,
    row_min,
    runs,
    usual_size,
)
from panelur.numerics._types import Bools, Floats, Ints

_LEVEL = 0.002  # the chance that a check finds anything in a clean panel
_WOBBLE = 1e-6  # of both the value and the unit's range: a smaller step is no change
_MIN_REPEATS = 4
_MIN_STRAIGHT = 3  # second differences, so five values on a line
_MIN_SHARE = 0.02  # of a unit's observations, for one stretch
_SCATTERED = 0.25  # the share of a unit's observations at which short stretches add up
_FEW = 5  # distinct values
_MIN_MOVES = 5  # a series that moves less often is pegged, not coarse
_FINE_TIES = 0.45  # the share of ties up to which rounding does little harm
# A bend that is no bend, over the usual bend and the slope: exactly, and after later rounding.
_EXACT, _ROUNDED = (1e-6, 1e-3), (0.03, 0.3)
_EXPONENTIAL = 30  # the ratio of a positive series' largest value to its smallest
_MAX_LOG = 700  # larger values are no logarithms


def has_two_values(values: Floats) -> bool:
    """Tell whether the whole panel takes exactly two values."""
    low, high = row_min(values.ravel()), row_max(values.ravel())
    return bool(low < high and not ((values > low) & (values < high)).any())


def find_few_values(values: Floats) -> list[Finding]:
    """Find dummies, and units that are rounded so coarsely that they mostly stand still."""
    rows = Rows.of(normalised(values))
    moves, ties = _moves(rows.values)
    n_moves, n_ties = row_count(moves), ties.sum(axis=1)
    n_steps = n_moves + n_ties
    distinct = 1 + (np.diff(np.sort(rows.values)) > 0).sum(axis=1)
    binary = ((values == 0) | (values == 1)).sum(axis=1) == rows.lengths
    dummy = binary & (distinct == 2) & (rows.lengths > 2 * _FEW)

    by_ticks = (row_mean(moves) <= 2 * row_min(moves)) & (n_moves >= _MIN_MOVES)
    still = n_ties >= n_moves
    if (still & by_ticks).sum() > max((n_moves >= _MIN_MOVES).sum() / 2, 2):
        coarse = still & (n_moves > 0)
    else:
        coarse = by_ticks & still & (bdtrc(n_ties - 1, n_steps, _FINE_TIES) < _LEVEL / len(values))
    coarse |= (distinct <= _FEW) & (n_moves >= 3 * distinct) & (n_moves >= 2 * _MIN_MOVES)
    if has_two_values(values):
        dummy = rows.lengths > 0

    def what(row: int) -> str:
        if distinct[row] == 1:
            return "takes one value only"
        if dummy[row]:
            return "takes two values only, like a dummy"
        return f"takes only {distinct[row]:,} values in {rows.lengths[row]:,} periods"

    return [
        Finding(Code.FEW_VALUES, row, what(row)) for row in np.flatnonzero(dummy | coarse).tolist()
    ]


def find_stale(values: Floats) -> list[Finding]:
    """Find long runs of one value, and units that repeat their last value very often."""
    rows = Rows.of(normalised(values))
    moves, ties = _moves(rows.values)
    n_steps = rows.lengths - 1
    row, start, stop = _long_runs(ties, n_steps, _MIN_REPEATS)
    if not (len(row) or len(_with_many(ties, n_steps))):
        return []
    usual, resolution = usual_size(moves), _resolution(rows.values)
    # With a fixed number of significant digits, larger values are rounded ten times as coarsely.
    distance = np.abs(rows.values[row] - rows.values[row, start][:, None])
    nearest = row_min(np.where(distance > resolution[row, None] / 2, distance, np.nan))
    chance = np.fmin(nearest, 10 * resolution[row]) / usual[row]
    count = stop - start
    stale = _is_rare(chance, count, n_steps) | (count >= np.maximum(n_steps[row] / 2, 8))
    stale |= (count == n_steps[row]) | ((row_count(moves)[row] < _MIN_MOVES) & (count >= 8))
    findings = []
    for i, a, b in zip(row[stale].tolist(), start[stale], stop[stale], strict=True):
        dates = rows.dates_of(i, slice(a, b + 1))
        what = f"stays at {values[i, dates[0]]:.6g} from {{first}} to {{last}}"
        findings.append(Finding(Code.STALE, i, what, dates, len(dates)))
        ties[i, a:b] = False
    for i in _scattered(ties, n_steps, 10 * resolution / usual):
        dates = rows.dates_of(i, np.flatnonzero(ties[i]) + 1)
        what = f"repeats its previous value {len(dates):,} times from {{first}} to {{last}}"
        findings.append(Finding(Code.STALE, i, what, dates, len(dates)))
    return findings


def find_interpolated(values: Floats) -> list[Finding]:
    """Find stretches on a straight line: as they are, in logs, or before logs were taken."""
    rows = Rows.of(values)
    top = row_max(rows.values)[:, None]
    positive, small = row_min(rows.values)[:, None] > 0, np.abs(top) < _MAX_LOG
    views = [_View.of(rows.values, rows.gaps)]
    if positive.any():
        views.append(_View.of(np.log(np.where(positive, rows.values, np.nan)), rows.gaps))
    if small.any():
        views.append(_View.of(np.exp(rows.values - np.where(small, top, np.nan)), rows.gaps))
    n_bends = np.maximum(rows.lengths - 2, 0)

    def coarseness(some: Ints) -> Floats:
        # Data that were rounded in one view look smooth in the others too.
        ratios = [_resolution(view.values[some]) / view.usual[some] for view in views]
        return np.asarray(np.fmax.reduce(ratios))

    straight = np.zeros(views[0].bends.shape, bool)
    for view in views:
        # A line that fills most of a unit leaves no usual bend to compare with.
        exact = (view.bends <= 10 * ROUNDING * view.size) & (
            view.slopes > 1e4 * ROUNDING * view.size
        )
        whole = exact.sum(axis=1) >= np.maximum(0.75 * n_bends, 2 * _MIN_STRAIGHT)
        straight[whole] |= exact[whole]
        for tolerance, of_slope in (_EXACT, _ROUNDED):
            hits = view.bends <= tolerance * view.usual[:, None]
            hits[hits] = view.bends[hits] < of_slope * view.slopes[hits]
            if (tolerance, of_slope) == _ROUNDED:
                hits[view.is_exponential] = False  # its small values all have small bends
            straight |= _unexplained(hits, n_bends, tolerance, coarseness)
    return [_line(rows, i, straight[i]) for i in np.flatnonzero(straight.any(axis=1)).tolist()]


@dataclass(frozen=True, eq=False)
class _View:
    """The series on some scale, with the sizes of their first and second differences."""

    values: Floats
    size: Floats  # of each value that has a bend
    slopes: Floats
    bends: Floats
    usual: Floats  # each unit's usual bend

    @classmethod
    def of(cls, values: Floats, gaps: Ints) -> Self:
        values = normalised(values)
        slopes = np.diff(values) / gaps
        bends = np.abs(np.diff(slopes))
        return cls(values, np.abs(values[:, 1:-1]), np.abs(slopes[:, 1:]), bends, usual_size(bends))

    @property
    def is_exponential(self) -> Bools:
        low = row_min(self.values)
        return (low >= 0) & (row_max(self.values) > _EXPONENTIAL * low)


def _line(rows: Rows, row: int, straight: Bools) -> Finding:
    """Report the inner values of a unit's straight stretches: their ends may be real."""
    places = np.flatnonzero(straight) + 1
    what = "lies on a straight line from {first} to {last}"
    if places[-1] - places[0] >= len(places):
        what = f"has {len(places):,} values on straight lines from {{first}} to {{last}}"
    return Finding(Code.INTERPOLATED, row, what, rows.dates_of(row, places), len(places))


def _unexplained(
    hits: Bools, n_places: Ints, tolerance: float, coarseness: Callable[[Ints], Floats]
) -> Bools:
    """Keep the hits that form a long run or are very many, beyond what rounding explains."""
    kept = np.zeros_like(hits)
    row, start, stop = _long_runs(hits, n_places, _MIN_STRAIGHT)
    some = np.union1d(row, _with_many(hits, n_places))
    if not len(some):
        return kept
    chance = np.ones(len(hits))
    chance[some] = np.fmax(tolerance, coarseness(some))
    rare = _is_rare(chance[row], stop - start, n_places)
    for i, a, b in zip(row[rare], start[rare], stop[rare], strict=True):
        kept[i, a:b] = True
    many = _scattered(hits, n_places, chance)
    kept[many] = hits[many]
    return kept


def _moves(values: Floats) -> tuple[Floats, Bools]:
    """Return the sizes of the steps, with NaN for the ties, and the ties."""
    steps = np.abs(np.diff(values))
    spread = (row_max(values) - row_min(values))[:, None]
    ties = steps <= _WOBBLE * np.minimum(np.abs(values[:, 1:]), spread)
    return np.where(ties, np.nan, steps), ties


def _resolution(values: Floats) -> Floats:
    """Bound each unit's rounding from above: by the least gap among its values or its steps."""
    gaps = np.hstack([np.diff(np.sort(values)), np.diff(np.sort(np.abs(np.diff(values))))])
    return row_min(np.where(gaps > 10 * ROUNDING, gaps, np.nan))


def _long_runs(hits: Bools, n_places: Ints, least: int) -> tuple[Ints, Ints, Ints]:
    row, start, stop = runs(hits)
    long = stop - start >= np.maximum(least, _MIN_SHARE * n_places[row])
    return row[long], start[long], stop[long]


def _is_rare(chance: Floats, count: Ints, n_places: Ints) -> Bools:
    """Tell which runs of ``count`` hits would hardly turn up anywhere in the panel."""
    return np.minimum(chance, 1) ** count * np.maximum(n_places, 0).sum() < _LEVEL


def _with_many(hits: Bools, n_places: Ints) -> Ints:
    return np.flatnonzero(hits.sum(axis=1) >= np.maximum(_SCATTERED * n_places, _MIN_REPEATS))


def _scattered(hits: Bools, n_places: Ints, chance: Floats) -> list[int]:
    """List the units that have far more hits in all than their chance of one explains."""
    many = _with_many(hits, n_places)
    tail = bdtrc(hits[many].sum(axis=1) - 1, n_places[many], np.fmin(chance[many], 1))
    return list(many[tail < _LEVEL / len(hits)].tolist())
