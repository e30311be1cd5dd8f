"""The union test's model of the null hypothesis: I(1) factors, and a part of each unit's own."""

import functools
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.inference._kernel import Panels
from panelur.inference._runner import FIXED_STREAM
from panelur.inference._sieve import Sieve, WildLevels
from panelur.numerics._adf import adf
from panelur.numerics._autoregression import ar_residuals, autoregress
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._holes import step_lengths, without_holes
from panelur.numerics._lags import LagRule
from panelur.numerics._regression import least_squares
from panelur.numerics._series import cumulate
from panelur.numerics._single import at_dates
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms, remove_seasons
from panelur.numerics._types import Floats, Ints, Trend
from panelur.system._union_lags import Bias, fit_sieve

_ROOTS = 1 - np.array([1, 0.7, 0.5, 0.35, 0.25, 0.17, 0.12, 0.08, 0.05, 0.03, 0.015, 0])
_SERIES_PER_ROOT = 1000
_RATIO_VARIANCE = 0.5  # about that of the t-ratios of units with one and the same root


@dataclass(frozen=True, eq=False)
class NullModel:
    """y = loadings @ factors + own, where the factors have unit roots and ``own`` has ``roots``."""

    own: Floats  # (units, periods), detrended
    roots: Floats  # (units,)
    loadings: Floats  # (units, factor)
    factors: Floats  # (factor, periods - 1): their differences
    spans: Spans
    trend: Trend

    @classmethod
    def integrated(cls, panel: Panels, trend: Trend, loadings: Floats, factors: Floats) -> Self:
        """Return the model in which the units' own parts have unit roots too."""
        own = ols_detrend(panel.y[0] - loadings @ cumulate(factors), trend, panel.spans)
        return cls(own, np.ones(len(own)), loadings, factors, panel.spans, trend)

    def own_parts(self) -> Self:
        """Return the model without its factors."""
        return replace(self, loadings=self.loadings[:, :0], factors=self.factors[:0])

    def cointegrated(self, lags: Ints, seasons: int) -> Self:
        """Return the model in which the units' own parts revert as fast as they seem to."""
        spans, trend = self.spans, self.trend
        # Regressing on the factors' levels turns the loadings into long-run ones.
        trends = ols_detrend(cumulate(self.factors)[:, None] * spans.mask(), trend, spans)
        fit = least_squares(self.own, trends.swapaxes(0, 1))
        found = np.isfinite(fit.coef).all(axis=-1, keepdims=True)
        own, extra = np.where(found, fit.resid, self.own), np.where(found, fit.coef, 0)

        ratios = t_ratios(own[None], spans, trend, lags)[0]
        centre, variance = np.nanmean(ratios), np.nanvar(ratios)
        weight = np.sqrt(max(1 - _RATIO_VARIANCE / variance, 0))
        shrunk = centre + weight * np.nan_to_num(ratios - centre)
        periods = int(np.median(spans.lengths))
        means = _mean_ratios(periods, Terms(trend, seasons), int(np.median(lags)), len(trends))
        # A t-ratio tells the product of a unit's length and its distance from a unit root.
        reversion = (1 - np.interp(shrunk, means, _ROOTS)) * periods / spans.lengths
        dates_per_step = (spans.stop - spans.start - 1) / (spans.lengths - 1)
        roots = (1 - np.minimum(reversion, 1)) ** (1 / dates_per_step)
        return replace(self, own=own, roots=roots, loadings=self.loadings + extra)

    def sampler(self, order: int, bias: Bias) -> WildLevels:
        """Fit sieves of this order to the factors' and the units' shocks."""
        spans, count = self.spans, len(self.factors)
        steps = Steps(spans, Terms(self.trend))
        u, roots = self._quasi_differences(), np.r_[self.roots, np.ones(count)]
        phi = fit_sieve(u, steps, order, bias, pooled=True)
        if count:
            factors = steps.shared(1).restore(self.factors)
            common = fit_sieve(factors, steps.shared(count), order, bias, pooled=False)
            u, phi = np.vstack([u, factors]), np.hstack([phi, common])
        shocks = np.zeros((len(u), spans.n_periods))
        shocks[:, 1:] = ar_residuals(u, phi)
        units = np.flatnonzero(self.roots < 1)  # these start where the data do
        shocks[units, spans.start[units]] = self.own[units, spans.start[units]]

        # Multiply out (1 - root L) phi(L).
        in_levels = np.vstack([phi, np.zeros(len(u))])
        in_levels[0] += roots
        in_levels[1:] -= roots * phi
        loadings = self.loadings[None] if count else None
        return WildLevels(Sieve(in_levels[:, None], shocks[None], loadings), spans)

    def _quasi_differences(self) -> Floats:
        """Return own(t) - root own(t-1), less any drift.

        Each date of a step across a hole gets the step's value, on the scale of a single period.
        """
        spans, roots = self.spans, self.roots[:, None]
        inside, dates = spans.filled().mask(1)[:, 1:], step_lengths(spans)
        before = spans.held_dates[:, :-1]
        after = np.minimum(before + dates.astype(np.intp), spans.n_periods - 1)
        step = inside * (at_dates(self.own, after) - roots**dates * at_dates(self.own, before))
        if self.trend == "ct":
            gain = inside * _geometric_sum(roots, dates)
            step -= gain * ((step / dates).sum(axis=1) / (gain / dates).sum(axis=1))[:, None]
        return step / np.sqrt(_geometric_sum(roots**2, dates))


def t_ratios(y: Floats, spans: Spans, trend: Trend, lags: Ints) -> Floats:
    """Return the ADF t-ratios (replications, units) of ``y`` after OLS detrending."""
    y, spans = without_holes(y, spans, trend)
    return adf(spans.hold_flat(ols_detrend(y, trend, spans)), spans, "n", LagRule(lags)).tstat()


@functools.lru_cache(maxsize=256)
def _mean_ratios(periods: int, terms: Terms, lags: int, n_factors: int) -> Floats:
    """Return the mean t-ratio at each of ``_ROOTS``, after a regression on random walks."""
    rng, spans = FIXED_STREAM.generator(), Spans.full(_SERIES_PER_ROOT, periods)
    shocks = np.tile(rng.standard_normal((spans.n_units, periods)), (len(_ROOTS), 1, 1))
    shocks[:-1, :, 0] /= np.sqrt(1 - _ROOTS[:-1, None] ** 2)
    x = remove_seasons(autoregress(shocks, _ROOTS[None, :, None]), spans, terms)
    walks = rng.standard_normal((spans.n_units, n_factors, periods)).cumsum(axis=-1)
    x = least_squares(ols_detrend(x, terms.trend), ols_detrend(walks, terms.trend)[None]).resid
    ratios = t_ratios(x, spans, terms.trend, np.full(spans.n_units, lags))
    return np.maximum.accumulate(ratios.mean(axis=-1))


def _geometric_sum(ratio: Floats, count: Floats) -> Floats:
    """Return 1 + ratio + ... over ``count`` terms."""
    return np.divide(1 - ratio**count, 1 - ratio, out=count.copy(), where=ratio < 1)
