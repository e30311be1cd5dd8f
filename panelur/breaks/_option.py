"""The ``dates``, ``n_breaks`` and ``trim`` options: checking them, and placing them in time."""

import itertools
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from panelur._options import as_list, check_integer
from panelur.breaks._regimes import candidate_dates, trimmed
from panelur.data._dates import as_typed
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing, _warn_ignored
from panelur.numerics._types import Ints

# One label, several, or a mapping or DataFrame with those of each unit.
Dates = Any


@dataclass(frozen=True)
class Room:
    """Where a test can have breaks: from ``first`` to ``last``, at least ``gap`` apart."""

    first: int
    last: int
    gap: int
    by_lags: bool = False  # whether fewer lags would allow earlier dates

    def holds(self, count: int) -> bool:
        return count == 0 or self.first + (count - 1) * self.gap <= self.last


class BreakOption:
    """What the user asked for: known dates, or a number of breaks to search for.

    ``most`` bounds a search, and ``by_unit`` says whether units may have dates of their own.
    """

    def __init__(
        self,
        test: str,
        dates: Dates,
        n_breaks: int | None,
        trim: float | None,
        *,
        default_trim: float | None,
        most: int | None = None,
        by_unit: bool = True,
    ) -> None:
        self._test, self.trim = test, _check_trim(trim)
        self._given = None if dates is None else _read_dates(dates)
        if isinstance(self._given, dict) and not by_unit:
            _check_shared(self._given, test)
        self.count = 1 if n_breaks is None else check_integer("n_breaks", n_breaks)
        if self._given is not None:
            lists = self._given.values() if isinstance(self._given, dict) else [self._given]
            self.count = max(map(len, lists), default=0)
            if n_breaks not in (None, self.count):
                raise PanelError(
                    f"dates has {counted(self.count)}, and n_breaks={n_breaks}. Give dates if they "
                    "are known, or n_breaks to search for them."
                )
        elif most is not None and self.count > most:
            raise PanelError(
                f"{test} searches for at most {most} breaks, not {self.count}. Give more as known "
                "dates, or use PanelKPSS."
            )
        if trim != default_trim:
            self.warn_unless_searched("trim")

    @property
    def searches(self) -> bool:
        return self._given is None and self.count > 0

    def warn_unless_searched(self, option: str) -> None:
        """Say that an option of the search is idle, if it is."""
        if not self.searches:
            _warn_ignored([option], "no date is searched for", "Leave it out.")

    def check_units(self, panel: Grid) -> None:
        """Refuse a mapping that names a unit which is not in the data."""
        if isinstance(self._given, dict):
            panel.check_named("dates", self._given)

    def known(self, data: Grid, room: Room) -> Ints:
        """Return the given dates as positions (units, breaks), padded; none if there are none."""
        self.refuse_crowding(data, room)
        dates = np.full((data.n_units, self.count), data.n_periods - 1)
        if not isinstance(self._given, dict):
            dates[:] = self._positions(self._given or [], data, room, "")
            return dates
        if missing := [unit for unit in data.units if unit not in self._given]:
            raise PanelError(
                f"dates has no entry for {_listing(missing)}. Give one for every unit, with [] for "
                "no break."
            )
        for row, unit in zip(dates, data.units, strict=True):
            own = self._positions(self._given[unit], data, room, f" of {_listing([unit])}")
            row[: len(own)] = own
        return dates[:, : (dates < data.n_periods - 1).sum(axis=1).max()]

    def choices(self, data: Grid, room: Room) -> Ints:
        """Return every choice of dates (choices, breaks) that a search compares."""
        self.refuse_crowding(data, room)
        first, last = trimmed(data.n_periods, self.trim or 0.0)
        room = replace(room, first=max(first, room.first), last=min(last, room.last))
        self.refuse_crowding(data, room, trims=True)
        return candidate_dates(room.first, room.last, self.count, room.gap)

    def refuse_crowding(self, data: Grid, room: Room, trims: bool = False) -> None:
        """Refuse more breaks than there is room for."""
        if not room.holds(self.count):
            self.refuse_length(data, room.by_lags, trims)

    def refuse_length(self, data: Grid, by_lags: bool, trims: bool = False) -> None:
        """Say that the sample is too short for the breaks."""
        setting = f" with trim={self.trim:g}" if trims else ""
        remedies = ["a smaller trim"] if trims else []
        remedies += ["fewer breaks", "fewer lags"] if by_lags else ["fewer breaks"]
        raise PanelError(
            f"{data.n_periods} periods are too few for {counted(self.count)} in {self._test}"
            f"{setting}. Use {', '.join(remedies)} or a longer sample."
        )

    def _positions(self, labels: list[Any], data: Grid, room: Room, whose: str) -> list[int]:
        periods = data.periods
        dates = sorted(data.position_of(label, f"The break date{whose}") for label in labels)
        for date in dates:
            if not room.first <= date <= room.last:
                fewer = ", or use fewer lags" if room.by_lags and date < room.first else ""
                raise PanelError(
                    f"The break{whose} after {as_typed(periods[date])} is too near the "
                    f"{'start' if date < room.first else 'end'} of the sample. Give a date from "
                    f"{as_typed(periods[room.first])} to {as_typed(periods[room.last])}{fewer}; or "
                    "cut the periods beyond the break off the sample."
                )
        for early, late in itertools.pairwise(dates):
            if late - early < room.gap:
                raise PanelError(
                    f"The breaks{whose} after {as_typed(periods[early])} and "
                    f"{as_typed(periods[late])} are too close: {self._test} needs {room.gap} or "
                    "more periods in each regime. Leave one out."
                )
        return dates


def counted(count: int) -> str:
    """Return "1 break" or "2 breaks"."""
    return "1 break" if count == 1 else f"{count} breaks"


def _check_trim(trim: Any) -> float | None:
    if trim is None:
        return None
    if isinstance(trim, bool) or not isinstance(trim, Real) or not 0 <= float(trim) < 0.5:
        raise PanelError(
            f"trim is a share of the sample, from 0 to below 0.5, such as 0.1; not {trim!r}."
        )
    return float(trim)


def _read_dates(dates: Dates) -> list[Any] | dict[Hashable, list[Any]]:
    """Return the labels that all units share, or those of each. Only these may be missing."""
    if isinstance(dates, pd.DataFrame):
        dates = dict(zip(dates.index, dates.astype(object).to_numpy(), strict=True))
    if not isinstance(dates, Mapping | pd.Series):
        return _labels(dates)
    return {
        unit: [label for label in _labels(own) if pd.isna(label) is not True]
        for unit, own in dates.items()
    }


def _labels(given: Any) -> list[Any]:
    return as_list(np.atleast_1d(given) if isinstance(given, np.ndarray) else given)


def _check_shared(dates: dict[Hashable, list[Any]], test: str) -> None:
    first, *others = [*dates.values()] or [[]]
    if any(own != first for own in others):
        raise PanelError(
            f"{test} needs the same dates in all units. Give one list, or use PanelLM, whose units "
            "may have their own."
        )
