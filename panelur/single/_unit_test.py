"""The base of the tests of one unit, and their results."""

from abc import abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from panelur._options import check_choice
from panelur.core._diagnostics import residual_diagnostics
from panelur.core._lag_option import LagCost, LagOption, default_max_lags, describe_lags
from panelur.core._model import Model, Unusable
from panelur.core._notes import variance_note
from panelur.core._results import Results
from panelur.core._screen import degenerate_units
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing
from panelur.inference._kernel import Kernel, Panels, evaluate
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend
from panelur.single._sample import Sample, row_to_test


class UnitResults(Results):
    """The outcome of a test of one unit. It adds ``unit`` and ``lags`` to :class:`Results`.

    The entries of ``diagnostics`` that compare units are NaN.
    """

    _model: "UnitTest"

    @property
    def unit(self) -> Hashable:
        """The unit tested."""
        return self._model._sample.unit

    @property
    def lags(self) -> int:
        """The lag order used; 0 for a test that has none."""
        return self._model._lags

    @cached_property
    def _units(self) -> pd.DataFrame:
        return self._model._unit_table(self.method, np.array([self.pvalue]))


class UnitTest(Model):
    """A test of one unit of a panel, or of a lone series.

    A subclass stores its options, calls ``__init__`` here, and defines ``_make_kernel``.
    """

    _null_hypothesis = "The series has a unit root"
    _alternative_hypothesis = "The series is stationary"
    _results: ClassVar[type[UnitResults]] = UnitResults
    _undefined = "is fitted perfectly, or has collinear regressors. Use fewer lags."

    def __init__(
        self,
        data: Any,
        trend: Trend | None,
        demean: bool | None,
        unusable: Unusable,
        unit: Hashable | None,
        lags: LagOption | None = None,
    ) -> None:
        self._drop = check_choice("unusable", unusable, ("raise", "drop")) == "drop"
        panel = self._configure(data, trend, demean)
        if panel.demean and panel.n_units < 2:
            raise PanelError("demean=True needs at least 2 units, and there is one. Leave it out.")
        row = row_to_test(panel, unit)
        self._lag_option, units = lags, panel.units[row : row + 1]
        if lags is not None:
            lags.check_units(panel)
        self._demanded_lags = 0 if lags is None else int(lags.demanded(units)[0])
        self._sample = sample = self._make_sample(panel, row)
        self._panels = sample.observed()
        self._refuse_degenerate(sample, self._panels)
        self._data = sample.as_panel(self._panels.y[0])
        self._rule = LagRule.common(0, 1)
        if lags is not None:
            lengths = self._panels.spans.lengths
            affordable = self._lag_cost(sample).affordable(lengths)
            self._rule = lags.resolve(units, np.minimum(self._default_lags(lengths), affordable))
        self._kernel = self._make_kernel()
        self._output = evaluate(self._kernel, self._panels)
        if not np.isfinite(self._value("statistic")):
            raise PanelError(f"Unit {_listing([sample.unit])} {self._undefined}")

    @abstractmethod
    def _make_kernel(self) -> Kernel:
        """Return the kernel for ``self._data`` and ``self._rule``."""

    @abstractmethod
    def _residuals(self) -> Floats:
        """Return the residuals (rows,) of the test's regression."""

    def _lag_cost(self, sample: Sample) -> LagCost:
        """Return the periods that the test's regressions use up."""
        return LagCost.of_adf(sample.panel.trend)

    def _default_lags(self, lengths: Ints) -> Ints:
        """Return the default end of a search; it is then lowered to what the sample affords."""
        return default_max_lags(lengths, self._data.trend)

    def _own_diagnostics(self) -> dict[str, Any]:
        return {}

    def _own_notes(self, results: Results) -> list[str]:
        return []

    def _make_sample(self, panel: Grid, row: int) -> Sample:
        sample = Sample.shared(panel, row)
        if sample.length < (needed := self._needed(sample)):
            remedy = "Use fewer lags." if self._demanded_lags else "Use a longer sample."
            raise PanelError(
                f"Unit {_listing([sample.unit])} is too short, with {sample.length} periods where "
                f"{type(self).__name__} needs at least {needed}. {remedy}"
            )
        return sample

    def _needed(self, sample: Sample) -> int:
        cost = self._lag_cost(sample)
        return cost.fixed + cost.per_lag * self._demanded_lags + 1

    def _refuse_degenerate(self, sample: Sample, panels: Panels) -> None:
        problems = degenerate_units(panels.y[0], panels.spans, sample.magnitudes()[:1])
        for problem, found in problems.items():
            if found[0]:
                raise PanelError(
                    f"Unit {_listing([sample.unit])} cannot be tested: it is {problem}"
                    f"{' after demeaning' * sample.panel.demean}. Check the series."
                )

    def _value(self, name: str) -> Any:
        """Return a figure that the kernel gave for the user's data."""
        output = self._output
        return (output.units[name][0] if name in output.units else output.details[name])[0]

    @property
    def _lags(self) -> int:
        return int(self._value("lags")) if "lags" in self._output.units else 0

    def _prepare(self, y: Floats, x: list[Floats]) -> Panels:
        return self._sample.prepare(y, x)

    def _sieve_orders(self) -> Ints:
        return self._rule.orders

    def _diagnostics(self) -> dict[str, Any]:
        resid = self._residuals()[None]
        resid = resid / np.abs(resid).max()
        common = residual_diagnostics(resid, Spans.full(*resid.shape))
        return common | {"cd": np.nan, "cd_pvalue": np.nan} | self._own_diagnostics()

    def _notes(self, results: Results) -> list[str]:
        diagnostics, notes = results.diagnostics, self._own_notes(results)
        if results.scheme in (None, "sieve"):
            notes += variance_note(
                diagnostics, self._data, "bootstrap" not in self._refused_methods
            )
        if self._lag_option is not None and diagnostics["serial_correlation_share"] == 1:
            notes.append(
                "The residuals are serially correlated (Ljung-Box test at 5%), which distorts the "
                "p-value. Use more lags."
            )
        return notes

    def _settings(self) -> dict[str, str]:
        if self._lag_option is None:
            return {}
        search = f" ({describe_lags(self._rule)})" if self._rule.criterion else ""
        return {"Lags": f"{self._lags}{search}"}

    def __repr__(self) -> str:
        unit, periods = _listing([self._sample.unit]), self._data.n_periods
        return f"<{type(self).__name__}: unit {unit}, {periods} periods>"


def without_maic(lags: LagOption, test: str) -> LagOption:
    """Refuse the modified AIC for a test whose autoregression has no lagged level."""
    if lags.criterion == "maic":
        raise PanelError(
            f"{test} does not take lags='maic': that criterion is built on the lagged level of a "
            "Dickey-Fuller regression, which this test does not run. Use 'bic' or 'aic'."
        )
    return lags
