"""Choi's (2002) combination tests for panels with a common time effect."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from panelur._options import check_choice
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Method, Unusable
from panelur.core._results import Results
from panelur.factor._base import DefactoringTest, scale_note
from panelur.factor._unit_pvalues import (
    UNIT_PVALUES,
    MacKinnon,
    UnitPValues,
    finite_sample_laws,
    tabulate,
)
from panelur.inference._combination import combination_terms, combine_means
from panelur.inference._dfgls_law import DFGLSLaw
from panelur.inference._kernel import Columns, Panels, PooledKernel, Sampler
from panelur.inference._samplers import GaussianNull
from panelur.inference._unit_laws import ADFStatistic, UnitLaws
from panelur.numerics._adf import adf, adf_residuals
from panelur.numerics._detrend import gls_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend


def error_components(y: Floats, trend: Trend) -> Floats:
    """Return ``y`` less GLS estimates of each unit's deterministic terms and each period's mean."""
    z = gls_detrend(y, trend)
    return z - z.mean(axis=-2, keepdims=True)


@functools.cache
def _limit_with_trend() -> UnitLaws:
    t = np.linspace(-5, 2, 281)
    return tabulate(t, DFGLSLaw("ct").cdf(t))


@dataclass(frozen=True, eq=False)
class ChoiKernel(PooledKernel):
    """Combines the p-values of DF-GLS tests on deviations from the cross-section mean."""

    trend: Trend
    rule: LagRule
    laws: UnitLaws | MacKinnon

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        units = adf(error_components(panels.y, self.trend), panels.spans, "n", self.rule).columns()
        return combination_terms(self.laws.scores(units["statistic"])), units

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        combined = combine_means(means, n_units)
        # Unlike the L* of Choi (2001), this one is scaled for a normal limit.
        l_star = means["logit"] * np.sqrt(3 * n_units) / np.pi
        return {"Z": combined["Z"], "Pm": combined["Pm"], "L_star": l_star}


class Choi(DefactoringTest):
    """Choi's tests for the error-components model: one time effect, the same in every unit.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary; both concern the deviations from the cross-section mean. Each unit is detrended by
    GLS, each period's mean is removed, and the p-values of the units' ADF tests are combined. That
    removes a factor only if all loadings are equal, and it needs units of similar scale. The panel
    must be balanced; ``trend`` must be ``"c"`` or ``"ct"``.

    Parameters
    ----------
    $panel
    $fixed_lags
    $unit_pvalues

    Notes
    -----
    ``Z``, the headline, is the inverse normal combination, ``Pm`` the standardised Fisher one and
    ``L_star`` the logit one. ``demean`` makes no difference.

    References
    ----------
    Choi, I. (2002). Combination unit root tests for cross-sectionally correlated panels.
    Manuscript, Hong Kong University of Science and Technology.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> time_effect = rng.standard_normal((60, 1)).cumsum(axis=0)
    >>> pu.Choi(time_effect + rng.standard_normal((60, 10)), lags=0).fit().reject()
    True
    """

    _title = "Choi panel unit root test with time effects"
    _tails = {"Z": "left", "Pm": "right", "L_star": "left"}
    _null_hypothesis = "Every unit has a unit root, once time effects are removed"
    _alternative_hypothesis = "Some units are stationary, once time effects are removed"
    _refused_trends = {"n": "it detrends by GLS, which needs an intercept. Use trend='c'."}
    _null_is_fitted = False
    _kernel: ChoiKernel

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags | None = None,
        max_lags: int | None = None,
        unit_pvalues: UnitPValues = "finite_sample",
    ) -> None:
        self._limit = check_choice("unit_pvalues", unit_pvalues, UNIT_PVALUES) == "limit"
        super().__init__(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self) -> ChoiKernel:
        self._checked_rank()
        trend, rule = self._data.trend, self._rule
        if self._limit:
            return ChoiKernel(trend, rule, MacKinnon("n") if trend == "c" else _limit_with_trend())
        statistic = ADFStatistic(trend, gls=True)
        return ChoiKernel(
            trend, rule, finite_sample_laws(statistic, self._panels.spans.lengths, rule)
        )

    def _is_demeaned(self) -> bool:
        steps = self._steps()
        return bool(np.abs(steps.mean(axis=0)).max() < 1e-6 * np.abs(steps).max())

    def _gaussian_null(self) -> Sampler:
        # The time effect is removed exactly, so the null panels need none.
        return GaussianNull(self._panels.spans, lags=self._rule.orders)

    def _unit_pvalues(self, method: Method) -> Floats:
        return special.ndtr(self._kernel.laws.scores(self._output.units["statistic"][0]))

    def _residuals(self) -> tuple[Floats, Spans]:
        z, spans = error_components(self._panels.y, self._data.trend), self._panels.spans
        lags = self._output.units["lags"]
        return adf_residuals(z, spans, "n", lags)[0], spans.without_first(lags[0] + 1)

    def _own_notes(self, results: Results) -> list[str]:
        notes = []
        if self._limit and results.method == "asymptotic":
            notes.append(
                "Limit p-values are far too small for DF-GLS tests at any usual length, so these "
                "statistics reject a true null much too often. Use unit_pvalues='finite_sample'."
            )
        if results.method != "bootstrap":
            steps = self._steps()
            notes += scale_note(
                steps - steps.mean(axis=0),
                'removing the mean passes its shocks to all the others. Use fit("bootstrap") or '
                "PhillipsSul.",
            )
        remedy = (
            "Removing the mean needs equal loadings and similar scales: use PhillipsSul, CIPS or "
            'fit("bootstrap").'
        )
        return notes + self._leftover_note(results, int(not self._data.demean), remedy)
