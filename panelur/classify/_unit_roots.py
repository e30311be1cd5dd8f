"""Unit root tests of all units, and joint bootstrap draws of them that suit a mixed panel."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np

from panelur.classify._data import with_found_seasons
from panelur.core._case import Setup
from panelur.core._description import Description, Shape
from panelur.core._lag_option import LagCost, LagOption
from panelur.core._model import Unusable
from panelur.core._panel_case import PanelCase
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.inference._bootstrap import RATIOS, resample
from panelur.inference._kernel import Kernel, Output, Panels, Sampler
from panelur.inference._multiple_testing import standardise
from panelur.inference._runner import Runner
from panelur.inference._samplers import integrate
from panelur.inference._schemes import Scheme, resampler
from panelur.numerics._adf import adf
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats, Trend
from panelur.system._union_fit import Structure, lag_cost
from panelur.system._union_kernel import UnitRegressions

# A random walk's T (estimated root - 1) falls below minus this about one time in ten.
_CHANCE_REVERSION = {"n": 5.7, "c": 11.2, "ct": 18.1}
_MIN_DOF = 3  # with fewer a t-ratio has no variance
_DESCRIPTION = Description(
    "Unit root tests of each unit",
    {"t_min": "left"},
    default_method="bootstrap",
    refuses={"asymptotic": "the labels rest on joint draws."},
    shape=Shape.HOLED,
)


@dataclass(frozen=True, eq=False)
class ADFKernel:
    """Each unit's ADF t-ratio."""

    trend: Trend
    rule: LagRule

    def __call__(self, panels: Panels) -> Output:
        units = panels.adf(self.trend, self.rule).columns()
        return Output({"t_min": np.fmin.reduce(units["statistic"], axis=-1)}, units)


@dataclass(frozen=True, eq=False)
class UnionUnitsKernel:
    """Each unit's t-ratios in the union test."""

    regressions: UnitRegressions

    def __call__(self, panels: Panels) -> Output:
        ratios = self.regressions(panels)
        units = self.regressions.columns(ratios)
        if self.regressions.weights is not None:  # the covariate hides a factor that reverts
            units["plain"] = ratios.plain
        return Output({"t_min": np.fmin.reduce(units["statistic"], axis=-1)}, units)


class UnitsCase(PanelCase):
    """The screened panel and its unit statistics, on which a classification is built."""

    def resampler(self, scheme: Scheme) -> Sampler:
        """Resample what is left of the differences once each unit's mean reversion is removed.

        A stationary unit's own differences are over-differenced. Walks built from them would
        revert too, and hide that unit. The slope comes from the longest regression, so that it
        does not stand in for omitted lags. It is set to zero where chance can explain it, and
        shrunk the less the further it lies beyond.
        """
        y, spans, trend = self.panels.y, self.panels.spans, self.data.trend
        slope = adf(y, spans, trend, replace(self.rule, criterion=None)).slope
        threshold = _CHANCE_REVERSION[trend] / spans.lengths
        slope = np.fmin(slope, -threshold)
        slope -= threshold**2 / slope
        before = spans.hold_flat(ols_detrend(y, trend, spans))[..., :-1] * spans.mask(1)[:, 1:]
        shocks = np.diff(y, prepend=0)
        shocks[..., 1:] -= slope[..., None] * before
        walks = Panels(integrate(shocks, spans), spans)
        # Each unit keeps its own sieve: a pooled one would be right for the mean, not for the
        # most extreme unit.
        return resampler(scheme, walks, trend, self.rule.orders, False, self.data.terms)

    def joint_draws(self, reps: int, scheme: Scheme, runner: Runner) -> Floats:
        """Return (1 + reps, units): the data's statistics, then those of the bootstrap."""
        sampler = self.sampler("bootstrap", scheme)
        draws = resample([self.kernel], [self.output], sampler, reps, runner, _t_ratios)
        first, *others = np.concatenate([_t_ratios([self.output]), *draws], axis=1)
        if not others:
            return first
        # Of several t-ratios a unit counts the one that lies farthest out in its own draws.
        lowest = np.min([standardise(t) for t in (first, *others)], axis=0)
        return np.where(np.isnan(first), np.nan, lowest)


class UnionUnitsCase(UnitsCase):
    """The kernel has chosen the lags."""

    @classmethod
    def of(cls, setup: Setup, kernel: Kernel) -> Self:
        lags = cast(UnionUnitsKernel, kernel).regressions.lags
        return super().of(replace(setup, rule=LagRule(lags)), kernel)


class ADF(PanelTest, serves="Classify"):
    """Screens the units and runs their ADF regressions."""

    _description = _DESCRIPTION
    _case_type = UnitsCase

    def _configure(self, data: Any, trend: Trend | None, demean: bool | None) -> Grid:
        return with_found_seasons(super()._configure(data, trend, demean))

    def _needs(self, data: Grid) -> Needs:
        return Needs(LagCost.of_adf(data.trend), _MIN_DOF, units=1)

    def _make_kernel(self, setup: Setup) -> Kernel:
        return ADFKernel(setup.data.trend, setup.rule)


class UnionUnits(ADF, serves="Classify"):
    """Screens the units and runs the regressions of the union test."""

    _description = replace(
        _DESCRIPTION,
        refuses={**_DESCRIPTION.refuses, "n": "unit_test='union' detrends. Use unit_test='adf'."},
    )
    _case_type = UnionUnitsCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None,
        demean: bool | None,
        unusable: Unusable,
        lags: int | Mapping[Any, int] | None,
    ) -> None:
        self._lags_are_given = lags is not None
        self._build(data, trend, demean, unusable, LagOption(lags, search=False))

    def _needs(self, data: Grid) -> Needs:
        return Needs(lag_cost(data.trend), _MIN_DOF, units=1)

    def _make_kernel(self, setup: Setup) -> Kernel:
        lags = setup.rule.orders if self._lags_are_given else None
        found = Structure.of(setup.panels, setup.treatment, "standard", lags)
        return UnionUnitsKernel(found.regressions)


def _t_ratios(outputs: list[Output]) -> Floats:
    (output,) = outputs
    return np.array([output.units[name] for name in RATIOS if name in output.units])
