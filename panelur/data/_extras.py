"""Read the extra variables ``x`` and align them with the series' calendar."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.data._frames import as_pandas
from panelur.data._keys import is_unlabelled, plain_index
from panelur.data._layouts import Variable, read, read_column
from panelur.data._long import Long
from panelur.data._values import flag_notes, frame_to_floats, quote, to_floats
from panelur.data._wide import Wide
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Floats, Ints


def read_extras(x: Any, table: Long | Wide, data: Any, entity: Any, time: Any) -> list[Variable]:
    """Read ``x``: one variable, a list of them, or a mapping from names to them."""
    variables = []
    for name, item in _named_items(x, table):
        if isinstance(item, str | Number):
            variables.append(replace(_read_by_name(item, table, data), name=name))
            continue
        notes: tuple[Note, ...] = ()
        if isinstance(item, pd.DataFrame):
            keys = [key if key in item.columns else None for key in (entity, time)]
            if keys != [None, None]:
                item, notes = _labelled_by_keys(item, *keys)
        parts = [align(part, label, table) for label, part in _split(item, name, table)]
        variables += [replace(part, notes=notes + part.notes) for part in parts]
    return variables


def _named_items(x: Any, table: Long | Wide) -> list[tuple[str, Any]]:
    """List the entries of ``x``, each under its own name or else as x, x1, x2, ..."""
    if x is None or isinstance(x, Mapping):
        return [(str(name), item) for name, item in (x or {}).items()]
    items = list(x) if _is_several(x, table) else [x]
    named = []
    for i, item in enumerate(items, start=1):
        own = str(item) if isinstance(item, str | Number) else getattr(item, "name", None)
        default = f"x{i}" if len(items) > 1 else "x"
        named.append((own if isinstance(own, str) and own else default, item))
    return named


def _is_several(x: Any, table: Long | Wide) -> bool:
    """Tell a list of variables from a list of one variable's values."""
    if isinstance(x, np.ndarray):
        return x.ndim == 1 and all(isinstance(item, str) for item in x)
    if not isinstance(x, list | tuple | pd.Index):
        return False
    if not all(isinstance(item, Number) for item in x):
        return True
    columns = table.frame.columns if isinstance(table, Long) else ()
    return all(item in columns for item in x)


def _read_by_name(name: Hashable, table: Long | Wide, data: Any) -> Variable:
    if isinstance(table, Long):
        return read_column(table, name, "x")
    if isinstance(data, pd.DataFrame) and data.columns.nlevels == 2 and name in data.columns:
        return align(data[name], str(name), table)
    raise PanelError(
        f"x={quote(name)} is a name, but the columns of wide data are units, not variables. Pass "
        "the values: a Series over the periods, or a frame laid out like the data."
    )


def _labelled_by_keys(item: Any, entity: Any, time: Any) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """Turn a table that has keys of its own into a frame of periods by units, and its notes."""
    table, variable = read(item, None, entity, time)
    periods = table.calendar.periods(0, table.calendar.n_periods).rename("time")
    return pd.DataFrame(variable.values.T, index=periods, columns=table.units), variable.notes


def _split(item: Any, name: str, table: Long | Wide) -> Iterator[tuple[str, Any]]:
    """Yield the columns of a table one by one if they are variables, and else the whole."""
    frame = as_pandas(item, f"the variable {name!r}")
    by_row = isinstance(table, Long) and len(frame) == len(table.frame)
    if frame.ndim == 1 or not (by_row or len(table.units) == 1) or _names_units(frame, table):
        yield name, item
    elif isinstance(item, pd.DataFrame):
        yield from ((str(label), column) for label, column in frame.items())
    else:
        for j, (_, column) in enumerate(frame.items(), start=1):
            yield f"{name}_{j}", column.to_numpy()


def _names_units(frame: pd.DataFrame, table: Long | Wide) -> bool:
    columns = plain_index(frame.columns)
    return not is_unlabelled(columns) and bool(columns.isin(table.units).any())


def align(item: Any, name: str, table: Long | Wide) -> Variable:
    """Put values that come apart from the data on the table's calendar."""
    what, flags = f"The variable {name!r}", Counter[str]()
    has_index = isinstance(item, pd.Series | pd.DataFrame)
    item = as_pandas(item, f"the variable {name!r}")
    if isinstance(table, Long) and item.ndim == 1 and len(item) == len(table.frame):
        rows = match_rows(item, table, what) if has_index else item
        if rows is not None:
            values = table.to_grid(to_floats(rows, what, flags), what)
            return Variable(name, values, table.units, flag_notes(flags, what))
    notes: tuple[Note, ...] = ()
    if item.index.nlevels > 1:
        item, notes = _labelled_by_keys(item, None, None)
    if item.ndim == 1 or (item.shape[1] == 1 and not _names_units(item, table)):
        column = to_floats(item if item.ndim == 1 else item.iloc[:, 0], what, flags)
        values = _on_calendar(column[:, None], item.index, table, what)
        return Variable(name, values, None, notes + flag_notes(flags, what))
    values = _on_calendar(frame_to_floats(item, flags), item.index, table, what)
    units, notes = _units_of(item.columns, table, what), notes + flag_notes(flags, what)
    if not units.isin(table.units).any():
        text = (
            f"{what} covers none of the units of the series, so its columns {_listing(units)} are "
            "taken as further units. If they are separate variables, pass x=dict(frame.items())."
        )
        notes += (Note(text, "unmatched_units", units),)
    return Variable(name, values, units, notes)


def _units_of(columns: pd.Index, table: Long | Wide, what: str) -> pd.Index:
    """Return the unit of each column: its label, or by position if the columns have none."""
    units = plain_index(columns).copy(deep=True)
    if is_unlabelled(units) and not is_unlabelled(table.units):
        if len(units) != len(table.units):
            raise PanelError(
                f"{what} has {len(units)} unnamed columns, but the data have {len(table.units)} "
                "units. Pass a DataFrame whose columns name the units."
            )
        return table.units
    if not units.is_unique:
        raise PanelError(f"{what} has several columns for {_listing(units[units.duplicated()])}.")
    return units


def match_rows(item: pd.Series, table: Long, what: str) -> pd.Series | None:
    """Return ``item`` in the order of the table's rows, if it has one value for each of them."""
    index = table.frame.index
    if len(item) != len(index):
        return None
    if item.index.equals(index):
        return item
    comparable = item.index.nlevels == index.nlevels and item.index.is_unique and index.is_unique
    reordered = comparable and item.index.isin(index).all()
    if not is_unlabelled(item.index):
        return item.reindex(index) if reordered else None
    if reordered:
        raise PanelError(
            f"{what} has the row labels of the data in another order, so it is not clear whether "
            "to match by label or by position. Add it to the data as a column."
        )
    return item.set_axis(index)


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


def _match_labels(index: pd.Index, table: Long | Wide, what: str) -> Ints:
    """Return the period of each label, or -1 for one outside the calendar."""
    calendar = table.calendar
    positions = calendar.locate(index)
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
