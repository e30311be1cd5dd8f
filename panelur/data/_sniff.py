"""Recognise keys among the values, so that nobody tests a column of years by mistake."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.data._calendar import build_calendar
from panelur.data._keys import plain_index
from panelur.data._labels import shape_of, ticks_of
from panelur.data._values import has_values, holds_numbers, is_real, quote
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Bools, Floats

_TIME_NAME = re.compile(
    r"(?:.*[_ ])?(?:f?years?|yr|dates?|datetime|timestamp|time|periods?|quarter|qtr|month|week|day"
    r"|wave|jahr|datum|ann[e\u00e9]e|a[n\u00f1]n?o|fecha)|t"
)
_UNIT_NAMES = {"id", "unit", "entity", "firm", "country", "state", "region", "gvkey", "permno"}
_ROW_COUNTERS = ("obs", "index", "Unnamed: 0")
_YEAR = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?:[01]\d(?:[0-3]\d)?)?(?!\d)")
_LONG = "If the frame is long, with one row for each unit and period, give entity= and time=."


def has_time_name(name: Hashable) -> bool:
    """Tell whether a column or index of this name usually holds the time."""
    return isinstance(name, str) and _TIME_NAME.fullmatch(name.strip().lower()) is not None


def is_time(labels: pd.Index) -> bool:
    """Tell whether distinct labels are plainly periods, by their name, type or form."""
    if has_time_name(labels.name) or isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return True
    if len(labels) < 3 or labels.nlevels > 1 or not _YEAR.search(str(labels[0])):
        return False
    return all(_YEAR.search(str(label)) for label in labels) and _fill_a_calendar(labels)


def _fill_a_calendar(labels: pd.Index, share: float = 0.8) -> bool:
    """Tell whether the labels make a calendar, and at least that share of its periods."""
    try:
        return len(labels) >= share * build_calendar(labels, 1).n_periods
    except PanelError:
        return False


def swapped_key_notes(units: pd.Index, labels: pd.Index) -> tuple[Note, ...]:
    """Note it if the units are named like periods and the periods like units."""
    if not (has_time_name(units.name) and str(labels.name).lower() in _UNIT_NAMES):
        return ()
    text = (
        f"The units are taken from {quote(units.name)} and the periods from "
        f"{quote(labels.name)}. If that is the wrong way round, swap entity= and time=."
    )
    return (Note(text, "swapped_keys"),)


def refuse_transposed(index: pd.Index, columns: pd.Index) -> None:
    """Refuse a wide frame whose columns, and not its rows, are the periods."""
    if is_time(columns) and not is_time(index):
        raise PanelError(
            f"The columns {_listing(columns, 3)} look like periods, but a wide frame has one row "
            "for each period. Name the column of units with entity=, or pass data.T. If the "
            "columns really are units, name the index: data.rename_axis(index='time')."
        )


def refuse_label_columns(frame: pd.DataFrame) -> None:
    """Refuse a frame, given without its keys, that has a column of names or dates."""
    for name, column in frame.items():
        if holds_numbers(column):
            continue
        cells = column.dropna().astype(str)
        if cells.str.fullmatch(r"[-+$\u20ac\u00a3( ]*[\d,.' \u00a0\u202f]+[-%) \u20ac]*").any():
            if not _fill_a_calendar(pd.Index(cells.unique())):
                continue  # numbers in a local format, which get an error of their own
        elif not has_values(column).any():
            continue
        if not cells.is_unique:
            raise _long_frame(f"Column {quote(name)} holds repeated labels, not values")
        if _fill_a_calendar(pd.Index(cells)):
            raise _time_column(name)
        raise PanelError(
            f"Column {quote(name)} holds labels such as {quote(cells.iloc[0])}, not numbers. If "
            f"they are units and the other columns are periods, give entity={quote(name)}; if "
            f"they are periods, give time={quote(name)}. Otherwise drop the column."
        )


def refuse_numeric_keys(table: Floats, names: pd.Index) -> None:
    """Refuse a table (rows, columns), given without its keys, that has numeric keys in it."""
    n_rows, n_columns = table.shape
    if n_rows < 3 or n_columns < 2:
        return
    text = [] if is_real(names.dtype) else [str(name) for name in names.tolist()[:500]]
    named = [j for j, name in enumerate(text) if name in _ROW_COUNTERS or has_time_name(name)]
    for j in [*named, *_columns_like_years(table)]:
        column = table[np.isfinite(table[:, j]), j]
        if _holds_periods(column, j in named):
            if len(np.unique(column)) == len(column):
                raise _time_column(names[j])
            raise _long_frame(f"Column {quote(names[j])} holds repeated periods")
    for j in [j for j, name in enumerate(text) if name.lower() in _UNIT_NAMES]:
        labels = np.unique(table[:, j])
        whole = np.array_equal(labels, labels.round(), equal_nan=True)
        if whole and 1 < len(labels) <= n_rows / 3:
            raise _long_frame(f"Column {quote(names[j])} holds repeated units")
    if pair := _key_pair(table[:, :12]):
        first, second = (quote(names[j]) for j in pair)
        raise _long_frame(f"Columns {first} and {second} look like unit and period keys")


def _columns_like_years(table: Floats) -> list[int]:
    """Pick the first few columns that start like 1990, 1990.25, 199001 or 19900131."""
    top = table[:3]
    in_range = (top >= 1800) & (top <= 2100_12_31)
    if not in_range.any():
        return []
    twelfths = np.where(in_range, top, 0) * 12
    dated = (in_range & (np.abs(twelfths - np.round(twelfths)) < 0.05)).all(axis=0)
    dated[0] = in_range[0, 0]
    first: list[int] = np.flatnonzero(dated)[:20].tolist()
    return [*first, len(dated) - 1] if in_range[0, -1] else first


def _holds_periods(column: Floats, by_name: bool) -> bool:
    """Tell whether numbers are periods. Without a telling name they must be distinct dates."""
    labels = plain_index(pd.Index(np.unique(column)))
    if len(labels) < 3:
        return False
    in_order = (column[1:] > column[:-1]).all() or (column[1:] < column[:-1]).all()
    share = 0.3 if in_order else 0.8
    dated = len(labels) == len(column) and all(_YEAR.search(str(label)) for label in labels)
    return (by_name or dated) and _fill_a_calendar(labels, share)


def _key_pair(table: Floats) -> tuple[int, int] | None:
    """Find two whole-number columns that repeat, and together identify the rows of a full grid."""
    codes = {}
    for j in np.flatnonzero((table[:3] == np.round(table[:3])).all(axis=0)).tolist():
        column = table[np.isfinite(table[:, j]), j]
        if len(column) >= 12 and (column == np.round(column)).all():
            labels, inverse = np.unique(column, return_inverse=True)
            if 2 <= len(labels) <= len(column) / 2:
                codes[j] = inverse, len(labels)
    for (i, (a, n_a)), (j, (b, n_b)) in itertools.combinations(codes.items(), 2):
        dense = len(a) == len(b) and len(a) <= n_a * n_b <= 1.5 * len(a)
        if dense and np.bincount(a * n_b + b).max() == 1:
            return i, j
    return None


def _long_frame(reason: str) -> PanelError:
    return PanelError(f"{reason}. {_LONG} If it is wide, keep only the columns of the units.")


def _time_column(name: Hashable) -> PanelError:
    return PanelError(
        f"Column {quote(name)} holds the dates or periods, not a series to test. Give "
        f"time={quote(name)}, make it the index, or drop it."
    )


def period_columns(frame: pd.DataFrame) -> Bools:
    """Mark the headers that are periods: the largest group of one form that reads as time.

    A group without any value gives way, as the months do in a file of annual rows.
    """
    shapes = [shape_of(name) for name in frame.columns]
    groups = []
    for shape, count in Counter(shapes).most_common():
        chosen = np.array([other == shape for other in shapes])
        if "#" not in shape or shape == "unnamed: #" or count < 2:
            continue
        if shape.startswith("#") or ticks_of(frame.columns[chosen]) is not None:
            if any(has_values(frame.iloc[:, j]).any() for j in np.flatnonzero(chosen)):
                return chosen
            groups.append(chosen)
    return groups[0] if groups else np.zeros(len(shapes), dtype=bool)


def unread_period_notes(frame: pd.DataFrame, chosen: Bools) -> tuple[Note, ...]:
    """Note the other columns that may be periods: with a year, or with numbers after the first."""
    odd = []
    for j in np.flatnonzero(~chosen):
        name, column = frame.columns[j], frame.iloc[:, j]
        suspect = _YEAR.search(str(name)) or (j > chosen.argmax() and holds_numbers(column))
        if suspect and has_values(column).any():
            odd.append(name)
    if not odd:
        return ()
    text = (
        f"The columns {_listing(odd)} were left out, because they are not written like the "
        "other periods. Rename them if they belong to the series, and drop them if not."
    )
    return (Note(text, "data_lost"),)
