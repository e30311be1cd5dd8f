"""The unit tests whose p-values the Fisher-type tests combine."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from panelur.independent._unit_adf import unit_scores
from panelur.inference import _combination
from panelur.inference._kernel import Columns, Panels, PooledKernel
from panelur.inference._unit_laws import UnitLaws
from panelur.numerics._adf import adf, adf_residuals, dfgls, max_adf
from panelur.numerics._holes import without_holes
from panelur.numerics._lags import LagRule
from panelur.numerics._long_run import LongRun
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats


@dataclass(frozen=True, eq=False)
class FisherKernel(PooledKernel):
    """Combines the p-values of ADF t-ratios; subclasses replace the unit test."""

    unit_test: ClassVar[str] = "augmented Dickey-Fuller"

    terms: Terms
    rule: LagRule
    dfcor: bool
    laws: UnitLaws | None  # in place of MacKinnon's

    def unit_tests(self, panels: Panels) -> Columns:
        return panels.adf(self.terms, self.rule).columns(self.dfcor)

    def scores(self, statistics: Floats) -> Floats:
        return unit_scores(statistics, self.terms.trend, self.laws)

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        units = self.unit_tests(panels)
        return _combination.combination_terms(self.scores(units["statistic"])), units

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        return _combination.combine_means(means, n_units)


@dataclass(frozen=True, eq=False)
class PhillipsPerronKernel(FisherKernel):
    """Corrects the Dickey-Fuller t-ratio by the long-run variance of its residuals."""

    unit_test = "Phillips-Perron"

    long_run: LongRun

    def unit_tests(self, panels: Panels) -> Columns:
        y, spans = panels.y, panels.spans
        fit = adf(y, spans, self.terms, self.rule)
        resid = adf_residuals(y, spans, self.terms, fit.lags)
        resid, closed = without_holes(resid, spans, "n")
        f, bandwidth = self.long_run(closed.clear_outside(resid), spans.lengths - 1)
        g = fit.rss / fit.rows
        correction = fit.rows * (f - g) / (2 * np.sqrt(f) * np.sqrt(fit.level_ss))
        z_t = fit.tstat(self.dfcor) * np.sqrt(g / f) - correction
        return {"statistic": z_t, "rho": 1 + fit.slope, "bandwidth": bandwidth}


class DFGLSKernel(FisherKernel):
    """Tests GLS-detrended series, whose limit law is too far off to pool."""

    unit_test = "DF-GLS"

    def unit_tests(self, panels: Panels) -> Columns:
        return dfgls(panels.y, panels.spans, self.terms, self.rule).columns(self.dfcor)


class MaxKernel(FisherKernel):
    """Tests each series forwards and backwards, and keeps the larger t-ratio."""

    unit_test = "larger of forward and reverse ADF"

    def unit_tests(self, panels: Panels) -> Columns:
        t, forward = max_adf(panels.y, panels.spans, self.terms, self.rule, self.dfcor)
        return forward.columns(self.dfcor) | {"statistic": t}
