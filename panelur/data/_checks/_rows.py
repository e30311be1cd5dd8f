"""Each unit's observations side by side, and statistics of rows that have NaN in them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from panelur.numerics._types import Floats, Ints

ROUNDING = 1e-13  # of a row's largest value: smaller differences are floating-point error


@dataclass(frozen=True, eq=False)
class Rows:
    """Unit ``i`` has ``values[i, k]`` at the calendar position ``dates[i, k]``, then NaN."""

    values: Floats
    dates: Ints
    lengths: Ints

    @classmethod
    def of(cls, values: Floats) -> Self:
        """Close up (units, periods), so that neighbours in a row are successive observations."""
        missing = np.isnan(values)
        if not missing.any():
            dates = np.broadcast_to(np.arange(values.shape[1]), values.shape)
            return cls(values, dates, np.full(len(values), values.shape[1]))
        dates = np.argsort(missing, axis=1, kind="stable")
        return cls(np.take_along_axis(values, dates, axis=1), dates, (~missing).sum(axis=1))

    @cached_property
    def gaps(self) -> Ints:
        """The number of periods that each step covers."""
        return np.maximum(np.diff(self.dates), 1)

    def take(self, rows: Ints) -> Self:
        return type(self)(self.values[rows], self.dates[rows], self.lengths[rows])

    def dates_of(self, row: int, places: slice | Ints) -> tuple[int, ...]:
        return tuple(self.dates[row, places].tolist())


def row_scale(values: Floats) -> Floats:
    """Return the power of two that brings each row's largest size between 1/2 and 1."""
    exponent = np.frexp(np.fmax(row_max(values), -row_min(values)))[1]
    return np.asarray(np.ldexp(1.0, -np.clip(exponent, -1000, 1000)))


def normalised(values: Floats) -> Floats:
    """Scale the rows, without rounding, so that nothing overflows or underflows later."""
    return values * row_scale(values)[:, None]


def zeroed(x: Floats) -> Floats:
    """Return ``x`` with zeros for NaN; itself if it has none."""
    missing = np.isnan(x)
    return np.where(missing, 0.0, x) if missing.any() else x


def filled_forward(values: Floats) -> Floats:
    """Replace each NaN by the last value before it."""
    source = np.where(np.isnan(values), 0, np.arange(values.shape[1]))
    return np.take_along_axis(values, np.maximum.accumulate(source, axis=1), axis=1)


def filled_backward(values: Floats) -> Floats:
    """Replace each NaN by the first value after it."""
    return filled_forward(values[:, ::-1])[:, ::-1]


def row_count(x: Floats) -> Ints:
    missing = np.isnan(x)
    if not missing.any():
        return np.full(x.shape[:-1], x.shape[-1])
    return np.asarray(x.shape[-1] - missing.sum(axis=-1))


def row_max(x: Floats) -> Floats:
    return np.fmax.reduce(x, axis=-1, initial=np.nan)


def row_min(x: Floats) -> Floats:
    return np.fmin.reduce(x, axis=-1, initial=np.nan)


def row_mean(x: Floats) -> Floats:
    mean = x.sum(axis=-1) / x.shape[-1]
    if (gappy := np.isnan(mean)).any():
        part = x[gappy]
        mean[gappy] = zeroed(part).sum(axis=-1) / row_count(part)
    return np.asarray(mean)


def row_quantile(x: Floats, level: float) -> Floats:
    """Return each row's quantile, midway between two values where it falls between them."""
    place = level * np.maximum(row_count(x) - 1, 0)
    ranked, rows = np.sort(x), np.arange(len(x))
    return (
        ranked[rows, np.floor(place).astype(int)] + ranked[rows, np.ceil(place).astype(int)]
    ) / 2


def centred(x: Floats) -> Floats:
    return x - row_mean(x)[:, None]


def standardised(x: Floats) -> Floats:
    """Give each row a mean square of 1. A row of zeros becomes NaN."""
    return x / np.sqrt(row_mean(x * x))[:, None]


def usual_size(x: Floats) -> Floats:
    """Return each row's mean size, in a way that a few wild values hardly change."""
    size = np.abs(x)
    return row_mean(np.minimum(size, 3 * row_quantile(size, 0.75)[:, None]))
