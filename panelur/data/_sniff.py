"""Recognise keys among the values, so that nobody tests a column of years by mistake."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable

import numpy as np
import pandas as pd

from panelur.data._calendar import build_calendar
from panelur.data._keys import plain_index
from panelur.data._labels import read_labels, shape_of
from panelur.data._values import holds_numbers, is_real, quote, to_floats
from panelur.exceptions import PanelError, _listing, _warn
from panelur.numerics._types import Bools, Floats

_TIME_NAME = re.compile(
    r"(?:.*[_ ])?(?:f?years?|yr|dates?|datetime|timestamp|time|periods?|quarter|qtr|month|week|day"
    r"|wave|jahr|datum|ann[e\u00e9]e|a[n\u00f1]n?o|fecha)|t"
)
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


def _fill_a_calendar(labels: pd.Index) -> bool:
    try:
        return build_calendar(labels, 1).n_periods <= 1.25 * len(labels)
    except PanelError:
        return False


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
        if cells.str.fullmatch(r"[-+$\u20ac\u00a3( ]*[\d,.' \u00a0\u202f]+[%) \u20ac]*").any():
            if not _fill_a_calendar(pd.Index(cells.unique())):
                continue  # numbers in a local format, which get an error of their own
        elif not cells.str.contains(r"\d").any() and _is_blank(column):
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


def _is_blank(column: pd.Series) -> bool:
    try:
        return bool(np.isnan(to_floats(column, "")).all())
    except PanelError:
        return False


def refuse_numeric_keys(table: Floats, names: pd.Index) -> None:
    """Refuse a table (rows, columns), given without its keys, that has numeric keys in it."""
    n_rows, n_columns = table.shape
    if n_rows < 3 or n_columns < 2:
        return
    text = [] if is_real(names.dtype) else names.tolist()[:500]
    named = [j for j, name in enumerate(text) if str(name) in _ROW_COUNTERS or has_time_name(name)]
    top = table[:3]
    dated = (top >= 1800) & (top <= 2100_12_31)
    if dated.any():
        twelfths = np.where(dated, top, 0) * 12
        dated &= np.abs(twelfths - np.round(twelfths)) < 0.05
    for j in [*named, *np.flatnonzero(dated.all(axis=0))[:20].tolist(), 0, n_columns - 1]:
        by_name = j in named
        if not (by_name or 1800 <= table[0, j] <= 2100_12_31):
            continue
        column = table[np.isfinite(table[:, j]), j]
        labels = np.unique(column)
        if len(labels) < 3 or (len(labels) < len(column) and not by_name):
            continue
        index = plain_index(pd.Index(labels))
        if _fill_a_calendar(index) if by_name else is_time(index):
            if len(labels) == len(column):
                raise _time_column(names[j])
            raise _long_frame(f"Column {quote(names[j])} holds repeated periods")
    if pair := _key_pair(table[:, :12]):
        first, second = (quote(names[j]) for j in pair)
        raise _long_frame(f"Columns {first} and {second} look like unit and period keys")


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


def period_columns(columns: pd.Index) -> Bools:
    """Mark the headers that are periods: the largest group of one form that reads as time."""
    shapes = [shape_of(name) for name in columns]
    for shape, count in Counter(shapes).most_common():
        chosen = np.array([other == shape for other in shapes])
        if "#" not in shape or shape == "unnamed: #" or count < 2:
            continue
        if not shape.startswith("#"):
            try:
                read_labels(columns[chosen])
            except PanelError:
                continue
        return chosen
    return np.zeros(len(columns), dtype=bool)


def warn_of_unread_periods(others: pd.Index) -> None:
    """Warn of headers that hold a year, but are not written like the periods."""
    odd = [name for name in others if _YEAR.search(str(name))]
    if odd:
        _warn(
            f"The columns {_listing(odd)} were left out, because they are not written like the "
            "other periods. Rename them if they belong to the series."
        )
