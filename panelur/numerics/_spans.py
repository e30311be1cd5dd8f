"""Where each unit lies on the common calendar."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.numerics._types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Spans:
    """Unit ``i`` is observed in the periods ``start[i] <= t < stop[i]``.

    Kernels never see NaN. Outside its span a unit is *held flat* at its first or last value,
    so its differences there are zero.
    """

    start: Ints
    stop: Ints
    n_periods: int

    @classmethod
    def full(cls, n_units: int, n_periods: int) -> Self:
        """Return the spans of a balanced panel."""
        return cls(np.zeros(n_units, np.intp), np.full(n_units, n_periods, np.intp), n_periods)

    @property
    def n_units(self) -> int:
        return len(self.stop)

    @property
    def lengths(self) -> Ints:
        return self.stop - self.start

    @property
    def is_balanced(self) -> bool:
        return bool((self.lengths == self.n_periods).all())

    def mask(self, skip: int | Ints = 0) -> Bools:
        """Mark each unit's periods, (units, periods), without its first ``skip``."""
        t = np.arange(self.n_periods)
        return (t >= (self.start + skip)[..., None]) & (t < self.stop[..., None])

    def take(self, units: Ints | Bools | slice) -> Self:
        """Return the spans of some units."""
        return type(self)(self.start[units], self.stop[units], self.n_periods)

    def differenced(self) -> Self:
        """Return the spans of ``np.diff(y)``."""
        return type(self)(self.start, self.stop - 1, self.n_periods - 1)

    def without_first(self, count: int | Ints) -> Self:
        """Return the spans less each unit's first ``count`` periods."""
        return type(self)(self.start + count, self.stop, self.n_periods)

    def tile(self, times: int) -> Self:
        """Return the spans of ``times`` panels stacked into one."""
        return type(self)(np.tile(self.start, times), np.tile(self.stop, times), self.n_periods)

    def clear_outside(self, y: Floats) -> Floats:
        """Set ``y`` (..., units, periods) to zero outside the spans."""
        return y if self.is_balanced else y * self.mask()

    def hold_flat(self, y: Floats) -> Floats:
        """Replace what lies outside the spans of ``y`` (..., units, periods) by the end values."""
        if self.is_balanced:
            return y
        t = np.clip(np.arange(self.n_periods), self.start[:, None], self.stop[:, None] - 1)
        return y[..., np.arange(self.n_units)[:, None], t]


def longest_runs(observed: Bools) -> tuple[Ints, Ints]:
    """Return the start and stop of each row's longest run of True, the latest on a tie."""
    row, edge = np.nonzero(np.diff(observed, axis=1, prepend=False, append=False))
    row, start, stop = row[::2], edge[::2], edge[1::2]
    order = np.lexsort((start, stop - start, row))
    best = order[np.flatnonzero(np.diff(row, append=-1))]
    return start[best], stop[best]
