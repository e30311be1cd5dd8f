"""What the tests that are built on KPSS statistics share."""

import numpy as np

from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend

# The mean and variance of the KPSS statistic's limit (Hadri 2000).
KPSS_MOMENTS: dict[Trend, tuple[float, float]] = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}


def partial_sum_squares(resid: Floats) -> Floats:
    """Return the sum of the squared partial sums of ``resid`` (..., periods)."""
    sums = np.cumsum(resid, axis=-1)
    return np.vecdot(sums, sums)


def standardise_kpss(mean: Floats, n_units: int, trend: Trend) -> Floats:
    """Turn the mean of independent KPSS statistics into a standard normal one."""
    centre, variance = KPSS_MOMENTS[trend]
    return (mean - centre) * np.sqrt(n_units / variance)


def root_bound(spans: Spans) -> float:
    """Return the largest root that counts as stationary: Sul, Phillips and Choi's 1 - 1 / sqrt(T).

    Without a bound the null would follow the data all the way to a unit root, and never reject.
    """
    return float(1 - 1 / np.sqrt(spans.lengths.mean()))
