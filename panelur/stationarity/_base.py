"""What the panel stationarity tests share."""

import numpy as np

from panelur.core._panel_test import PanelTest
from panelur.inference._kernel import Output, Sampler
from panelur.inference._laws import Law, Normal
from panelur.inference._samplers import GaussianNull
from panelur.numerics._types import Floats, Trend

# The mean and variance of the KPSS statistic's limit (Hadri 2000).
_KPSS_MOMENTS: dict[Trend, tuple[float, float]] = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}


def partial_sum_squares(resid: Floats) -> Floats:
    """Return the sum of the squared partial sums of ``resid`` (..., periods)."""
    sums = np.cumsum(resid, axis=-1)
    return np.vecdot(sums, sums)


def standardise(mean: Floats, n_units: int, trend: Trend) -> Floats:
    """Turn the mean of independent KPSS statistics into a standard normal one."""
    centre, variance = _KPSS_MOMENTS[trend]
    return (mean - centre) * np.sqrt(n_units / variance)


class StationarityTest(PanelTest):
    """A test whose statistics are standard normal if every unit is stationary."""

    _null_hypothesis = "Every unit is stationary"
    _alternative_hypothesis = "Some units have a unit root"
    _refused_methods = {
        "bootstrap": "the bootstrap imposes a unit root, and this test's null hypothesis is "
        "stationarity."
    }
    _refused_trends = {"n": "its null hypothesis is stationarity around a level or a trend."}

    def _limit_laws(self, output: Output) -> dict[str, Law]:
        return dict.fromkeys(self._tails, Normal())

    def _gaussian_null(self, output: Output) -> Sampler:
        return GaussianNull(self._panels.spans, stationary=True, lags=self._rule.orders)
