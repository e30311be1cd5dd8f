"""Choi's (2002) combination tests for panels with a common time effect."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from panelur._note import Note
from panelur._options import check_choice
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description, Method
from panelur.core._lag_option import LagCost, LagOption, Lags, short_order
from panelur.core._model import Unusable
from panelur.core._notes import leftover_note
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.exceptions import OptionWarning, _warn
from panelur.factor._base import (
    DEFACTORING_ASSUMES,
    DefactoringCase,
    checked_rank,
    defactored,
    defactoring_needs,
    root_mean_square,
    scale_note,
    steps_of,
)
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
from panelur.inference._laws import Normal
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
    limit: bool = False  # whether those are the limit laws

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        units = adf(error_components(panels.y, self.trend), panels.spans, "n", self.rule).columns()
        return combination_terms(self.laws.scores(units["statistic"])), units

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        combined = combine_means(means, n_units)
        # Unlike the L* of Choi (2001), this one is scaled for a normal limit.
        l_star = means["logit"] * np.sqrt(3 * n_units) / np.pi
        return {"Z": combined["Z"], "Pm": combined["Pm"], "L_star": l_star}


class ChoiCase(DefactoringCase):
    """What is particular to Choi's p-values and results."""

    kernel: ChoiKernel
    fitted_null = False

    def gaussian_null(self) -> Sampler:
        # The time effect is removed exactly, so the null panels need none.
        return GaussianNull(self.panels.spans, lags=self.rule.orders)

    def unit_pvalues(self, method: Method) -> Floats:
        return special.ndtr(self.kernel.laws.scores(self.output.units["statistic"][0]))

    def residuals(self) -> tuple[Floats, Spans]:
        z, spans = error_components(self.panels.y, self.data.trend), self.panels.spans
        lags = self.output.units["lags"]
        return adf_residuals(z, spans, "n", lags)[0], spans.without_first(lags[0] + 1)

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict)
        if self.kernel.limit and verdict.method == "asymptotic":
            notes.append(
                Note(
                    "Limit p-values are far too small for DF-GLS tests at any usual length, so "
                    "these statistics reject a true null much too often. Use "
                    "unit_pvalues='finite_sample'.",
                    "limit_law",
                )
            )
        if verdict.method != "bootstrap":
            steps = steps_of(self)
            notes += scale_note(
                root_mean_square(steps - steps.mean(axis=0)),
                'removing the mean passes its shocks to all the others. Use fit("bootstrap") or '
                "PhillipsSul.",
            )
        remedy = (
            "Removing the mean needs equal loadings and similar scales: use PhillipsSul, CIPS or "
            'fit("bootstrap").'
        )
        return notes + leftover_note(self, verdict, int(not self.data.demean), remedy)


class Choi(PanelTest):
    r"""Choi's tests for the error-components model: one time effect, the same in every unit.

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
    With :math:`z_{it}` the detrended series less their cross-section mean, and :math:`p_i` the
    p-value of the t-ratio of :math:`b_i`,

    .. math::

        \Delta z_{it} = b_i z_{i,t-1} + \sum_{j=1}^{p} c_{ij} \Delta z_{i,t-j} + e_{it}, \qquad
        Z = \frac{1}{\sqrt{N}} \sum_i \Phi^{-1}(p_i).

    ``Z``, the headline, is the inverse normal combination, ``Pm`` the standardised Fisher one and
    ``L_star`` the logit one. ``demean`` changes no statistic, only the bootstrap's draws.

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

    _description = Description(
        "Choi panel unit root test with time effects",
        {"Z": "left", "Pm": "right", "L_star": "left"},
        defactored("time effects are"),
        limit=Normal(),
        refuses={"n": "it detrends by GLS, which needs an intercept. Use trend='c'."},
        assumes=DEFACTORING_ASSUMES,
    )
    _case_type = ChoiCase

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
        option = LagOption(lags, max_lags, default=short_order)
        self._build(data, trend, demean, unusable, option)
        if demean:
            _warn(
                "demean= changes no statistic, because Choi removes each period's mean itself. "
                "Leave it out.",
                OptionWarning,
            )

    def _make_kernel(self, setup: Setup) -> ChoiKernel:
        steps = steps_of(setup)
        demeaned = np.abs(steps.mean(axis=0)).max() < 1e-6 * np.abs(steps).max()
        checked_rank(setup, demeaned=bool(demeaned))
        trend, rule = setup.data.trend, setup.rule
        if self._limit:
            laws = MacKinnon("n") if trend == "c" else _limit_with_trend()
            return ChoiKernel(trend, rule, laws, limit=True)
        statistic = ADFStatistic(trend, gls=True)
        return ChoiKernel(
            trend, rule, finite_sample_laws(statistic, setup.panels.spans.lengths, rule)
        )

    def _needs(self, data: Grid) -> Needs:
        return defactoring_needs(LagCost.of_adf(data.trend))
