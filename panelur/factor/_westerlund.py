"""The pooled tests of Westerlund (2005)."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from panelur._options import check_choice
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._results import Results
from panelur.core._screen import drop_or_raise
from panelur.data._grid import Grid
from panelur.factor._one_factor import OneFactorTest, describe_fit, partial_out
from panelur.factor._pooled import total
from panelur.factor._pooled_df import MOMENTS
from panelur.inference._kernel import Output, Panels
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


class Westerlund(OneFactorTest):
    """Westerlund's pooled Dickey-Fuller tests for panels with one common factor.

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

    _title = "Westerlund panel unit root test with a common factor"
    _tails = {"Z_t": "left", "Z_rho": "left"}
    _serial_remedy = (
        "Use more lags. If that does not help, the factor and the idiosyncratic errors have "
        "different dynamics, which distorts Z_rho above all: use PhillipsSul or PANIC."
    )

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
        super().__init__(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self) -> WesterlundKernel:
        self._checked_rank()
        return WesterlundKernel(self._data.trend, self._rule, self._variant == "invariant")

    def _without_degenerate(self, drop: bool) -> Grid:
        problem = "with lag coefficients that sum to one or more, as with two unit roots"
        explosive = self._output.details["explosive"][0]
        if explosive.any():
            remedy = "Test the first differences, or use fewer lags."
            return drop_or_raise(self._data, {problem: explosive}, drop, remedy)
        return super()._without_degenerate(drop)

    def _residuals(self) -> tuple[Floats, Spans]:
        lags = self._output.units["lags"]
        net = partial_out(self._panels.y, self._data.trend, lags)
        resid = self._fitted().whiten(net.residual)[0, :, lags.max() :]
        return resid, Spans.full(*resid.shape)

    def _settings(self) -> dict[str, str]:
        return {"Variant": self._variant} | super()._settings()

    def _own_notes(self, results: Results) -> list[str]:
        notes = super()._own_notes(results) + self._short_panel_note(results, 2, "Z_t and Z_rho")
        if self._variant == "paper" and results.method == "asymptotic":
            lagged = ", and with lags Z_rho is not standard normal" * bool(self._rule.orders.any())
            notes.append(
                "The paper's variant over-rejects and depends on the units of measurement"
                f"{lagged}. Use variant='invariant', or fit(\"bootstrap\")."
            )
        return notes
