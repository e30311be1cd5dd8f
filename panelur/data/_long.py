"""A long table, and how its rows map to the grid of units by periods."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from panelur.data._calendar import Calendar, build_calendar
from panelur.data._keys import (
    drop_unused,
    encode,
    refuse_unkeyed,
    sort_units,
)
from panelur.data._labels import encode_periods
from panelur.data._misread import filter_advice
from panelur.data._values import quote
from panelur.data._words import examples
from panelur.exceptions import PanelError
from panelur.numerics._types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Long:
    """A frame with one row for each unit and period.

    ``placed`` marks the rows that lie on the calendar (None if all do), and ``cells`` gives the
    place of each of those in the flattened grid. ``unkeyed`` marks the rows that lack a key, if
    any do. ``keys`` names the key columns.
    """

    frame: pd.DataFrame
    keys: tuple[object, ...]
    units: pd.Index
    calendar: Calendar
    cells: Ints
    placed: Bools | None
    unkeyed: Bools | None

    @classmethod
    def read(
        cls,
        frame: pd.DataFrame,
        entity: pd.Series | None,
        time: pd.Series,
        filled: Callable[[], Bools],
    ) -> Self:
        """Index the rows by their keys. Without ``entity`` the frame is one time series.

        ``filled`` marks the rows that have a value, should a time label look stray.
        """
        period, labels = encode_periods(time, filled)
        if entity is None:
            unit, units = np.zeros(len(frame), np.intp), pd.RangeIndex(1)
        else:
            unit, units = encode(entity, "unit")
        keyed = None
        if min(unit.min(), period.min()) < 0:
            keyed = (unit >= 0) & (period >= 0)
            if not keyed.any():
                raise PanelError("No row has both a unit and a period. Check entity= and time=.")
            unit, units = drop_unused(unit[keyed], units)
            period, labels = drop_unused(period[keyed], labels)

        def can_merge(groups: Ints) -> bool:
            n_groups = int(groups.max()) + 1
            roomy = len(unit) <= len(units) * n_groups
            return roomy and pd.Index(unit * n_groups + groups[period]).is_unique

        calendar = build_calendar(labels, len(units), can_merge)
        rank, units = sort_units(units)
        cells = (rank * calendar.n_periods)[unit]
        cells += calendar.positions[period]
        keys = (time.name,) if entity is None else (entity.name, time.name)
        table = cls(frame, keys, units, calendar, cells, keyed, None if keyed is None else ~keyed)
        table._refuse_duplicates()
        return table

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.units), self.calendar.n_periods

    @property
    def rows(self) -> Ints:
        """The row of each of the ``cells``."""
        return np.arange(len(self.frame)) if self.placed is None else np.flatnonzero(self.placed)

    def without_holidays(self, filled: Bools) -> Self:
        """Take the days on which no row is ``filled`` out of a daily calendar."""
        placed = np.ones(len(filled), dtype=bool) if self.placed is None else self.placed.copy()
        unit, period = np.divmod(self.cells, self.calendar.n_periods)
        open_days = np.bincount(period[filled[placed]], minlength=self.calendar.n_periods) > 0
        if (shorter := self.calendar.without_holidays(open_days)) is None:
            return self
        calendar, moved = shorter
        placed[placed.copy()] = stay = open_days[period]
        cells = unit[stay] * calendar.n_periods + moved[period[stay]]
        return replace(self, calendar=calendar, cells=cells, placed=placed)

    def to_grid(self, rows: Floats, what: str) -> Floats:
        """Spread one value a row over a new (units, periods) array."""
        if self.unkeyed is not None:
            refuse_unkeyed(self.frame.index, self.unkeyed & ~np.isnan(rows), what, "unit or period")
        if self.placed is not None:
            rows = rows[self.placed]
        grid = np.full(self.shape, np.nan)
        grid.ravel()[self.cells] = rows
        return grid

    def to_rows(self, grid: Floats) -> Floats:
        """Read each row's value from a (units, periods) array."""
        rows = np.full(len(self.frame), np.nan)
        rows[slice(None) if self.placed is None else self.placed] = grid.ravel()[self.cells]
        return rows

    def refuse_key(self, name: object) -> None:
        """Refuse the unit or the period as a variable."""
        if name in self.keys:
            raise PanelError(
                f"{quote(name)} is a key of the panel, not a variable. Name a column of values; "
                "for a time trend use trend='ct', or 'trend' in a formula."
            )

    def place(self, row: int) -> str:
        """Name a row by its unit and period."""
        if self.placed is None:
            return self._cell(self.cells[row])
        if not self.placed[row]:
            return f"row {quote(self.frame.index[row])}"
        return self._cell(self.cells[self.placed[:row].sum()])

    def _cell(self, cell: int) -> str:
        unit, period = divmod(int(cell), self.calendar.n_periods)
        when = f"period {self.calendar.quote(period)}"
        return when if len(self.keys) == 1 else f"unit {quote(self.units[unit])} in {when}"

    def _refuse_duplicates(self) -> None:
        seen = np.zeros(self.shape, dtype=bool)
        seen.ravel()[self.cells] = True
        if np.count_nonzero(seen) == len(self.cells):
            return
        cells, counts = np.unique(self.cells, return_counts=True)
        twice = cells[counts > 1]
        shown = examples([self._cell(cell) for cell in twice[:5]], len(twice))
        remedy = "If this is a long frame of several units, give both entity= and time=."
        if len(self.keys) > 1:
            again = np.isin(self.cells, twice)
            advice = filter_advice(self.frame, self.rows[again], self.cells[again], [*self.keys])
            remedy = advice or "Keep one row for each unit and period, or check entity= and time=."
        raise PanelError(f"Duplicate rows: there is more than one for {shown}. {remedy}")
