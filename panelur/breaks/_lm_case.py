"""What the panel LM test and Lee and Strazicich's share: options, bootstrap and summary."""

from typing import Any

import numpy as np

from panelur.breaks._lm_kernel import DateSearch, LMKernel
from panelur.breaks._lm_regression import LMRegression
from panelur.breaks._option import BreakOption, Room
from panelur.breaks._pretest import BreakFinder
from panelur.breaks._regimes import regime_residuals
from panelur.breaks._results import BreakCase
from panelur.breaks._walks import gaussian_walks_with_breaks, walks_with_breaks
from panelur.core._case import Setup
from panelur.core._lag_option import LagCost
from panelur.data._grid import Grid
from panelur.exceptions import _warn_ignored
from panelur.inference._kernel import Sampler
from panelur.inference._schemes import Scheme
from panelur.numerics._types import Bools, Floats

DEFAULT_TRIM = 0.1
MOST_BREAKS = 2
# Without breaks, the regression loses a period to differencing, and has an intercept and S(t-1).
LM_COST = LagCost(3)
MIN_DOF = 3  # with fewer the t-ratio has no variance
_ROUNDING = 1e-12
ALWAYS_A_TREND = "its regression always has an intercept and a trend."


def with_trend(data: Grid, asked: Any, settings: dict[str, Any]) -> Grid:
    """Return the data with the trend that the LM regression always has."""
    if asked is not None and data.trend == "c":
        _warn_ignored(["trend"], "the LM regression always has a trend", "Leave it out.")
    settings["trend"] = "ct"
    return data.with_settings(trend="ct")


@np.errstate(all="ignore")
def nothing_but_breaks(y: Floats, finder: BreakFinder) -> Bools:
    """Mark the series (units, periods) that are straight lines between their breaks."""
    shocks = finder(np.diff(y)[None]).shocks[0]
    return np.abs(shocks).max(axis=-1) < _ROUNDING * np.abs(y).max(axis=-1)


def lm_kernel(
    setup: Setup, regression: LMRegression, breaks: BreakOption, common: bool
) -> LMKernel:
    """Place the dates, so that each regime keeps two rows of the longest regression."""
    data, lags = setup.data, int(setup.rule.orders.max())
    seasons = max(data.terms.seasons - 1, 0)
    if regression.dof(data.n_periods - seasons, breaks.count, lags) < MIN_DOF:
        breaks.refuse_length(data, by_lags=lags > 0)
    gap = regression.terms_per_break + 1
    last = data.n_periods - 1 - gap
    if breaks.searches:
        choices = breaks.choices(data, Room(lags + 2, last, gap, lags > 0))
        return LMKernel(regression, setup.rule, DateSearch(choices, common))
    # Known level shifts may follow each other at once.
    room = Room(lags + 2, last, 1 if regression.model == "level" else gap, lags > 0)
    return LMKernel(regression, setup.rule, breaks.known(data, room))


class LMCase(BreakCase):
    """A test that is built on the units' LM regressions."""

    @property
    def lm(self) -> LMKernel:
        """The kernel of the unit statistics."""
        raise NotImplementedError

    @property
    def search(self) -> DateSearch | None:
        return self.lm.dates if isinstance(self.lm.dates, DateSearch) else None

    @property
    def fitted_null(self) -> bool:
        """Known breaks leave the statistic alone, unless seasonal means take some of them in."""
        return self.search is not None or bool(self.data.terms.seasons)

    def gaussian_null(self) -> Sampler:
        if not self.fitted_null:
            return super().gaussian_null()
        return gaussian_walks_with_breaks(self.panels, self.data.terms, self.lm.finder, self.rule)

    def resampler(self, scheme: Scheme) -> Sampler:
        return walks_with_breaks(scheme, self.panels, self.data.terms, self.lm.finder, self.rule)

    def paths(self) -> Floats:
        if self.lm.regression.model == "trend":
            return super().paths()
        y = self.panels.y[0]
        t = np.broadcast_to(np.arange(y.shape[-1], dtype=float), y.shape)
        e, t = regime_residuals(y, self.dates, "c"), regime_residuals(t, self.dates, "c")
        return y - e + t * (np.vecdot(e, t) / np.vecdot(t, t))[:, None]

    def lm_residuals(self) -> Floats:
        """Return the regressions' residuals (units, periods), zero before their first rows."""
        dy, lags = np.diff(self.panels.y[0]), self.output.units["lags"][0]
        resid = np.zeros(self.panels.y.shape[1:])
        for order in map(int, np.unique(lags)):
            units = lags == order
            resid[units, order + 1 :] = self.lm.regression.residuals(
                dy[units], self.dates[units], order
            )
        return resid

    def lm_lines(self) -> dict[str, str]:
        """Return the summary's lines on the breaks."""
        slopes = self.lm.regression.model == "trend"
        if self.search is None:
            return self.break_lines(slopes, None)
        by_unit = self.data.n_units > 1 and not self.search.common
        return self.break_lines(slopes, "searched by unit" if by_unit else "searched")
