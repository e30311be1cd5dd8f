"""Work out how the user's data are laid out, and read the series from them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.data import _sniff
from panelur.data._keys import (
    encode,
    find_column,
    level_column,
    refuse_unkeyed,
    sort_units,
)
from panelur.data._long import Long
from panelur.data._values import frame_to_floats, holds_numbers, plain_floats, quote, to_floats
from panelur.data._wide import Wide
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Floats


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


def as_pandas(data: Any, what: str = "data") -> pd.DataFrame | pd.Series:
    """Return any table, array or sequence as a pandas object, without copying if possible."""
    if not isinstance(data, pd.DataFrame | pd.Series):
        data = _convert(data, what)
    if data.empty:
        raise PanelError(f"There are no observations: {what} has the shape {data.shape}.")
    for axis in data.axes:
        if axis.dtype == object and axis.nlevels == 1:
            encode(axis, "row and column")  # refuses labels such as lists
    return data


def as_frame(data: Any) -> pd.DataFrame:
    """Return the data as a DataFrame; a series without a name becomes the column ``y``."""
    data = as_pandas(data)
    if isinstance(data, pd.Series):
        return data.to_frame("y" if data.name is None else str(data.name))
    return data


def _convert(data: Any, what: str) -> pd.DataFrame | pd.Series:
    kind = type(data).__name__
    try:
        if hasattr(data, "to_pandas"):
            return _from_columnar(data)
        if isinstance(data, Mapping):
            return pd.DataFrame(dict(data))
        if isinstance(data, list | tuple) and data and isinstance(data[0], Mapping):
            return pd.DataFrame(list(data))
        if isinstance(data, list | tuple) and any(isinstance(item, pd.Series) for item in data):
            return pd.concat(data, axis=1)
        array = np.asarray(data)
        if array.dtype.names:
            return pd.DataFrame(array)
        if np.ma.isMaskedArray(data):
            array = np.where(np.ma.getmaskarray(data), np.nan, array)
        if array.ndim in (1, 2):
            return (pd.Series if array.ndim == 1 else pd.DataFrame)(array, copy=False)
    except (TypeError, ValueError, NotImplementedError) as error:
        raise PanelError(f"{what}, a {kind}, cannot be read as a table: {error}") from error
    hint = " Read a file with pandas first." if isinstance(data, str) else ""
    hint += " Call its collect() first." if hasattr(data, "collect") else ""
    found = f"an array of {array.ndim} dimensions" if array.ndim else f"a {kind}"
    raise PanelError(
        f"{what} must be a DataFrame, a Series or an array of periods by units, not {found}.{hint}"
    )


def _from_columnar(data: Any) -> pd.DataFrame | pd.Series:
    """Convert polars and Arrow objects; polars can do without pyarrow, through plain lists."""
    try:
        converted = data.to_pandas()
    except ImportError:
        if hasattr(data, "columns"):
            return pd.DataFrame(data.to_dict(as_series=False))
        return pd.Series(data.to_list(), name=data.name)
    if not isinstance(converted, pd.DataFrame | pd.Series):
        raise TypeError("it has no rows")
    return converted


def read(data: Any, y: Any, entity: Any, time: Any) -> tuple[Long | Wide, Variable]:
    """Return the table and the series to test."""
    data = as_frame(data)
    if data.columns.nlevels > 1:
        return _read_blocks(data, y, entity, time)
    if y is None and data.index.nlevels == 1:
        if entity is None:
            return _read_wide(data, time)
        if time is None and not _sniff.is_time(data.index.unique()):
            return _read_periods_as_columns(data, entity)
    table = read_long(data, entity, time)
    y = _only_variable(table) if y is None else y
    if table.calendar.frequency.daily:
        values = to_floats(find_column(data, y, "y"), f"Column {quote(y)}")
        table = table.without_holidays(~np.isnan(values))
    return table, read_column(table, y, "y")


def read_column(table: Long, name: Any, role: str) -> Variable:
    """Read the column ``name`` of a long table."""
    column, what = find_column(table.frame, name, role), f"Column {quote(name)}"
    table.refuse_key(name)
    return Variable(str(name), table.to_grid(to_floats(column, what), what), table.units)


def read_long(frame: pd.DataFrame, entity: Any, time: Any) -> Long:
    """Index a frame whose columns are variables: a long panel, or one unit's time series."""
    if frame.columns.nlevels > 1:
        raise PanelError("The columns have several levels. Make the frame long with data.stack().")
    return Long.read(frame, *_find_keys(frame, entity, time))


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
            "A long frame needs time= as well as entity=. With entity= alone, and no y or formula, "
            "the frame must have one row for each unit and one column for each period."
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
    values, columns = plain_floats(frame), frame.columns
    if values is None:
        if len(columns) > 1:
            _sniff.refuse_label_columns(frame)
        values = frame_to_floats(frame)
    _sniff.refuse_numeric_keys(values, columns)
    if np.isnan(values[0]).any():
        # A separator at the end of each line makes pandas add an empty column.
        unnamed = columns.isna() | [
            str(label).startswith("Unnamed: ") for label in columns.tolist()
        ]
        spare = unnamed & np.isnan(values).all(axis=0)
        if spare.any() and not spare.all():
            values, columns = values[:, ~spare], columns[~spare]
    table = Wide.read(index, columns).without_holidays(values)
    if len(columns) == 1 and isinstance(columns[0], str) and name == "y":
        name = columns[0]
    return table, Variable(name, table.to_grid(values, "The table"), table.units)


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
    chosen = _sniff.period_columns(frame.columns)
    if not chosen.any():
        raise PanelError(
            "With entity= alone the frame must have one column for each period, but "
            f"{_listing(frame.columns)} do not look like periods. For a long frame give time= too."
        )
    values = frame_to_floats(frame.loc[:, chosen])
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
        raise PanelError(
            f"Duplicate units: {_listing(labels[twice])} have more than one row. With periods as "
            "columns, keep the rows of one indicator. For a long frame, give time= too."
        )
    rank, units = sort_units(labels[unit[rows]])
    table = Wide.read(pd.Index(frame.columns[chosen].tolist()), units).without_holidays(values.T)
    grid = table.to_grid(values[rows[np.argsort(rank)]].T, "The table")
    return table, Variable(
        "y", grid, table.units, _sniff.unread_period_notes(frame.columns[~chosen])
    )
