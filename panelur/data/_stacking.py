"""Give a formula the rows that it works on, whatever the layout of the data."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.data._extras import align, read_extras
from panelur.data._layouts import Variable, has_unnamed_values, read, read_long
from panelur.data._long import Long
from panelur.data._wide import Wide

UNNAMED = "y"  # what a formula calls the values of a table whose columns are units or periods


@dataclass(frozen=True, eq=False)
class Rows:
    """The data as a long table.

    If they came in another layout, ``read_alike`` reads one of the caller's variables as an
    ``x`` beside the original, and ``notes`` are the warnings from reading that.
    """

    table: Long
    read_alike: Callable[[Any, str], Variable] | None = None
    notes: tuple[Note, ...] = ()

    def align(self, value: Any, name: str) -> Variable:
        """Put a variable that comes apart from the data on their calendar."""
        return self.read_alike(value, name) if self.read_alike else align(value, name, self.table)


def read_rows(frame: pd.DataFrame, names: Sequence[str], entity: Any, time: Any) -> Rows:
    """Read the data for a formula that uses these names, those of the series first."""
    used = [name for name in dict.fromkeys(names) if name in frame.columns]
    if frame.columns.nlevels > 1:
        table, series = read(frame, used[0] if used else None, entity, time)
        variables = [series, *read_extras(used[1:], table, frame, entity, time)]
    elif (
        UNNAMED in names
        and not {*used} - {entity, time}
        and has_unnamed_values(frame, entity, time)
    ):
        table, series = read(frame, None, entity, time)
        variables = [Variable(UNNAMED, series.values, series.units, series.notes)]
    else:
        return Rows(read_long(frame, entity, time, used))
    assert isinstance(table, Wide)

    def read_alike(value: Any, name: str) -> Variable:
        return read_extras({name: value}, table, frame, entity, time)[0]

    notes = tuple(note for variable in variables for note in variable.notes)
    return Rows(_stack(table, variables), read_alike, notes)


def _stack(table: Wide, variables: list[Variable]) -> Long:
    """Lay the variables out with a row for each unit and period, unit after unit."""
    units, calendar = table.units, table.calendar
    for variable in variables[1:]:
        if variable.units is not None:
            units = units.append(variable.units[~variable.units.isin(units)])
    periods = calendar.periods(0, calendar.n_periods)
    columns = {variable.name: variable.for_units(units).ravel() for variable in variables}
    keys: tuple[Hashable, ...] = (units.name or "unit", periods.name or "time")
    if len({*keys, *columns}) < len(keys) + len(columns):
        keys = ("_unit", "_time")
    cells = np.arange(len(units) * len(periods))
    codes = np.divmod(cells, len(periods))
    index = pd.MultiIndex([units, periods], codes, names=keys, verify_integrity=False)
    return Long(pd.DataFrame(columns, index, copy=False), keys, units, calendar, cells, None, None)
