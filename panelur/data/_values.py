"""Turn cells of any type into floats, with NaN for the missing ones."""

import math
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Floats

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


def quote(label: object) -> str:
    """Show one label in a message."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return _listing([label])


def is_real(dtype: Any) -> bool:
    """Tell whether a column of this type holds real numbers and nothing else."""
    return dtype.kind in "fiub"


def to_floats(column: pd.Series, what: str) -> Floats:
    """Return the column as floats, perhaps as a view. ``what`` names it in errors."""
    if is_real(column.dtype):
        if isinstance(column.dtype, np.dtype):
            return column.to_numpy(dtype=np.float64)
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    cells = column.to_numpy(dtype=object)
    numbers = [_number(cell) for cell in cells]
    if None in numbers:
        row = numbers.index(None)
        advice = "Values must be real numbers."
        if isinstance(cells[row], str):
            advice = (
                "If the file has decimal commas or thousands separators, read it with pandas' "
                "decimal= and thousands= options. Remove signs such as % and $, and list other "
                "marks for a missing value in na_values=."
            )
        raise PanelError(
            f"{what} holds {quote(cells[row])} in row {quote(column.index[row])}, "
            f"which is not a number. {advice}"
        )
    return np.array(numbers, dtype=np.float64)


def plain_floats(frame: pd.DataFrame) -> Floats | None:
    """Return all cells as floats, perhaps as a view, if every column has a real NumPy type."""
    plain = all(isinstance(d, np.dtype) and is_real(d) for d in set(frame.dtypes.to_numpy()))
    return frame.to_numpy(dtype=np.float64) if plain else None


def frame_to_floats(frame: pd.DataFrame) -> Floats:
    """Return all cells as floats, (rows, columns), perhaps as a view."""
    if (values := plain_floats(frame)) is not None:
        return values
    columns = [to_floats(column, f"Column {quote(name)}") for name, column in frame.items()]
    return np.array(columns).T


def holds_numbers(column: pd.Series) -> bool:
    """Tell whether the column is meant to be numeric: any of its cells reads as a number."""
    if is_real(column.dtype):
        return True
    numbers = (_number(cell) for cell in column.dropna().iloc[:1000])
    return any(number is not None and not math.isnan(number) for number in numbers)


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
