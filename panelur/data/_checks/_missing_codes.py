"""Numbers such as -999 that publishers write for a missing value."""

import numpy as np

from panelur.data._checks._finding import Code, Finding
from panelur.data._checks._rows import (
    filled_backward,
    filled_forward,
    row_count,
    row_max,
    row_min,
    usual_size,
)
from panelur.numerics._types import Bools, Floats

_FAR = 5  # usual steps between a code and the values next to it
_UNMISTAKABLE = -900  # a code below this is no likely measurement


def _known_codes() -> Floats:
    """List -9, and with either sign 99, 999.9, 9998, 888, 7777 and their like."""
    whole = ["9" * digits for digits in range(2, 13)]
    texts = [f"{nines}.{'9' * decimals}" for nines in whole[:5] for decimals in range(5)]
    texts += whole + [nines[1:] + last for nines in whole[1:5] for last in "678"]
    texts += [digit * count for digit in "678" for count in range(2, 7)]
    sizes = np.array(texts, dtype=float)
    return np.r_[-9, -9.99, -9.999, sizes, -sizes]


# In single precision, so that a code is also known after it has been stored that way.
_CODES = np.unique(_known_codes().astype(np.float32))


def find_missing_codes(values: Floats) -> list[Finding]:
    """Find the cells that hold a known code, far from the unit's neighbouring values."""
    rounded = values.astype(np.float32)
    found = np.zeros(values.shape, bool)
    for code in np.intersect1d(np.unique(rounded), _CODES, assume_unique=True):
        cells = rounded == code
        rows = np.flatnonzero(cells.any(axis=1))
        far = _stands_apart(values[rows], cells[rows], float(code))
        # Once such a code is seen to be in use, it is one also where real values come near it.
        found[rows] |= cells[rows] if code < _UNMISTAKABLE and far.any() else far
    return [
        Finding(Code.MISSING_CODE, row, f"is {values[row, date]:.7g} in {{first}}", (date,))
        for row, date in np.argwhere(found).tolist()
    ]


def _stands_apart(values: Floats, cells: Bools, code: float) -> Bools:
    others = np.where(cells, np.nan, values)
    before, after = filled_forward(others), filled_backward(others)
    steps = others[:, 1:] - before[:, :-1]
    usual = np.nan_to_num(usual_size(np.where(steps == 0, np.nan, steps)))
    distance = np.fmin(np.abs(before - code), np.abs(after - code))
    apart = distance > np.maximum(_FAR * usual, abs(code) / 10)[:, None]
    if code > _UNMISTAKABLE:
        apart &= ((code < row_min(others)) | (code > row_max(others)))[:, None]
        # A level that the unit holds for most of its time is its own.
        return cells & apart & (row_count(others) >= cells.sum(axis=1))[:, None]
    return cells & (apart | np.isnan(distance))
