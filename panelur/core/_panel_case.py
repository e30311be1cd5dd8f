"""The case of a test of a whole panel: its usual nulls, residuals and notes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from panelur._note import Note
from panelur.core._case import Case, Verdict
from panelur.core._diagnostics import residual_diagnostics
from panelur.core._lag_option import describe_lags
from panelur.core._notes import assumption_notes, long_gap_note, serial_notes, x_only_note
from panelur.inference._kernel import Sampler
from panelur.inference._samplers import GaussianNull
from panelur.inference._schemes import Scheme, resampler
from panelur.numerics._adf import adf_residuals
from panelur.numerics._holes import per_date
from panelur.numerics._spans import Spans
from panelur.numerics._types import Bools, Floats, Ints, Trend


@dataclass(frozen=True, eq=False)
class Failure:
    """Units that the kernel could not test, with the cause and the remedy."""

    units: Bools
    cause: str = "fitted perfectly, or with collinear regressors"
    remedy: str = "Fewer lags may also help."


class PanelCase(Case):
    """By default the units' ADF regressions stand for the test's own."""

    def failure(self) -> Failure:
        """Return the units whose statistic is NaN, or that ``details["usable"]`` marks False."""
        usable = np.isfinite(self.output.units.get("statistic", np.zeros((1, self.data.n_units))))
        return Failure(~(usable & self.output.details.get("usable", True))[0])

    def residuals(self) -> tuple[Floats, Spans]:
        """Return the residuals (units, periods) that should be white noise, and their spans."""
        return self.adf_residuals()

    def gaussian_null(self) -> Sampler:
        return GaussianNull(self.panels.spans, len(self.data.x_names), lags=self.rule.orders)

    def resampler(self, scheme: Scheme) -> Sampler:
        return self.sieve(scheme)

    def lines(self) -> dict[str, str]:
        if not self.has_lags:
            return {}
        return {"Lags": describe_lags(self.rule, self.output.units.get("lags"))}

    # For the hooks to call.

    def adf_residuals(self, common: Floats | None = None) -> tuple[Floats, Spans]:
        """Return those of the units' ADF regressions, with any series (1, series, periods)."""
        y, spans = self.panels.y, self.panels.spans
        lags = self.output.units.get("lags", self.rule.orders[None])
        resid = adf_residuals(y, spans, self.fitted_terms, lags, common)
        return per_date(resid[0], spans), spans.without_first(lags[0] + 1)

    def sieve(
        self,
        scheme: Scheme,
        *,
        orders: Ints | int | None = None,
        pooled: bool | None = None,
        trend: Trend | None = None,
    ) -> Sampler:
        """Fit a scheme to the panels.

        The sieve has the test's own order, or the end of its search: any other choice distorts
        the size, unless the test has no lags. ``pooled`` shrinks the units' autoregressions towards
        each other, which a search needs.
        """
        orders = self.rule.orders if orders is None else np.full(self.data.n_units, orders)
        pooled = self.rule.criterion is not None if pooled is None else pooled
        trend = trend or self.data.trend
        return resampler(scheme, self.panels, trend, orders, pooled, self.data.terms)

    @cached_property
    def diagnostics(self) -> dict[str, Any]:
        return residual_diagnostics(*self.residuals()) | self.figures()

    def notes(self, verdict: Verdict) -> list[Note]:
        return [
            *assumption_notes(self, verdict),
            *x_only_note(self.data),
            *long_gap_note(self.data),
            *self.doubts(verdict),
            *serial_notes(self, verdict),
        ]
