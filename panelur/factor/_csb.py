"""The cross-sectionally augmented Sargan-Bhargava test of Pesaran, Smith and Yamagata."""

from collections.abc import Mapping
from dataclasses import dataclass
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
    WithAverages,
    cadf_cost,
    check_averages,
    has_light_tails,
)
from panelur.inference._kernel import AveragedKernel, Columns
from panelur.inference._unit_laws import unit_laws
from panelur.numerics._adf import adf_residuals, choose_lags
from panelur.numerics._detrend import DIFFERENCED
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend


def _cost(trend: Trend, n_averages: int) -> LagCost:
    return LagCost(1 + n_averages + N_TERMS[DIFFERENCED[trend]], n_averages + 2)


def unit_csb(y: Floats, spans: Spans, trend: Trend, rule: LagRule, z: Floats) -> Columns:
    """Return each unit's statistic and lag order. A search is that of the CADF regression."""
    lags = choose_lags(y, spans, trend, rule, z)
    e = adf_residuals(y, spans, DIFFERENCED[trend], lags, z, levels=False)
    s2 = np.vecdot(e, e) / _cost(trend, z.shape[1]).dof(spans.lengths, lags)
    u = spans.clear_outside(np.cumsum(e, axis=-1, out=e))
    # The paper's section 4.2 prints residuals here; its section 3 and its tables use their sums.
    return {"statistic": np.vecdot(u, u) / ((spans.lengths - 1 - lags) ** 2 * s2), "lags": lags}


class LogCSBStatistic(WithAverages):
    """The logarithm of one unit's statistic under the null."""

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        y, z = self.pair(walks, rng)
        spans = Spans.full(*y.shape[1:])
        table = unit_csb(y, spans, self.trend, rule.take(slice(spans.n_units)), z)
        return np.log(table["statistic"]).ravel()


@dataclass(frozen=True, eq=False)
class CSBKernel(AveragedKernel):
    """Averages the scaled variances of the units' defactored levels."""

    rule: LagRule

    def given_averages(
        self, y: Floats, spans: Spans, z: Floats, units: Ints | slice = slice(None)
    ) -> tuple[Columns, Columns]:
        table = unit_csb(y, spans, self.trend, self.rule.take(units), z)
        return {"CSB": table["statistic"]}, table

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        return {"CSB": means["CSB"]}


class CSBCase(AugmentedCase):
    """What is particular to CSB's p-values and results."""

    def residuals(self) -> tuple[Floats, Spans]:
        y, spans, lags = self.panels.y, self.panels.spans, self.output.units["lags"]
        z = self.kernel.averages(self.panels)
        e = adf_residuals(y, spans, DIFFERENCED[self.data.trend], lags, z, levels=False)
        return e[0], spans.without_first(lags[0] + 1)

    def unit_pvalues(self, method: Method) -> Floats:
        statistic = LogCSBStatistic(self.data.trend, len(self.data.x_names))
        laws = unit_laws(statistic, self.panels.spans.lengths, self.rule, UNIT_DRAWS)
        return special.ndtr(laws.scores(np.log(self.output.units["statistic"][0])))


class CSB(PanelTest):
    """The cross-sectionally augmented Sargan-Bhargava test.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Each unit's differences are regressed on their lags and on the differences of the
    cross-section averages of the series and of each extra variable ``x``. The statistic is the
    mean scaled variance of the cumulated residuals, and small values reject. The panel may be
    unbalanced; ``trend`` must be ``"c"`` or ``"ct"``.

    Parameters
    ----------
    $panel
    $augmented_lags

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
        refuses=AUGMENTED_REFUSES
        | {"n": "it works on differences, which remove any intercept. Use trend='c'."},
        shape=Shape.RAGGED,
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
        return Needs(
            cadf_cost(data) if self._searches else _cost(data.trend, 1 + len(data.x_names))
        )

    def _make_kernel(self, setup: Setup) -> CSBKernel:
        # The units drive most of CSB's null variance, so few averages can share them.
        shared = 3 if has_light_tails(setup, self._needs(setup.data).cost) else 0
        kernel = CSBKernel(setup.data.trend, shared, setup.rule)
        check_averages(setup, kernel)
        return kernel
