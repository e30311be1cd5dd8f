"""The arrays behind a panel: unbroken spans on one calendar, and the extra variables."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import check_choice, check_flag, suggest
from panelur.exceptions import PanelError, _listing
from panelur.numerics._means import cross_section_mean
from panelur.numerics._spans import Spans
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

    def cut(self, window: slice, dropped: pd.Index | Sequence[Hashable] = ()) -> "Extra":
        """Keep the periods of the window, without the units dropped or left with no value."""
        values = self.values[:, window]
        keep = ~np.isnan(values).all(axis=1)
        if self.units is not None:
            keep &= ~self.units.isin(dropped)
        if not keep.any():
            raise PanelError(
                f"The extra variable {self.name!r} has no values for the units and periods of the "
                "series. Leave it out, or check its labels."
            )
        units = None if self.units is None else self.units[keep]
        return Extra(self.name, np.ascontiguousarray(values if keep.all() else values[keep]), units)

    def shared(self, lone: bool) -> "Extra":
        """Keep a single row if all units agree in every period, or there is a ``lone`` unit."""
        if self.units is None:
            return self
        # Units that never overlap agree by default, which does not make the variable common.
        overlap = lone or (~np.isnan(self.values)).sum(axis=0).max() > 1
        high, low = np.fmax.reduce(self.values), np.fmin.reduce(self.values)
        if overlap and np.array_equal(high, low, equal_nan=True):
            return Extra(self.name, high[None], None)
        return self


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
        window, spans = trim(first, last)
        extras = tuple(extra.cut(window, self.units[~keep]) for extra in self.extras)
        values = np.ascontiguousarray(self.values[keep, window])
        units, periods = self.units[keep], self.periods[window]
        return replace(
            self, values=values, spans=spans, units=units, periods=periods, extras=extras, empty=()
        )

    def drop(self, labels: Sequence[Hashable]) -> "Grid":
        """Leave out these units, with their extra variables and the notes about them alone."""
        gone = set(labels)
        known = dict.fromkeys([*self.units, *self.empty, *self.x_only])
        if unknown := [label for label in dict.fromkeys(labels) if label not in known]:
            raise PanelError(
                f"The panel has no unit {_listing(unknown)} to drop. {suggest(unknown[0], known)}"
            )
        extras = tuple(x.cut(slice(None), list(gone)).shared(lone=False) for x in self.extras)
        return replace(
            replace(self, extras=extras).select(~self.units.isin(gone)),
            empty=tuple(label for label in self.empty if label not in gone),
            x_only=tuple(label for label in self.x_only if label not in gone),
            notes=tuple(n for n in self.notes if not (n.units and gone.issuperset(n.units))),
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


def trim(start: Ints, stop: Ints) -> tuple[slice, Spans]:
    """Return the periods that some span covers, first to last, and the spans within them."""
    low, high = int(start.min()), int(stop.max())
    return slice(low, high), Spans(start - low, stop - low, high - low)


def _difference(values: Floats, name: str) -> Floats:
    with np.errstate(over="ignore"):
        changes = np.diff(values, prepend=np.nan)
    if np.isinf(changes).any():
        raise PanelError(f"The differences of {name!r} are too large for a float. Rescale it.")
    return changes
