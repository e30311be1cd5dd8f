"""Read the extra variables ``x`` and align them with the series' calendar."""

from collections.abc import Hashable, Mapping
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from panelur.data._keys import is_unlabelled, plain_index
from panelur.data._layouts import Variable, as_pandas, read, read_column
from panelur.data._tables import Long, Wide
from panelur.data._values import frame_to_floats, quote, to_floats
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Floats


def read_extras(x: Any, table: Long | Wide, data: Any) -> list[Variable]:
    """Read ``x``: one variable, a list of them, or a mapping from names to them."""
    if x is None:
        return []
    if isinstance(x, Mapping):
        return [_read_extra(item, str(name), table, data, True) for name, item in x.items()]
    several = isinstance(x, list | tuple | pd.Index) and not (
        len(x) > 2 and all(isinstance(item, Number) for item in x) and not _are_columns(x, table)
    )
    items = list(x) if several else [x]
    names = [f"x{i}" for i in range(1, len(items) + 1)] if len(items) > 1 else ["x"] * len(items)
    return [_read_extra(*pair, table, data, False) for pair in zip(items, names, strict=True)]


def _are_columns(names: Any, table: Long | Wide) -> bool:
    return isinstance(table, Long) and all(name in table.frame.columns for name in names)


def _read_extra(item: Any, name: str, table: Long | Wide, data: Any, named: bool) -> Variable:
    """Read one variable. It keeps its own name, if it has one, unless the user ``named`` it."""
    if isinstance(item, str | Number):
        variable = _read_by_name(item, table, data)
        return Variable(name if named else variable.name, variable.values, variable.units)
    if not named and isinstance(getattr(item, "name", None), str) and item.name:
        name = item.name
    return align(item, name, table)


def _read_by_name(name: Hashable, table: Long | Wide, data: Any) -> Variable:
    if isinstance(table, Long):
        refuse_key(name, table)
        return read_column(table, name, "x")
    if isinstance(data, pd.DataFrame) and data.columns.nlevels == 2 and name in data.columns:
        return align(data[name], str(name), table)
    raise PanelError(
        f"x={quote(name)} is a name, but the columns of wide data are units, not variables. Pass "
        "the values: a Series over the periods, or a frame laid out like the data."
    )


def refuse_key(name: Hashable, table: Long) -> None:
    """Refuse the unit or the period as an extra variable."""
    if name in table.keys:
        raise PanelError(
            f"{quote(name)} is a key of the panel, not an extra variable. Each unit has its own "
            "intercept already; for a time trend use trend='ct', or 'trend' in a formula."
        )


def align(item: Any, name: str, table: Long | Wide) -> Variable:
    """Put values that come apart from the data on the table's calendar."""
    what = f"The variable {name!r}"
    item = as_pandas(item, f"the variable {name!r}")
    if isinstance(table, Long) and (rows := match_rows(item, table)) is not None:
        return Variable(name, table.to_grid(to_floats(rows, what), what), table.units)
    if item.index.nlevels > 1:
        other, variable = read(item, None, None, None)
        periods = other.calendar.periods(0, other.calendar.n_periods)
        item = pd.DataFrame(variable.values.T, index=periods, columns=other.units)
    if item.ndim == 1 or (item.shape[1] == 1 and item.columns[0] not in table.units[1:]):
        series = item if item.ndim == 1 else item.iloc[:, 0]
        values = to_floats(series, what)[:, None]
        return Variable(name, _on_calendar(values, item.index, table, what), None)
    units = plain_index(item.columns).copy(deep=True)
    if is_unlabelled(units) and not is_unlabelled(table.units):
        if len(units) != len(table.units):
            raise PanelError(
                f"{what} has {len(units)} unnamed columns, but the data have {len(table.units)} "
                "units. Pass a DataFrame whose columns name the units."
            )
        units = table.units
    if not units.is_unique:
        raise PanelError(f"{what} has several columns for {_listing(units[units.duplicated()])}.")
    return Variable(name, _on_calendar(frame_to_floats(item), item.index, table, what), units)


def match_rows(item: pd.Series | pd.DataFrame, table: Long) -> pd.Series | None:
    """Return ``item`` in the order of the table's rows, if it has one value for each of them."""
    index = table.frame.index
    if item.ndim > 1 or len(item) != len(index):
        return None
    if item.index.equals(index):
        return item
    comparable = item.index.nlevels == index.nlevels and item.index.is_unique and index.is_unique
    if comparable and not is_unlabelled(item.index) and item.index.isin(index).all():
        return item.reindex(index)
    return item.set_axis(index) if is_unlabelled(item.index) else None


def _on_calendar(values: Floats, index: pd.Index, table: Long | Wide, what: str) -> Floats:
    """Turn (rows, series) into (series, periods): by label, or by position if labels are absent."""
    calendar = table.calendar
    if isinstance(table, Wide):
        by_position = is_unlabelled(index) or is_unlabelled(table.index)
        if len(index) == len(table.index) and (by_position or index.equals(table.index)):
            return table.to_grid(values, what)
        positions = table.rows
    else:
        by_position = is_unlabelled(index)
        positions = np.unique(calendar.positions)
    if not by_position:
        positions = _match_labels(index, table, what)
    elif len(index) != len(positions):
        raise PanelError(
            f"{what} has {len(index)} values over time, but the data have {len(positions)} "
            "periods. Give one value for each period, or label both with the same time index."
        )
    grid = np.full((values.shape[1], calendar.n_periods), np.nan)
    grid[:, positions[positions >= 0]] = values[positions >= 0].T
    return grid


def _match_labels(index: pd.Index, table: Long | Wide, what: str) -> Any:
    """Return the period of each label, or -1 for one outside the calendar."""
    calendar = table.calendar
    period_of = dict(zip(map(str, calendar.labels), calendar.positions.tolist(), strict=True))
    positions = np.array([period_of.get(str(label), -1) for label in plain_index(index)])
    if (positions < 0).all():
        raise PanelError(
            f"{what} shares no period with the data: its labels are {_listing(index, 2)}, and the "
            f"data's are {_listing(calendar.labels, 2)}. Label both in the same way."
        )
    twice = np.flatnonzero(np.bincount(positions[positions >= 0]) > 1)
    if len(twice):
        raise PanelError(
            f"{what} has more than one value for the period {calendar.quote(twice[0])}. "
            "Keep one, or index the values by unit and period."
        )
    return positions
