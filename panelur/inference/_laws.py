"""Null distributions: what turns a statistic into a p-value and critical values."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from panelur.numerics._types import Floats

Tail = Literal["left", "right", "both"]
LEVELS = np.array([0.01, 0.05, 0.10])


class Law(ABC):
    """The null distribution of a statistic. ``tail`` is where the test rejects."""

    @abstractmethod
    def cdf(self, x: Floats) -> Floats:
        """Return the probability of a value of at most ``x``."""

    @abstractmethod
    def quantile(self, q: Floats) -> Floats:
        """Return the inverse of ``cdf``."""

    def survival(self, x: Floats) -> Floats:
        """Return the probability of a value of at least ``x``."""
        return 1 - self.cdf(x)

    def pvalue(self, x: Floats, tail: Tail) -> Floats:
        if tail == "both":
            return np.minimum(self.survival(np.abs(x)) + self.cdf(-np.abs(x)), 1)
        return self.cdf(x) if tail == "left" else self.survival(x)

    def critical_values(self, tail: Tail) -> Floats:
        """Return the 1%, 5% and 10% points; for a two-sided test, those of the absolute value."""
        return self.quantile({"left": LEVELS, "right": 1 - LEVELS, "both": 1 - LEVELS / 2}[tail])


@dataclass(frozen=True)
class Normal(Law):
    """The standard normal law."""

    def cdf(self, x: Floats) -> Floats:
        return special.ndtr(x)

    def survival(self, x: Floats) -> Floats:
        return special.ndtr(-x)

    def quantile(self, q: Floats) -> Floats:
        return special.ndtri(q)


@dataclass(frozen=True)
class ChiSquare(Law):
    """The chi-square law."""

    dof: int

    def cdf(self, x: Floats) -> Floats:
        return special.chdtr(self.dof, x)

    def survival(self, x: Floats) -> Floats:
        return special.chdtrc(self.dof, x)

    def quantile(self, q: Floats) -> Floats:
        return special.chdtri(self.dof, 1 - q)


@dataclass(frozen=True)
class StudentT(Law):
    """Student's t law."""

    dof: int

    def cdf(self, x: Floats) -> Floats:
        return special.stdtr(self.dof, x)

    def quantile(self, q: Floats) -> Floats:
        return special.stdtrit(self.dof, q)


@dataclass(frozen=True)
class Uniform(Law):
    """The law of a statistic that is itself a p-value."""

    def cdf(self, x: Floats) -> Floats:
        return x

    def quantile(self, q: Floats) -> Floats:
        return q


@dataclass(frozen=True, eq=False)
class Tabulated(Law):
    """Published critical values with no p-value; NaN where the table has none."""

    points: Floats

    def cdf(self, x: Floats) -> Floats:
        return np.full(np.shape(x), np.nan)

    def quantile(self, q: Floats) -> Floats:
        return np.full(np.shape(q), np.nan)

    def critical_values(self, tail: Tail) -> Floats:
        return self.points


class Empirical(Law):
    """The law of simulated or resampled draws. The data count as one more, so p is never zero.

    Draws that failed (NaN) are left out and counted in ``failed``. ``shift_se`` is the standard
    error of an offset that all draws share, as when they are built from one pool of units.
    """

    def __init__(self, draws: Floats, shift_se: float = 0.0) -> None:
        self.draws = np.sort(draws[np.isfinite(draws)])
        self.draws.flags.writeable = False
        self.failed = len(draws) - len(self.draws)
        self.shift_se = shift_se

    def cdf(self, x: Floats) -> Floats:
        return self._share(np.searchsorted(self.draws, x, side="right"), x)

    def survival(self, x: Floats) -> Floats:
        return self._share(len(self.draws) - np.searchsorted(self.draws, x), x)

    def quantile(self, q: Floats) -> Floats:
        if not len(self.draws):
            return np.full(np.shape(q), np.nan)
        return np.quantile(self.draws, q, method="weibull")

    def pvalue(self, x: Floats, tail: Tail) -> Floats:
        if tail == "both":
            return Empirical(np.abs(self.draws)).survival(np.abs(x))
        return super().pvalue(x, tail)

    def critical_values(self, tail: Tail) -> Floats:
        if tail == "both":
            return Empirical(np.abs(self.draws)).critical_values("right")
        return super().critical_values(tail)

    def pvalue_se(self, x: float, tail: Tail) -> float:
        """Return the Monte Carlo standard error of the p-value of ``x``."""
        below, p, above = self.pvalue(x + self.shift_se * np.array([-1, 0, 1]), tail)
        return float(np.hypot(np.sqrt(p * (1 - p) / len(self.draws)), (above - below) / 2))

    def _share(self, count: np.ndarray, x: Floats) -> Floats:
        return np.where(np.isnan(x), np.nan, (1 + count) / (1 + len(self.draws)))
