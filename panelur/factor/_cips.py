"""The CIPS test of Pesaran (2007), in the multifactor form of Pesaran, Smith and Yamagata."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from panelur.core._case import Setup
from panelur.core._description import Description, Method, Shape
from panelur.core._lag_option import LagOption, Lags, short_order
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
from panelur.inference._unit_laws import UnitLaws, unit_laws
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend

# Pesaran's bounds for the truncated form. They are kept for any number of extra variables, and
# the null is simulated with the same ones.
_BOUNDS = {"n": (-6.12, 4.16), "c": (-6.19, 2.61), "ct": (-6.42, 1.70)}


class CADFStatistic(WithAverages):
    """One unit's CADF t-ratio under the null."""

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        y, z = self.pair(walks, rng)
        spans = Spans.full(*y.shape[1:])
        return adf(y, spans, self.trend, rule.take(slice(spans.n_units)), z).tstat().ravel()


@dataclass(frozen=True, eq=False)
class CIPSKernel(AveragedKernel):
    """Averages the t-ratios of ADF regressions augmented with the cross-section averages."""

    rule: LagRule
    laws: UnitLaws

    def given_averages(
        self, y: Floats, spans: Spans, z: Floats, units: Ints | slice = slice(None)
    ) -> tuple[Columns, Columns]:
        table = adf(y, spans, self.trend, self.rule.take(units), z).columns()
        t = table["statistic"]
        score = self.laws.take(units).scores(t)
        truncated = np.clip(t, *_BOUNDS[self.trend])
        return {
            "t": t,
            "truncated": truncated,
            "score": score,
            "log_p": special.log_ndtr(score),
        }, table

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        return {
            "CIPS": means["t"],
            "CIPS_truncated": means["truncated"],
            "P": -2 * n_units * means["log_p"],
            "Z": np.sqrt(n_units) * means["score"],
        }


class CIPSCase(AugmentedCase):
    """What is particular to CIPS's p-values and results."""

    kernel: CIPSKernel

    def unit_pvalues(self, method: Method) -> Floats:
        return special.ndtr(self.kernel.laws.scores(self.output.units["statistic"][0]))


class CIPS(PanelTest):
    """Pesaran's cross-sectionally augmented IPS test, with any number of extra variables.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Each unit's ADF regression is augmented with the cross-section average of the
    series and of each extra variable ``x``; with k extra variables that removes up to k + 1
    common factors. The panel may be unbalanced, and ``x`` may cover other units or be one common
    series.

    Parameters
    ----------
    $panel
    $augmented_lags

    Notes
    -----
    ``CIPS`` is the mean of the unit (CADF) t-ratios, and ``CIPS_truncated`` their mean after
    clipping, which suits very short panels. ``P`` and ``Z`` combine the units' finite-sample
    p-values. All four get their p-values by simulation at this panel's spans and lags: the unit
    statistics are correlated, so P is not chi-square and Z is not normal.

    References
    ----------
    Pesaran, M. H. (2007). A simple panel unit root test in the presence of cross-section
    dependence. Journal of Applied Econometrics 22, 265-312.

    Pesaran, M. H., Smith, L. V. and Yamagata, T. (2013). Panel unit root tests in the presence of
    a multifactor error structure. Journal of Econometrics 175, 94-115.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> shocks = rng.standard_normal((60, 10)) + rng.standard_normal((60, 1))
    >>> pu.CIPS(shocks.cumsum(axis=0), lags=1).fit(reps=999).reject()
    False
    """

    _description = Description(
        "Pesaran CIPS panel unit root test",
        {"CIPS": "left", "CIPS_truncated": "left", "P": "right", "Z": "left"},
        default_method="simulated",
        refuses=AUGMENTED_REFUSES,
        shape=Shape.RAGGED,
        extra_variables=True,
    )
    _case_type = CIPSCase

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
        self._build(data, trend, demean, unusable, LagOption(lags, max_lags, default=short_order))

    def _needs(self, data: Grid) -> Needs:
        return Needs(cadf_cost(data))

    def _make_kernel(self, setup: Setup) -> CIPSKernel:
        trend = setup.data.trend
        statistic = CADFStatistic(trend, len(setup.data.x_names))
        laws = unit_laws(statistic, setup.panels.spans.lengths, setup.rule, UNIT_DRAWS)
        # The averages drive most of CIPS's null variance, so many of them can share their units.
        shared = 16 if has_light_tails(setup, cadf_cost(setup.data)) else 0
        kernel = CIPSKernel(trend, shared, setup.rule, laws)
        check_averages(setup, kernel)
        return kernel
