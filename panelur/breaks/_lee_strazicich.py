"""The minimum LM test of Lee and Strazicich (2003, 2013), for one series."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from panelur._note import Note
from panelur._options import check_choice
from panelur.breaks._limit_laws import lee_strazicich_law
from panelur.breaks._lm_case import (
    ALWAYS_A_TREND,
    DEFAULT_TRIM,
    LM_COST,
    MOST_BREAKS,
    LMCase,
    lm_kernel,
    nothing_but_breaks,
    with_trend,
)
from panelur.breaks._lm_kernel import LMKernel
from panelur.breaks._lm_regression import MODELS, BreakModel, LMRegression
from panelur.breaks._option import BreakOption, Dates
from panelur.breaks._results import UnitBreakCase, UnitBreakResults
from panelur.core._case import Setup, Verdict
from panelur.core._description import Assumptions, Description, Hypotheses, Null, Shape
from panelur.core._lag_option import LagCost, LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._sample import Sample
from panelur.core._single_test import SingleTest
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing
from panelur.inference._kernel import evaluate
from panelur.inference._laws import Law
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats, Trend

# Below this many periods the search visits so few dates that the tables no longer fit.
_NEAR_THE_TABLES = 40


class LeeStrazicichCase(LMCase, UnitBreakCase):
    """What is particular to LeeStrazicich's p-values and results."""

    kernel: LMKernel

    @property
    def lm(self) -> LMKernel:
        return self.kernel

    def limit_laws(self) -> dict[str, Law]:
        return {"t": lee_strazicich_law(self.kernel, self.data.n_periods)}

    def residuals(self) -> Floats:
        return self.lm_residuals()[0, self.order + 1 :]

    def lines(self) -> dict[str, str]:
        return super().lines() | self.lm_lines()

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes, searches_lags = [], self.rule.criterion is not None and self.rule.orders.any()
        unlike = searches_lags or self.order > 0 or self.data.n_periods < _NEAR_THE_TABLES
        if verdict.method == "asymptotic" and unlike:
            text = (
                "Like the published tables, this p-value is for a long series without lags. With "
                'lags or few periods it is too small. Use fit("simulated").'
            )
            notes.append(Note(text, "limit_law"))
        if verdict.rejects and searches_lags and self.order == 0:
            with_lag = evaluate(replace(self.kernel, rule=LagRule.common(1, 1)), self.panels)
            if verdict.law.pvalue(with_lag.statistics["t"], "left")[0] > 0.05:
                text = (
                    "The search chose no lag, and with one the test would not reject. In a single "
                    "series it often misses a negative autocorrelation. Compare lags=1."
                )
                notes.append(Note(text, "missed_lags"))
        return notes


class LeeStrazicich(SingleTest):
    r"""Lee and Strazicich's LM unit root test of one series, with one or two breaks.

    The null hypothesis is a unit root, the alternative stationarity around a broken trend. Unlike
    Zivot and Andrews's test it allows breaks under both, so a break alone does not make it reject.
    It uses the unit's own periods, which may have no holes, and always has a trend.

    Parameters
    ----------
    $unit
    model : {"level", "trend"}
        Whether a break moves the level (the papers' model A), or the level and the slope (C).
    dates : label or list, optional
        Known breaks, each as the last period of the old regime.
    n_breaks : {0, 1, 2}, optional
        The number of breaks to search for. By default one, unless ``dates`` is given.
    trim : float
        The share of the sample at each end in which no break is sought.
    $lags

    Notes
    -----
    Let :math:`\Delta z_t` hold a constant and each break's impulse and, in the trend model, its
    step. :math:`S_t` is the running sum of the residuals of :math:`\Delta y_t` on
    :math:`\Delta z_t`. The statistic is the t-ratio of :math:`\phi`, or its minimum over unknown
    dates, in

    .. math::

        \Delta y_t = \delta' \Delta z_t + \phi S_{t-1} + \sum_{j=1}^{p} c_j \Delta S_{t-j} + e_t.

    The default p-value is simulated at this length, with any break that is clear in the series and
    with the searches for dates and lags in every draw. ``fit("asymptotic")`` simulates what the
    papers tabulate: 100 periods without lags or breaks.

    References
    ----------
    Lee, J. and Strazicich, M. C. (2003). Minimum Lagrange multiplier unit root test with two
    structural breaks. Review of Economics and Statistics 85, 1082-1089.

    Lee, J. and Strazicich, M. C. (2013). Minimum LM unit root test with one structural break.
    Economics Bulletin 33, 2483-2492.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> y = np.random.default_rng(0).standard_normal(80)
    >>> y[30:] += 8
    >>> results = pu.LeeStrazicich(y).fit(reps=999)
    >>> results.reject(), int(results.break_dates.iloc[0, 0])
    (True, 29)
    """

    _description = Description(
        "Lee-Strazicich unit root test with breaks",
        {"t": "left"},
        Hypotheses(
            Null.UNIT_ROOT,
            "The series has a unit root",
            "The series is stationary around a broken trend",
        ),
        default_method="simulated",
        refuses={"n": ALWAYS_A_TREND},
        always_a_trend=True,
        shape=Shape.RAGGED,
        assumes=Assumptions(no_break=False),
    )
    _case_type = LeeStrazicichCase
    _results = UnitBreakResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        unit: Hashable | None = None,
        model: BreakModel = "level",
        dates: Dates = None,
        n_breaks: int | None = None,
        trim: float = DEFAULT_TRIM,
        lags: Lags = "bic",
        max_lags: int | None = None,
    ) -> None:
        self._regression = LMRegression(check_choice("model", model, MODELS))
        self._breaks = BreakOption(
            self._name, dates, n_breaks, trim, default_trim=DEFAULT_TRIM, most=MOST_BREAKS
        )
        self._settings |= {"model": self._regression.model, "n_breaks": self._breaks.count}
        self._build(data, trend, demean, unusable, unit, LagOption(lags, max_lags))

    def _configure(self, data: Any, trend: Trend | None, demean: bool | None) -> Grid:
        grid = super()._configure(data, trend, demean)
        self._breaks.check_units(grid)
        return with_trend(grid, trend, self._settings)

    def _needs(self, sample: Sample) -> LagCost:
        return LM_COST

    def _make_kernel(self, setup: Setup) -> LMKernel:
        kernel = lm_kernel(setup, self._regression, self._breaks, common=False)
        if nothing_but_breaks(setup.panels.y[0], kernel.finder)[0]:
            raise PanelError(
                f"Unit {_listing(setup.data.units)} cannot be tested: it is constant or a straight "
                "line between breaks. Check the series."
            )
        return kernel
