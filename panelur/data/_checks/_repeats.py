"""Series that repeat their values: dummies, coarse rounding, pegs, and values filled in."""

import numpy as np
from scipy.special import bdtrc

from panelur.data._checks._chance import (
    LEVEL,
    is_rare,
    long_runs,
    resolution,
    with_many,
    with_too_many,
)
from panelur.data._checks._finding import Code, Finding
from panelur.data._checks._rows import (
    Rows,
    filled_backward,
    filled_forward,
    normalised,
    row_count,
    row_max,
    row_mean,
    row_min,
    row_scale,
    usual_size,
)
from panelur.numerics._types import Bools, Floats, Ints

_WOBBLE = 1e-6  # of both the value and the unit's range: a smaller step is no change
_MIN_RUN, _LONG_RUN = 4, 8  # repetitions
_FEW, _VERY_FEW = 5, 3  # distinct values: in most units, and in one unit alone
_MIN_MOVES = 5  # a series that moves less often is pegged, not coarse
_FINE_TIES = 0.45  # the share of ties up to which rounding does little harm
_LOG_RANGE = 15  # beyond it, the smaller levels are lost in floating-point error
_APART = 5  # usual steps between padding and all real values


def has_two_values(values: Floats) -> bool:
    """Tell whether the whole panel takes exactly two values."""
    low, high = row_min(values.ravel()), row_max(values.ravel())
    return bool(low < high and not ((values > low) & (values < high)).any())


def find_few_values(values: Floats) -> list[Finding]:
    """Find dummies, and units that are rounded so coarsely that they mostly stand still."""
    lengths = row_count(values)
    distinct = 1 + (np.diff(np.sort(values)) > 0).sum(axis=1)
    dummy = lengths > 0
    coarse = np.zeros(len(values), bool)
    if not has_two_values(values):
        dummy = (distinct == 2) & (row_min(values) == 0) & (row_max(values) == 1)
        dummy &= lengths > 2 * _FEW
        if (distinct <= np.maximum(lengths / 2 + 1, _FEW)).any():
            coarse = _is_coarse(values, distinct)

    def what(row: int) -> str:
        if distinct[row] == 1:
            return "takes one value only"
        if dummy[row]:
            return "takes two values only, like a dummy"
        return f"takes only {distinct[row]:,} values in {lengths[row]:,} periods"

    rows = np.flatnonzero(dummy | coarse).tolist()
    return [Finding(Code.FEW_VALUES, row, what(row), (), min(distinct[row], 2)) for row in rows]


def find_stale(values: Floats) -> list[Finding]:
    """Find long runs of one value, and units that repeat their last value very often."""
    rows = Rows.of(normalised(values))
    moves, ties = _moves(rows.values)
    n_steps = np.maximum(rows.lengths - 1, 0)
    row, start, stop = long_runs(ties, n_steps, _MIN_RUN)
    if not (len(row) or len(with_many(ties, n_steps))):
        return []
    usual, tick = usual_size(moves), resolution(rows.values)
    some, place = np.unique(row, return_inverse=True)  # a unit may have many runs
    nearest = _nearest_other(rows.values[some], tick[some])[place, start]
    local_tick = _local_ticks(values[some])[place, rows.dates[row, start]]
    chance = np.fmin(nearest, local_tick) / usual[row]
    count = stop - start
    stale = is_rare(chance, count, int(n_steps.sum())) | (nearest > _APART * usual[row])
    pegged = (2 * count >= n_steps[row]) | (row_count(moves)[row] < _MIN_MOVES)
    stale |= (pegged & (count >= _LONG_RUN)) | (count == n_steps[row])

    findings = []
    for i, a, b in zip(row[stale].tolist(), start[stale], stop[stale], strict=True):
        dates = rows.dates_of(i, slice(a, b + 1))
        what = f"stays at {values[i, dates[0]]:.6g} from {{first}} to {{last}}"
        # A constant unit is refused by name anyway, so the others make better examples.
        findings.append(Finding(Code.STALE, i, what, dates, (b - a) % n_steps[i]))
        ties[i, a:b] = False
    # Here the least move is the safer bound, since it is also that of logs of rounded values.
    chance = np.maximum(10 * tick, 2 * row_min(moves)) / usual
    for i in with_too_many(ties, n_steps, chance, len(values)).tolist():
        dates = rows.dates_of(i, np.flatnonzero(ties[i]) + 1)
        what = f"repeats its previous value {len(dates):,} times from {{first}} to {{last}}"
        findings.append(Finding(Code.STALE, i, what, dates, len(dates)))
    return findings


def _nearest_other(values: Floats, tick: Floats) -> Floats:
    """Return how far each value is from the nearest in its row that differs by over half a tick."""
    order = np.argsort(values)
    gaps = np.diff(np.take_along_axis(values, order, axis=1), prepend=np.nan, append=np.nan)
    gaps = np.where(gaps > tick[:, None] / 2, gaps, np.nan)
    below, above = filled_forward(gaps)[:, :-1], filled_backward(gaps)[:, 1:]
    nearest = np.empty_like(values)
    np.put_along_axis(nearest, order, np.fmin(below, above), axis=1)
    return nearest


def _local_ticks(values: Floats) -> Floats:
    """Bound the rounding of each value, on the scale of ``normalised``."""
    # With a fixed number of significant digits, larger values are rounded ten times as coarsely.
    decades = np.floor(np.log10(np.abs(values)))
    coarser = decades > row_min(decades)[:, None]
    ticks = resolution(normalised(values))[:, None] * np.where(coarser, 10, 1)
    # The values may also be the logs of rounded ones.
    levels = np.exp(values - row_max(values)[:, None])
    is_log = row_max(values) - row_min(values) < _LOG_RANGE
    of_logs = np.where(is_log[:, None], resolution(levels)[:, None] / levels, 0)
    return np.fmax(ticks, of_logs * row_scale(values)[:, None])


def _is_coarse(values: Floats, distinct: Ints) -> Bools:
    """Mark units that mostly stand still and else move by a tick, or that jump among few values."""
    moves, ties = _moves(Rows.of(normalised(values)).values)
    n_moves, n_ties = row_count(moves), ties.sum(axis=1)
    still, moving = n_ties >= n_moves, n_moves >= _MIN_MOVES
    by_ticks = still & moving & (row_mean(moves) <= 2 * row_min(moves))
    if by_ticks.sum() > max(moving.sum() / 2, 2):
        coarse = still & (n_moves > 0)  # the whole variable is rounded that way
    else:
        coarse = by_ticks & (bdtrc(n_ties - 1, n_ties + n_moves, _FINE_TIES) < LEVEL / len(values))
    few = (distinct <= _FEW) & (n_moves >= np.maximum(3 * distinct, 10))
    return np.asarray(coarse | (few if few.mean() > 0.5 else few & (distinct <= _VERY_FEW)))


def _moves(values: Floats) -> tuple[Floats, Bools]:
    """Return the sizes of the steps, with NaN for the ties, and the ties."""
    steps = np.abs(np.diff(values))
    spread = (row_max(values) - row_min(values))[:, None]
    ties = steps <= _WOBBLE * np.minimum(np.abs(values[:, 1:]), spread)
    steps[ties] = np.nan
    return steps, ties
