"""Augmented Dickey-Fuller regressions with each unit's own span, lag order or lag search.

The regression is

    dy(t) = slope y(t-1) + g(1) dy(t-1) + ... + g(p) dy(t-p) + deterministic terms + e(t).

Common series z add z(t-1) and dz(t), ..., dz(t-p). Everything comes and goes on the calendar:
holes are closed up inside, so that t - 1 is a unit's previous observation.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from panelur.numerics._adf_data import ADFData
from panelur.numerics._adf_regression import ADFRegression, Nested
from panelur.numerics._detrend import gls_detrend
from panelur.numerics._holes import reopen
from panelur.numerics._lags import Candidates, Criterion, LagRule
from panelur.numerics._refit import refit
from panelur.numerics._single import is_single
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_seasons
from panelur.numerics._types import N_TERMS, Bools, Floats, Ints, Trend

# Observations handled at once, which bounds the memory.
_BLOCK = 1_000_000


@dataclass(frozen=True, eq=False)
class ADFFit:
    """Unit regressions; arrays are (replications, units), and NaN marks a degenerate one."""

    slope: Floats  # the coefficient of y(t-1): the root less one
    level_ss: Floats  # the sum of squares of y(t-1) net of all other regressors
    rss: Floats
    rows: Floats
    dof: Floats
    lags: Ints

    def tstat(self, dfcor: bool = True) -> Floats:
        """Return the t-ratio of y(t-1), with variance RSS / dof or RSS / rows."""
        return self.slope * np.sqrt(self.level_ss * (self.dof if dfcor else self.rows) / self.rss)

    def columns(self, dfcor: bool = True) -> dict[str, np.ndarray]:
        """Return the usual columns of a result's ``units`` table."""
        return {"statistic": self.tstat(dfcor), "lags": self.lags, "rho": 1 + self.slope}

    @classmethod
    def empty(cls, lags: Ints) -> Self:
        """Return room for regressions at these orders."""
        slope, level_ss, rss, rows, dof = np.empty((5, *lags.shape))
        return cls(slope, level_ss, rss, rows, dof, lags)

    def reshape(self, shape: tuple[int, int]) -> Self:
        """Return the same regressions as so many replications of so many units."""
        return type(self)(**{f.name: getattr(self, f.name).reshape(shape) for f in fields(self)})


@np.errstate(all="ignore")
def adf(
    y: Floats, spans: Spans, trend: Terms | Trend, rule: LagRule, z: Floats | None = None
) -> ADFFit:
    """Fit ADF regressions to ``y`` (replications, units, periods).

    With common series ``z`` (replications, series, periods) they are Pesaran's cross-sectionally
    augmented ones, and one panel ``y`` may then meet many ``z``.
    """
    data = ADFData.of(y, spans, Terms.of(trend), z, levels=True)
    if rule.criterion is not None and z is None and data.terms.is_plain:
        return _search_and_refit(data, rule.orders, rule.criterion)
    return _fit(data, _choose(data, rule))


@np.errstate(all="ignore")
def adf_at(y: Floats, spans: Spans, trend: Terms | Trend, lags: Ints) -> ADFFit:
    """Fit ADF regressions at given orders ``lags`` (replications, units)."""
    return _fit(ADFData.of(y, spans, Terms.of(trend), None, levels=True), lags)


def max_adf(
    y: Floats, spans: Spans, trend: Terms | Trend, rule: LagRule, dfcor: bool = True
) -> tuple[Floats, ADFFit]:
    """Return Leybourne's (1995) larger of the forward and reverse t-ratios, and the forward fit.

    The reverse regression has the order of the forward one.
    """
    forward, back = adf(y, spans, trend, rule), spans.reversed()
    terms = Terms.of(trend).reversed(spans.n_periods)
    reverse = adf_at(back.hold_flat(y[..., ::-1]), back, terms, forward.lags)
    return np.maximum(forward.tstat(dfcor), reverse.tstat(dfcor)), forward


def dfgls(y: Floats, spans: Spans, trend: Terms | Trend, rule: LagRule) -> ADFFit:
    """Fit Elliott, Rothenberg and Stock's regressions. Of other terms they take only seasons."""
    terms = Terms.of(trend)
    return adf(gls_detrend(remove_seasons(y, spans, terms), terms.trend, spans), spans, "n", rule)


@np.errstate(all="ignore")
def adf_residuals(
    y: Floats,
    spans: Spans,
    trend: Terms | Trend,
    lags: Ints,
    z: Floats | None = None,
    levels: bool = True,
) -> Floats:
    """Return residuals (replications, units, periods) at the orders ``lags`` (replications, units).

    They are zero outside each regression's rows, which are ``spans.without_first(lags + 1)``.
    ``levels=False`` imposes the unit root, and an intercept is then a drift.
    """
    data = ADFData.of(y, spans, Terms.of(trend), z, levels)
    out = np.empty((*lags.shape, data.spans.n_periods))
    for units, order in _blocks(data, lags):
        e = ADFRegression(data.take(units), order, levels=levels).residuals()
        _store(out, units, e, where=lags[:, units, None] == order)
    return reopen(out, spans) if spans.has_holes else out


@np.errstate(all="ignore")
def choose_lags(
    y: Floats, spans: Spans, trend: Terms | Trend, rule: LagRule, z: Floats | None = None
) -> Ints:
    """Return the orders (replications, units). A search compares them on one common sample."""
    if rule.criterion is None:
        return np.tile(rule.orders, (len(y if z is None else z), 1))
    return _choose(ADFData.of(y, spans, Terms.of(trend), z, levels=True), rule)


def _choose(data: ADFData, rule: LagRule) -> Ints:
    lags = np.tile(rule.orders, (data.shape[0], 1))
    if rule.criterion is not None:
        for units, most in _blocks(data, rule.orders[None]):
            if most > 0:
                lags[:, units] = _candidates(data.take(units), most).choose(rule.criterion)
    return lags


def _candidates(data: ADFData, most: int) -> Candidates:
    if data.z is None:
        return ADFRegression(data, most).candidates()
    # Each lag also brings a lag of every common series, so one factor cannot serve all orders.
    each = [ADFRegression(data, order, skip=most).candidates() for order in range(most + 1)]
    return Candidates(
        rss=np.array([one.rss[-1] for one in each]),
        last_lag_t2=np.array([one.last_lag_t2[-1] for one in each]),
        level_fit=np.array([one.level_fit[-1] for one in each]),
        rows=each[0].rows,
        per_lag=1 + data.n_common,
    )


def _fit(data: ADFData, lags: Ints) -> ADFFit:
    """Fit each unit at its order in each replication."""
    if data.z is None and not data.has_own_columns and (lags != lags[0]).any():
        # Nothing is specific to a replication, so the batch is one long panel.
        return _fit(data.stacked(), lags.reshape(1, -1)).reshape(data.shape)
    fit = ADFFit.empty(lags)
    for units, order in _blocks(data, lags):
        regression, chosen = ADFRegression(data.take(units), order), lags[:, units] == order
        nested = Nested.of(regression.lower)
        _store(fit.slope, units, nested.slope[order], chosen)
        _store(fit.level_ss, units, nested.level_ss[order], chosen)
        _store(fit.rss, units, nested.rss[order], chosen)
        _store(fit.rows, units, regression.rows, chosen)
        _store(fit.dof, units, regression.dof, chosen)
    return fit


def _search_and_refit(data: ADFData, largest: Ints, criterion: Criterion) -> ADFFit:
    """Search the lags of panels with plain terms, and refit from the search's sums."""
    fit = ADFFit.empty(np.zeros(data.shape, np.intp))
    for units, most in _blocks(data, largest[None]):
        block = data.take(units)
        search = ADFRegression(block, most)
        fit.lags[:, units] = chosen = search.choose(criterion)
        fit.slope[:, units], fit.level_ss[:, units], fit.rss[:, units] = refit(
            search, block, chosen
        )
    if (redo := np.isnan(fit.slope)).any():  # these need QR, or are degenerate
        exact = _fit(data.pick(*np.nonzero(redo)), fit.lags[redo][None])
        fit.slope[redo], fit.level_ss[redo] = exact.slope[0], exact.level_ss[0]
        fit.rss[redo] = exact.rss[0]
    fit.rows[:] = data.spans.lengths - 1 - fit.lags
    fit.dof[:] = fit.rows - 1 - fit.lags - N_TERMS[data.terms.trend]
    return fit


def _blocks(data: ADFData, lags: Ints) -> Iterator[tuple[Ints | slice, int]]:
    """Yield blocks of the units that use an order in any replication, with that order."""
    for order in np.flatnonzero(np.bincount(lags.ravel())).tolist():
        # With many lags a unit's matrices outgrow its series.
        cells = len(data.y) * max(data.spans.n_periods, 2 * (order + 3) ** 2)
        size = data.spans.n_units if is_single(data.y) else max(_BLOCK // cells, 64)
        if data.has_own_columns:
            terms, common = data.terms.count(order), data.n_common * (order + 2)
            matrices = data.shape[0] * (terms + common + order + 2) ** 2
            size = max(_BLOCK // max(cells, matrices, terms * data.spans.n_periods), 1)
        units = np.flatnonzero((lags == order).any(axis=0))
        for first in range(0, len(units), size):
            block = slice(first, first + size)
            yield (block if len(units) == data.spans.n_units else units[block]), order


def _store(out: Floats, units: Ints | slice, values: Floats | Ints, where: Bools) -> None:
    """Write the ``values`` of some units into ``out``, in the replications marked by ``where``."""
    out[:, units] = values if where.all() else np.where(where, values, out[:, units])
