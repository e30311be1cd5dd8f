"""Turn cells of any type into floats, with NaN for the missing ones."""

import math
import re
from collections import Counter
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Bools, Floats

# A lone dash is left out on purpose: statistical offices print it for zero as well.
_MISSING = {
    "",
    ".",
    "..",
    "...",
    "\u2026",
    ":",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "<na>",
    "null",
    "none",
}
# Eurostat's flags follow the number in alphabetical order. After one, "m" and "bn" would be scales.
_FLAGGED = re.compile(
    r"(?:(?P<number>[-+\u2212]?[\d.]+)\s+(?!bn|m)|:\s*)"
    r"(?P<flags>(?=\S)b?c?d?e?f?i?m?n?p?r?s?u?z?(?:\s?@[A-Z])?)"
)


def quote(label: object) -> str:
    """Show one label in a message."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return _listing([label])


def bare(period: object) -> str:
    """Show a period in running text, where it needs no quotes."""
    return period if isinstance(period, str) else quote(period)


def is_real(dtype: Any) -> bool:
    """Tell whether a column of this type holds real numbers and nothing else."""
    return dtype.kind in "fiub"


def to_floats(column: pd.Series, what: str, flags: Counter[str] | None = None) -> Floats:
    """Return the column as floats, perhaps as a view. ``what`` names it in errors.

    Flags beside the numbers are counted into ``flags``, and without it they are an error.
    """
    if is_real(column.dtype):
        if isinstance(column.dtype, np.dtype):
            return column.to_numpy(dtype=np.float64)
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    cells = column.to_numpy(dtype=object)
    numbers = [_number(cell) for cell in cells]
    if flags is not None and None in numbers:
        for row in [row for row, number in enumerate(numbers) if number is None]:
            if match := _flagged(cells[row]):
                numbers[row] = _number(match["number"])
                flags[match["flags"]] += 1
    if None in numbers:
        row = numbers.index(None)
        raise PanelError(
            f"{what} holds {quote(cells[row])} in row {quote(column.index[row])}, "
            f"which is not a number. {_advice(cells[row])}"
        )
    return np.array(numbers, dtype=np.float64)


def _advice(cell: object) -> str:
    if not isinstance(cell, str):
        return "Values must be real numbers."
    if re.fullmatch(r"\s*(\([\d.]+\)|[\d.]+-)\s*", cell):
        return "Write a negative number with a minus sign in front."
    if re.fullmatch(r"#[A-Z/0]+[!?]", cell):
        return "Correct the spreadsheet's formula, or list the text in pandas' na_values=."
    return (
        "If the file has decimal commas or thousands separators, read it with pandas' "
        "decimal= and thousands= options. Remove signs such as % and $, and list other "
        "marks for a missing value in na_values=."
    )


def flag_notes(flags: Counter[str], what: str) -> tuple[Note, ...]:
    """Say how many flags of each kind were passed over."""
    if not flags:
        return ()
    counts = ", ".join(f"{count:,} {flag!r}" for flag, count in flags.most_common(6))
    text = (
        f"{what} has flags beside {flags.total():,} of its values ({counts}"
        f"{', ...' if len(flags) > 6 else ''}). The numbers were read without them, and ':' as "
        "missing. In Eurostat's files b marks a break in the series, e an estimate and p a "
        "provisional value: set to NaN any that should not be tested."
    )
    return (Note(text, "flags"),)


def has_values(column: pd.Series) -> Bools:
    """Mark the cells that hold anything but a mark for a missing value."""
    if is_real(column.dtype):
        return column.notna().to_numpy()
    numbers = (_any_number(cell) for cell in column.to_numpy(dtype=object))
    return np.array([number is None or not math.isnan(number) for number in numbers], dtype=bool)


def plain_floats(frame: pd.DataFrame) -> Floats | None:
    """Return all cells as floats, perhaps as a view, if every column has a real NumPy type."""
    plain = all(isinstance(d, np.dtype) and is_real(d) for d in set(frame.dtypes.to_numpy()))
    return frame.to_numpy(dtype=np.float64) if plain else None


def frame_to_floats(frame: pd.DataFrame, flags: Counter[str] | None = None) -> Floats:
    """Return all cells as floats, (rows, columns), perhaps as a view."""
    if (values := plain_floats(frame)) is not None:
        return values
    columns = [to_floats(column, f"Column {quote(name)}", flags) for name, column in frame.items()]
    return np.array(columns).T


def holds_numbers(column: pd.Series) -> bool:
    """Tell whether the column is meant to be numeric: any of its cells reads as a number."""
    if is_real(column.dtype):
        return True
    numbers = (_any_number(cell) for cell in column.dropna().iloc[:1000])
    return any(number is not None and not math.isnan(number) for number in numbers)


def _flagged(cell: object) -> re.Match[str] | None:
    return _FLAGGED.fullmatch(cell.strip()) if isinstance(cell, str) else None


def _any_number(cell: object) -> float | None:
    """Read one cell, with or without flags."""
    number = _number(cell)
    return _number(match["number"]) if number is None and (match := _flagged(cell)) else number


def _number(cell: object) -> float | None:
    """Read one cell; None if it is neither a number nor a mark for a missing one."""
    if isinstance(cell, str):
        text = cell.strip()
        if text.lower() in _MISSING:
            return math.nan
        try:
            return (
                None if "_" in text else float(text.replace("\u2212", "-").replace("\uff0e", "."))
            )
        except ValueError:
            return None
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return math.nan
    if isinstance(cell, Real | Decimal | np.bool_) and not isinstance(cell, np.timedelta64):
        try:
            return float(cell)
        except (OverflowError, ValueError):
            return None
    return None
