"""The pooled tests of Westerlund (2005)."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from panelur._note import Note
from panelur._options import check_choice
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description
from panelur.core._lag_option import LagCost, LagOption, Lags, short_order
from panelur.core._model import Unusable
from panelur.core._panel_case import Failure
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import (
    DEFACTORING_ASSUMES,
    checked_rank,
    defactoring_needs,
    short_panel_note,
)
from panelur.factor._one_factor import (
    ONE_FACTOR,
    OneFactorCase,
    OneFactorResults,
    describe_fit,
    partial_out,
)
from panelur.factor._pooled import total
from panelur.factor._pooled_df import MOMENTS
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Normal
from panelur.numerics._adf import choose_lags
from panelur.numerics._lags import LagRule
from panelur.numerics._one_factor import fit_one_factor
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend

Variant = Literal["invariant", "paper"]


@dataclass(frozen=True, eq=False)
class WesterlundKernel:
    """Pools the Dickey-Fuller regressions of the N - 1 series that are free of the factor."""

    trend: Trend
    rule: LagRule
    invariant: bool

    def __call__(self, panels: Panels, /) -> Output:
        y, m = panels.y, panels.spans.n_units - 1
        lags = choose_lags(y, panels.spans, self.trend, self.rule)
        net = partial_out(y, self.trend, lags)
        if self.invariant:
            # The long-run multiplier puts the level on the scale of the innovations. Without it
            # Z_rho has the wrong size whenever the differences are serially correlated.
            multiplier = np.where(net.lag_sum < 1, 1 - net.lag_sum, np.nan)
            shocks, level = net.change, net.level * multiplier[..., None]
        else:
            shocks, level = net.residual, net.level
        fit = fit_one_factor(shocks, net.rows, standardize=self.invariant)

        level = fit.whiten(level)
        a, b = total(fit.whiten(net.change), level), total(level, level)
        z_t, z_rho = MOMENTS[self.trend].standardise(a, b, 1.0, net.rows, m)  # equations (7), (8)

        units, details = describe_fit(fit, shocks, lags)
        details["explosive"] = self.invariant & (net.lag_sum >= 1) & details["usable"]
        if self.trend == "n":
            details["first"] = y[..., 0]
        return Output({"Z_t": z_t, "Z_rho": z_rho}, units, details)


class WesterlundCase(OneFactorCase):
    """What is particular to Westerlund's p-values and results."""

    kernel: WesterlundKernel

    def failure(self) -> Failure:
        explosive = self.output.details["explosive"][0]
        if not explosive.any():
            return super().failure()
        cause = "with lag coefficients that sum to one or more, as with two unit roots"
        return Failure(explosive, cause, "Test the first differences, or use fewer lags.")

    def residuals(self) -> tuple[Floats, Spans]:
        lags = self.output.units["lags"]
        net = partial_out(self.panels.y, self.data.trend, lags)
        resid = self.fitted().whiten(net.residual)[0, :, lags.max() :]
        return resid, Spans.full(*resid.shape)

    def lines(self) -> dict[str, str]:
        return {"Variant": "invariant" if self.kernel.invariant else "paper"} | super().lines()

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict) + short_panel_note(self, verdict, 2, "Z_t and Z_rho")
        if not self.kernel.invariant and verdict.method == "asymptotic":
            lagged = (
                ", and with lags Z_rho is not standard normal" if self.rule.orders.any() else ""
            )
            notes.append(
                Note(
                    "The paper's variant over-rejects and depends on the units of measurement"
                    f"{lagged}. Use variant='invariant', or fit(\"bootstrap\").",
                    "limit_law",
                )
            )
        return notes


class Westerlund(PanelTest):
    r"""Westerlund's pooled Dickey-Fuller tests for panels with one common factor.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary; both concern what is left once the factor is removed. The loadings come from an
    iterated moment estimator, which needs many periods but not many units. The panel must be
    balanced, with at least three units.

    Parameters
    ----------
    $panel
    $fixed_lags
    variant : {"invariant", "paper"}
        ``"paper"`` follows the paper's text, and depends on each series' unit of measurement.
        ``"invariant"`` does not: it fits the loadings to the correlations of the residuals under
        the null hypothesis, and rescales the levels by the lag coefficients. It also has the
        better size.

    Notes
    -----
    With deterministic terms :math:`d_{it}` and the factor :math:`f_t`, the pooled regression is

    .. math::

        \Delta y_{it} = d_{it} + b y_{i,t-1} + \sum_{j=1}^{p_i} c_{ij} \Delta y_{i,t-j}
        + \lambda_i f_t + e_{it}.

    With :math:`D` and :math:`L` the differences and lagged levels, net of deterministic terms, lags
    and the factor and divided by each unit's idiosyncratic standard deviation,

    .. math::

        Z_t = \left( \frac{\sum_{i,t} D_{it} L_{it}}{\sqrt{\sum_{i,t} L_{it}^2}}
        - \mu \sqrt{N - 1} \right) / \sqrt{v},

    where :math:`\mu` and :math:`v` are the limit moments for the trend.

    ``Z_t``, the headline, is the pooled t-ratio and ``Z_rho`` the pooled coefficient. All units'
    regressions start after the longest lag in use. See :class:`OneFactorResults` for the loadings
    and for whether their iteration converged.

    References
    ----------
    Westerlund, J. (2005). Pooled unit root tests in panels with a common factor. Working Paper
    2005:9, Department of Economics, Lund University.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> common = rng.standard_normal((100, 1)) * rng.normal(1, 1, 10)
    >>> res = pu.Westerlund((common + rng.standard_normal((100, 10))).cumsum(axis=0)).fit()
    >>> res.converged, res.reject()
    (True, False)
    """

    _description = Description(
        "Westerlund panel unit root test with a common factor",
        {"Z_t": "left", "Z_rho": "left"},
        ONE_FACTOR,
        limit=Normal(),
        assumes=replace(
            DEFACTORING_ASSUMES,
            white_noise="Use more lags. If that does not help, the factor and the idiosyncratic "
            "errors have different dynamics, which distorts Z_rho above all: use PhillipsSul or "
            "PANIC.",
        ),
    )
    _case_type = WesterlundCase
    _results = OneFactorResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags | None = None,
        max_lags: int | None = None,
        variant: Variant = "invariant",
    ) -> None:
        self._variant = check_choice("variant", variant, ("invariant", "paper"))
        option = LagOption(lags, max_lags, default=short_order)
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> WesterlundKernel:
        checked_rank(setup)
        return WesterlundKernel(setup.data.trend, setup.rule, self._variant == "invariant")

    def _needs(self, data: Grid) -> Needs:
        return defactoring_needs(LagCost.of_adf(data.trend))
