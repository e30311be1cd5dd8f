"""The panel LM test of Im, Lee and Tieslau (2005) and Lee and Tieslau (2019)."""

from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_choice, check_flag
from panelur.breaks._lm_case import (
    ALWAYS_A_TREND,
    DEFAULT_TRIM,
    LM_COST,
    MIN_DOF,
    MOST_BREAKS,
    LMCase,
    lm_kernel,
    nothing_but_breaks,
    with_trend,
)
from panelur.breaks._lm_kernel import DateSearch, LMKernel, PanelLMKernel
from panelur.breaks._lm_moments import lm_moments
from panelur.breaks._lm_regression import MODELS, BreakModel, LMRegression
from panelur.breaks._option import BreakOption, Dates
from panelur.breaks._results import BreakResults
from panelur.core._case import Setup, Verdict
from panelur.core._description import Assumptions, Description, Hypotheses, Null
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._panel_case import Failure, PanelCase
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.inference._laws import Law, Normal, Tabulated
from panelur.inference._term_laws import UnitMoments
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend

# How far, as a share of the sample, known slope breaks may lie from evenly spaced ones.
_NEARLY_EVEN = 0.1


class PanelLMCase(LMCase, PanelCase):
    """What is particular to PanelLM's p-values and results."""

    kernel: PanelLMKernel

    @property
    def lm(self) -> LMKernel:
        return self.kernel.units

    def failure(self) -> Failure:
        if (straight := nothing_but_breaks(self.panels.y[0], self.lm.finder)).any():
            return Failure(straight, "constant or a straight line between breaks", "")
        return super().failure()

    def limit_laws(self) -> dict[str, Law]:
        return {"LM": Normal(), "t_bar": Tabulated(np.full(3, np.nan))}

    def residuals(self) -> tuple[Floats, Spans]:
        lags = self.output.units["lags"][0]
        return self.lm_residuals(), self.panels.spans.without_first(lags + 1)

    def lines(self) -> dict[str, str]:
        return super().lines() | self.lm_lines()

    def doubts(self, verdict: Verdict) -> list[Note]:
        if verdict.method == "asymptotic" and self.search:
            text = (
                "The normal p-value uses moments for known dates. With searched dates it rejects "
                'most panels that have a unit root. Use fit("bootstrap").'
            )
            return [Note(text, "searched_dates")]
        if verdict.method == "asymptotic" and self._unevenly_spaced():
            text = (
                "The normal p-value uses moments for evenly spaced breaks. These are not, which "
                'makes it too large. Use fit("bootstrap").'
            )
            return [Note(text, "limit_law")]
        return []

    def _unevenly_spaced(self) -> bool:
        if self.lm.regression.model == "level" or not self.counts.any():
            return False
        even = np.minimum(np.arange(1, self.dates.shape[1] + 1) / (self.counts[:, None] + 1), 1)
        return bool(np.abs((self.dates + 1) / self.data.n_periods - even).mean() > _NEARLY_EVEN)


class PanelLM(PanelTest):
    r"""The panel LM unit root test, with breaks in each unit's level, or level and slope.

    The null hypothesis is that every unit has a unit root, the alternative that some are
    stationary around a broken trend. Breaks are allowed under both. The panel must be balanced,
    and the regression always has a trend.

    Parameters
    ----------
    $panel
    model : {"level", "trend"}
        Whether a break moves the level, or the level and the slope.
    dates : label, list, mapping or DataFrame, optional
        Known breaks, each as the last period of the old regime: for all units, or by unit.
    n_breaks : {0, 1, 2}, optional
        The number of breaks to search for. By default one, unless ``dates`` is given.
    common : bool
        Search for dates that all units share, by the smallest mean t-ratio.
    trim : float
        The share of the sample at each end in which no break is sought.
    $lags

    Notes
    -----
    Let :math:`\Delta z_t` hold a constant and each break's impulse and, in the trend model, its
    step. :math:`S_{it}` is the running sum of the residuals of :math:`\Delta y_{it}` on
    :math:`\Delta z_t`; the trend model multiplies it in each regime by T over that regime's length.
    With :math:`t_i` the t-ratio of :math:`\phi_i`, or its minimum over unknown dates,

    .. math::

        \Delta y_{it} = \delta_i' \Delta z_t + \phi_i S_{i,t-1}
            + \sum_{j=1}^{p_i} c_{ij} \Delta S_{i,t-j} + e_{it},
        \qquad LM = \sqrt{N} \, (\bar t - \bar E) / \sqrt{\bar V}.

    The default p-value is the bootstrap's, which repeats the search in every draw and allows for
    dependent units. :math:`E` and :math:`V` are the moments of :math:`t_i` for known dates, so the
    normal p-value, which other programs print, is far too small after a search.

    A criterion chooses each unit's lags once, before the search. ``lags="t-stat"`` chooses them
    anew at every date.

    References
    ----------
    Im, K. S., Lee, J. and Tieslau, M. (2005). Panel LM unit-root tests with level shifts. Oxford
    Bulletin of Economics and Statistics 67, 393-419.

    Lee, J. and Tieslau, M. (2019). Panel LM unit root tests with level and trend shifts. Economic
    Modelling 80, 1-10.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> y = np.random.default_rng(0).standard_normal((60, 10))
    >>> y[25:] += 8
    >>> results = pu.PanelLM(y, common=True).fit(reps=199)
    >>> results.reject(), int(results.break_dates.iloc[0, 0])
    (True, 24)
    """

    _description = Description(
        "Panel LM unit root test with breaks",
        {"LM": "left", "t_bar": "left"},
        Hypotheses(
            Null.UNIT_ROOT,
            "Every unit has a unit root",
            "Some units are stationary around a broken trend",
        ),
        default_method="bootstrap",
        refuses={"n": ALWAYS_A_TREND},
        always_a_trend=True,
        assumes=Assumptions(independence='Use fit("bootstrap").', no_break=False),
    )
    _case_type = PanelLMCase
    _results = BreakResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        model: BreakModel = "level",
        dates: Dates = None,
        n_breaks: int | None = None,
        common: bool = False,
        trim: float = DEFAULT_TRIM,
        lags: Lags = "bic",
        max_lags: int | None = None,
    ) -> None:
        model = check_choice("model", model, MODELS)
        self._regression = LMRegression(model, rescaled=model == "trend")
        self._breaks = BreakOption(
            self._name, dates, n_breaks, trim, default_trim=DEFAULT_TRIM, most=MOST_BREAKS
        )
        self._common = check_flag("common", common)
        if common:
            self._breaks.warn_unless_searched("common")
        self._settings |= {"model": model, "n_breaks": self._breaks.count}
        self._build(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _configure(self, data: Any, trend: Trend | None, demean: bool | None) -> Grid:
        grid = super()._configure(data, trend, demean)
        self._breaks.check_units(grid)
        return with_trend(grid, trend, self._settings)

    def _needs(self, data: Grid) -> Needs:
        return Needs(LM_COST, MIN_DOF)

    def _make_kernel(self, setup: Setup) -> PanelLMKernel:
        units = lm_kernel(setup, self._regression, self._breaks, self._common)
        n_periods, rule = setup.data.n_periods, setup.rule
        if self._regression.model == "level":
            counts = np.zeros(setup.data.n_units, int)
        elif isinstance(units.dates, DateSearch):
            counts = np.full(setup.data.n_units, self._breaks.count)
        else:
            counts = (units.dates < n_periods - 1).sum(axis=-1)
        mean, variance = np.full((2, len(counts), rule.orders.max() + 1), np.nan)
        for order in range(rule.orders.max() + 1) if rule.criterion else np.unique(rule.orders):
            for count in np.unique(counts):
                at = counts == count, order
                mean[at], variance[at] = lm_moments(n_periods, int(order), int(count))
        return PanelLMKernel(units, UnitMoments(mean, variance))
