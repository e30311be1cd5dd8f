"""The test of Levin, Lin and Chu (2002)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from panelur._note import Note
from panelur.core._bandwidth_option import (
    Bandwidth,
    BandwidthOption,
    bandwidth_setting,
    describe_long_run,
)
from panelur.core._case import Setup, Verdict
from panelur.core._description import COMMON_ROOT, INDEPENDENT_UNITS, Description, Method, Shape
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._panel_test import PanelTest
from panelur.independent._unit_adf import UnitADFCase
from panelur.inference._kernel import Columns, Panels, PooledKernel
from panelur.inference._laws import Normal
from panelur.inference._published import llc_adjustments
from panelur.inference._term_laws import laws_after_seasons
from panelur.inference._unit_laws import ADFStatistic
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._holes import without_holes
from panelur.numerics._lags import LagRule
from panelur.numerics._long_run import KernelName, LongRun
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend


def _pooled_fit(means: Mapping[str, Floats], n_units: int) -> tuple[Floats, Floats, Floats]:
    """Return the slope of pooled e on pooled v, its standard error and the error variance."""
    slope = means["ev"] / means["vv"]
    variance = (means["ee"] - slope * means["ev"]) / means["rows"]
    return slope, np.sqrt(variance / (n_units * means["vv"])), variance


@dataclass(frozen=True, eq=False)
class LLCKernel(PooledKernel):
    """Pools the units' partialled-out ADF regressions, each scaled by its standard error."""

    trend: Trend
    rule: LagRule
    long_run: LongRun

    def takes_single(self, spans: Spans) -> bool:
        return True

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        fit = panels.adf(self.trend, self.rule)
        variance = fit.rss / fit.rows
        # The deterministic terms leave the differences as they would leave the levels. That is one
        # term more than differencing leaves, but it is what every program does.
        y, spans = without_holes(panels.y, panels.spans, self.trend)
        dy = ols_detrend(np.diff(y), self.trend, spans.differenced())
        long_run, bandwidth = self.long_run(dy, spans.lengths - 1)
        # With e and v the scaled residuals of dy(t) and y(t-1) on the other regressors:
        vv = fit.level_ss / variance
        ev = fit.slope * vv
        terms = {"vv": vv, "ev": ev, "ee": fit.rows + fit.slope * ev, "rows": fit.rows}
        terms["ratio"] = np.sqrt(long_run / variance)
        return terms, fit.columns() | {"bandwidth": bandwidth}

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        rows, (slope, se, variance) = means["rows"], _pooled_fit(means, n_units)
        mu, sigma = llc_adjustments(self.trend, rows)
        bias = n_units * rows * means["ratio"] * se * mu / variance
        return {"t_star": (slope / se - bias) / sigma}


class LLCCase(UnitADFCase):
    """What is particular to LLC's p-values and results."""

    kernel: LLCKernel

    def unit_pvalues(self, method: Method) -> Floats:
        data = self.data
        if data.terms.is_plain:
            return super().unit_pvalues(method)
        laws = laws_after_seasons(ADFStatistic(data.trend), data.terms, data.spans, self.rule)
        return special.ndtr(laws.scores(self.output.units["statistic"][0]))

    def lines(self) -> dict[str, str]:
        used = self.output.units["bandwidth"]
        return super().lines() | {
            "Long-run variance": describe_long_run(self.kernel.long_run, used)
        }

    def figures(self) -> dict[str, Any]:
        slope, se, _ = _pooled_fit(self.output.details, self.data.n_units)
        return {
            "rho": float(1 + slope[0]),
            "unadjusted_t": float(slope[0] / se[0]),
            "bandwidth": float(self.output.units["bandwidth"].mean()),
        }

    def doubts(self, verdict: Verdict) -> list[Note]:
        if verdict.method != "asymptotic" or self.data.trend == "n":
            return super().doubts(verdict)
        return [
            Note(
                "The published adjustment of LLC rejects a true null far too often, the more so "
                'with many units or few periods. Use fit("simulated").',
                "limit_law",
            )
        ]


class LLC(PanelTest):
    r"""Levin, Lin and Chu's test: the bias-adjusted t-ratio of a pooled autoregressive root.

    The null hypothesis is that every unit has a unit root, the alternative that all units are
    stationary with one common root. Units must be independent, except under
    ``fit("bootstrap")``. The panel may be unbalanced and have holes; the table is then read at the
    mean number of rows.

    Parameters
    ----------
    $panel
    $lags
    bandwidth : int or {"auto", "andrews"}, optional
        The truncation lag of each unit's long-run variance, or Newey and West's (``"auto"``) or
        Andrews's rule for it. By default the integer part of 3.21 T^(1/3).
    $kernel

    Notes
    -----
    Let :math:`e` and :math:`v` be :math:`\Delta y_{it}` and :math:`y_{i,t-1}`, net of the unit's
    other ADF regressors and divided by its standard error. The pooled regression
    :math:`e_{it} = b v_{it} + u_{it}` has the error variance :math:`q`, and

    .. math::

        t^* = \frac{t_b - N \tilde{T} S \, \mathrm{se}(b) \, \mu^* / q}{\sigma^*},

    with :math:`\tilde{T}` the mean number of rows, :math:`S` the mean ratio of long-run to
    short-run standard deviations, and :math:`\mu^*, \sigma^*` from the paper's Table 2.

    With intercepts or trends the published p-value, which is the default, rejects a true null far
    too often. ``fit("simulated")`` cures that.

    References
    ----------
    Levin, A., Lin, C.-F. and Chu, C.-S. J. (2002). Unit root tests in panel data: asymptotic and
    finite-sample properties. Journal of Econometrics 108, 1-24.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> walks = np.random.default_rng(0).standard_normal((30, 100)).cumsum(axis=0)
    >>> test = pu.LLC(walks)
    >>> test.fit().reject(), test.fit("simulated", reps=499).reject()
    (True, False)
    """

    _description = Description(
        "Levin-Lin-Chu panel unit root test",
        {"t_star": "left"},
        COMMON_ROOT,
        limit=Normal(),
        shape=Shape.HOLED,
        assumes=INDEPENDENT_UNITS,
    )
    _case_type = LLCCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags = "bic",
        max_lags: int | None = None,
        bandwidth: Bandwidth | None = None,
        kernel: KernelName = "bartlett",
    ) -> None:
        self._bandwidth = BandwidthOption(bandwidth, kernel)
        self._build(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self, setup: Setup) -> LLCKernel:
        default = (3.21 * np.cbrt(setup.panels.spans.lengths)).astype(np.intp)
        long_run = self._bandwidth.resolve(default)
        self._settings["bandwidth"] = bandwidth_setting(long_run, setup.data)
        return LLCKernel(setup.data.trend, setup.rule, long_run)
