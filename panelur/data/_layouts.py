"""Work out how the user's data are laid out, and read the series from them."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.data import _sniff
from panelur.data._frames import as_frame, as_pandas
from panelur.data._keys import (
    encode,
    find_column,
    level_column,
    refuse_unkeyed,
    sort_units,
)
from panelur.data._labels import refuse_strays
from panelur.data._long import Long
from panelur.data._misread import explaining_misreads, filter_advice
from panelur.data._values import (
    flag_notes,
    frame_to_floats,
    has_values,
    holds_numbers,
    plain_floats,
    quote,
    to_floats,
)
from panelur.data._wide import Wide
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Bools, Floats


@dataclass(frozen=True, eq=False)
class Variable:
    """One variable as read: (units, periods) on the table's calendar, holes and all.

    ``units`` is None for a series that is common to all units. ``notes`` are the warnings
    from reading it.
    """

    name: str
    values: Floats
    units: pd.Index | None
    notes: tuple[Note, ...] = ()

    def for_units(self, units: pd.Index) -> Floats:
        """Return a row for each of these units, with NaN for those that it lacks."""
        if self.units is None:
            return np.broadcast_to(self.values, (len(units), self.values.shape[1]))
        if self.units is units:
            return self.values
        return pd.DataFrame(self.values, index=self.units).reindex(units).to_numpy()


def read(data: Any, y: Any, entity: Any, time: Any) -> tuple[Long | Wide, Variable]:
    """Return the table and the series to test."""
    data = as_frame(data)
    if data.columns.nlevels > 1:
        return _read_blocks(data, y, entity, time)
    if y is None and has_unnamed_values(data, entity, time):
        return _read_wide(data, time) if entity is None else _read_periods_as_columns(data, entity)
    table = read_long(data, entity, time, [] if y is None else [y])
    y = _only_variable(table) if y is None else y
    if table.calendar.frequency.daily:
        table = table.without_holidays(has_values(find_column(data, y, "y")))
    return table, read_column(table, y, "y")


def has_unnamed_values(frame: pd.DataFrame, entity: Any, time: Any) -> bool:
    """Tell whether the columns are units or periods, given that none is named as the series."""
    if frame.index.nlevels > 1:
        return False
    return entity is None or (time is None and not _sniff.is_time(frame.index.unique()))


def read_column(table: Long, name: Any, role: str) -> Variable:
    """Read the column ``name`` of a long table."""
    column, what = find_column(table.frame, name, role), f"Column {quote(name)}"
    table.refuse_key(name)
    flags = Counter[str]()
    values = table.to_grid(to_floats(column, what, flags), what)
    return Variable(str(name), values, table.units, flag_notes(flags, what))


def read_long(frame: pd.DataFrame, entity: Any, time: Any, used: Sequence[Hashable]) -> Long:
    """Index a frame whose columns are variables: a long panel, or one unit's time series.

    The columns ``used``, or else all numeric ones, tell whether a row is empty.
    """
    units, periods = _find_keys(frame, entity, time)

    def filled() -> Bools:
        keys = (periods.name, None if units is None else units.name)
        names = [name for name in used if name not in keys] or _numeric_columns(frame, keys)
        columns = [has_values(find_column(frame, name, "y")) for name in names]
        return np.any(columns, axis=0) if columns else np.ones(len(frame), bool)

    return Long.read(frame, units, periods, filled)


def _find_keys(frame: pd.DataFrame, entity: Any, time: Any) -> tuple[pd.Series | None, pd.Series]:
    """Return the unit and the period of each row, from the columns named or from the index."""
    units = None if entity is None else find_column(frame, entity, "entity")
    periods = None if time is None else find_column(frame, time, "time")
    if units is not None and periods is not None:
        if entity == time:
            raise PanelError(f"entity= and time= both name {quote(time)}. Name two columns.")
        return units, periods
    index = frame.index
    if index.nlevels > 1:
        first, second = (level_column(frame, level) for level in _key_levels(index, entity, time))
        return first if units is None else units, second if periods is None else periods
    if periods is not None:
        named = index.name is not None and index.name != time and not index.is_unique
        return level_column(frame, 0) if named else None, periods
    if units is not None and not _sniff.is_time(index.unique()):
        raise PanelError(
            "A long frame needs time= as well as entity=. With entity= alone, the frame must have "
            "one row for each unit and one column for each period: then name no column, and in a "
            "formula call the values y."
        )
    if units is None and index.name is None and index.dtype.kind in "iu":
        _sniff.refuse_label_columns(frame)
        numeric = frame.select_dtypes("number", exclude=["complex", "timedelta"])
        _sniff.refuse_numeric_keys(frame_to_floats(numeric), numeric.columns)
    return units, level_column(frame, 0)


def _key_levels(index: pd.MultiIndex, entity: Any, time: Any) -> tuple[int, int]:
    """Tell which levels of a MultiIndex are the unit and the period."""
    names = list(index.names)
    if index.nlevels == 2:
        if entity is not None and entity in names:
            return names.index(entity), 1 - names.index(entity)
        if time is not None and time in names:
            return 1 - names.index(time), names.index(time)
        # Numbers alone prove little: firms may be numbered 2001, 2002, ...
        first, second = (_sniff.is_time(level) for level in index.levels)
        second = second or str(names[1]).lower() in ("q", "m")  # as in (year, q)
        if not first or (second and not _sniff.has_time_name(names[0])):
            return 0, 1
        dated = isinstance(index.levels[0], pd.DatetimeIndex | pd.PeriodIndex)
        if not second and (dated or _sniff.has_time_name(names[0])):
            return 1, 0
    raise PanelError(
        f"It is not clear which levels of the index ({_listing(names)}) are the unit and the "
        "period. Name the levels, and give those names as entity= and time=."
    )


def _only_variable(table: Long) -> Hashable:
    """Return the column to test when the user named none."""
    others = [name for name in table.frame.columns if name not in table.keys]
    candidates = others if len(others) == 1 else _numeric_columns(table.frame, table.keys)
    if len(candidates) != 1:
        choices = f" Choose from {_listing(candidates, 12)}." if candidates else ""
        raise PanelError(
            f"Name the column to test, as in PanelData(data, y, ...), or use a formula.{choices}"
        )
    return candidates[0]


def _numeric_columns(frame: pd.DataFrame, keys: tuple[object, ...]) -> list[Hashable]:
    return [
        name
        for name, column in frame.items()
        if name not in keys and column.dtype.kind != "b" and holds_numbers(column)
    ]


def value_columns(data: Any, entity: Any, time: Any) -> list[Hashable]:
    """Name the numeric columns, keys aside, of a long or MultiIndex frame; else return []."""
    if not (isinstance(data, pd.DataFrame | Mapping) or hasattr(data, "to_pandas")):
        return []
    frame = as_pandas(data)
    if frame.ndim == 1 or (frame.index.nlevels == 1 and (entity is None or time is None)):
        return []
    with explaining_misreads(frame, entity, time):
        keys = tuple(key.name for key in _find_keys(frame, entity, time) if key is not None)
    return _numeric_columns(frame, keys)


def _read_wide(frame: pd.DataFrame, time: Any, name: str = "y") -> tuple[Wide, Variable]:
    """Read a frame with one row for each period and one column for each unit."""
    index = frame.index
    if time is not None:
        index = pd.Index(find_column(frame, time, "time"), tupleize_cols=False)
        frame = frame.drop(columns=[time], errors="ignore")
        if frame.empty:
            raise PanelError(f"The data have no column of values beside {quote(time)}.")
    elif frame.shape[1] > 1:
        _sniff.refuse_transposed(index, frame.columns)
    values, columns, flags = plain_floats(frame), frame.columns, Counter[str]()
    if values is None:
        if len(columns) > 1:
            _sniff.refuse_label_columns(frame)
        try:
            values = frame_to_floats(frame, flags)
        except PanelError:
            refuse_strays(index.dropna().unique().tolist())  # a second header, or a footnote
            raise
    _sniff.refuse_numeric_keys(values, columns)
    if np.isnan(values[0]).any():
        # A separator at the end of each line makes pandas add an empty column.
        unnamed = columns.isna() | [
            str(label).startswith("Unnamed: ") for label in columns.tolist()
        ]
        spare = unnamed & np.isnan(values).all(axis=0)
        if spare.any() and not spare.all():
            values, columns = values[:, ~spare], columns[~spare]
    table = Wide.read(index, columns, values)
    if len(columns) == 1 and isinstance(columns[0], str) and name == "y":
        name = columns[0]
    grid = table.to_grid(values, "The table")
    return table, Variable(name, grid, table.units, flag_notes(flags, "The table"))


def _read_blocks(frame: pd.DataFrame, y: Any, entity: Any, time: Any) -> tuple[Wide, Variable]:
    """Read a wide frame with (variable, unit) columns, as ``pivot`` and ``unstack`` make them."""
    variables = frame.columns.unique(0).tolist()
    y = variables[0] if y is None and len(variables) == 1 else y
    plain = frame.columns.nlevels == 2 and frame.index.nlevels == 1
    if not (plain and entity is None and isinstance(y, Hashable) and y in variables):
        raise PanelError(
            "The columns have several levels. If they are (variable, unit), give y= one of "
            f"{_listing(variables)} and no entity=; otherwise keep one level of columns."
        )
    return _read_wide(frame[y], time, str(y))


def _read_periods_as_columns(frame: pd.DataFrame, entity: Any) -> tuple[Wide, Variable]:
    """Read the World Bank's layout: one row for each unit and one column for each period."""
    unit, labels = encode(find_column(frame, entity, "entity"), "unit")
    frame = frame.drop(columns=[entity], errors="ignore")
    chosen = _sniff.period_columns(frame)
    if not chosen.any():
        raise PanelError(
            "With entity= alone the frame must have one column for each period, but "
            f"{_listing(frame.columns)} do not look like periods. For a long frame give time= too."
        )
    flags = Counter[str]()
    values = frame_to_floats(frame.loc[:, chosen], flags)
    filled = ~np.isnan(values).all(axis=1)
    refuse_unkeyed(frame.index, filled & (unit < 0), "The table", "unit")
    # Lines without values after the last blank row are notes on the source, not units.
    position = np.arange(len(unit))
    end = position[(unit < 0) & (position > position[filled].max(initial=-1))].min(
        initial=len(unit)
    )
    rows = position[(unit >= 0) & (position < end)]
    twice = np.bincount(unit[rows], minlength=len(labels)) > 1
    if twice.any():
        rows = rows[twice[unit[rows]]]
        remedy = filter_advice(frame.loc[:, ~chosen], rows, unit[rows], [entity]) or (
            "With periods as columns, keep the rows of one indicator."
        )
        raise PanelError(
            f"Duplicate units: {_listing(labels[twice])} have more than one row. {remedy} For a "
            "long frame, give time= too."
        )
    rank, units = sort_units(labels[unit[rows]])
    table = Wide.read(pd.Index(frame.columns[chosen].tolist()), units, values.T)
    grid = table.to_grid(values[rows[np.argsort(rank)]].T, "The table")
    notes = (*_sniff.unread_period_notes(frame, chosen), *flag_notes(flags, "The table"))
    return table, Variable("y", grid, table.units, notes)
