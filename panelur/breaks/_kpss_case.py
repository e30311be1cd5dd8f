"""What the stationarity tests with breaks share: their ratios, their null and its notes."""

from functools import cached_property
from typing import Any

import numpy as np

from panelur._note import Note
from panelur.breaks._fitted_null import AroundPaths, Searched
from panelur.breaks._results import BreakCase
from panelur.core._bandwidth_option import describe_long_run
from panelur.core._case import Verdict
from panelur.core._description import Assumptions, Refusable
from panelur.core._panel_case import Failure, PanelCase
from panelur.inference._kernel import Panels, Sampler
from panelur.numerics._kpss import root_bound
from panelur.numerics._long_run import LongRun
from panelur.numerics._series import (
    ar1_residuals,
)
from panelur.numerics._spans import Spans
from panelur.numerics._terms import remove_seasons
from panelur.numerics._types import Bools, Floats, Ints

ROUNDING = 1e-11  # as a share of the data's size
_NEAR_THE_BOUND = 0.05  # about the error of a fitted root

REFUSES: dict[Refusable, str] = {
    "bootstrap": "that imposes a unit root, and this test's null hypothesis is stationarity. Its "
    "simulated null is fitted to the data already.",
    "n": "its null hypothesis is stationarity around a level or a trend.",
}
ASSUMES = Assumptions(
    white_noise="The simulated null allows only for first-order autoregressions. Compare a unit "
    "root test with lags, such as PanelLM.",
    constant_variance=False,
    no_break=False,
)


def default_bandwidth(n_periods: int) -> Ints:
    """Return 4 (T/100)^(2/9), rounded."""
    return np.array([round(4 * (n_periods / 100) ** (2 / 9))])


def has_residuals(e: Floats, y: Floats) -> Bools:
    """Mark the series ``y`` whose residuals ``e`` are more than rounding."""
    return np.abs(e).max(axis=-1) > ROUNDING * np.abs(y).max(axis=-1)


class KPSSCase(BreakCase, PanelCase):
    """A test of stationarity around paths that are fitted to each unit."""

    @property
    def long_run(self) -> LongRun:
        raise NotImplementedError

    def deviations(self, y: Floats) -> Floats:
        """Return a batch of prepared panels less their paths, as the kernel fits them."""
        raise NotImplementedError

    def searched(self) -> Searched | None:
        """Return the part of the paths that a search for dates gave, if any."""
        return None

    @property
    def fitted_null(self) -> bool:
        return True

    def failure(self) -> Failure:
        return Failure(super().failure().units, "fitted perfectly", "")

    def gaussian_null(self) -> Sampler:
        return self._null

    def residuals(self) -> tuple[Floats, Spans]:
        e, spans = self.deviations(self.panels.y)[0], self.panels.spans.without_first(1)
        return spans.clear_outside(ar1_residuals(e)), spans

    def figures(self) -> dict[str, Any]:
        mean = float(self.output.units["statistic"].mean())
        return {"mean_kpss": mean, "null_root": float(self._null.roots.mean())}

    def lines(self) -> dict[str, str]:
        return {
            "Long-run variance": describe_long_run(self.long_run, self.output.units["bandwidth"])
        }

    def doubts(self, verdict: Verdict) -> list[Note]:
        if verdict.method == "asymptotic":
            text = (
                "The normal p-value needs long, independent and nearly white series, and known "
                'breaks. Otherwise it rejects stationary data far too often. Use fit("simulated").'
            )
            return [Note(text, "limit_law")]
        root = np.median(self._null.roots)
        if root < root_bound(self.panels.spans) - _NEAR_THE_BOUND:
            return []
        text = (
            f"The typical unit's autoregressive root is {root:.2f} or more. With so few periods "
            "the test cannot tell that from a unit root, whatever its verdict. Compare a unit root "
            "test, such as PanelLM."
        )
        return [Note(text, "persistent")]

    @cached_property
    def _null(self) -> AroundPaths:
        spans = self.panels.spans

        def residuals_of(y: Floats) -> Floats:
            # Seasonal means that are fitted without the paths take in some of a large break.
            e = self.deviations(self.treatment(Panels(y, spans)).y)
            return remove_seasons(e, spans, self.data.terms, levels=True)

        return AroundPaths.fit(self.panels, residuals_of, self.searched(), root_bound(spans))
