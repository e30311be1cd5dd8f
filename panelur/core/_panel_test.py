"""The base of the tests of a whole panel: screening the units, diagnostics and common notes."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from panelur._options import check_choice
from panelur.core._diagnostics import residual_diagnostics
from panelur.core._lag_option import LagCost, LagOption, default_max_lags, describe_lags
from panelur.core._model import Model, Unusable
from panelur.core._notes import (
    dependence_note,
    leftover_note,
    origin_note,
    search_note,
    serial_correlation_note,
    strongly_correlated,
    variance_note,
)
from panelur.core._results import Results
from panelur.core._screen import degenerate_units, drop_or_raise, identical_pair, magnitude
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing
from panelur.inference._kernel import Kernel, Panels, Sampler, evaluate
from panelur.inference._samplers import Demeaned, GaussianNull
from panelur.inference._schemes import Scheme, resampler
from panelur.numerics._adf import adf_residuals
from panelur.numerics._detrend import differences
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend


class PanelTest(Model):
    """A test of a whole panel.

    A subclass stores its options, calls ``__init__`` here, and defines ``_make_kernel``.
    """

    _unbalanced: ClassVar[bool] = False
    _min_units: ClassVar[int] = 2
    _min_dof: ClassVar[int] = 1
    _distinct_units: ClassVar[bool] = False  # whether two identical units are an error
    _assumes_independence = False
    _serial_remedy = "Use more lags, such as lags='aic' with a larger max_lags."

    _rule: LagRule  # no lags, for a test without that option

    def __init__(
        self,
        data: Any,
        trend: Trend | None,
        demean: bool | None,
        unusable: Unusable,
        lags: LagOption | None = None,
    ) -> None:
        drop = check_choice("unusable", unusable, ("raise", "drop")) == "drop"
        self._lag_option = lags
        self._data = self._configure(data, trend, demean)
        if lags is not None:
            lags.check_units(self._data)
        # Dropping a unit changes means, factors and the calendar, so go round until none drops.
        before = None
        while before is not self._data:
            before = self._data
            self._data = self._without_unusable(drop)
            if before is self._data:
                self._evaluate()
                self._data = self._without_degenerate(drop)
        self._check_headline()

    @abstractmethod
    def _make_kernel(self) -> Kernel:
        """Return the kernel for ``self._data`` and ``self._rule``, or raise a PanelError."""

    def _lag_cost(self) -> LagCost:
        """Return the periods that the test's regressions use up."""
        return LagCost.of_adf(self._data.trend)

    def _default_lags(self, lengths: Ints) -> Ints:
        """Return the default order or maximum; it is then lowered to what a unit can afford."""
        return default_max_lags(lengths, self._data.trend)

    def _residuals(self) -> tuple[Floats, Spans]:
        """Return the residuals (units, periods) that should be white noise, and their spans."""
        panels = self._panels
        lags = self._output.units.get("lags", self._rule.orders[None])
        resid = adf_residuals(panels.y, panels.spans, self._data.trend, lags, self._common())
        return resid[0], panels.spans.without_first(lags[0] + 1)

    def _common(self) -> Floats | None:
        """Return the common series (1, series, periods) in the regressions of ``_residuals``."""
        return None

    def _gaussian_null(self) -> Sampler:
        """Return the null panels before any demeaning."""
        return GaussianNull(self._panels.spans, len(self._data.x_names), lags=self._rule.orders)

    def _own_diagnostics(self) -> dict[str, Any]:
        return {}

    def _own_notes(self, results: Results) -> list[str]:
        return []

    def _prepare(self, y: Floats, x: list[Floats]) -> Panels:
        spans = self._data.spans
        panels = Panels(spans.hold_flat(y), spans)
        return panels.demeaned(self._data.trend) if self._data.demean else panels

    def _null_sampler(self) -> Sampler:
        return self._as_tested(self._gaussian_null())

    def _resampler(self, panels: Panels, scheme: Scheme) -> Sampler:
        trend, orders = self._resampled_trend(), self._sieve_orders()
        return self._as_tested(resampler(scheme, panels, trend, orders, self._pools_sieve()))

    def _resampled_trend(self) -> Trend:
        return self._data.trend

    def _pools_sieve(self) -> bool:
        """Tell whether the sieve shrinks the units' autoregressions towards each other."""
        return self._rule.criterion is not None

    def _sieve_orders(self) -> Ints:
        # The test's own order, or the end of its search: any other choice distorts the size.
        return self._rule.orders

    def _diagnostics(self) -> dict[str, Any]:
        return residual_diagnostics(*self._residuals()) | self._own_diagnostics()

    def _notes(self, results: Results) -> list[str]:
        diagnostics = results.diagnostics
        notes = []
        if results.method != "bootstrap":
            if self._assumes_independence:
                notes += dependence_note(diagnostics, self._data, self._dependence_remedy())
            notes += variance_note(
                diagnostics, self._data, "bootstrap" not in self._refused_methods
            )
            if self._data.trend == "n":
                notes += origin_note(self._panels.y[0], self._panels.spans.lengths)
        elif self._assumes_independence:
            notes += self._short_bootstrap_note(results)
        if self._data.x_only:
            notes.append(
                f"{_listing(self._data.x_only)} have no value of the tested series, so they enter "
                "through the extra variables only. Remove their rows to leave them out."
            )
        serial = serial_correlation_note(diagnostics, self._data.n_units, self._serial_remedy)
        if self._rule.criterion and results.method != "bootstrap":
            serial += self._search_note(results)
        return notes + self._own_notes(results) + serial

    def _search_note(self, results: Results) -> list[str]:
        """Doubt a p-value because the search missed lags that are small in each unit."""
        lags = self._output.units.get("lags")
        if lags is None or not self._rule.orders.any():
            return []
        steps = differences(self._panels.y[0], self._data.trend, self._panels.spans)
        return search_note(results.diagnostics, self._data, steps, lags[0])

    def _short_bootstrap_note(self, results: Results) -> list[str]:
        """Say that drifts which are estimated from few periods make the bootstrap cautious."""
        periods = np.median(self._panels.spans.lengths)
        short = self._data.trend == "ct" and periods < min(30, self._data.n_units)
        if not short or results.reject() or strongly_correlated(results.diagnostics, self._data):
            return []
        return [
            "With trends, few periods and many units that are nearly independent, the bootstrap "
            'rejects too seldom. Compare fit("simulated").'
        ]

    def _leftover_note(self, results: Results, removed: int, remedy: str) -> list[str]:
        """Doubt a p-value that needs independence once ``removed`` factors are gone."""
        if results.method == "bootstrap":
            return []
        return leftover_note(results.diagnostics, self._data, removed, remedy)

    def _dependence_remedy(self) -> str:
        return 'Use fit("bootstrap"), or a test that allows for common factors, such as CIPS.'

    def _settings(self) -> dict[str, str]:
        if self._lag_option is None:
            return {}
        return {"Lags": describe_lags(self._rule, self._output.units.get("lags"))}

    def _as_tested(self, sampler: Sampler) -> Sampler:
        return Demeaned(sampler, self._data.trend) if self._data.demean else sampler

    def _without_unusable(self, drop: bool) -> Grid:
        panel, cost = self._data, self._lag_cost()
        spans, name = panel.spans, type(self).__name__
        lags = self._lag_option.demanded(panel.units) if self._lag_option else np.zeros(1, int)
        needed = np.broadcast_to(cost.fixed + cost.per_lag * lags + self._min_dof, panel.n_units)
        short = spans.lengths < needed
        problems, remedy = {}, ""
        if short.any():
            worst = np.flatnonzero(short)[spans.lengths[short].argmin()]
            have, need = spans.lengths[worst], needed[worst]
            periods = f"{have} period{'s' * (int(have) != 1)}"
            problems[f"too short, with {periods} where {name} needs at least {need}"] = short
            remedy = "Fewer lags need fewer periods." if lags.any() else "Use a longer sample."
        y = spans.hold_flat(panel.values)
        problems |= degenerate_units(y, spans)
        if panel.demean and panel.n_units > 1 and not any(m.any() for m in problems.values()):
            demeaned = Panels(y[None], spans).demeaned(panel.trend).y[0]
            found = degenerate_units(demeaned, spans, magnitude(y).max())
            problems |= {f"{problem} after demeaning": mask for problem, mask in found.items()}
        return drop_or_raise(panel, problems, drop, remedy)

    def _evaluate(self) -> None:
        panel, name = self._data, type(self).__name__
        lengths, needed = panel.spans.lengths, max(self._min_units, 2 * panel.demean)
        if panel.n_units < needed:
            raise PanelError(
                f"{name} needs at least {needed} units, and the panel has {panel.n_units}. "
                "For a single series use DFGLS or KPSS."
            )
        if not (self._unbalanced or panel.is_balanced):
            raise PanelError(
                f"{name} needs a balanced panel, and the units here have {lengths.min()} to "
                f"{lengths.max()} of {panel.n_periods} periods. Use "
                "PanelData.balance() for the largest complete block, or a test that takes "
                "unbalanced panels: IPS, Fisher, LLC, Simes, CIPS, CSB, ChangIV or Hadri."
            )
        self._panels = self._prepare(panel.values[None], [x.values[None] for x in panel.extras])
        if self._distinct_units and (pair := identical_pair(self._panels.y[0], panel.units)):
            raise PanelError(
                f"Units {pair[0]!r} and {pair[1]!r} are identical up to level, trend and scale, "
                f"which {name} cannot take. Remove one of them."
            )
        self._rule = LagRule.common(0, panel.n_units)
        if self._lag_option is not None:
            default = np.minimum(self._default_lags(lengths), self._lag_cost().affordable(lengths))
            self._rule = self._lag_option.resolve(panel.units, default)
        self._kernel = self._make_kernel()
        self._output = evaluate(self._kernel, self._panels)

    def _without_degenerate(self, drop: bool) -> Grid:
        """Act on units whose statistic is NaN, or that ``details["usable"]`` marks False."""
        usable = np.isfinite(self._output.units.get("statistic", np.zeros((1, self._data.n_units))))
        failed = ~(usable & self._output.details.get("usable", True))[0]
        problem = "fitted perfectly, or with collinear regressors"
        return drop_or_raise(self._data, {problem: failed}, drop, "Fewer lags may also help.")
