"""Each unit's observations side by side, and statistics of rows that have NaN in them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.numerics._types import Bools, Floats, Ints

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
        dates = np.argsort(missing, axis=1, kind="stable")
        return cls(np.take_along_axis(values, dates, axis=1), dates, (~missing).sum(axis=1))

    @property
    def gaps(self) -> Ints:
        """The number of periods that each step covers."""
        return np.maximum(np.diff(self.dates), 1)

    def dates_of(self, row: int, places: slice | Ints) -> tuple[int, ...]:
        return tuple(self.dates[row, places].tolist())


def normalised(values: Floats) -> Floats:
    """Scale each row, without rounding, so that its largest size lies between 1/2 and 1."""
    return np.ldexp(values, -np.frexp(row_max(np.abs(values)))[1][:, None])


def zeroed(x: Floats) -> Floats:
    return np.where(np.isnan(x), 0.0, x)


def row_count(x: Floats) -> Ints:
    return (~np.isnan(x)).sum(axis=-1)


def row_max(x: Floats) -> Floats:
    return np.fmax.reduce(x, axis=-1, initial=np.nan)


def row_min(x: Floats) -> Floats:
    return np.fmin.reduce(x, axis=-1, initial=np.nan)


def row_mean(x: Floats) -> Floats:
    return zeroed(x).sum(axis=-1) / row_count(x)


def row_quantile(x: Floats, level: float) -> Floats:
    """Return each row's quantile, midway between two values where it falls between them."""
    place = level * np.maximum(row_count(x) - 1, 0)[:, None]
    ends = np.hstack([np.floor(place), np.ceil(place)]).astype(np.intp)
    return np.take_along_axis(np.sort(x), ends, axis=1).mean(axis=1)


def centred(x: Floats) -> Floats:
    return x - row_mean(x)[:, None]


def standardised(x: Floats) -> Floats:
    """Give each row a mean square of 1. A row of zeros becomes NaN."""
    return x / np.sqrt(row_mean(x * x))[:, None]


def usual_size(x: Floats) -> Floats:
    """Return each row's mean size, in a way that a few wild values hardly change."""
    size = np.abs(x)
    return row_mean(np.minimum(size, 3 * row_quantile(size, 0.75)[:, None]))


def runs(hits: Bools) -> tuple[Ints, Ints, Ints]:
    """Return the row, start and stop of every run of True."""
    row, edge = np.nonzero(np.diff(hits, axis=1, prepend=False, append=False))
    return row[::2], edge[::2], edge[1::2]
