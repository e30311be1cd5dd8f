"""The evenly spaced calendar that the time labels lie on."""

import functools
import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from panelur.data._keys import plain_index
from panelur.data._labels import read_labels, ticks_of
from panelur.data._ticks import EPOCH, Dates, Ticks, month_numbers
from panelur.data._values import quote
from panelur.exceptions import PanelError
from panelur.numerics._types import Bools, Ints

MAX_CELLS = 200_000_000


@dataclass(frozen=True)
class Frequency:
    """What the labels say about the distance between periods.

    ``months`` is that distance, if it is whole months. ``first_month`` is a month of the first
    period, counted from the year 0, if the labels tell. ``daily`` marks dates that count as
    neighbours however far apart.
    """

    months: int | None = None
    first_month: int | None = None
    daily: bool = False

    @property
    def is_annual(self) -> bool:
        """Whether the periods are one or more whole years apart."""
        return self.months is not None and self.months % 12 == 0

    @property
    def seasons(self) -> int | None:
        """The number of periods in a year, if it is whole and there are several."""
        return 12 // self.months if self.months in (1, 2, 3, 4, 6) else None

    def starting_at(self, start: int) -> "Frequency":
        """Return the frequency of the calendar without its first ``start`` periods."""
        if self.months is None or self.first_month is None:
            return self
        return replace(self, first_month=self.first_month + start * self.months)

    def months_covered(self, n_periods: int) -> tuple[Ints, Ints] | None:
        """Return the first month of each period's year, quarter or month, and that of the next."""
        if self.months is None or self.first_month is None:
            return None
        length = math.gcd(12, self.months)
        first = (self.first_month + self.months * np.arange(n_periods)) // length * length
        return first, first + length


@dataclass(frozen=True, eq=False)
class Calendar:
    """Periods 0 to ``n_periods - 1``. The user's ``labels[i]`` is the period ``positions[i]``.

    A period may have several labels, or none: ``name_absent`` then makes one up.
    """

    labels: pd.Index
    positions: Ints
    n_periods: int
    name_absent: Callable[[int], Hashable]
    frequency: Frequency = field(default_factory=Frequency)

    def without_holidays(self, open_days: Bools) -> tuple["Calendar", Ints] | None:
        """Keep the periods marked open. Return the calendar and each old period's new place or -1.

        The result is None if no label would go, or none would stay.
        """
        keep = open_days[self.positions]
        if keep.all() or not keep.any():
            return None
        try:
            calendar = build_calendar(self.labels[keep], 1)
        except PanelError:
            return None  # what is left is no calendar, so the empty days stay, as holes
        moved = np.full(self.n_periods, -1)
        moved[self.positions[keep]] = calendar.positions
        return (calendar, moved) if len(np.unique(calendar.positions)) == open_days.sum() else None

    def periods(self, start: int, stop: int) -> pd.Index:
        """Label the periods ``start <= t < stop``, with the user's own labels where they exist."""
        if np.array_equal(self.positions, np.arange(self.n_periods)):
            return self.labels[start:stop]
        source = np.full(self.n_periods, -1)
        source[self.positions] = np.arange(len(self.positions))
        if np.count_nonzero(source >= 0) < len(self.positions):
            # Of several labels for one period, show the same one whatever the order of the rows.
            order = np.argsort([str(label) for label in self.labels])
            present, first = np.unique(self.positions[order], return_index=True)
            source[present] = order[first]
        source = source[start:stop]
        if (source >= 0).all():
            return self.labels.take(source)
        names = [
            self.labels[i] if i >= 0 else self.name_absent(t) for t, i in enumerate(source, start)
        ]
        return pd.Index(names, name=self.labels.name, tupleize_cols=False)

    def locate(self, labels: pd.Index) -> Ints:
        """Return the period of each of these other labels, or -1 if it is not on the calendar.

        Years, quarters and months match in any form: ``1990Q1`` is also 31 March 1990.
        """
        labels = plain_index(labels)
        our_kind, ours = _identities(self.labels)
        their_kind, theirs = _identities(labels)
        if our_kind != their_kind:
            ours, theirs = list(map(str, self.labels)), list(map(str, labels))
        period_of = dict(zip(ours, self.positions.tolist(), strict=True))
        return np.array([period_of.get(key, -1) for key in theirs], dtype=np.intp)

    def check_size(self, n_units: int) -> None:
        """Refuse a grid too large to allocate."""
        if n_units * self.n_periods > MAX_CELLS:
            raise PanelError(
                f"{n_units:,} units by {self.n_periods:,} periods ({self.quote(0)} to "
                f"{self.quote(self.n_periods - 1)}) are more than {MAX_CELLS:,} unit-periods. "
                "Check that entity= and time= name the right columns, or test a part of the data."
            )

    def quote(self, position: int) -> str:
        """Show one period in a message."""
        return quote(self.periods(position, position + 1)[0])


def build_calendar(
    labels: pd.Index, n_units: int, can_merge: Callable[[Ints], bool] | None = None
) -> Calendar:
    """Lay distinct time labels on a calendar, or refuse them before anything large is allocated.

    ``can_merge`` tells whether no unit has two rows in one group, given a group for each label.
    """
    ticks = read_labels(labels)
    labels = plain_index(labels)
    if ticks.dates is not None and can_merge is not None:
        ticks = _merge_dates(ticks.dates, can_merge) or ticks
    first = int(ticks.values.min())
    offsets = ticks.values - first
    step = max(int(np.gcd.reduce(offsets)), 1)
    positions = offsets // step
    n_periods = int(positions.max()) + 1
    months = ticks.months or ticks.fiscal_months
    frequency = Frequency(
        months and months * step, ticks.months and ticks.months * first, ticks.daily
    )
    calendar = Calendar(
        labels, positions, n_periods, lambda t: ticks.name(first + t * step), frequency
    )
    if n_periods > len(labels):
        _check_spacing(calendar)
    calendar.check_size(n_units)
    return calendar


def _identities(labels: pd.Index) -> tuple[object, list[Any]]:
    """Return a kind, and for each label a key that is comparable among labels of that kind."""
    ticks = None if labels.hasnans else ticks_of(labels)
    if ticks is not None and ticks.months:
        months = ticks.values * ticks.months
        length = math.gcd(12, int(np.gcd.reduce(months - months.min())))
        return length, (months // length).tolist()
    if ticks is not None and ticks.dates is not None:
        return "dates", ticks.dates.astype("M8[us]").tolist()
    return "text", list(map(str, labels))


def _merge_dates(dates: Dates, can_merge: Callable[[Ints], bool]) -> Ticks | None:
    """Match units that date the same year, quarter or month differently: 1 and 31 January."""
    months = month_numbers(dates)
    for length in (12, 3, 1):
        groups = months // length
        n_groups = len(np.unique(groups))
        if n_groups == len(dates):
            break
        if n_groups > 1 and can_merge(groups - groups.min()):
            return Ticks(groups, functools.partial(_first_day, length), months=length)
    return None


def _first_day(length: int, tick: int) -> pd.Timestamp:
    return pd.Timestamp(np.datetime64(tick * length - EPOCH, "M"))


def _check_spacing(calendar: Calendar) -> None:
    """Refuse a calendar that is mostly holes: a label is mistyped, or there is no common step."""
    present = np.unique(calendar.positions)
    gaps = np.diff(present)

    def pair(i: int) -> str:
        own = [calendar.labels[(calendar.positions == t).argmax()] for t in present[i : i + 2]]
        return f"{quote(own[0])} is followed by {quote(own[1])}"

    if (gaps == 1).mean() < 0.5:
        raise PanelError(
            f"The periods are not evenly spaced: {pair(int(gaps.argmin()))}, but "
            f"{pair(int(gaps.argmax()))}. Correct any mistyped label and keep one frequency. "
            "Convert day counts to dates, or number the periods 1, 2, 3, ... if they are to count "
            "as neighbours."
        )
    if calendar.n_periods > 20 * len(present) + 100:
        raise PanelError(
            f"The period {pair(int(gaps.argmax()))}, which stretches the calendar to "
            f"{calendar.n_periods:,} periods, of which {len(present):,} occur. "
            "Correct the mistyped label, or drop its rows."
        )
