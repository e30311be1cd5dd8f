"""Unit and period keys: finding their columns, coding them, and spotting near twins."""

import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import suggest
from panelur.data._values import quote
from panelur.data._words import examples
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Bools, Ints

NA_HINT = " pandas reads the text 'NA', Namibia's code, as missing unless keep_default_na=False."

# Typographic quotes and dashes count as plain ones, and invisible characters as none.
_LOOKALIKES = str.maketrans(
    "\u2018\u2019\u201c\u201d\u2010\u2013\u2014", "''\"\"---", "\0\u00ad\u200b\u200e\u200f\ufeff"
)


class UnknownName(PanelError):
    """The user named a column or a function that does not exist: no fault of the values."""


def column_names(frame: pd.DataFrame) -> list[Hashable]:
    """List the columns and the named index levels."""
    levels = [name for name in frame.index.names if name is not None]
    return [*frame.columns, *(name for name in levels if name not in frame.columns)]


def find_column(frame: pd.DataFrame, name: Any, role: str) -> pd.Series:
    """Return the column or index level ``name``, which the user gave as the argument ``role``."""
    try:
        found = name in frame.columns
    except TypeError:
        raise PanelError(
            f"{role}= takes the name of one column, not a {type(name).__name__}. "
            "Put the values in a single column of the frame, and give its name."
        ) from None
    if found:
        column = frame[name]
        if column.ndim > 1:
            raise PanelError(f"Several columns are named {quote(name)}. Rename or drop the others.")
        return column
    if name is not None and name in frame.index.names:
        return level_column(frame, frame.index.names.index(name))
    hint = suggest(name, column_names(frame))
    if any(isinstance(label, str) and label.strip() == name for label in frame.columns):
        hint += " To remove the spaces around all names, use data.rename(columns=str.strip)."
    if role in ("y", "x") and isinstance(name, str) and set(name) & set("(~"):
        hint += " For an expression, use from_formula."
    raise UnknownName(f"{role}={quote(name)} is not a column of the data. {hint}")


def level_column(frame: pd.DataFrame, level: int) -> pd.Series:
    """Return an index level as if it were a column."""
    labels = frame.index.get_level_values(level)
    return pd.Series(labels, index=frame.index, dtype=labels.dtype)


def is_unlabelled(index: pd.Index) -> bool:
    """Tell whether the index is pandas' default, which only counts the rows."""
    if index.name is not None or index.dtype.kind != "i":
        return False
    if isinstance(index, pd.RangeIndex):
        return range(index.start, index.stop, index.step) == range(len(index))
    return index.equals(pd.RangeIndex(len(index)))


def encode(keys: pd.Series | pd.Index, what: str) -> tuple[Ints, pd.Index]:
    """Return a code for each key, -1 if it is missing or blank, and the distinct labels."""
    dated = isinstance(keys, pd.DatetimeIndex | pd.PeriodIndex)
    if dated and not keys.hasnans and keys.is_unique:
        return np.arange(len(keys)), keys.copy(deep=True)
    try:
        codes, labels = keys.factorize()
    except (TypeError, NotImplementedError, OverflowError) as error:
        raise PanelError(
            f"The {what} labels must be single names, numbers or dates: {error}."
        ) from error
    plain = plain_index(labels)
    if plain.dtype.kind in "OU":
        blank = np.array([isinstance(label, str) and not label.strip() for label in plain.tolist()])
        if blank.any():
            codes = np.append(np.where(blank, -1, np.cumsum(~blank) - 1), -1)[codes]
            labels = labels[~blank]
    return codes, labels.set_names([keys.name]) if labels.nlevels == 1 else labels.to_flat_index()


def plain_index(labels: pd.Index) -> pd.Index:
    """Return the labels in a NumPy or pandas type, without categorical or Arrow wrapping."""
    if isinstance(labels, pd.MultiIndex):
        return labels.to_flat_index()
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(labels.tolist(), name=labels.name, tupleize_cols=False)
    wrapped = not isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "fiub"
    if wrapped or isinstance(labels.dtype, pd.ArrowDtype):
        labels = pd.Index(labels.tolist(), name=labels.name, tupleize_cols=False)
    if labels.dtype.kind == "f":
        # One blank row is enough for pandas to read whole-number keys as floats.
        values = labels.to_numpy(dtype=np.float64)
        if (np.abs(values) < 2.0**53).all() and (values == np.round(values)).all():
            return labels.astype(np.int64)
    return labels


def drop_unused(codes: Ints, labels: pd.Index) -> tuple[Ints, pd.Index]:
    """Remove the labels that no code refers to. No code may be negative."""
    used = np.bincount(codes, minlength=len(labels)) > 0
    return (np.cumsum(used) - 1)[codes], labels[used]


def sort_units(labels: pd.Index) -> tuple[Ints, pd.Index]:
    """Return the rank of each label, and the labels in order."""
    labels = plain_index(labels)
    try:
        order = labels.argsort()
    except TypeError:
        order = np.argsort([f"{type(label).__name__} {label}" for label in labels])
    rank = np.empty(len(order), dtype=np.intp)
    rank[order] = np.arange(len(order))
    return rank, labels[order]


def twin_notes(units: pd.Index) -> tuple[Note, ...]:
    """Note the unit names that differ only in case, spacing or Unicode form."""
    if units.dtype.kind not in "OU":
        return ()
    groups: dict[str, list[Hashable]] = {}
    for label in units.tolist():
        text = str(label)
        if not (text.isascii() and text.isprintable()):
            text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
        groups.setdefault(" ".join(text.casefold().split()), []).append(label)
    twins = [group for group in groups.values() if len(group) > 1]
    if not twins:
        return ()
    shown = examples([_listing(group) for group in twins[:5]], len(twins), "more such groups")
    text = (
        f"Some unit names differ only in case, spacing or typography: {shown}. "
        "They are treated as separate units. If they are the same unit, give them one spelling."
    )
    return (Note(text, "twin_names", (label for group in twins for label in group)),)


def refuse_unkeyed(index: pd.Index, lost: Bools, what: str, key: str) -> None:
    """Refuse the rows marked ``lost``, which have a value but no key."""
    if lost.any():
        raise PanelError(
            f"{what} has a value but the {key} is missing in row {_listing(index[lost])}. "
            f"Fill in the key or drop the row.{NA_HINT if 'unit' in key else ''}"
        )


def units_to_drop(units: Any, known: pd.Index) -> list[Hashable]:
    """Read one label or several. A tuple is one label if the panel has such a unit."""
    single = not pd.api.types.is_list_like(units) or (isinstance(units, tuple) and units in known)
    labels = [units] if single else list(units)
    if isinstance(units, pd.DataFrame) or not all(map(pd.api.types.is_hashable, labels)):
        raise PanelError("drop() takes the label of a unit, or a list of such labels.")
    if any(pd.isna(label) for label in labels):
        raise PanelError(
            "A unit to drop is missing. A finding of check() about the whole panel names no unit: "
            "choose the findings by their code, or use .dropna()."
        )
    if any(isinstance(label, bool | np.bool_) for label in labels) and known.dtype.kind != "b":
        raise PanelError("drop() takes labels, not a mask. Pass panel.units[mask].")
    return labels
