"""A test of the slope of a linear trend, with a standard error robust to serial correlation."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_choice, check_flag
from panelur.core._case import Setup, Verdict
from panelur.core._description import NO_ASSUMPTIONS, Description, Hypotheses, Null, Shape
from panelur.core._lag_option import LagCost, short_order
from panelur.core._model import Unusable
from panelur.core._sample import Sample
from panelur.core._single_test import SingleCase, SingleTest, UnitResults
from panelur.core._table import Table
from panelur.exceptions import PanelError
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.inference._samplers import GaussianNull
from panelur.inference._schemes import Scheme, resampler
from panelur.numerics._andrews import andrews_bandwidth
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._long_run import kernel_sum
from panelur.numerics._series import (
    cumulate,
    first_autocorrelation,
)
from panelur.numerics._spans import Spans
from panelur.numerics._types import TRENDS, Floats, Trend

_PERSISTENT = 0.4


@dataclass(frozen=True, eq=False)
class _Regression:
    """The regression whose coefficient is the slope."""

    response: Floats
    weights: Floats  # of the response's rows in the slope
    regressor: Floats
    residuals: Floats


@dataclass(frozen=True, eq=False)
class SlopeKernel:
    """The t-ratio of the trend in levels, or of the mean in differences."""

    integrated: bool

    def __call__(self, panels: Panels, /) -> Output:
        y = panels.y[:, 0] - panels.y[:, 0, :1]
        scale = np.abs(y).max(axis=-1)
        fit = self.regression(y / scale[:, None])
        bandwidth = andrews_bandwidth((fit.regressor * fit.residuals)[:, None], "qs")
        # The slope is a weighted sum of the data, so its variance is a kernel sum of one series.
        slope = fit.response @ fit.weights
        std_error = np.sqrt(kernel_sum(fit.weights * fit.residuals, "qs", bandwidth))
        t = slope / std_error
        units = {"statistic": t, "slope": slope * scale, "std_error": std_error * scale}
        return Output({"t": t}, {k: v[:, None] for k, v in units.items()}, {"bandwidth": bandwidth})

    def regression(self, y: Floats) -> _Regression:
        if self.integrated:
            dy, ones = np.diff(y), np.ones(y.shape[-1] - 1)
            return _Regression(dy, ones / len(ones), ones, ols_detrend(dy, "c"))
        t = np.arange(1.0, y.shape[-1] + 1)
        centred = t - t.mean()
        return _Regression(y, centred / (centred @ centred), t, ols_detrend(y, "ct"))


@dataclass(frozen=True, eq=False)
class _Differences:
    """The first differences of another sampler's draws."""

    source: Sampler
    spans: Spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        return Panels(np.diff(self.source.draw(rng, size).y), self.spans)


class TrendSlopeResults(UnitResults):
    """The outcome of :class:`TrendSlope`: it adds ``slope``, ``std_error`` and ``bandwidth``."""

    @property
    def slope(self) -> float:
        """The estimated change of the series in one period."""
        return float(self._case.value("slope"))

    @property
    def std_error(self) -> float:
        """Its standard error, robust to serial correlation and changing variance."""
        return float(self._case.value("std_error"))

    @property
    def bandwidth(self) -> float:
        """The bandwidth of the quadratic spectral kernel."""
        return float(self._case.value("bandwidth"))

    def _findings(self) -> list[Table | str]:
        estimate = f"The slope is {self.slope:.4g} a period (standard error {self.std_error:.4g})."
        return [estimate, *super()._findings()]


class TrendSlopeCase(SingleCase):
    """What is particular to TrendSlope's p-values and results."""

    kernel: SlopeKernel
    undefined = "has residuals that follow an exact pattern, so its slope has no standard error."

    def gaussian_null(self) -> Sampler:
        return GaussianNull(self.panels.spans, stationary=not self.kernel.integrated)

    def resampler(self, scheme: Scheme) -> Sampler:
        panels, orders = self.panels, short_order(self.data)
        if self.kernel.integrated:
            return resampler(scheme, panels, "ct", orders)
        # The schemes resample differences, so they are given the running sum of the residuals.
        sums = cumulate(ols_detrend(panels.y, "ct"))
        longer = replace(panels, y=sums, spans=Spans.full(1, sums.shape[-1]))
        return _Differences(resampler(scheme, longer, "c", orders), panels.spans)

    def residuals(self) -> Floats:
        return self.kernel.regression(self.panels.y[0, 0]).residuals

    def figures(self) -> dict[str, Any]:
        e = self.residuals()
        correlation = float(first_autocorrelation(e / np.abs(e).max()))
        return {"bandwidth": float(self.value("bandwidth")), "autocorrelation": correlation}

    def doubts(self, verdict: Verdict) -> list[Note]:
        correlation = self.diagnostics["autocorrelation"]
        if correlation < _PERSISTENT:
            return []
        remedy = 'fit("bootstrap") removes part of the excess.'
        if verdict.method == "bootstrap":
            remedy = "The bootstrap removes only part of the excess."
        if not self.kernel.integrated:
            remedy += " Use integrated=True unless a unit root is clearly rejected."
        return [
            Note(
                f"The residuals are persistent (first autocorrelation {correlation:.2f}). The test "
                "then finds falling trends too often, the more so the nearer that is to 1. "
                f"{remedy}",
                "persistent",
            )
        ]

    def lines(self) -> dict[str, str]:
        return {
            "Estimated in": "first differences" if self.kernel.integrated else "levels",
            "Standard error": f"QS kernel, bandwidth {self.value('bandwidth'):.2f}",
        }


class TrendSlope(SingleTest):
    r"""A one-sided test for a falling linear trend, such as that of Prebisch and Singer.

    The null hypothesis is that the slope of the trend is zero or positive, the alternative that it
    is **negative**. To test for a rising trend, pass the series with its sign changed. The standard
    error uses the quadratic spectral kernel with Andrews's bandwidth. The test takes no holes and
    no seasons.

    Parameters
    ----------
    $unit
    integrated : bool
        True estimates the slope as the mean first difference, which is right if the series has a
        unit root. False regresses the level on a trend, which is more precise if the series is
        stationary around it, and finds trends that are not there if it is not.

    Notes
    -----
    The slope :math:`\beta` comes from the first regression with ``integrated=True``, and from the
    second otherwise:

    .. math::

        \Delta y_t = \beta + e_t, \qquad y_t = \alpha + \beta t + e_t.

    With :math:`w_t` the weight of row :math:`t` in :math:`\hat\beta`, :math:`k` the kernel and
    :math:`B` its bandwidth, the statistic is :math:`\hat\beta / \mathrm{se}(\hat\beta)`, where

    .. math::

        \mathrm{se}(\hat\beta)^2 = \sum_t \sum_s k\Big(\frac{t - s}{B}\Big)
        w_t \hat e_t \, w_s \hat e_s.

    The model always has an intercept and a trend, whatever the panel's setting, so ``trend`` can
    only be ``"ct"``.

    References
    ----------
    Andrews, D. W. K. (1991). Heteroskedasticity and autocorrelation consistent covariance matrix
    estimation. Econometrica 59, 817-858.

    Kurozumi, E., Yamazaki, D. and Hadri, K. (2013). Covariate unit root test for cross-sectionally
    dependent panel data. Hi-Stat discussion paper, Hitotsubashi University, section 5.1.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> falling = np.random.default_rng(0).standard_normal(100) - 0.05 * np.arange(100)
    >>> res = pu.TrendSlope(falling, integrated=False).fit()
    >>> round(res.slope, 2), res.reject()
    (-0.05, True)
    """

    _description = Description(
        "Trend slope test",
        {"t": "left"},
        Hypotheses(
            Null.SLOPE,
            "The slope of the trend is zero or positive",
            "The slope of the trend is negative",
        ),
        limit=Normal(),
        refuses={"seasons": "its standard error does not allow for them."},
        shape=Shape.RAGGED,
        always_a_trend=True,
        assumes=NO_ASSUMPTIONS,
    )
    _case_type = TrendSlopeCase
    _results = TrendSlopeResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        unit: Hashable | None = None,
        integrated: bool = True,
    ) -> None:
        self._integrated = check_flag("integrated", integrated)
        if check_choice("trend", trend, (*TRENDS, None)) not in (None, "ct"):
            raise PanelError(
                f"TrendSlope does not take trend={trend!r}: it tests the trend. Leave trend out."
            )
        self._build(data, "ct", demean, unusable, unit)

    def _needs(self, sample: Sample) -> LagCost:
        return LagCost(3 + self._integrated)

    def _make_kernel(self, setup: Setup) -> SlopeKernel:
        return SlopeKernel(self._integrated)
