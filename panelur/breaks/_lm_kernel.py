"""The units' LM t-ratios: their lags, their break dates, and the panel statistic."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from panelur.breaks._lm_regression import LMRegression, Ratios
from panelur.breaks._lm_search import LMSearch
from panelur.breaks._pretest import BreakFinder, KnownBreaks, Pretest
from panelur.breaks._running_sums import blocks
from panelur.inference._kernel import Output, Panels
from panelur.inference._term_laws import UnitMoments
from panelur.numerics._adf import choose_lags
from panelur.numerics._lags import SIGNIFICANT_LAG, LagRule
from panelur.numerics._series import cumulate
from panelur.numerics._types import Floats, Ints

_MIN_SERIES = 64  # in a block, however many the choices of dates


@dataclass(frozen=True, eq=False)
class DateSearch:
    """The dates to compare, for each unit on its own or for all units together."""

    choices: Ints  # (choices, breaks)
    common: bool = False


@dataclass(frozen=True, eq=False)
class LMKernel:
    """Each unit's t-ratio at known ``dates`` (units, breaks), or the smallest of a search."""

    regression: LMRegression
    rule: LagRule
    dates: Ints | DateSearch

    @property
    def finder(self) -> BreakFinder:
        """What tells the breaks from the shocks, without deciding on the unit root."""
        if isinstance(self.dates, DateSearch):
            return Pretest(self.dates.choices.shape[1], slopes=self.regression.model == "trend")
        return KnownBreaks(self.regression, self.dates)

    def __call__(self, panels: Panels, /) -> Output:
        shape, dy = panels.y.shape[:2], np.diff(panels.y)
        dy /= np.abs(dy).max(axis=-1, keepdims=True)  # t-ratios are free of scale
        orders = self._orders(dy, panels).ravel()
        dy = dy.reshape(len(orders), -1)
        if isinstance(self.dates, DateSearch):
            dates = self.dates.choices[self._search(dy, orders, self.dates, shape[1])]
        else:
            dates = np.tile(self.dates, (shape[0], 1))
        # Running sums lose digits to a huge break, so the statistic is from a plain regression.
        t, lags = np.empty(len(dy)), np.empty(len(dy), np.intp)
        for series, order in _by_order(orders, dy.shape[-1]):
            fits = [
                self.regression.ratios(dy[series], dates[series], p) for p in self._tried(order)
            ]
            t[series], kept = _general_to_specific(fits)
            lags[series] = self._tried(order)[0] + kept
        units = {"statistic": t.reshape(shape), "lags": lags.reshape(shape)}
        dates = dates.reshape(*shape, dates.shape[-1])
        return Output({"t": t.reshape(shape).mean(axis=-1)}, units, {"dates": dates})

    def _orders(self, dy: Floats, panels: Panels) -> Ints:
        """Return the lag orders, which a criterion chooses once for all dates."""
        if self.rule.criterion in (None, "t-stat"):
            return np.tile(self.rule.orders, (len(dy), 1))
        if isinstance(self.dates, DateSearch):
            ds = dy - dy.mean(axis=-1, keepdims=True)
        else:
            ds = self.regression.detrended(dy, self.dates)
        # Without breaks, the LM regression is the ADF regression of S with an intercept.
        return choose_lags(cumulate(ds), panels.spans, "c", self.rule)

    def _tried(self, order: int) -> range:
        """Return the orders to fit at each date."""
        return range(0 if self.rule.criterion == "t-stat" else order, order + 1)

    def _search(self, dy: Floats, orders: Ints, search: DateSearch, n_units: int) -> Ints:
        """Return each series' best choice of dates."""
        if search.common:
            totals = np.zeros((len(dy) // n_units, len(search.choices)))
            for series, block, t in self._ratios(dy, orders, search.choices):
                panels, firsts = np.unique(series // n_units, return_index=True)
                totals[panels, block] += np.add.reduceat(t, firsts, axis=1).T
            return totals.argmin(axis=1).repeat(n_units)
        best, smallest = np.zeros(len(dy), np.intp), np.full(len(dy), np.inf)
        for series, block, t in self._ratios(dy, orders, search.choices):
            # As in one argmin over all choices, the earliest wins a tie and a NaN wins over all.
            candidates = np.array([smallest[series], t.min(axis=0)])
            better = candidates.argmin(axis=0) == 1
            best[series[better]] = block.start + t.argmin(axis=0)[better]
            smallest[series] = candidates.min(axis=0)
        return best

    def _ratios(
        self, dy: Floats, orders: Ints, choices: Ints
    ) -> Iterator[tuple[Ints, slice, Floats]]:
        """Yield some series, a block of the choices, and their t-ratios (choices, series)."""
        for series, order in _by_order(orders, max(len(choices), dy.shape[-1])):
            sums = [LMSearch(self.regression, dy[series], p) for p in self._tried(order)]
            for block in blocks(len(choices), len(series) // 2 + 1):
                t, _ = _general_to_specific([each.ratios(choices[block]) for each in sums])
                yield series, block, t


@dataclass(frozen=True, eq=False)
class PanelLMKernel:
    """The mean t-ratio, standardised by the null moments for known dates."""

    units: LMKernel
    moments: UnitMoments

    def __call__(self, panels: Panels, /) -> Output:
        output, n = self.units(panels), panels.spans.n_units
        t_bar, (means, variances) = output.statistics["t"], self.moments.at(output.units["lags"])
        lm = (t_bar - means.mean(axis=-1)) * np.sqrt(n / variances.mean(axis=-1))
        return Output({"LM": lm, "t_bar": t_bar}, output.units, output.details)


def _by_order(orders: Ints, width: int) -> Iterator[tuple[Ints, int]]:
    """Yield blocks of the series that share a lag order, with that order."""
    for order in np.unique(orders):
        series = np.flatnonzero(orders == order)
        for block in blocks(len(series), width, _MIN_SERIES):
            yield series[block], int(order)


def _general_to_specific(fits: list[Ratios]) -> tuple[Floats, Ints]:
    """Return the t-ratio and the place of the last fit with a significant lag, or the first's."""
    t, kept = fits[0].t, np.zeros(1, np.intp)
    for place, fit in enumerate(fits[1:], 1):
        assert fit.last_lag_t2 is not None
        significant = fit.last_lag_t2 >= SIGNIFICANT_LAG
        t, kept = np.where(significant, fit.t, t), np.where(significant, place, kept)
    return t, kept
