"""Turn variables as they were read into a grid."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.data._calendar import Calendar
from panelur.data._grid import Extra, Gaps, Grid, share_dropped, trim
from panelur.data._keys import twin_notes
from panelur.data._layouts import Variable
from panelur.data._values import quote
from panelur.data._words import counted, examples
from panelur.exceptions import PanelError, _listing
from panelur.numerics._spans import Spans, longest_runs
from panelur.numerics._types import Floats


def build_grid(y: Variable, extras: Sequence[Variable], calendar: Calendar, gaps: Gaps) -> Grid:
    """Check the variables, apply the rule for holes, and trim the calendar.

    The array of ``y`` is taken over and may be changed.
    """
    assert y.units is not None
    names = pd.Index([x.name for x in extras]) if len(extras) > 1 else None
    if names is not None and not names.is_unique:
        raise PanelError(f"x has {_listing(names[names.duplicated()])} twice. Give each one once.")
    for variable in (y, *extras):
        _refuse_infinite(variable, calendar)
    spans = _spans_of(y.values)
    lost: tuple[Note, ...] = ()
    if spans.has_holes and gaps != "keep":
        spans, note = _longest_runs(spans, y.units, calendar, gaps)
        y.values[~spans.mask()] = np.nan
        lost = (note,)
    keep = spans.stop > spans.start
    if not keep.any():
        raise PanelError(f"{y.name!r} has no observations: all its values are missing.")
    window, spans = trim(spans.take(keep))
    values = np.ascontiguousarray(y.values[:, window] if keep.all() else y.values[keep, window])
    units = y.units if keep.all() else y.units[keep]
    stored = tuple(
        Extra(x.name, x.values, x.units).cut(window).shared(len(x.values) == 1) for x in extras
    )
    with_x: dict[Hashable, None] = {}
    for x in extras:
        if x.units is not None:
            outside = ~x.units.isin(units) & ~np.isnan(x.values).all(axis=1)
            with_x.update(dict.fromkeys(x.units[outside]))
    empty = () if keep.all() else tuple(label for label in y.units[~keep] if label not in with_x)
    periods = calendar.periods(window.start, window.stop)
    from_reading = dict.fromkeys(note for variable in (y, *extras) for note in variable.notes)
    notes = (*from_reading, *twin_notes(y.units), *lost)
    frequency = calendar.frequency.starting_at(window.start)
    grid = Grid(y.name, values, spans, units, periods, stored, empty, tuple(with_x))
    return replace(grid, notes=notes, gaps=gaps, frequency=frequency)


def _refuse_infinite(variable: Variable, calendar: Calendar) -> None:
    infinite = np.isinf(variable.values)
    if infinite.any():
        unit, period = divmod(int(infinite.argmax()), calendar.n_periods)
        whose = "" if variable.units is None else f" for unit {quote(variable.units[unit])}"
        raise PanelError(
            f"{variable.name!r} is infinite{whose} in period {calendar.quote(period)} "
            f"({infinite.sum():,} in all). Look for a division by zero or the log of "
            "zero. Correct the values, or set them to NaN if they are missing."
        )


def _spans_of(values: Floats) -> Spans:
    observed = ~np.isnan(values)
    return Spans.full(*values.shape) if observed.all() else Spans.of(observed)


def _longest_runs(
    spans: Spans, units: pd.Index, calendar: Calendar, gaps: Gaps
) -> tuple[Spans, Note]:
    """Cut each unit that has holes to its longest run, and say so; or refuse the data."""
    observed = spans.mask()
    count, start, stop = observed.sum(axis=1), spans.start.copy(), spans.stop.copy()
    broken = np.flatnonzero(stop - start > count)

    def hole(i: int) -> str:
        period = start[i] + observed[i, start[i] :].argmin()
        return f"{quote(units[i])} lacks {calendar.quote(period)}"

    holes = [hole(i) for i in broken[:5]]
    lead = counted(len(broken), "unit has a hole", "units have holes")
    remedy = "Use gaps='keep' to keep every observation"
    if calendar.frequency.daily:
        remedy += ", as for markets with different holidays"
    if gaps == "raise":
        raise PanelError(
            f"{lead}: {examples(holes, len(broken))}. {remedy}, or gaps='longest' to keep each "
            "unit's longest unbroken run."
        )
    start[broken], stop[broken] = longest_runs(observed[broken])
    kept = [
        f"{text} and keeps {calendar.quote(start[i])} to {calendar.quote(stop[i] - 1)}"
        for text, i in zip(holes, broken, strict=False)
    ]
    text = (
        f"{lead}. Only the longest unbroken run of a unit is kept, so "
        f"{share_dropped((stop - start).sum(), count.sum())}: "
        f"{examples(kept, len(broken))}. {remedy}."
    )
    return Spans(start, stop, spans.n_periods), Note(text, "data_lost", units[broken])
