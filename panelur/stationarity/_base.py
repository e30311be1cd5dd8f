"""What the panel stationarity tests share."""

from typing import Any

import numpy as np

from panelur._note import Note
from panelur.core._case import Verdict
from panelur.core._description import Refusable
from panelur.core._panel_case import PanelCase
from panelur.inference._kernel import Sampler
from panelur.inference._samplers import GaussianNull
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._kpss import root_bound
from panelur.numerics._types import Floats
from panelur.stationarity._null import StationaryNull

NO_BOOTSTRAP: dict[Refusable, str] = {
    "bootstrap": "the usual schemes impose a unit root, which is the alternative here, and only "
    "HadriKurozumi has one for stationary panels."
}
NEEDS_LEVEL: dict[Refusable, str] = {
    "n": "its null hypothesis is stationarity around a level or a trend."
}


class StationarityCase(PanelCase):
    """The case of a test whose null hypothesis is that every unit is stationary."""

    fitted_null = True

    def own_part(self, e: Floats) -> Floats:
        """Return the part of the detrended units whose persistence moves the statistic."""
        return e

    def deviations(self) -> Floats:
        """Return the units less their deterministic terms, (replications, units, periods)."""
        y = self.panels.y
        return ols_detrend(y - y[..., :1], self.data.terms, self.panels.spans)

    @np.errstate(all="ignore")
    def fit_null(self) -> StationaryNull:
        e, data = self.deviations(), self.data
        noise = GaussianNull(self.panels.spans, stationary=True, lags=self.rule.orders)
        return StationaryNull.fit(e, self.own_part(e), noise, data.terms, data.demean)

    def gaussian_null(self) -> Sampler:
        null = self.fit_null()
        return null.noise if null.is_white_noise else null

    def figures(self) -> dict[str, Any]:
        null = self.fit_null()
        return {"null_root": float(null.root[0]), "null_factor_share": float(null.share[0])}

    def doubts(self, verdict: Verdict) -> list[Note]:
        root, notes = self.diagnostics["null_root"], []
        if verdict.rejects and root >= root_bound(self.panels.spans):
            notes.append(
                Note(
                    f"The units' mean autoregressive root is {root:.2f} or more. With so few "
                    "periods the test also rejects stationary series that are that persistent, so "
                    "this does not prove a unit root. Compare a unit root test, such as CIPS.",
                    "persistent",
                )
            )
        return notes

    def many_units_note(self, verdict: Verdict) -> list[Note]:
        """Say that the normal law fails where the units' biases, each about 1 / T, add up."""
        if verdict.method != "asymptotic" or self.data.n_units <= (0.06 * self.data.n_periods) ** 2:
            return []
        return [
            Note(
                "With so few periods for so many units the statistic is not standard normal, and "
                'its p-value can err either way. Use fit("simulated").',
                "short_sample",
            )
        ]
