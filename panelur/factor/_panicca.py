"""PANICCA: Reese and Westerlund's (2016) PANIC on cross-section averages."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_choice, check_flag, check_integer
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description, Shape
from panelur.core._lag_option import LagCost, LagOption, Lags, short_order
from panelur.core._model import Unusable
from panelur.core._notes import leftover_note
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._augmented import AUGMENTED_REFUSES, check_averages, trending_x_note
from panelur.factor._base import (
    DEFACTORING_ASSUMES,
    IN_DIFFERENCES,
    defactoring_needs,
    root_mean_square,
    scale_note,
    scales_of,
)
from panelur.factor._factor_rule import ABSORBED
from panelur.factor._idiosyncratic import HYPOTHESES, TAILS, IdiosyncraticCase, IdiosyncraticTests
from panelur.factor._panic_results import PANICResults
from panelur.factor._unit_pvalues import UNIT_PVALUES, UnitPValues
from panelur.inference._factor_null import FactorNull
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.numerics._regression import least_squares, orthonormal
from panelur.numerics._steps import Steps
from panelur.numerics._terms import COLLINEAR, Terms
from panelur.numerics._types import N_TERMS, Trend


@dataclass(frozen=True, eq=False)
class PANICCAKernel:
    """Regresses the differences on those of the averages, and tests the cumulated remainder."""

    terms: Terms
    tests: IdiosyncraticTests

    def __call__(self, panels: Panels, /) -> Output:
        steps = Steps(panels.spans, self.terms)
        dy, factors = steps.differences(panels.y), np.diff(panels.averages(self.terms))
        factors = steps.shared(1).project(factors[:, :, None])
        # Each unit meets the averages over its own steps.
        seen = factors if panels.spans.is_balanced else steps.project(factors)
        fit = least_squares(dy, seen.swapaxes(1, 2))
        sigma = root_mean_square(fit.resid, steps.counts)
        details = {
            "n_factors": np.full(len(dy), factors.shape[1]),
            "factors": factors[:, :, 0],
            "loadings": fit.coef,
            "sigma": sigma,
            "usable": sigma > ABSORBED * root_mean_square(dy, steps.counts),
        }
        return self.tests(fit.resid, panels.spans, details)


class PANICCACase(IdiosyncraticCase):
    """Tests on the idiosyncratic parts that the averages leave."""

    def factor_names(self) -> list[str]:
        return [self.data.name, *self.data.x_names]

    def gaussian_null(self) -> Sampler:
        """Draw the averages as combinations of independent factors, and the units from them."""
        details, spans = self.output.details, self.panels.spans
        factors, sigma = details["factors"], details["sigma"]
        directions = factors / np.linalg.norm(factors, axis=-1, keepdims=True)
        basis = orthonormal(directions, COLLINEAR).mT
        size = sigma.max(axis=-1, keepdims=True)
        loadings = details["loadings"] @ (factors @ basis) / np.sqrt(self.steps.shared(1).counts)
        extras = directions[:, 1:] @ basis if self.data.x_names else None
        first = np.zeros_like(sigma)
        return FactorNull(spans, loadings / size[..., None], sigma / size, first, extras)

    def lines(self) -> dict[str, str]:
        return {"Factors": f"{self.n_factors}, by cross-section averages"} | super().lines()

    def figures(self) -> dict[str, Any]:
        bandwidth = float(self.output.details["bandwidth"][0].mean())
        return {"n_factors": self.n_factors, "mean_bandwidth": bandwidth}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict) + trending_x_note(self)
        consequence = "a few units dominate the averages and the pooled sums. Take logarithms."
        remedy = (
            f"There may be more factors than the averages can absorb ({self.n_factors}). Add extra "
            'variables that share the factors, or use PANIC or fit("bootstrap").'
        )
        notes += scale_note(scales_of(self), consequence)
        return notes + leftover_note(self, verdict, self.n_factors, remedy)


class PANICCA(PanelTest):
    r"""Reese and Westerlund's PANIC with cross-section averages in place of principal components.

    The averages of the series and of k extra variables ``x`` stand for up to k + 1 common factors,
    which then need not be counted. The null hypothesis is that every idiosyncratic part has a unit
    root, the alternative that some are stationary. ``trend`` must be ``"c"`` or ``"ct"``. The panel
    may be unbalanced and have holes, and ``fit()`` then simulates the null. It cannot be demeaned.

    Parameters
    ----------
    $panel
    $fixed_lags
    $unit_pvalues
    $dfcor
    var_lags : int
        The order of the vector autoregression that filters the averages for MQf.

    Notes
    -----
    With :math:`\bar z_t` the averages, and all differences demeaned under ``"ct"``, each unit's

    .. math:: \Delta y_{it} = \lambda_i' \Delta \bar z_t + \Delta e_{it}

    is fitted by least squares. The statistics are those of :class:`PANIC` on the cumulated
    residuals: the headline pools the p-values :math:`p_i` of their ADF tests,

    .. math:: P_e = \frac{-2 \sum_i \ln p_i - 2N}{\sqrt{4N}}.

    With fewer averages than factors the tests reject far too often. In :class:`PANICResults` the
    ``factors`` are the averages, so ``n_trends`` also counts a trend that only ``x`` has. The
    formulas were not checked against the article.

    References
    ----------
    Reese, S. and Westerlund, J. (2016). PANICCA: PANIC on cross-section averages. Journal of
    Applied Econometrics 31, 961-981.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> common = rng.standard_normal((80, 1)).cumsum(axis=0) * rng.uniform(1, 3, 20)
    >>> res = pu.PANICCA(common + rng.standard_normal((80, 20)), lags=1).fit()
    >>> res.reject(), res.n_trends
    (True, 1)
    """

    _description = Description(
        "Reese-Westerlund PANICCA panel unit root tests",
        TAILS,
        HYPOTHESES,
        limit=Normal(),
        refuses=IN_DIFFERENCES | {"demean": AUGMENTED_REFUSES["demean"]},
        shape=Shape.HOLED,
        extra_variables=True,
        assumes=DEFACTORING_ASSUMES,
    )
    _case_type = PANICCACase
    _results = PANICResults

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
        dfcor: bool = True,
        var_lags: int = 1,
    ) -> None:
        self._unit_pvalues = check_choice("unit_pvalues", unit_pvalues, UNIT_PVALUES)
        self._dfcor = check_flag("dfcor", dfcor)
        self._settings["var_lags"] = check_integer("var_lags", var_lags)
        option = LagOption(lags, max_lags, default=short_order)
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> PANICCAKernel:
        terms = setup.data.terms
        check_averages(setup, setup.panels.averages(terms))
        return PANICCAKernel(terms, IdiosyncraticTests.of(setup, self._unit_pvalues, self._dfcor))

    def _needs(self, data: Grid) -> Needs:
        # With two units, one's residual would be minus the other's.
        return defactoring_needs(LagCost(3 + N_TERMS[data.trend] + len(data.x_names)), units=3)
