"""The arrays behind a panel: the series on one calendar, and the extra variables."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import check_choice, check_flag, suggest
from panelur.data._block import largest_block
from panelur.data._calendar import Frequency
from panelur.data._dates import locate_date
from panelur.data._values import quote
from panelur.exceptions import PanelError, _listing
from panelur.numerics._means import cross_section_mean
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import TRENDS, Bools, Floats, Ints, Trend

Gaps = Literal["longest", "keep", "raise"]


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
    """The series as (units, periods), NaN wherever the spans have no observation.

    ``empty`` names the units that have no value at all, and ``x_only`` those that have values
    of the extra variables only. Neither kind is among ``units``. ``notes`` say what was dropped
    or looked mislabelled on the way from the user's data, and ``gaps`` is the rule for holes
    that the user chose.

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
    terms: Terms = field(default_factory=Terms)
    demean: bool = False
    notes: tuple[Note, ...] = ()
    gaps: Gaps = "longest"
    frequency: Frequency = field(default_factory=Frequency)

    def __post_init__(self) -> None:
        for array in (self.values, self.spans.start, self.spans.stop, self.spans.observed):
            if array is not None:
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
    def holed(self) -> Bools:
        """Which units miss a period between their first and their last."""
        return self.spans.lengths < self.spans.stop - self.spans.start

    @property
    def longest_gaps(self) -> Ints:
        """The periods in each unit's longest hole."""
        return np.diff(self.spans.dates).max(axis=1, initial=1) - 1

    @property
    def known_units(self) -> dict[Hashable, None]:
        """Every unit that an option may name, also those without values, as an ordered set."""
        return dict.fromkeys([*self.units, *self.empty, *self.x_only])

    def check_named(self, option: str, units: Iterable[Hashable]) -> None:
        """Refuse an option that names a unit which is not in the data."""
        known = self.known_units
        for unit in units:
            if unit not in known:
                hint = suggest(unit, known)
                raise PanelError(f"{option} names an unknown unit, {unit!r}. {hint}")

    @property
    def tested_name(self) -> str:
        """The name of the series, which says so if it is demeaned."""
        return f"{self.name}, less cross-section means" if self.demean else self.name

    @property
    def x_names(self) -> tuple[str, ...]:
        return tuple(extra.name for extra in self.extras)

    @property
    def trend(self) -> Trend:
        return self.terms.trend

    @property
    def seasonal_period(self) -> int | None:
        """The periods in a year of the calendar: 4, 12, ...; None if it is annual or unknown."""
        return self.frequency.seasons

    def position_of(self, label: Any, what: str = "The date") -> int:
        """Return the place of a user's date among the periods. ``what`` names it in errors."""
        return locate_date(label, self.periods, self.frequency, what)

    def with_settings(self, *, trend: Trend | None = None, demean: bool | None = None) -> "Grid":
        """Return the same data with the user's settings; None keeps a setting."""
        trend = self.trend if trend is None else check_choice("trend", trend, TRENDS)
        demean = self.demean if demean is None else check_flag("demean", demean)
        return replace(self.with_terms(replace(self.terms, trend=trend)), demean=demean)

    def with_terms(self, terms: Terms) -> "Grid":
        if terms.trend == "n" and not terms.is_plain:
            raise PanelError(
                "Seasons, shifts and Fourier terms need an intercept. Use trend='c' or 'ct', and "
                "no 0 or -1 in the formula."
            )
        return replace(self, terms=terms)

    def with_note(self, note: Note) -> "Grid":
        return replace(self, notes=(*self.notes, note))

    def without_x(self) -> "Grid":
        return replace(self, extras=(), x_only=())

    def to_wide(self) -> pd.DataFrame:
        """Return a copy of the series, periods by units, demeaned if ``demean`` is set."""
        values = self.values
        if self.demean:
            values = values - cross_section_mean(values, self.spans.mask(), self.terms)
        return pd.DataFrame(
            values.T, index=self.periods.view(), columns=self.units.view(), copy=True
        )

    def select(self, keep: Bools, start: int = 0, stop: int | None = None) -> "Grid":
        """Keep some units, within the periods ``start <= t < stop``, and trim the calendar."""
        if not keep.any():
            raise PanelError(f"No unit of {self.name!r} is left to test.")
        window, spans = trim(self.spans.take(keep), start, stop)
        return replace(
            self,
            values=np.ascontiguousarray(self.values[keep, window]),
            spans=spans,
            units=self.units[keep],
            periods=self.periods[window],
            extras=tuple(extra.cut(window, self.units[~keep]) for extra in self.extras),
            empty=(),
            terms=self.terms.cut(window.start, window.stop),
            frequency=self.frequency.starting_at(window.start),
        )

    def drop(self, labels: Sequence[Hashable]) -> "Grid":
        """Leave out these units, with their extra variables and the notes about them alone."""
        gone, known = set(labels), self.known_units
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
        start, stop = largest_block(self.spans)
        keep = np.asarray(~np.isnan(self.values[:, start:stop]).any(axis=1))
        block = self.select(keep, start, stop)
        if block.nobs == self.nobs:
            return block
        whole = "" if keep.all() else f", and with them all of {_listing(self.units[~keep])}"
        text = (
            f"The balanced block has {block.n_units:,} of {self.n_units:,} units, from "
            f"{quote(block.periods[0])} to {quote(block.periods[-1])}: "
            f"{share_dropped(block.nobs, self.nobs)}{whole}. IPS and CIPS need no balance()."
        )
        shortened = ~keep | (self.spans.lengths > stop - start)
        return block.with_note(Note(text, "data_lost", self.units[shortened]))

    def diff(self) -> "Grid":
        """Take first differences within units, of the extra variables too; none spans a hole."""
        values = _difference(self.values, self.name)
        spans = Spans.of(~np.isnan(values))
        keep = spans.stop > spans.start
        if not keep.any():
            raise PanelError(
                f"No unit of {self.name!r} has the two periods in a row that a difference needs."
            )
        differenced = replace(
            self,
            name=f"diff({self.name})",
            terms=self.terms.differenced(),
            values=values,
            spans=spans,
            extras=tuple(
                Extra(f"diff({x.name})", _difference(x.values, x.name), x.units)
                for x in self.extras
            ),
        ).select(keep)
        lost = self.units[~keep]
        differenced = replace(differenced, empty=(*self.empty, *lost))
        if keep.all():
            return differenced
        text = (
            f"Differencing dropped {_listing(lost)}, for want of two observations in a row. Leave "
            "such units out with drop()."
        )
        return differenced.with_note(Note(text, "data_lost", lost))


def trim(spans: Spans, start: int = 0, stop: int | None = None) -> tuple[slice, Spans]:
    """Return the periods from the first observation to the last, and the spans within them.

    Only the periods ``start <= t < stop`` count, and each unit must be observed in one of those.
    """
    if spans.observed is not None:
        seen = start + np.flatnonzero(spans.observed[:, start:stop].any(axis=0))
        window = slice(int(seen[0]), int(seen[-1]) + 1)
        return window, Spans.of(spans.observed[:, window])
    first, last = np.maximum(spans.start, start), np.minimum(spans.stop, stop or spans.n_periods)
    low, high = int(first.min()), int(last.max())
    return slice(low, high), Spans(first - low, last - low, high - low)


def share_dropped(kept: int, total: int) -> str:
    """Say how many observations were lost."""
    return f"{total - kept:,} of {total:,} observations ({1 - kept / total:.1%}) were dropped"


def _difference(values: Floats, name: str) -> Floats:
    with np.errstate(over="ignore"):
        changes = np.diff(values, prepend=np.nan)
    if np.isinf(changes).any():
        raise PanelError(f"The differences of {name!r} are too large for a float. Rescale it.")
    return changes
