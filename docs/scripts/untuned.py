"""Measure Union and the firm verdict on designs that played no part in their making: size.md."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from rates import print_tables
from scipy.signal import lfilter
from union import NULL_DRAWS, verdicts

import panelur as pu

UNITS, PERIODS = 20, 60
Rng = np.random.Generator


def shocks(rng: Rng, low: float = 0.5, high: float = 2, periods: int = PERIODS) -> np.ndarray:
    """Return shocks, periods by units, with one factor whose loadings lie in a range."""
    common = rng.standard_normal((periods, 1)) * rng.uniform(low, high, UNITS)
    return common + rng.standard_normal((periods, UNITS))


def walk(steps: np.ndarray, ma: float = 0, ar: tuple[float, ...] = ()) -> np.ndarray:
    """Cumulate steps after an ARMA filter."""
    return lfilter([1, ma], [1, *np.negative(ar)], steps, axis=0).cumsum(axis=0)


def reverting(rng: Rng, root: float) -> np.ndarray:
    """Return independent stationary autoregressions."""
    return lfilter([1], [1, -root], rng.standard_normal((PERIODS + 100, UNITS)), axis=0)[100:]


def trends(rng: Rng, count: int, low: float, high: float) -> np.ndarray:
    """Return the units' parts of some common random walks."""
    return walk(rng.standard_normal((PERIODS, count))) @ rng.uniform(low, high, (count, UNITS))


def clubs(rng: Rng) -> np.ndarray:
    """Return four groups of five units, each group on a random walk of its own."""
    return walk(rng.standard_normal((PERIODS, 4))).repeat(5, axis=1) * 1.5 + reverting(rng, 0.6)


def averaged(rng: Rng) -> np.ndarray:
    """Return yearly means of monthly random walks."""
    return walk(shocks(rng, periods=12 * PERIODS)).reshape(PERIODS, 12, UNITS).mean(axis=1)


TIME = np.arange(PERIODS)[:, None]
DESIGNS: dict[str, Callable[[Rng], np.ndarray]] = {
    "loadings from -2 to 2": lambda r: walk(shocks(r, -2, 2)),
    "unit scales from 0.01 to 100": lambda r: walk(shocks(r)) * np.logspace(-2, 2, UNITS),
    "a cycle in the steps, AR 0.9 and -0.4": lambda r: walk(shocks(r), ar=(0.9, -0.4)),
    "MA -0.5": lambda r: walk(shocks(r), ma=-0.5),
    "yearly means of monthly walks": averaged,
    "standard deviations triple late": lambda r: walk(shocks(r) * np.where(TIME < 45, 1, 3)),
    "each unit calms at its own date": lambda r: walk(
        shocks(r) * np.where(r.integers(10, 50, UNITS) > TIME, 3, 1)
    ),
    "steps in one period of three": lambda r: walk(
        shocks(r) * (r.random((PERIODS, UNITS)) < 1 / 3)
    ),
    "noise in five units": lambda r: (
        walk(shocks(r)) + 4 * r.standard_normal((PERIODS, UNITS)) * (np.arange(UNITS) < 5)
    ),
    "noise with root 0.5": lambda r: walk(shocks(r)) + 2 * reverting(r, 0.5),
    "one trend, loadings of both signs": lambda r: trends(r, 1, -2, 2) + reverting(r, 0.5),
    "three trends, own roots 0.7": lambda r: trends(r, 3, 0, 1.5) + reverting(r, 0.7),
    "four clubs, own roots 0.6": clubs,
}


def untuned(reps: int = 400) -> pd.DataFrame:
    """Return the percentage of false rejections, and of firm orders 0, at 20 by 60."""
    rows = {
        name: pd.DataFrame(
            verdicts(pu.PanelData(draw(np.random.default_rng([k, seed]))), NULL_DRAWS, seed)
            for seed in range(reps)
        ).mean()
        for k, (name, draw) in enumerate(DESIGNS.items())
    }
    return (100 * pd.DataFrame(rows).T).round(1)


if __name__ == "__main__":
    print_tables(__doc__, [untuned])
