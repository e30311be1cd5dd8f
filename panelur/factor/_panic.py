"""PANIC: Bai and Ng's (2004, 2010) tests on the common and the idiosyncratic parts of a panel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from panelur._options import check_choice, check_flag, check_integer
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Method, Unusable
from panelur.core._panel_test import PanelTest
from panelur.core._results import Results
from panelur.factor._components import ComponentsTest, FactorRule, NFactors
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
from panelur.inference._kernel import Output, Panels
from panelur.inference._unit_laws import ADFStatistic, UnitLaws, UnitStatistic
from panelur.numerics._adf import adf, adf_residuals
from panelur.numerics._detrend import differences
from panelur.numerics._lags import LagRule
from panelur.numerics._prewhitened import prewhitened_variances
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend


@dataclass(frozen=True, eq=False)
class PANICKernel:
    """Removes principal components from the differences, and tests the cumulated remainder."""

    trend: Trend
    factors: FactorRule
    rule: LagRule
    dfcor: bool
    laws: UnitLaws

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


class PANIC(ComponentsTest):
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

    _title = "Bai-Ng PANIC panel unit root tests"
    _tails = {"Pe": "right", "Z": "left", "Pa": "left", "Pb": "left", "PMSB": "left"}
    _null_hypothesis = "Every idiosyncratic part has a unit root"
    _alternative_hypothesis = "Some idiosyncratic parts are stationary"
    _refused_trends = {"n": "it works on differences, which remove any intercept. Use trend='c'."}
    _results = PANICResults
    _serial_remedy = PanelTest._serial_remedy
    _kernel: PANICKernel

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
        self._set_factor_options(n_factors, max_factors, standardize)
        self._limit = check_choice("unit_pvalues", unit_pvalues, UNIT_PVALUES) == "limit"
        self._dfcor = check_flag("dfcor", dfcor)
        self._var_lags = check_integer("var_lags", var_lags)
        super().__init__(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self) -> PANICKernel:
        trend, factors = self._data.trend, self._resolve_factors()
        if self._limit:
            return PANICKernel(trend, factors, self._rule, self._dfcor, panic_limit(trend))
        statistic: UnitStatistic = (
            BridgeStatistic(self._dfcor) if trend == "ct" else ADFStatistic("n", dfcor=self._dfcor)
        )
        laws = finite_sample_laws(statistic, self._panels.spans.lengths - 1, self._rule)
        return PANICKernel(trend, factors, self._rule, self._dfcor, laws)

    def _sieve_orders(self) -> Ints:
        # Pa, Pb and PMSB whiten with one lag, and a longer sieve makes them reject far too seldom.
        return self._rule.orders if self._rule.criterion else np.minimum(self._rule.orders, 1)

    def _unit_pvalues(self, method: Method) -> Floats:
        return special.ndtr(self._kernel.laws.scores(self._output.units["statistic"][0]))

    def _residuals(self) -> tuple[Floats, Spans]:
        e, lags = self._defactored_steps().cumsum(axis=-1)[None], self._output.units["lags"]
        spans = self._panels.spans.differenced()
        return adf_residuals(e, spans, "n", lags)[0], spans.without_first(lags[0] + 1)

    def _own_notes(self, results: Results) -> list[str]:
        what = "Pe, Z, Pa, Pb and PMSB" if self._limit else "Pa, Pb and PMSB"
        notes = super()._own_notes(results)
        return notes + self._short_panel_note(results, 1, what)
