"""A wide table, and how its rows map to the periods of the calendar."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from panelur.data._calendar import Calendar, build_calendar
from panelur.data._keys import (
    NA_HINT,
    encode,
    is_unlabelled,
    plain_index,
    refuse_unkeyed,
)
from panelur.data._labels import encode_periods
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Wide:
    """A table with one row for each period; ``rows`` gives each row's period, or -1 for none."""

    index: pd.Index
    units: pd.Index
    calendar: Calendar
    rows: Ints

    @classmethod
    def read(cls, index: pd.Index, columns: pd.Index, values: Floats) -> Self:
        """Index the rows of ``values`` (rows, units) by their time labels."""
        units = plain_index(columns).copy(deep=True)
        if units.hasnans:
            raise PanelError(
                f"The unit is missing for column {units.isna().argmax()}. Name the column or drop "
                f"it.{NA_HINT}"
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
        codes, labels = encode_periods(index, lambda: np.any(~np.isnan(values), axis=1))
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
        return cls(index, units, calendar, rows)._without_holidays(values)

    def _without_holidays(self, table: Floats) -> Self:
        """Take the days on which ``table`` has no value out of a daily calendar."""
        if not self.calendar.frequency.daily:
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
