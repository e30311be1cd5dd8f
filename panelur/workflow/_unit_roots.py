"""ADF tests of all units, and joint bootstrap draws of them that suit a mixed panel."""

from dataclasses import dataclass, replace

import numpy as np

from panelur.core._panel_test import PanelTest
from panelur.inference._bootstrap import resample
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._runner import Runner
from panelur.inference._samplers import integrate
from panelur.inference._schemes import Scheme
from panelur.numerics._adf import adf
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats, Trend

# Minus the limiting mean of T (estimated root - 1) for a random walk.
_ROOT_BIAS = {"n": 1.8, "c": 5.4, "ct": 10.2}


@dataclass(frozen=True, eq=False)
class UnitKernel:
    """Each unit's ADF t-ratio."""

    trend: Trend
    rule: LagRule

    def __call__(self, panels: Panels) -> Output:
        units = adf(panels.y, panels.spans, self.trend, self.rule).columns()
        return Output({"t_min": np.fmin.reduce(units["statistic"], axis=-1)}, units)


class ADF(PanelTest):
    """The screened panel and its unit statistics, on which a classification is built."""

    _tails = {"t_min": "left"}
    _unbalanced = True
    _min_units = 1
    _min_dof = 3  # with fewer the t-ratio has no variance

    def _make_kernel(self) -> UnitKernel:
        return UnitKernel(self._data.trend, self._rule)

    def _resampler(self, panels: Panels, scheme: Scheme) -> Sampler:
        """Resample what is left of the differences once each unit's mean reversion is removed.

        A stationary unit's own differences are over-differenced. Walks built from them would
        revert too, and hide that unit. The slope comes from the longest regression, so that it
        does not stand in for omitted lags, and loses the bias that it has under a unit root.
        """
        y, spans, trend = panels.y, panels.spans, self._data.trend
        slope = adf(y, spans, trend, replace(self._rule, criterion=None)).slope
        slope = np.fmin(slope + _ROOT_BIAS[trend] / spans.lengths, 0)
        shocks = np.diff(y, prepend=0)
        shocks[..., 1:] -= slope[..., None] * ols_detrend(y, trend, spans)[..., :-1]
        return super()._resampler(Panels(integrate(shocks, spans), spans), scheme)

    def _joint_draws(self, reps: int, scheme: Scheme, runner: Runner) -> Floats:
        """Return (1 + reps, units): the data's t-ratios, then those of the bootstrap."""
        sampler = self._resampler(self._panels, scheme)
        draws = resample(self._kernel, sampler, reps, runner, _statistics)
        return np.concatenate([_statistics(self._output), *draws])


def _statistics(output: Output) -> Floats:
    return output.units["statistic"]
