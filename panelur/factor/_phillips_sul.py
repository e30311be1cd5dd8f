"""The tests of Phillips and Sul (2003) on orthogonalised series."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_choice
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description
from panelur.core._lag_option import LagCost, LagOption, Lags, short_order
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import (
    DEFACTORING_ASSUMES,
    checked_rank,
    defactoring_needs,
    short_panel_note,
)
from panelur.factor._one_factor import (
    ONE_FACTOR,
    OneFactorCase,
    OneFactorResults,
    describe_fit,
    partial_out,
)
from panelur.factor._unit_pvalues import UNIT_PVALUES, MacKinnon, UnitPValues, finite_sample_laws
from panelur.inference._combination import combination_laws, combine
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Law, Normal
from panelur.inference._published import ips_moments
from panelur.inference._unit_laws import ADFStatistic, UnitLaws
from panelur.numerics._adf import adf, adf_residuals, choose_lags
from panelur.numerics._lags import LagRule
from panelur.numerics._one_factor import OneFactor, fit_one_factor
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend


def orthogonalise(y: Floats, fit: OneFactor, trend: Trend) -> tuple[Floats, Ints]:
    """Return the N - 1 series that are free of the factor, and the unit that gave up its place.

    Any rotation of them would do, and each gives other statistics. This is the Householder
    reflection that turns the factor into the unit that follows it most closely: it does not depend
    on the order of the units, and keeps every series as near to its own unit as it can be.
    """
    x = (y if trend == "n" else y - y[..., :1]) / fit.sigma[..., None]
    w = fit.loadings / fit.sigma
    draw, pivot = np.arange(len(y)), np.abs(w).argmax(axis=-1)
    w = w * (np.sign(w[draw, pivot]) / np.linalg.norm(w, axis=-1))[:, None]
    along = ((w[:, None] @ x)[:, 0] + x[draw, pivot]) / (1 + w[draw, pivot, None])
    x -= w[..., None] * along[:, None]
    return x[np.arange(y.shape[1]) != pivot[:, None]].reshape(len(y), -1, y.shape[-1]), pivot


@dataclass(frozen=True, eq=False)
class PhillipsSulKernel:
    """Combines the ADF tests of the orthogonalised series."""

    trend: Trend
    rule: LagRule
    laws: UnitLaws | MacKinnon
    moments: tuple[float, float] | None  # of a t-ratio after a lag search; None: IPS's table

    def __call__(self, panels: Panels, /) -> Output:
        y, m = panels.y, panels.spans.n_units - 1
        lags = choose_lags(y, panels.spans, self.trend, self.rule)
        net = partial_out(y, self.trend, lags)
        fit = fit_one_factor(net.change, net.rows, standardize=True)
        series, pivot = orthogonalise(y, fit, self.trend)

        tests = adf(series, Spans.full(m, y.shape[-1]), self.trend, self.rule.take(slice(m)))
        t = tests.tstat()
        combined = combine(self.laws.scores(t))
        mean, variance = self.moments or ips_moments(self.trend, tests.rows, tests.lags).mean(-1)
        g = (t.mean(axis=-1) - mean) * np.sqrt(m / variance)

        units, details = describe_fit(fit, net.change, lags)
        details |= {"mean_t": t.mean(axis=-1), "pivot": pivot, "series_lags": tests.lags}
        if self.trend == "n":
            details["first"] = y[..., 0]
        return Output({"Z": combined["Z"], "P": combined["P"], "G": g}, units, details)


def _moments(laws: UnitLaws) -> tuple[float, float]:
    """Return a simulated law's mean and variance, from its quantiles at equally spaced scores."""
    weights = np.exp(-(laws.grid**2) / 2)
    mean = np.average(laws.quantiles[0], weights=weights)
    return float(mean), float(np.average((laws.quantiles[0] - mean) ** 2, weights=weights))


class PhillipsSulCase(OneFactorCase):
    """What is particular to PhillipsSul's p-values and results."""

    def limit_laws(self) -> dict[str, Law]:
        return {"Z": Normal(), "P": combination_laws(self.data.n_units - 1)["P"], "G": Normal()}

    def residuals(self) -> tuple[Floats, Spans]:
        trend, lags = self.data.trend, self.output.details["series_lags"]
        series, _ = orthogonalise(self.panels.y, self.fitted(), trend)
        spans = Spans.full(*series.shape[1:])
        return adf_residuals(series, spans, trend, lags)[0], spans.without_first(lags[0] + 1)

    def figures(self) -> dict[str, Any]:
        details = self.output.details
        return super().figures() | {
            "mean_t": float(details["mean_t"][0]),
            "pivot_unit": self.data.units[details["pivot"][0]],
        }

    def doubts(self, verdict: Verdict) -> list[Note]:
        return super().doubts(verdict) + short_panel_note(self, verdict, 1, "Z and G")


class PhillipsSul(PanelTest):
    r"""Phillips and Sul's tests: ADF tests of the N - 1 series that are free of one common factor.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary; both concern what is left once the factor is removed. The loadings are estimated
    as in :class:`Westerlund`. The panel must be balanced, with at least three units.

    Parameters
    ----------
    $panel
    lags : int or {"aic", "bic", "hqic", "maic", "t-stat"}, optional
        Lagged differences: one order, or a search in each series. By default the integer part of
        4 (T/100)^(1/4), lowered until five degrees of freedom are left.
    max_lags : int, optional
        The end of a search; by default that same order.
    $unit_pvalues

    Notes
    -----
    With :math:`z_{it}` the orthogonalised series, and :math:`p_i` the p-value of the t-ratio of
    :math:`b_i`,

    .. math::

        \Delta z_{it} = d_{it} + b_i z_{i,t-1} + \sum_{j=1}^{p} c_{ij} \Delta z_{i,t-j} + e_{it},
        \qquad Z = \frac{1}{\sqrt{N - 1}} \sum_i \Phi^{-1}(p_i).

    ``Z``, the headline, is the inverse normal combination of the p-values, ``P`` is Fisher's, and
    ``G`` is the standardised mean t-ratio. The transformed series mix the units, so there are no
    unit statistics. The formulas were not checked against the original article, and other
    programs may rotate the series differently, which changes the statistics but not their laws.

    References
    ----------
    Phillips, P. C. B. and Sul, D. (2003). Dynamic panel estimation and homogeneity testing under
    cross section dependence. Econometrics Journal 6, 217-259.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> shocks = rng.standard_normal((80, 10)) + 2 * rng.standard_normal((80, 1))
    >>> pu.PhillipsSul(shocks.cumsum(axis=0), lags=0).fit().reject()
    False
    """

    _description = Description(
        "Phillips-Sul panel unit root test",
        {"Z": "left", "P": "right", "G": "left"},
        ONE_FACTOR,
        assumes=DEFACTORING_ASSUMES,
    )
    _case_type = PhillipsSulCase
    _results = OneFactorResults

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
        option = LagOption(lags, max_lags, per_unit=False, default=short_order)
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> PhillipsSulKernel:
        checked_rank(setup)
        trend, rule = setup.data.trend, setup.rule
        if self._limit:
            return PhillipsSulKernel(trend, rule, MacKinnon(trend), None)
        laws = finite_sample_laws(ADFStatistic(trend), setup.panels.spans.lengths, rule)
        return PhillipsSulKernel(trend, rule, laws, _moments(laws) if rule.criterion else None)

    def _needs(self, data: Grid) -> Needs:
        return defactoring_needs(LagCost.of_adf(data.trend))
