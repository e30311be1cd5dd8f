"""The null mean and variance of a unit's LM t-ratio at known dates.

Level shifts leave them as they are without breaks. Those of the trend model are for evenly spaced
breaks, as in Lee and Tieslau's table. ``docs/scripts/breaks.py moments`` rebuilds the stored ones.
"""

import functools
from importlib import resources

import numpy as np
import pandas as pd

from panelur.breaks._lm_regression import LMRegression
from panelur.breaks._running_sums import blocks
from panelur.inference._runner import FIXED_STREAM
from panelur.inference._samplers import normals
from panelur.numerics._types import Ints

# What is stored: periods less twice the lags, lag orders, and numbers of trend breaks.
_SPARE_PERIODS = (20, 27, 40, 70, 200)
_ORDERS = range(9)
_BREAKS = range(3)

_DRAWS = 100_000
_OBSERVATIONS = 1_000_000  # at most, for a case that is simulated while the user waits
_MIN_DRAWS = 10_000


def lm_moments(n_periods: int, lags: int, trend_breaks: int) -> tuple[float, float]:
    """Return the mean and the variance: from the stored table, or simulated if it has none."""
    if (
        n_periods - 2 * lags < _SPARE_PERIODS[0]
        or lags not in _ORDERS
        or trend_breaks not in _BREAKS
    ):
        draws = int(np.clip(_OBSERVATIONS // n_periods, _MIN_DRAWS, _DRAWS))
        return simulate_moments(n_periods, lags, trend_breaks, draws)
    rows = _stored().loc[trend_breaks, lags]
    # Moments are nearly linear in 1 / T, also beyond the longest series in the table.
    upper = min(max(rows.index.searchsorted(n_periods), 1), len(rows) - 1)
    near = rows.iloc[upper - 1 : upper + 1]
    low, high = 1 / near.index
    weight = (1 / n_periods - low) / (high - low)
    mean, variance = [1 - weight, weight] @ near.to_numpy()
    return float(mean), float(variance)


@functools.cache
def simulate_moments(n_periods: int, lags: int, breaks: int, draws: int) -> tuple[float, float]:
    """Return them for Gaussian random walks from a fixed stream."""
    rng = FIXED_STREAM.branch(n_periods, lags, breaks).generator()
    regression, dates = LMRegression("trend", rescaled=True), _even_dates(n_periods, lags, breaks)
    t = np.empty(draws)
    for block in blocks(draws, n_periods):
        t[block] = regression.ratios(normals(rng, len(t[block]), n_periods - 1), dates, lags).t
    return float(np.nanmean(t)), float(np.nanvar(t))


def build_table() -> pd.DataFrame:
    """Simulate the table that is stored."""
    cases = [(m, p, spare + 2 * p) for m in _BREAKS for p in _ORDERS for spare in _SPARE_PERIODS]
    rows = [(m, p, n, *simulate_moments(n, p, m, _DRAWS)) for m, p, n in cases]
    return pd.DataFrame(rows, columns=["breaks", "lags", "periods", "mean", "variance"]).round(4)


def _even_dates(n_periods: int, lags: int, breaks: int) -> Ints:
    first = max(n_periods // (breaks + 1) - 1, lags + 2)
    return (first + np.arange(breaks) * (n_periods - 1 - first) // max(breaks, 1))[None]


@functools.cache
def _stored() -> pd.DataFrame:
    with resources.files(__package__).joinpath("lm-moments.csv").open() as file:
        return pd.read_csv(file, index_col=["breaks", "lags", "periods"])
