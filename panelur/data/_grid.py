"""The arrays behind a panel: unbroken spans on one calendar, and the extra variables."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import check_choice, check_flag
from panelur.data._calendar import Calendar
from panelur.data._keys import warn_of_twins
from panelur.data._layouts import Variable
from panelur.data._values import quote
from panelur.exceptions import PanelError, _listing, _warn
from panelur.numerics._means import cross_section_mean
from panelur.numerics._spans import Spans, longest_runs
from panelur.numerics._types import TRENDS, Bools, Floats, Ints, Trend


@dataclass(frozen=True, eq=False)
class Extra:
    """An extra variable on the series' calendar: (M, periods), with NaN where it is missing.

    ``units`` labels the M rows, each of which has some value. It is None, and M is 1, for a
    series that is common to all units.
    """

    name: str
    values: Floats
    units: pd.Index | None

    def __post_init__(self) -> None:
        self.values.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Extra, (self.name, self.values, self.units)


@dataclass(frozen=True, eq=False)
class Grid:
    """The series as (units, periods), NaN outside the spans.

    ``empty`` names the units that have no value at all, and ``x_only`` those that have values
    of the extra variables only. Neither kind is among ``units``. ``notes`` say what was dropped
    or looked mislabelled on the way from the user's data.

    This is the panel as the layers above see it; ``PanelData`` is its public face.
    """

    name: str
    values: Floats
    spans: Spans
    units: pd.Index
    periods: pd.Index
    extras: tuple[Extra, ...]
    empty: tuple[Hashable, ...]
    x_only: tuple[Hashable, ...]
    trend: Trend = "c"
    demean: bool = False
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.values, self.spans.start, self.spans.stop):
            array.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    @property
    def n_units(self) -> int:
        return self.spans.n_units

    @property
    def n_periods(self) -> int:
        return self.spans.n_periods

    @property
    def nobs(self) -> int:
        return int(self.spans.lengths.sum())

    @property
    def is_balanced(self) -> bool:
        return self.spans.is_balanced

    @property
    def x_names(self) -> tuple[str, ...]:
        return tuple(extra.name for extra in self.extras)

    def with_settings(self, *, trend: Trend | None = None, demean: bool | None = None) -> "Grid":
        """Return the same data with the user's settings; None keeps a setting."""
        return replace(
            self,
            trend=self.trend if trend is None else check_choice("trend", trend, TRENDS),
            demean=self.demean if demean is None else check_flag("demean", demean),
        )

    def with_note(self, note: Note) -> "Grid":
        return replace(self, notes=(*self.notes, note))

    def without_x(self) -> "Grid":
        return replace(self, extras=(), x_only=())

    def to_wide(self) -> pd.DataFrame:
        """Return a copy of the series, periods by units, demeaned if ``demean`` is set."""
        values = self.values
        if self.demean:
            values = values - cross_section_mean(values, self.spans.mask(), self.trend)
        return pd.DataFrame(
            values.T, index=self.periods.view(), columns=self.units.view(), copy=True
        )

    def select(self, keep: Bools, start: int = 0, stop: int | None = None) -> "Grid":
        """Keep some units, within the periods ``start <= t < stop``, and trim the calendar."""
        if not keep.any():
            raise PanelError(f"No unit of {self.name!r} is left to test.")
        first = np.maximum(self.spans.start[keep], start)
        last = np.minimum(self.spans.stop[keep], stop or self.spans.n_periods)
        window, spans = _trim(first, last)
        extras = tuple(_cut(extra, window, self.units[~keep]) for extra in self.extras)
        values = np.ascontiguousarray(self.values[keep, window])
        units, periods = self.units[keep], self.periods[window]
        return replace(
            self, values=values, spans=spans, units=units, periods=periods, extras=extras, empty=()
        )

    def balance(self) -> "Grid":
        """Keep the complete block with the most observations: on a tie the longest, then latest."""
        starts, i = np.unique(self.spans.start, return_inverse=True)
        stops, j = np.unique(self.spans.stop, return_inverse=True)
        count = np.bincount(i * len(stops) + j, minlength=len(starts) * len(stops))
        # covering[a, b] counts the units that start by starts[a] and last until stops[b].
        covering = count.reshape(len(starts), -1).cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1]
        nobs = covering * (stops - starts[:, None])
        a, b = np.nonzero(nobs == nobs.max())
        best = np.lexsort((stops[b], stops[b] - starts[a]))[-1]
        start, stop = int(starts[a[best]]), int(stops[b[best]])
        return self.select((self.spans.start <= start) & (self.spans.stop >= stop), start, stop)

    def diff(self) -> "Grid":
        """Take first differences within units, of the extra variables too."""
        keep = self.spans.lengths > 1
        if not keep.any():
            raise PanelError(
                f"No unit of {self.name!r} has the two periods that a difference needs."
            )
        differenced = replace(
            self,
            name=f"diff({self.name})",
            trend="c" if self.trend == "ct" else self.trend,
            values=_difference(self.values, self.name),
            spans=Spans(self.spans.start + 1, self.spans.stop, self.spans.n_periods),
            extras=tuple(
                Extra(f"diff({x.name})", _difference(x.values, x.name), x.units)
                for x in self.extras
            ),
        )
        return replace(differenced.select(keep), empty=(*self.empty, *self.units[~keep]))


def build_grid(y: Variable, extras: Sequence[Variable], calendar: Calendar, gaps: str) -> Grid:
    """Check the variables, cut each unit to an unbroken span, and trim the calendar.

    The array of ``y`` is taken over and may be changed.
    """
    assert y.units is not None
    names = pd.Index([x.name for x in extras]) if len(extras) > 1 else None
    if names is not None and not names.is_unique:
        raise PanelError(f"x has {_listing(names[names.duplicated()])} twice. Give each one once.")
    for variable in (y, *extras):
        _refuse_infinite(variable, calendar)
    warn_of_twins(y.units)
    start, stop = _unbroken_spans(y.values, y.units, calendar, gaps)
    keep = stop > start
    if not keep.any():
        raise PanelError(f"{y.name!r} has no observations: all its values are missing.")
    window, spans = _trim(start[keep], stop[keep])
    values = np.ascontiguousarray(y.values[:, window] if keep.all() else y.values[keep, window])
    units = y.units if keep.all() else y.units[keep]
    stored = tuple(_store(x, window) for x in extras)
    with_x: dict[Hashable, None] = {}
    for x in extras:
        if x.units is not None:
            outside = ~x.units.isin(units) & ~np.isnan(x.values).all(axis=1)
            with_x.update(dict.fromkeys(x.units[outside]))
    empty = () if keep.all() else tuple(label for label in y.units[~keep] if label not in with_x)
    periods = calendar.periods(window.start, window.stop)
    return Grid(y.name, values, spans, units, periods, stored, empty, tuple(with_x))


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


def _unbroken_spans(
    values: Floats, units: pd.Index, calendar: Calendar, gaps: str
) -> tuple[Ints, Ints]:
    """Return each unit's longest run, (0, 0) if it has none, and blank the rest of ``values``."""
    observed = ~np.isnan(values)
    if observed.all():
        full = Spans.full(*values.shape)
        return full.start, full.stop
    count = observed.sum(axis=1)
    start = observed.argmax(axis=1)
    stop = np.where(count > 0, values.shape[1] - observed[:, ::-1].argmax(axis=1), 0)
    broken = np.flatnonzero(stop - start > count)
    if not len(broken):
        return start, stop

    def hole(i: int) -> str:
        period = start[i] + observed[i, start[i] :].argmin()
        return f"{quote(units[i])} lacks {calendar.quote(period)}"

    holes = [hole(i) for i in broken[:5]]
    lead = "1 unit has a hole" if len(broken) == 1 else f"{len(broken):,} units have holes"
    more = f"; and {len(broken) - 5:,} more" if len(broken) > 5 else ""
    if gaps == "raise":
        raise PanelError(
            f"{lead}: {'; '.join(holes)}{more}. Fill the gaps, or use gaps='longest' to keep each "
            "unit's longest unbroken run."
        )
    start[broken], stop[broken] = longest_runs(observed[broken])
    values[~Spans(start, stop, values.shape[1]).mask()] = np.nan
    kept = "; ".join(
        f"{text} and keeps {calendar.quote(start[i])} to {calendar.quote(stop[i] - 1)}"
        for text, i in zip(holes, broken, strict=False)
    )
    _warn(
        f"{lead}. Only the longest unbroken run of a unit is kept, so "
        f"{count.sum() - (stop - start).sum():,} of {count.sum():,} observations were dropped: "
        f"{kept}{more}. Fill the gaps to keep them, or use gaps='raise' to refuse such data."
    )
    return start, stop


def _trim(start: Ints, stop: Ints) -> tuple[slice, Spans]:
    """Return the periods that some span covers, first to last, and the spans within them."""
    low, high = int(start.min()), int(stop.max())
    return slice(low, high), Spans(start - low, stop - low, high - low)


def _store(x: Variable, window: slice) -> Extra:
    """Cut a variable to the window, and keep a single row if all units agree in every period."""
    extra = _cut(Extra(x.name, x.values, x.units), window, pd.Index([]))
    if x.units is None:
        return extra
    # Units that never overlap agree by default, which does not make the variable common.
    overlap = len(x.units) == 1 or (~np.isnan(extra.values)).sum(axis=0).max() > 1
    high, low = np.fmax.reduce(extra.values), np.fmin.reduce(extra.values)
    if overlap and np.array_equal(high, low, equal_nan=True):
        return Extra(x.name, high[None], None)
    return extra


def _cut(extra: Extra, window: slice, dropped: pd.Index) -> Extra:
    """Cut an extra variable to the window, without the units dropped or left with no value."""
    values = extra.values[:, window]
    keep = ~np.isnan(values).all(axis=1)
    if extra.units is not None:
        keep &= ~extra.units.isin(dropped)
    if not keep.any():
        raise PanelError(
            f"The extra variable {extra.name!r} has no values for the units and periods of the "
            "series. Leave it out, or check its labels."
        )
    units = None if extra.units is None else extra.units[keep]
    return Extra(extra.name, np.ascontiguousarray(values if keep.all() else values[keep]), units)


def _difference(values: Floats, name: str) -> Floats:
    with np.errstate(over="ignore"):
        changes = np.diff(values, prepend=np.nan)
    if np.isinf(changes).any():
        raise PanelError(f"The differences of {name!r} are too large for a float. Rescale it.")
    return changes
