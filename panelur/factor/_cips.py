"""The CIPS test of Pesaran (2007), in the multifactor form of Pesaran, Smith and Yamagata."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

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
    cadf_cost,
    check_averages,
    has_light_tails,
    with_own_averages,
)
from panelur.inference._kernel import AveragedKernel, Columns
from panelur.inference._term_laws import laws_with_terms
from panelur.inference._unit_laws import UnitLaws
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats, Ints, Trend

# The averages drive most of CIPS's null variance, so many draws of them can share their units.
_AVERAGES_PER_POOL = 16


class _Bounds(NamedTuple):
    lower: float
    upper: float


# Pesaran's bounds for the truncated form. They are kept for any extra variables and further
# terms, and the null is simulated with the same ones.
_BOUNDS = {"n": _Bounds(-6.12, 4.16), "c": _Bounds(-6.19, 2.61), "ct": _Bounds(-6.42, 1.70)}


@dataclass(frozen=True, eq=False)
class CIPSKernel(AveragedKernel):
    """Averages the t-ratios of ADF regressions augmented with the cross-section averages."""

    laws: UnitLaws
    null_ignores_length = True

    def takes_single(self, spans: Spans) -> bool:
        return self.terms.is_plain and not spans.has_holes

    def given_averages(
        self, y: Floats, spans: Spans, z: Floats, units: Ints | slice = slice(None)
    ) -> tuple[Columns, Columns]:
        fit = adf(y, spans, self.terms, self.rule.take(units), z)
        t = fit.tstat()
        bounds = _BOUNDS[self.terms.trend]
        score = self.laws.take(units).scores(t)  # the normal quantile of the unit's p-value
        terms = {
            "t": t,
            "truncated": np.clip(t, bounds.lower, bounds.upper),
            "log_p": special.log_ndtr(score),
            "score": score,
        }
        return terms, fit.columns()

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        return {
            "CIPS": means["t"],
            "CIPS_truncated": means["truncated"],
            "P": -2 * n_units * means["log_p"],
            "Z": np.sqrt(n_units) * means["score"],
        }


@dataclass(frozen=True)
class CADFStatistic:
    """One unit's CADF t-ratio under the null, whose law gives the units' p-values."""

    terms: Terms | Trend
    n_x: int

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        y, z = with_own_averages(walks, self.n_x, rng)
        spans = Spans.full(*y.shape[1:])
        return adf(y, spans, self.terms, rule.take(slice(spans.n_units)), z).tstat().ravel()


class CIPSCase(AugmentedCase):
    """What is particular to CIPS's p-values and results."""

    kernel: CIPSKernel

    def unit_pvalues(self, method: Method) -> Floats:
        return special.ndtr(self.kernel.laws.scores(self.output.units["statistic"][0]))


class CIPS(PanelTest):
    r"""Pesaran's cross-sectionally augmented IPS test, with any number of extra variables.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Each unit's ADF regression is augmented with the cross-section average of the
    series and of each extra variable ``x``; with k extra variables that removes up to k + 1
    common factors. The panel may be unbalanced and have holes, and ``x`` may cover other units or
    be one common series. A formula may add seasons, shifts and Fourier terms; with ``fourier(k)``
    this is the test of Lee, Wu and Yang. The panel cannot be demeaned.

    Parameters
    ----------
    $panel
    $augmented_lags

    Notes
    -----
    With :math:`z_t` the averages and :math:`d_t` the deterministic terms, each unit's CADF
    regression is

    .. math::

        \Delta y_{it} = b_i y_{i,t-1} + c_i' z_{t-1} + \sum_{j=0}^{p} h_{ij}' \Delta z_{t-j}
        + \sum_{j=1}^{p} g_{ij} \Delta y_{i,t-j} + a_i' d_t + e_{it},

    and with :math:`t_i` the t-ratio of :math:`b_i` and :math:`p_i` its finite-sample p-value,

    .. math::

        CIPS = \frac{1}{N} \sum_i t_i, \qquad P = -2 \sum_i \log p_i, \qquad
        Z = \frac{1}{\sqrt{N}} \sum_i \Phi^{-1}(p_i).

    ``CIPS_truncated`` is the mean after clipping, which suits very short panels. All four get
    their p-values by simulation at this panel's pattern and lags: the unit statistics are
    correlated, so P is not chi-square and Z is not normal.

    References
    ----------
    Lee, C., Wu, J.-L. and Yang, L. (2016). A simple panel unit-root test with smooth breaks in the
    presence of a multifactor error structure. Oxford Bulletin of Economics and Statistics 78,
    365-393.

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
        shape=Shape.HOLED,
        fits_terms=True,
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
        terms, rule = setup.data.terms, setup.rule
        statistic = partial(CADFStatistic, n_x=len(setup.data.x_names))
        kernel = CIPSKernel(
            terms=terms,
            rule=rule,
            averages_per_pool=_AVERAGES_PER_POOL if has_light_tails(setup) else 0,
            laws=laws_with_terms(statistic, terms, setup.panels.spans, rule, UNIT_DRAWS),
        )
        check_averages(setup, kernel.averages(setup.panels))
        return kernel
