"""PANIC: Bai and Ng's (2004, 2010) tests on the common and the idiosyncratic parts of a panel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from panelur._note import Note
from panelur._options import check_choice, check_flag, check_integer
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description, Hypotheses, Method, Null
from panelur.core._lag_option import LagOption, Lags, short_order
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import DEFACTORING_ASSUMES, short_panel_note
from panelur.factor._components import (
    ComponentsCase,
    FactorOption,
    FactorRule,
    NFactors,
    components_needs,
)
from panelur.factor._panic_results import PANICResults
from panelur.factor._pooled import PooledAR, pooled_residuals
from panelur.factor._unit_pvalues import (
    UNIT_PVALUES,
    BridgeStatistic,
    UnitPValues,
    finite_sample_laws,
    panic_limit,
)
from panelur.inference._combination import combine
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.inference._schemes import Scheme
from panelur.inference._unit_laws import ADFStatistic, UnitLaws, UnitStatistic
from panelur.numerics._adf import adf, adf_residuals
from panelur.numerics._detrend import differences
from panelur.numerics._lags import LagRule
from panelur.numerics._prewhitened import prewhitened_variances
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend


@dataclass(frozen=True, eq=False)
class PANICKernel:
    """Removes principal components from the differences, and tests the cumulated remainder."""

    trend: Trend
    factors: FactorRule
    rule: LagRule
    dfcor: bool
    laws: UnitLaws
    limit: bool = False  # whether those are the limit laws

    def __call__(self, panels: Panels, /) -> Output:
        y = self.factors.weigh(panels.y, self.trend)
        split = self.factors.decompose(differences(y, self.trend))
        e = split.residual.cumsum(axis=-1)

        # Bai and Ng (2004): no deterministic term enters these regressions, in either case.
        units = adf(e, panels.spans.differenced(), "n", self.rule).columns(self.dfcor)
        combined = combine(self.laws.scores(units["statistic"]))

        # Bai and Ng (2010).
        variances = prewhitened_variances(pooled_residuals(e[..., 1:], e[..., :-1]))
        pooled = PooledAR.of(e, variances)
        pa, pb, pmsb = pooled.with_trend() if self.trend == "ct" else pooled.without_trend()

        statistics = {"Pe": combined["Pm"], "Z": combined["Z"], "Pa": pa, "Pb": pb, "PMSB": pmsb}
        return Output(statistics, units, split.details | {"bandwidth": variances.bandwidth})


class PANICCase(ComponentsCase):
    """What is particular to PANIC's p-values and results."""

    kernel: PANICKernel

    def resampler(self, scheme: Scheme) -> Sampler:
        # Pa, Pb and PMSB whiten with one lag, and a longer sieve makes them reject far too seldom.
        orders = self.rule.orders if self.rule.criterion else np.minimum(self.rule.orders, 1)
        return self.sieve(scheme, orders=orders, pooled=True)

    def unit_pvalues(self, method: Method) -> Floats:
        return special.ndtr(self.kernel.laws.scores(self.output.units["statistic"][0]))

    def residuals(self) -> tuple[Floats, Spans]:
        e, lags = self.defactored_steps().cumsum(axis=-1)[None], self.output.units["lags"]
        spans = self.panels.spans.differenced()
        return adf_residuals(e, spans, "n", lags)[0], spans.without_first(lags[0] + 1)

    def doubts(self, verdict: Verdict) -> list[Note]:
        what = "Pe, Z, Pa, Pb and PMSB" if self.kernel.limit else "Pa, Pb and PMSB"
        notes = super().doubts(verdict)
        return notes + short_panel_note(self, verdict, 1, what)


class PANIC(PanelTest):
    """Bai and Ng's panel analysis of nonstationarity in idiosyncratic and common components.

    Principal components of the first differences split each series into common factors and an
    idiosyncratic part, and the two are tested apart. The null hypothesis of the panel statistics
    is that every idiosyncratic part has a unit root, the alternative that some are stationary.
    A series is stationary only if the factors are too: see ``n_trends`` in :class:`PANICResults`.
    The panel must be balanced; ``trend`` must be ``"c"`` or ``"ct"``.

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
        {"Pe": "right", "Z": "left", "Pa": "left", "Pb": "left", "PMSB": "left"},
        Hypotheses(
            Null.DEFACTORED_UNIT_ROOT,
            "Every idiosyncratic part has a unit root",
            "Some idiosyncratic parts are stationary",
        ),
        limit=Normal(),
        refuses={"n": "it works on differences, which remove any intercept. Use trend='c'."},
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
        self._limit = check_choice("unit_pvalues", unit_pvalues, UNIT_PVALUES) == "limit"
        self._dfcor = check_flag("dfcor", dfcor)
        self._settings["var_lags"] = check_integer("var_lags", var_lags)
        option = LagOption(lags, max_lags, default=short_order)
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> PANICKernel:
        trend, factors = setup.data.trend, self._factors.resolve(setup, self._settings)
        if self._limit:
            return PANICKernel(trend, factors, setup.rule, self._dfcor, panic_limit(trend), True)
        statistic: UnitStatistic = (
            BridgeStatistic(self._dfcor) if trend == "ct" else ADFStatistic("n", dfcor=self._dfcor)
        )
        laws = finite_sample_laws(statistic, setup.panels.spans.lengths - 1, setup.rule)
        return PANICKernel(trend, factors, setup.rule, self._dfcor, laws)

    def _needs(self, data: Grid) -> Needs:
        return components_needs(data)
