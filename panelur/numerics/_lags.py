"""Lag orders: fixed, or chosen by one of five searches."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from panelur.numerics._types import Floats, Ints

Criterion = Literal["aic", "bic", "hqic", "maic", "t-stat"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)

# The general-to-specific search keeps a lag that is significant at 10%, two-sided: its
# squared t-ratio is at least this.
SIGNIFICANT_LAG = 1.6448536269514722**2


@dataclass(frozen=True, eq=False)
class LagRule:
    """Each unit's lag order or, with a criterion, the largest order of its search."""

    orders: Ints
    criterion: Criterion | None = None

    @classmethod
    def common(cls, order: int, n_units: int, criterion: Criterion | None = None) -> "LagRule":
        """Return the rule that treats all units alike."""
        return cls(np.full(n_units, order, np.intp), criterion)

    def take(self, units: Ints | slice) -> "LagRule":
        """Return the rule for some units."""
        return LagRule(self.orders[units], self.criterion)


def schwert_order(lengths: Ints | int, scale: float = 4) -> Ints:
    """Return the integer part of scale (T / 100)^(1/4)."""
    return np.floor(scale * (np.asarray(lengths) / 100) ** 0.25).astype(np.intp)


def penalty(criterion: Criterion, rows: Ints | int) -> Floats:
    """Return what one more coefficient adds to rows * log(RSS)."""
    if criterion == "bic":
        return np.log(rows)
    if criterion == "hqic":
        return 2 * np.log(np.log(rows))
    return np.full(np.shape(rows), 2.0)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Regressions with 0, 1, ... lags on one common sample; arrays are (order, ...)."""

    rss: Floats
    last_lag_t2: Floats  # squared t-ratio of the longest lag
    level_fit: Floats  # squared level coefficient times the level's sum of squares
    rows: Ints | int
    per_lag: int = 1  # coefficients that one more lag brings

    def choose(self, criterion: Criterion) -> Ints:
        """Return the chosen orders. Ties go to the smaller one."""
        if criterion == "t-stat":
            order = np.arange(len(self.rss)).reshape(-1, *[1] * (self.rss.ndim - 1))
            return (order * (self.last_lag_t2 >= SIGNIFICANT_LAG)).max(axis=0)
        tau = 2 * self.level_fit / self.rss if criterion == "maic" else 0.0  # Ng and Perron's
        return by_information(self.rss, self.rows, criterion, self.per_lag, tau)


def by_information(
    rss: Floats, rows: Ints | int, criterion: Criterion, per_lag: int = 1, extra: Floats | float = 0
) -> Ints:
    """Return the orders that minimise log(rss) + extra + penalty / rows, over the first axis."""
    step = (penalty(criterion, rows) * per_lag / rows).astype(rss.dtype)
    order = np.arange(len(rss), dtype=rss.dtype).reshape(-1, *[1] * (rss.ndim - 1))
    return (np.log(rss) + (step * order + extra)).argmin(axis=0)
