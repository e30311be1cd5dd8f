"""Long and wide tables, and how their cells map to the grid of units by periods."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from panelur.data._calendar import Calendar, build_calendar
from panelur.data._keys import (
    drop_unused,
    encode,
    is_unlabelled,
    plain_index,
    sort_units,
)
from panelur.data._values import quote
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Bools, Floats, Ints

_NA_HINT = " pandas reads the text 'NA', Namibia's code, as missing unless keep_default_na=False."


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
    def read(cls, frame: pd.DataFrame, entity: pd.Series | None, time: pd.Series) -> Self:
        """Index the rows by their keys. Without ``entity`` the frame is one time series."""
        period, labels = encode(time, "time")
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
        shown = "; ".join(self._cell(cell) for cell in twice[:5])
        more = f"; and {len(twice) - 5:,} more" if len(twice) > 5 else ""
        remedy = "Keep one row for each unit and period, or check entity= and time=."
        if len(self.keys) == 1:
            remedy = "If this is a long frame of several units, give both entity= and time=."
        raise PanelError(f"Duplicate rows: there is more than one for {shown}{more}. {remedy}")


@dataclass(frozen=True, eq=False)
class Wide:
    """A table with one row for each period; ``rows`` gives each row's period, or -1 for none."""

    index: pd.Index
    units: pd.Index
    calendar: Calendar
    rows: Ints

    @classmethod
    def read(cls, index: pd.Index, columns: pd.Index) -> Self:
        """Index the rows by their time labels."""
        units = plain_index(columns).copy(deep=True)
        if units.hasnans:
            raise PanelError(
                f"The unit is missing for column {units.isna().argmax()}. Name the column or drop "
                f"it.{_NA_HINT}"
            )
        if not isinstance(units, pd.RangeIndex) and len(set(units.tolist())) < len(units):
            raise PanelError(
                f"Duplicate units: {_listing(units[units.duplicated()].unique())} name more than "
                "one series. Keep one series for each unit."
            )
        if is_unlabelled(index):
            rows = np.arange(len(index))
            calendar = Calendar(pd.RangeIndex(len(rows)), rows, len(rows), int)
            calendar.check_size(len(units))
            return cls(index, units, calendar, rows)
        codes, labels = encode(index, "time")
        if not len(labels):
            raise PanelError("All time labels are missing. Check time= or the index.")
        calendar = build_calendar(labels, len(units))
        rows = np.where(codes < 0, -1, calendar.positions[codes])
        twice = np.flatnonzero(np.bincount(rows[rows >= 0]) > 1)
        if len(twice):
            shown = _listing(index[np.isin(rows, twice[:3])], 6)
            raise PanelError(
                f"Duplicate periods: the rows {shown} do not each have a period of their own. A "
                "wide frame has one row for each period. For a long frame, give entity= and time=."
            )
        return cls(index, units, calendar, rows)

    def without_holidays(self, table: Floats) -> Self:
        """Take the days on which ``table`` has no value out of a daily calendar."""
        if not self.calendar.daily:
            return self
        filled = self.rows[(self.rows >= 0) & ~np.isnan(table).all(axis=1)]
        open_days = np.bincount(filled, minlength=self.calendar.n_periods) > 0
        if (shorter := self.calendar.without_holidays(open_days)) is None:
            return self
        calendar, moved = shorter
        return replace(self, calendar=calendar, rows=np.where(self.rows < 0, -1, moved[self.rows]))

    def to_grid(self, table: Floats, what: str) -> Floats:
        """Turn (rows, series) into a new (series, periods) array."""
        if np.array_equal(self.rows, np.arange(self.calendar.n_periods)):
            return np.array(table.T, order="C")
        keyed = self.rows >= 0
        if not keyed.all():
            unkeyed = encode(self.index, "time")[0] < 0
            lost = unkeyed & ~np.isnan(table).all(axis=1)
            refuse_unkeyed(pd.RangeIndex(len(keyed)), lost, what, "period")
            table = table[keyed]
        grid = np.full((table.shape[1], self.calendar.n_periods), np.nan)
        grid[:, self.rows[keyed]] = table.T
        return grid


def refuse_unkeyed(index: pd.Index, lost: Bools, what: str, key: str) -> None:
    """Refuse the rows marked ``lost``, which have a value but no key."""
    if lost.any():
        raise PanelError(
            f"{what} has a value but the {key} is missing in row {_listing(index[lost])}. "
            f"Fill in the key or drop the row.{_NA_HINT if 'unit' in key else ''}"
        )
