"""Where each unit lies on the common calendar."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from panelur.numerics._single import at_dates, like
from panelur.numerics._types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Spans:
    """Unit ``i`` is first observed in period ``start[i]``, and last in ``stop[i] - 1``.

    If any unit misses a period in between, ``observed`` (units, periods) marks all observations;
    otherwise it is None. ``Spans.of`` sees to that.

    Kernels never see NaN. A unit is *held flat* where it is not observed: at its first value
    before its span, and at its latest value in a hole and after its span. Its differences there
    are zero, and the difference at the end of a hole is the whole *step* across it.
    """

    start: Ints
    stop: Ints
    n_periods: int
    observed: Bools | None = None

    def __reduce__(self) -> tuple[type[Self], tuple[Ints, Ints, int, Bools | None]]:
        # Caches are keyed on the pickle, which must not depend on what was computed so far.
        return type(self), (self.start, self.stop, self.n_periods, self.observed)

    @classmethod
    def full(cls, n_units: int, n_periods: int) -> Self:
        """Return the spans of a balanced panel."""
        return cls(np.zeros(n_units, np.intp), np.full(n_units, n_periods, np.intp), n_periods)

    @classmethod
    def of(cls, observed: Bools) -> Self:
        """Return the spans of a pattern (units, periods). A unit without data gets an empty one."""
        n_periods, count = observed.shape[-1], observed.sum(axis=-1)
        start = observed.argmax(axis=-1)
        stop = np.where(count > 0, n_periods - observed[..., ::-1].argmax(axis=-1), start)
        if (count == stop - start).all():
            return cls(start, stop, n_periods)
        return cls(start, stop, n_periods, np.array(observed, order="C"))

    @property
    def n_units(self) -> int:
        return self.stop.shape[-1]

    @property
    def has_holes(self) -> bool:
        return self.observed is not None

    @property
    def lengths(self) -> Ints:
        """Each unit's number of observations."""
        return self.stop - self.start if self.observed is None else self._seen[..., -1].copy()

    @cached_property
    def is_balanced(self) -> bool:
        return self.observed is None and bool((self.lengths == self.n_periods).all())

    @cached_property
    def _seen(self) -> Ints:
        """The number of observations up to and including each period."""
        return np.cumsum(self.mask(), axis=-1)

    @cached_property
    def dates(self) -> Ints:
        """Each unit's observed periods, (units, most observations), padded with its last one."""
        lengths = self.lengths[:, None]
        rank = np.minimum(np.arange(lengths.max()), lengths - 1)
        if self.observed is None:
            return self.start[:, None] + rank
        before = np.cumsum(lengths, axis=0) - lengths
        return np.nonzero(self.observed)[1][before + rank]

    @cached_property
    def held_dates(self) -> Ints:
        """The period whose value each unit holds in each period, (units, periods)."""
        if self.observed is None:
            return np.clip(np.arange(self.n_periods), self.start[:, None], self.stop[:, None] - 1)
        own = np.where(self.observed, np.arange(self.n_periods), self.start[:, None])
        return np.maximum.accumulate(own, axis=-1)

    @cached_property
    def patterns(self) -> tuple[Ints, Ints]:
        """One unit of each distinct pattern, and each unit's pattern as an index into those.

        The patterns' order does not depend on the order of the units.
        """
        key = self.start * (self.n_periods + 1) + self.stop
        if self.observed is not None:
            packed = np.packbits(self.observed, axis=-1)
            key = packed.view(f"V{packed.shape[-1]}")[:, 0]
        _, first, kind = np.unique(key, return_index=True, return_inverse=True)
        return first, kind

    def mask(self, skip: int | Ints = 0) -> Bools:
        """Mark each unit's observations, (units, periods), without its first ``skip``."""
        if self.observed is None:
            t = np.arange(self.n_periods)
            return (t >= (self.start + skip)[..., None]) & (t < self.stop[..., None])
        if np.ndim(skip) == 0 and skip == 0:
            return self.observed.copy()
        return self.observed & (self._seen > np.asarray(skip)[..., None])

    def filled(self) -> Self:
        """Return the spans as they would be without their holes."""
        return self if self.observed is None else type(self)(self.start, self.stop, self.n_periods)

    def closed(self) -> Self:
        """Return the spans once each unit's observations are moved up to the first periods."""
        lengths = self.lengths
        return type(self)(np.zeros_like(lengths), lengths, int(lengths.max()))

    def take(self, units: Ints | Bools | slice) -> Self:
        """Return the spans of some units."""
        if self.observed is not None:
            return self.of(self.observed[units])
        return type(self)(self.start[units], self.stop[units], self.n_periods)

    def differenced(self) -> Self:
        """Return the spans of ``np.diff(y)``. A step across a hole counts once, where it ends."""
        if self.observed is not None:
            return self.of(self.mask(1)[..., 1:])
        return type(self)(self.start, self.stop - 1, self.n_periods - 1)

    def without_first(self, count: int | Ints) -> Self:
        """Return the spans less each unit's first ``count`` observations."""
        if self.observed is not None:
            return self.of(self.mask(count))
        return type(self)(self.start + count, self.stop, self.n_periods)

    def tile(self, times: int) -> Self:
        """Return the spans of ``times`` panels stacked into one."""
        observed = None if self.observed is None else np.tile(self.observed, (times, 1))
        start, stop = np.tile(self.start, times), np.tile(self.stop, times)
        return type(self)(start, stop, self.n_periods, observed)

    def reversed(self) -> Self:
        """Return the spans of ``y[..., ::-1]``."""
        return self.of(self.mask()[:, ::-1])

    def with_complete(self, count: int) -> Self:
        """Return the spans followed by ``count`` units that are observed in every period."""
        if self.observed is not None:
            return self.of(np.vstack([self.observed, np.ones((count, self.n_periods), bool)]))
        more = self.full(count, self.n_periods)
        return type(self)(
            np.r_[self.start, more.start], np.r_[self.stop, more.stop], more.n_periods
        )

    def clear_outside(self, y: Floats) -> Floats:
        """Set ``y`` (..., units, periods) to zero wherever a unit is not observed."""
        return y if self.is_balanced else y * like(self.mask(), y)

    def hold_flat(self, y: Floats) -> Floats:
        """Hold ``y`` (..., units, periods) flat wherever a unit is not observed."""
        return y if self.is_balanced else at_dates(y, self.held_dates)


def longest_runs(observed: Bools) -> tuple[Ints, Ints]:
    """Return the start and stop of each row's longest run of True, the latest on a tie."""
    row, edge = np.nonzero(np.diff(observed, axis=1, prepend=False, append=False))
    row, start, stop = row[::2], edge[::2], edge[1::2]
    order = np.lexsort((start, stop - start, row))
    best = order[np.flatnonzero(np.diff(row, append=-1))]
    return start[best], stop[best]
