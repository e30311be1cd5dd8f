"""PANIC: Bai and Ng's (2004, 2010) tests on the common and the idiosyncratic parts of a panel."""

from dataclasses import dataclass
from typing import Any

from panelur._options import check_choice, check_flag, check_integer
from panelur.core._case import Setup
from panelur.core._description import Description, Shape
from panelur.core._lag_option import LagOption, Lags, short_order
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import DEFACTORING_ASSUMES, IN_DIFFERENCES
from panelur.factor._components import ComponentsCase, components_needs
from panelur.factor._factor_rule import FactorOption, FactorRule, NFactors
from panelur.factor._idiosyncratic import HYPOTHESES, TAILS, IdiosyncraticCase, IdiosyncraticTests
from panelur.factor._panic_results import PANICResults
from panelur.factor._unit_pvalues import UNIT_PVALUES, UnitPValues
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Normal
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from panelur.numerics._types import Trend


@dataclass(frozen=True, eq=False)
class PANICKernel:
    """Removes principal components from the differences, and tests the cumulated remainder."""

    terms: Terms
    factors: FactorRule
    tests: IdiosyncraticTests

    def __call__(self, panels: Panels, /) -> Output:
        steps = Steps(panels.spans, self.terms)
        y = self.factors.weigh(panels.y, steps)
        fit, details = self.factors.decompose(steps.differences(y), steps)
        return self.tests(fit.residual, panels.spans, details)


class PANICCase(IdiosyncraticCase, ComponentsCase):
    """Tests on the idiosyncratic parts that principal components leave."""

    kernel: PANICKernel


class PANIC(PanelTest):
    r"""Bai and Ng's panel analysis of nonstationarity in idiosyncratic and common components.

    Principal components of the first differences split each series into common factors and an
    idiosyncratic part, and the two are tested apart. The null hypothesis of the panel statistics
    is that every idiosyncratic part has a unit root, the alternative that some are stationary.
    A series is stationary only if the factors are too: see ``n_trends`` in :class:`PANICResults`.
    ``trend`` must be ``"c"`` or ``"ct"``. The panel may be unbalanced and have holes: the
    components then come from an EM algorithm, and ``fit()`` simulates the null from 999 draws.

    Parameters
    ----------
    $panel
    $factors
    $fixed_lags
    $unit_pvalues
    $dfcor
    var_lags : int
        The order of the vector autoregression that filters the factors for MQf.

    Notes
    -----
    With the differences demeaned under ``"ct"``, the model and the unit regressions are

    .. math::

        \Delta y_{it} = \lambda_i' \Delta F_t + \Delta e_{it}, \qquad
        \Delta \hat e_{it} = b_i \hat e_{i,t-1}
        + \sum_{j=1}^{p} c_{ij} \Delta \hat e_{i,t-j} + u_{it},

    and with :math:`p_i` the p-value of the t-ratio of :math:`b_i`,

    .. math:: P_e = \frac{-2 \sum_i \ln p_i - 2N}{\sqrt{4N}}.

    ``Pe``, the headline, and ``Z`` pool the p-values of the idiosyncratic ADF tests; large values
    of ``Pe`` reject. ``Pa`` and ``Pb`` are bias-corrected pooled autoregressions, and ``PMSB`` is
    a pooled Sargan-Bhargava statistic. ``unit_pvalues="limit"`` with ``dfcor=False`` is the form
    of ``Pe`` in most programs, which over-rejects in short panels. A single factor's ADF
    regression has the units' largest lag order, or the same search.

    References
    ----------
    Bai, J. and Ng, S. (2004). A PANIC attack on unit roots and cointegration. Econometrica 72,
    1127-1177.

    Bai, J. and Ng, S. (2010). Panel unit root tests with cross-section dependence: a further
    investigation. Econometric Theory 26, 1088-1114.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> common = rng.standard_normal((80, 1)).cumsum(axis=0) * rng.uniform(1, 3, 20)
    >>> res = pu.PANIC(common + rng.standard_normal((80, 20)), lags=1).fit()
    >>> res.reject(), res.n_factors, res.n_trends
    (True, 1, 1)
    """

    _description = Description(
        "Bai-Ng PANIC panel unit root tests",
        TAILS,
        HYPOTHESES,
        limit=Normal(),
        refuses=IN_DIFFERENCES,
        shape=Shape.HOLED,
        assumes=DEFACTORING_ASSUMES,
    )
    _case_type = PANICCase
    _results = PANICResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        n_factors: NFactors = "ic2",
        max_factors: int | None = None,
        standardize: bool = False,
        lags: Lags | None = None,
        max_lags: int | None = None,
        unit_pvalues: UnitPValues = "finite_sample",
        dfcor: bool = True,
        var_lags: int = 1,
    ) -> None:
        self._factors = FactorOption(n_factors, max_factors, standardize)
        self._unit_pvalues = check_choice("unit_pvalues", unit_pvalues, UNIT_PVALUES)
        self._dfcor = check_flag("dfcor", dfcor)
        self._settings["var_lags"] = check_integer("var_lags", var_lags)
        option = LagOption(lags, max_lags, default=short_order)
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> PANICKernel:
        factors = self._factors.resolve(setup, self._settings)
        tests = IdiosyncraticTests.of(setup, self._unit_pvalues, self._dfcor)
        return PANICKernel(setup.data.terms, factors, tests)

    def _needs(self, data: Grid) -> Needs:
        return components_needs(data)
