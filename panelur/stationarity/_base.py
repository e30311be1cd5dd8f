"""What the panel stationarity tests share."""

from typing import Any

import numpy as np

from panelur.core._panel_test import PanelTest
from panelur.core._results import Results
from panelur.inference._kernel import Output, Sampler
from panelur.inference._laws import Law, Normal
from panelur.inference._samplers import GaussianNull
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._types import Floats, Trend
from panelur.stationarity._null import StationaryNull, root_bound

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
    _null_is_fitted = True

    def _limit_laws(self, output: Output) -> dict[str, Law]:
        return dict.fromkeys(self._tails, Normal())

    def _own_part(self, e: Floats) -> Floats:
        """Return the part of the detrended units whose persistence moves the statistic."""
        return e

    def _deviations(self) -> Floats:
        """Return the units less their deterministic terms, (replications, units, periods)."""
        y = self._panels.y
        return ols_detrend(y - y[..., :1], self._data.trend, self._panels.spans)

    @np.errstate(all="ignore")
    def _fitted_null(self) -> StationaryNull:
        e, data = self._deviations(), self._data
        noise = GaussianNull(self._panels.spans, stationary=True, lags=self._rule.orders)
        return StationaryNull.fit(e, self._own_part(e), noise, data.trend, data.demean)

    def _gaussian_null(self) -> Sampler:
        null = self._fitted_null()
        return null.noise if null.is_white_noise else null

    def _diagnostics(self) -> dict[str, Any]:
        null = self._fitted_null()
        fitted = {"null_root": float(null.root[0]), "null_factor_share": float(null.share[0])}
        return super()._diagnostics() | fitted

    def _notes(self, results: Results) -> list[str]:
        root, notes = results.diagnostics["null_root"], super()._notes(results)
        if results.reject() and root >= root_bound(self._panels.spans):
            notes.append(
                f"The units' mean autoregressive root is {root:.2f} or more. With so few periods "
                "the test also rejects stationary series that are that persistent, so this does "
                "not prove a unit root. Compare a unit root test, such as CIPS."
            )
        return notes

    def _many_units_note(self, results: Results) -> list[str]:
        """Say that the normal law fails where the units' biases, each about 1 / T, add up."""
        if (
            results.method != "asymptotic"
            or self._data.n_units <= (0.06 * self._data.n_periods) ** 2
        ):
            return []
        return [
            "With so few periods for so many units the statistic is not standard normal, and its "
            'p-value can err either way. Use fit("simulated").'
        ]
