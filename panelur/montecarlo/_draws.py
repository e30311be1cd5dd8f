"""The random building blocks of the realistic designs, each shaped (size, series, periods)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.montecarlo._processes import first_order
from panelur.numerics._types import Floats

BURN_IN = 50


@dataclass(frozen=True)
class Draws:
    """A generator, with the shape of the batch that is wanted from it."""

    rng: np.random.Generator
    size: int
    n: int
    t: int

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.size, self.n, self.t

    def longer(self, periods: int = BURN_IN) -> Self:
        """Return the same with more periods. The caller keeps the last ``t``."""
        return replace(self, t=self.t + periods)

    def series(self, count: int = 1) -> Self:
        """Return the same with another number of series: by default one, common to all units."""
        return replace(self, n=count)

    def normal(self) -> Floats:
        return self.rng.standard_normal(self.shape)

    def walks(self) -> Floats:
        return integrated(self.normal())

    def by_unit(self, low: float, high: float) -> Floats:
        """Draw a uniform parameter for each unit, (size, units, 1)."""
        return self.rng.uniform(low, high, (self.size, self.n, 1))

    def with_factor(self, low: float = 1, high: float = 3) -> Floats:
        """Draw normal shocks that share one factor, with uniform loadings."""
        return self.by_unit(low, high) * self.series().normal() + self.normal()

    def with_variance_break(self) -> Floats:
        """Draw shocks with a factor, three times as large in the first quarter of the periods."""
        return np.where(np.arange(self.t) < self.t // 4, 3, 1) * self.with_factor()

    def stationary(self, roots: float | Floats) -> Floats:
        """Draw independent AR(1) series that start from their stationary law."""
        return from_stationary_start(self.normal(), roots)


def integrated(steps: Floats) -> Floats:
    """Cumulate along the periods."""
    return steps.cumsum(axis=-1)


def from_zero(shocks: Floats, roots: float | Floats) -> Floats:
    """Run AR(1) series from zero. ``roots`` broadcasts against (size, units, 1)."""
    return first_order(shocks, np.broadcast_to(roots, (*shocks.shape[:-1], 1))[..., 0])


def from_stationary_start(shocks: Floats, roots: float | Floats) -> Floats:
    """Run AR(1) series whose first value has the stationary variance, if there is one."""
    scaled = shocks.copy()
    scaled[..., :1] /= np.sqrt(np.where(np.abs(roots) < 1, 1 - np.square(roots), 1))
    return from_zero(scaled, roots)
