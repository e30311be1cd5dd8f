"""ADF tests of all units, and joint bootstrap draws of them that suit a mixed panel."""

from dataclasses import dataclass, replace

import numpy as np

from panelur.core._case import Setup
from panelur.core._description import Description, Shape
from panelur.core._lag_option import LagCost
from panelur.core._panel_case import PanelCase
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.inference._bootstrap import resample
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._runner import Runner
from panelur.inference._samplers import integrate
from panelur.inference._schemes import Scheme, resampler
from panelur.numerics._adf import adf
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats, Trend

# A random walk's T (estimated root - 1) falls below minus this about one time in ten.
_CHANCE_REVERSION = {"n": 5.7, "c": 11.2, "ct": 18.1}


@dataclass(frozen=True, eq=False)
class UnitKernel:
    """Each unit's ADF t-ratio."""

    trend: Trend
    rule: LagRule

    def __call__(self, panels: Panels) -> Output:
        units = adf(panels.y, panels.spans, self.trend, self.rule).columns()
        return Output({"t_min": np.fmin.reduce(units["statistic"], axis=-1)}, units)


class ADFCase(PanelCase):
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
        shocks = np.diff(y, prepend=0)
        shocks[..., 1:] -= slope[..., None] * ols_detrend(y, trend, spans)[..., :-1]
        walks = Panels(integrate(shocks, spans), spans)
        # Each unit keeps its own sieve: a pooled one would be right for the mean, not for the
        # most extreme unit.
        return resampler(scheme, walks, trend, self.rule.orders, pooled=False)

    def joint_draws(self, reps: int, scheme: Scheme, runner: Runner) -> Floats:
        """Return (1 + reps, units): the data's t-ratios, then those of the bootstrap."""
        sampler = self.sampler("bootstrap", scheme)
        draws = resample(self.kernel, sampler, reps, runner, _statistics)
        return np.concatenate([_statistics(self.output), *draws])


class ADF(PanelTest, serves="Classify"):
    """Screens the units and runs their ADF regressions."""

    _description = Description(
        "Unit root tests of each unit",
        {"t_min": "left"},
        default_method="bootstrap",
        refuses={"asymptotic": "the labels rest on joint draws."},
        shape=Shape.RAGGED,
    )
    _case_type = ADFCase

    def _needs(self, data: Grid) -> Needs:
        return Needs(LagCost.of_adf(data.trend), dof=3, units=1)  # fewer leave t no variance

    def _make_kernel(self, setup: Setup) -> UnitKernel:
        return UnitKernel(setup.data.trend, setup.rule)


def _statistics(output: Output) -> Floats:
    return output.units["statistic"]
