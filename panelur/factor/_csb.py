"""The cross-sectionally augmented Sargan-Bhargava test of Pesaran, Smith and Yamagata."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from panelur.core._case import Setup
from panelur.core._description import Description, Method, Shape
from panelur.core._lag_option import LagCost, LagOption, Lags, short_order
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._augmented import (
    AUGMENTED_REFUSES,
    UNIT_DRAWS,
    AugmentedCase,
    cadf_cost,
    check_averages,
    has_light_tails,
    with_own_averages,
)
from panelur.factor._base import IN_DIFFERENCES
from panelur.inference._kernel import AveragedKernel, Columns
from panelur.inference._term_laws import laws_with_terms
from panelur.numerics._adf import adf_residuals, choose_lags
from panelur.numerics._detrend import DIFFERENCED
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_seasons
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

# The units drive most of CSB's null variance, so few draws of the averages can share them.
_AVERAGES_PER_POOL = 3


def _cost(trend: Trend, n_averages: int) -> LagCost:
    """Return the periods that the regression of the differences uses up."""
    return LagCost(fixed=1 + n_averages + N_TERMS[DIFFERENCED[trend]], per_lag=2 + n_averages)


def unit_csb(y: Floats, spans: Spans, trend: Trend, lags: Ints, z: Floats) -> Floats:
    """Return each unit's statistic, (replications, units)."""
    e = adf_residuals(y, spans, DIFFERENCED[trend], lags, z, levels=False)
    s2 = np.vecdot(e, e) / _cost(trend, z.shape[1]).dof(spans.lengths, lags)
    # The paper's section 4.2 prints residuals here; its section 3 and its tables use their sums.
    u = spans.clear_outside(np.cumsum(e, axis=-1, out=e))
    rows = spans.lengths - 1 - lags
    return np.vecdot(u, u) / (rows**2 * s2)


@dataclass(frozen=True, eq=False)
class CSBKernel(AveragedKernel):
    """Averages the scaled variances of the units' defactored levels."""

    def given_averages(
        self, y: Floats, spans: Spans, z: Floats, units: Ints | slice = slice(None)
    ) -> tuple[Columns, Columns]:
        trend = self.terms.trend
        lags = choose_lags(y, spans, trend, self.rule.take(units), z)  # by the CADF regression
        csb = unit_csb(y, spans, trend, lags, z)
        return {"CSB": csb}, {"statistic": csb, "lags": lags}

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        return {"CSB": means["CSB"]}


@dataclass(frozen=True)
class LogCSBStatistic:
    """The logarithm of one unit's statistic under the null, whose law gives the units' p-values."""

    terms: Terms | Trend
    n_x: int

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        terms = Terms.of(self.terms)
        y, z = (
            remove_seasons(series, Spans.full(*series.shape[1:]), terms)
            for series in with_own_averages(walks, self.n_x, rng)
        )
        spans = Spans.full(*y.shape[1:])
        lags = choose_lags(y, spans, terms.trend, rule.take(slice(spans.n_units)), z)
        return np.log(unit_csb(y, spans, terms.trend, lags, z)).ravel()


class CSBCase(AugmentedCase):
    """What is particular to CSB's p-values and results."""

    def residuals(self) -> tuple[Floats, Spans]:
        y, spans, lags = self.panels.y, self.panels.spans, self.output.units["lags"]
        z = self.kernel.averages(self.panels)
        e = adf_residuals(y, spans, DIFFERENCED[self.data.trend], lags, z, levels=False)
        return e[0], spans.without_first(lags[0] + 1)

    def unit_pvalues(self, method: Method) -> Floats:
        statistic = partial(LogCSBStatistic, n_x=len(self.data.x_names))
        laws = laws_with_terms(statistic, self.data.terms, self.panels.spans, self.rule, UNIT_DRAWS)
        return special.ndtr(laws.scores(np.log(self.output.units["statistic"][0])))


class CSB(PanelTest):
    r"""The cross-sectionally augmented Sargan-Bhargava test.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Each unit's differences are regressed on their lags and on the differences of the
    cross-section averages of the series and of each extra variable ``x``. The statistic is the
    mean scaled variance of the cumulated residuals, and small values reject. The panel may be
    unbalanced and have holes, but not be demeaned; ``trend`` must be ``"c"`` or ``"ct"``.

    Parameters
    ----------
    $panel
    $augmented_lags

    Notes
    -----
    With :math:`z_t` the averages, and an intercept :math:`a_i` only under ``"ct"``, each unit's
    regression is

    .. math::

        \Delta y_{it} = a_i + \sum_{j=0}^{p} h_{ij}' \Delta z_{t-j}
        + \sum_{j=1}^{p} g_{ij} \Delta y_{i,t-j} + e_{it}.

    With :math:`n_i` residuals, whose variance corrected for degrees of freedom is :math:`s_i^2`,

    .. math::

        CSB = \frac{1}{N} \sum_i \frac{1}{n_i^2 s_i^2} \sum_t \Big( \sum_{s \le t} e_{is} \Big)^2.

    References
    ----------
    Pesaran, M. H., Smith, L. V. and Yamagata, T. (2013). Panel unit root tests in the presence of
    a multifactor error structure. Journal of Econometrics 175, 94-115.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> stationary = rng.standard_normal((60, 10)) + rng.standard_normal((60, 1))
    >>> pu.CSB(stationary, lags=0).fit(reps=999).reject()
    True
    """

    _description = Description(
        "Pesaran-Smith-Yamagata CSB panel unit root test",
        {"CSB": "left"},
        default_method="simulated",
        refuses=AUGMENTED_REFUSES | IN_DIFFERENCES,
        shape=Shape.HOLED,
        extra_variables=True,
    )
    _case_type = CSBCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags | None = None,
        max_lags: int | None = None,
    ) -> None:
        self._searches = isinstance(lags, str)
        self._build(data, trend, demean, unusable, LagOption(lags, max_lags, default=short_order))

    def _needs(self, data: Grid) -> Needs:
        if self._searches:
            return Needs(cadf_cost(data))
        return Needs(_cost(data.trend, 1 + len(data.x_names)))

    def _make_kernel(self, setup: Setup) -> CSBKernel:
        kernel = CSBKernel(
            terms=Terms(setup.data.trend),  # any seasonal means are gone by now
            rule=setup.rule,
            averages_per_pool=_AVERAGES_PER_POOL if has_light_tails(setup) else 0,
        )
        check_averages(setup, kernel.averages(setup.panels))
        return kernel
