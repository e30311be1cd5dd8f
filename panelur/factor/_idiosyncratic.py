"""Bai and Ng's (2004, 2010) tests on idiosyncratic parts, which PANIC and PANICCA share."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from scipy import special

from panelur._note import Note
from panelur.core._case import Setup, Verdict
from panelur.core._description import Hypotheses, Method, Null
from panelur.factor._base import short_panel_note
from panelur.factor._components import SplitCase
from panelur.factor._pooled import PooledAR, adjacent_pairs, pooled_residuals
from panelur.factor._unit_pvalues import (
    BridgeStatistic,
    UnitPValues,
    finite_sample_laws,
    panic_limit,
)
from panelur.inference._combination import combine
from panelur.inference._kernel import Columns, Kernel, Output, Sampler
from panelur.inference._laws import Tail
from panelur.inference._schemes import Scheme
from panelur.inference._unit_laws import ADFStatistic, UnitLaws, UnitStatistic
from panelur.numerics._adf import adf, adf_residuals
from panelur.numerics._holes import close_up
from panelur.numerics._lags import LagRule
from panelur.numerics._prewhitened import prewhitened_variances
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend

TAILS: dict[str, Tail] = {"Pe": "right", "Z": "left", "Pa": "left", "Pb": "left", "PMSB": "left"}
HYPOTHESES = Hypotheses(
    Null.DEFACTORED_UNIT_ROOT,
    "Every idiosyncratic part has a unit root",
    "Some idiosyncratic parts are stationary",
)


@dataclass(frozen=True, eq=False)
class IdiosyncraticTests:
    """Cumulates defactored differences, and tests the levels on each unit's own dates."""

    trend: Trend
    rule: LagRule
    dfcor: bool
    laws: UnitLaws
    limit: bool  # whether those are the limit laws

    @classmethod
    def of(cls, setup: Setup, unit_pvalues: UnitPValues, dfcor: bool) -> Self:
        trend, rule = setup.data.trend, setup.rule
        if unit_pvalues == "limit":
            return cls(trend, rule, dfcor, panic_limit(trend), limit=True)
        statistic: UnitStatistic = (
            BridgeStatistic(dfcor) if trend == "ct" else ADFStatistic("n", dfcor=dfcor)
        )
        laws = finite_sample_laws(statistic, setup.panels.spans.lengths - 1, rule)
        return cls(trend, rule, dfcor, laws, limit=False)

    def __call__(self, residual: Floats, spans: Spans, details: Columns) -> Output:
        e, rows = residual.cumsum(axis=-1), spans.differenced()
        if not spans.is_balanced:
            e, rows = close_up(e, rows, "n"), rows.closed()

        # Bai and Ng (2004): no deterministic term enters these regressions, in either case.
        units = adf(e, rows, "n", self.rule).columns(self.dfcor)
        combined = combine(self.laws.scores(units["statistic"]))

        # Bai and Ng (2010).
        pairs = rows.lengths - 1
        current, lagged = adjacent_pairs(e, pairs)
        variances = prewhitened_variances(pooled_residuals(current, lagged), pairs)
        pooled = PooledAR.of(current, lagged, pairs, variances)
        pa, pb, pmsb = pooled.with_trend() if self.trend == "ct" else pooled.without_trend()

        statistics = {"Pe": combined["Pm"], "Z": combined["Z"], "Pa": pa, "Pb": pb, "PMSB": pmsb}
        return Output(statistics, units, details | {"bandwidth": variances.bandwidth})


class IdiosyncraticKernel(Kernel, Protocol):
    """A kernel that ends with those tests."""

    @property
    def tests(self) -> IdiosyncraticTests: ...


class IdiosyncraticCase(SplitCase):
    """What follows from testing the idiosyncratic parts, however the factors were found."""

    kernel: IdiosyncraticKernel

    def resampler(self, scheme: Scheme) -> Sampler:
        # Pa, Pb and PMSB whiten with one lag, and a longer sieve makes them reject far too seldom.
        orders = self.rule.orders if self.rule.criterion else np.minimum(self.rule.orders, 1)
        return self.sieve(scheme, orders=orders, pooled=True)

    def unit_pvalues(self, method: Method) -> Floats:
        return special.ndtr(self.kernel.tests.laws.scores(self.output.units["statistic"][0]))

    def residuals(self) -> tuple[Floats, Spans]:
        rows, lags = self.panels.spans.differenced(), self.output.units["lags"]
        e = rows.hold_flat(self.defactored_steps().cumsum(axis=-1))
        return adf_residuals(e[None], rows, "n", lags)[0], rows.without_first(lags[0] + 1)

    def doubts(self, verdict: Verdict) -> list[Note]:
        what = "Pe, Z, Pa, Pb and PMSB" if self.kernel.tests.limit else "Pa, Pb and PMSB"
        return super().doubts(verdict) + short_panel_note(self, verdict, 1, what)
