"""Batches of draws in single precision, which are stored date by date.

Such a batch has the usual axes, with the periods last, but in memory one date of all its series
comes before the next. A sum over time is then a few long vector operations on half the bytes. The
functions here do the same for either kind of array, each in the way that is quick for it.
"""

from itertools import pairwise

import numpy as np

from panelur.numerics._types import Floats, Ints


class TooFewDigits(ArithmeticError):
    """Single precision does not suffice for this batch, so it must be redone in double."""


def is_single(y: np.ndarray) -> bool:
    return y.dtype == np.float32


def by_date(y: np.ndarray) -> np.ndarray:
    """Return a view with the periods first."""
    return y.transpose(-1, *range(y.ndim - 1))


def by_series(dated: np.ndarray) -> np.ndarray:
    """Return a view with the periods last again."""
    return dated.transpose(*range(1, dated.ndim), 0)


def single(y: np.ndarray) -> Floats:
    """Return ``y`` (..., periods) in single precision, stored date by date."""
    return by_series(np.ascontiguousarray(by_date(y), np.float32))


def like(values: np.ndarray, y: Floats) -> Floats:
    """Return ``values`` (..., periods) in the precision and the order that suit ``y``."""
    return single(values) if is_single(y) else values.astype(float, copy=False)


def spread(common: Floats, y: Floats) -> Floats:
    """Return ``common`` (replications, 1, periods) as it is quickest to multiply by ``y``."""
    if not is_single(y):
        return common
    return by_series(by_date(single(common)).repeat(y.shape[1], axis=-1))


def dot(a: Floats, b: Floats) -> Floats:
    """Return the sums of products over the last axis."""
    return np.einsum("...t,...t->...", a, b) if is_single(a) else np.vecdot(a, b)


def accumulate(shocks: Floats) -> Floats:
    """Overwrite ``shocks`` with their running sums over the last axis."""
    if not is_single(shocks):
        return np.cumsum(shocks, axis=-1, out=shocks)
    running_sums(by_date(shocks))
    return shocks


def running_sums(rows: Floats) -> Floats:
    """Overwrite ``rows`` with their running sums over the first axis, which cumsum does slowly."""
    for before, row in pairwise(rows):
        row += before
    return rows


def less_multiple(y: Floats, coef: Floats, column: Floats) -> Floats:
    """Return ``y - coef[..., None] * column``, stored like ``y``."""
    out = np.multiply(coef[..., None], column, out=np.empty_like(y))
    return np.subtract(y, out, out=out)


def take_units(y: Floats, units: Ints | slice) -> Floats:
    """Return some units of ``y`` (replications, units, periods), stored like it."""
    if is_single(y) and not isinstance(units, slice):
        return by_series(by_date(y).take(units, axis=-1))
    return y[:, units]


def at_dates(y: Floats, dates: Ints) -> Floats:
    """Read ``y`` (..., units or 1, periods) at each unit's own ``dates`` (units, any number)."""
    if not is_single(y):
        cells = dates + y.shape[-1] * np.arange(y.shape[-2])[:, None]
        return y.reshape(*y.shape[:-2], -1).take(cells, axis=-1)
    series = np.arange(y[..., 0].size).reshape(y.shape[:-1])
    firsts = np.ascontiguousarray(dates.T) * series.size
    cells = firsts.reshape(len(firsts), *[1] * (y.ndim - 2), -1) + series
    return by_series(by_date(y).ravel().take(cells))


def rows_at(y: Floats, dates: Ints) -> Floats:
    """Do ``at_dates`` for a few ``dates`` (rows, units), giving (rows, replications, units)."""
    if (dates == dates[:, :1]).all():
        return by_date(y)[dates[:, 0]]
    return np.ascontiguousarray(by_date(at_dates(y, dates.T)))
