"""The base of the tests of one unit, their case and their results."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import check_choice
from panelur.core._case import Case, Setup, Verdict
from panelur.core._description import Method, Null
from panelur.core._diagnostics import residual_diagnostics
from panelur.core._lag_option import LagCost, LagOption, describe_lags
from panelur.core._model import Model, Unusable
from panelur.core._notes import long_gap_note, variance_note
from panelur.core._refusals import refuse_holes
from panelur.core._results import Results
from panelur.core._sample import Sample, row_to_test
from panelur.core._screen import degenerate_units, warn_of_changes
from panelur.core._treatment import Treatment
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing
from panelur.inference._kernel import Panels
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend


@dataclass(frozen=True, eq=False)
class Preparation:
    """Cuts the sample from raw panels, which are demeaned as a whole first, and treats it."""

    sample: Sample
    treatment: Treatment

    def __call__(self, y: Floats, x: list[Floats]) -> Panels:
        return self.treatment(self.sample(y, x))


class SingleCase(Case):
    """A test of one unit on its sample."""

    prepare: Preparation

    # What is wrong with a unit whose statistic is NaN, and the remedy.
    undefined: ClassVar[str] = "is fitted perfectly, or has collinear regressors. Use fewer lags."

    def residuals(self) -> Floats:
        """Return the residuals (rows,) of the test's regression."""
        raise NotImplementedError

    def default_method(self) -> Method:
        return self.description.default_method  # seasonal means leave one unit's limit law alone

    def lines(self) -> dict[str, str]:
        if not self.has_lags:
            return {}
        search = f" ({describe_lags(self.rule)})" if self.rule.criterion else ""
        return {"Lags": f"{self.order}{search}"}

    @property
    def sample(self) -> Sample:
        return self.prepare.sample

    @property
    def order(self) -> int:
        """The lag order used; 0 for a test that has none."""
        return int(self.value("lags")) if "lags" in self.output.units else 0

    def value(self, name: str) -> Any:
        """Return a figure that the kernel gave for the user's data."""
        output = self.output
        return (output.units[name][0] if name in output.units else output.details[name])[0]

    @cached_property
    def diagnostics(self) -> dict[str, Any]:
        resid = self.residuals()[None]
        resid = resid / np.abs(resid).max()
        common = residual_diagnostics(resid, Spans.full(*resid.shape))
        return common | {"cd": np.nan, "cd_pvalue": np.nan} | self.figures()

    def notes(self, verdict: Verdict) -> list[Note]:
        assumes, notes = self.description.assumes, long_gap_note(self.data) + self.doubts(verdict)
        if assumes.constant_variance and verdict.scheme in (None, "sieve"):
            notes += variance_note(self)
        if assumes.white_noise and self.diagnostics["serial_correlation_share"] == 1:
            text = (
                "The residuals are serially correlated (Ljung-Box test at 5%), which distorts the "
                f"p-value. {assumes.white_noise}"
            )
            notes.append(Note(text, "serial_correlation", self.data.units))
        return notes


class UnitResults(Results):
    """The outcome of a test of one unit. It adds ``unit`` to :class:`Results`.

    The entries of ``diagnostics`` that compare units are NaN.
    """

    _case: SingleCase

    @property
    def unit(self) -> Hashable:
        """The unit tested."""
        return self._case.sample.unit

    @property
    def lags(self) -> int:
        """The lag order used; 0 for a test that has none."""
        return self._case.order

    @cached_property
    def _units(self) -> pd.DataFrame:
        return self._case.unit_table(np.array([self.pvalue]))


@dataclass(frozen=True)
class Demand:
    """What the user's options ask of a sample."""

    lags: int
    drop: bool  # whether an unusable covariate is dropped, and not an error


class SingleTest(Model, base=True):
    """A test of one unit of a panel, or of a lone series. Its ``__init__`` ends with ``_build``."""

    _case_type: ClassVar[type[SingleCase]]
    _results: ClassVar[type[UnitResults]] = UnitResults
    _of_one_unit = True
    _case: SingleCase

    def _needs(self, sample: Sample) -> LagCost:
        """Return the periods that the test's regressions use up."""
        return LagCost.of_adf(sample.panel.trend)

    def _build(
        self,
        data: Any,
        trend: Trend | None,
        demean: bool | None,
        unusable: Unusable,
        unit: Hashable | None,
        lags: LagOption | None = None,
    ) -> None:
        drop = check_choice("unusable", unusable, ("raise", "drop")) == "drop"
        panel = self._configure(data, trend, demean)
        if panel.demean and panel.n_units < 2:
            raise PanelError("demean=True needs at least 2 units, and there is one. Leave it out.")
        row, demanded = row_to_test(panel, unit), 0
        if lags is not None:
            lags.check_units(panel)
            demanded = int(lags.demanded(panel.units[row : row + 1])[0])
        sample = self._make_sample(panel, row, Demand(demanded, drop))
        warn_of_changes(data, panel, sample.panel)
        sample = replace(sample, levels=self._description.hypotheses.kind is Null.STATIONARY)
        panels = sample.observed()
        tested = sample.as_panel(panels.y[0])
        treatment = Treatment.of(self._description, tested)
        panels = treatment(panels)
        refuse_degenerate(sample, panels)
        rule = LagRule.common(0, 1) if lags is None else lags.resolve(tested, self._needs(sample))
        prepare = Preparation(sample, treatment)
        cost = None if lags is None else self._needs(sample).with_terms(tested.terms)
        setup = Setup(self._name, self._description, tested, treatment, prepare, panels, rule, cost)
        self._case = case = self._case_type.of(setup, self._make_kernel(setup))
        if not np.isfinite(case.value("statistic")):
            raise PanelError(f"Unit {_listing([sample.unit])} {case.undefined}")
        self._settings["unit"] = sample.unit
        self._settle_lags(lags)

    def _make_sample(self, panel: Grid, row: int, demand: Demand) -> Sample:
        sample = Sample.shared(panel, row)
        refuse_holes(self._name, self._description, sample.holed, of_one_unit=True)
        if sample.length < (needed := self._periods_needed(sample, demand)):
            remedy = "Use fewer lags." if demand.lags else "Use a longer sample."
            raise PanelError(
                f"Unit {_listing([sample.unit])} is too short, with {sample.length} periods where "
                f"{self._name} needs at least {needed}. {remedy}"
            )
        return sample

    def _periods_needed(self, sample: Sample, demand: Demand) -> int:
        cost = self._needs(sample).with_terms(sample.panel.terms)
        return cost.fixed + cost.per_lag * demand.lags + 1

    def __repr__(self) -> str:
        unit, periods = _listing([self._case.sample.unit]), self._case.data.n_periods
        return f"<{type(self).__name__}: unit {unit}, {periods} periods>"


def refuse_degenerate(sample: Sample, panels: Panels) -> None:
    """Refuse a tested series that is constant or a straight line."""
    problems = degenerate_units(panels.y[0], panels.spans, sample.magnitudes()[:1])
    when = " after demeaning" if sample.panel.demean else ""
    for problem, found in problems.items():
        if found[0]:
            raise PanelError(
                f"Unit {_listing([sample.unit])} cannot be tested: it is {problem}{when}. "
                "Check the series."
            )
