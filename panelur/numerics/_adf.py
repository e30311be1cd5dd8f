"""Augmented Dickey-Fuller regressions with each unit's own span, lag order or lag search."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from panelur.numerics._cholesky import solve_lower
from panelur.numerics._design import Design
from panelur.numerics._lags import Candidates, LagRule
from panelur.numerics._refit import refit
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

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


@np.errstate(all="ignore")
def adf(y: Floats, spans: Spans, trend: Trend, rule: LagRule, z: Floats | None = None) -> ADFFit:
    """Fit ADF regressions to ``y`` (replications, units, periods).

    With common series ``z`` (replications, series, periods) they are Pesaran's cross-sectionally
    augmented ones, and one panel ``y`` may then meet many ``z``.
    """
    if z is None and len(y) > 1:
        # Nothing is specific to a replication, so the batch is one long panel.
        stacked = LagRule(np.tile(rule.orders, len(y)), rule.criterion)
        fit = adf(y.reshape(1, -1, y.shape[-1]), spans.tile(len(y)), trend, stacked)
        return ADFFit(*(getattr(fit, f.name).reshape(y.shape[:2]) for f in fields(fit)))
    if z is None and rule.criterion is not None:
        return _search_and_fit(y, spans, trend, rule)
    lags = choose_lags(y, spans, trend, rule, z)
    out = np.empty((5, *lags.shape))
    for units, p, design in _designs(y, spans, trend, lags, z):
        mine = lags[:, units] == p
        values = [*(nested[-1] for nested in _nested(design.lower)), design.rows, design.dof]
        for field, value in zip(out, values, strict=True):
            field[:, units] = value if mine.all() else np.where(mine, value, field[:, units])
    return ADFFit(out[0], out[1], out[2], out[3], out[4], lags)


@np.errstate(all="ignore")
def adf_residuals(
    y: Floats, spans: Spans, trend: Trend, lags: Ints, z: Floats | None = None, levels: bool = True
) -> Floats:
    """Return residuals (replications, units, periods) at the orders ``lags`` (replications, units).

    They are zero outside each regression's rows. ``levels=False`` imposes the unit root.
    """
    out = np.empty((*lags.shape, spans.n_periods))
    for units, p, design in _designs(y, spans, trend, lags, z, levels):
        mine = lags[:, units, None] == p
        e = design.residuals()
        out[:, units] = e if mine.all() else np.where(mine, e, out[:, units])
    return out


@np.errstate(all="ignore")
def choose_lags(
    y: Floats, spans: Spans, trend: Trend, rule: LagRule, z: Floats | None = None
) -> Ints:
    """Return the orders (replications, units). A search compares them on one common sample."""
    lags = np.tile(rule.orders, (len(y if z is None else z), 1))
    if rule.criterion is None:
        return lags
    for units, most in _blocks(lags, y):
        if most > 0:
            candidates = _candidates(y[:, units], spans.take(units), trend, most, z)
            lags[:, units] = candidates.choose(rule.criterion)
    return lags


def _blocks(lags: Ints, y: Floats) -> Iterator[tuple[Ints | slice, int]]:
    """Yield blocks of the units that use an order in any replication, with that order."""
    used = [(p, (lags == p).any(axis=0)) for p in np.flatnonzero(np.bincount(lags.ravel()))]
    for p, mask in used:
        # With many lags a unit's matrices outgrow its series.
        size = max(_BLOCK // (len(y) * max(y.shape[-1], 2 * (int(p) + 3) ** 2)), 64)
        units = np.flatnonzero(mask)
        for first in range(0, len(units), size):
            block = slice(first, first + size)
            yield (block if len(units) == len(mask) else units[block]), int(p)


def _designs(
    y: Floats, spans: Spans, trend: Trend, lags: Ints, z: Floats | None, levels: bool = True
) -> Iterator[tuple[Ints | slice, int, Design]]:
    for units, p in _blocks(lags, y):
        yield units, p, Design(y[:, units], spans.take(units), trend, p, z, levels=levels)


def _nested(lower: Floats) -> tuple[Floats, Floats, Floats]:
    """Return slope, net level sum of squares and RSS with 0, 1, ..., p own lags."""
    first = np.zeros((len(lower) - 1, 1, 1))
    first[0] = 1
    weight = solve_lower(lower, first)  # the level's column of the inverse factor
    response = lower[-1]
    rss = np.cumsum(response[:0:-1] ** 2, axis=0)[::-1]
    return np.cumsum(weight * response[:-1], axis=0), 1 / np.cumsum(weight**2, axis=0), rss


def _search_and_fit(y: Floats, spans: Spans, trend: Trend, rule: LagRule) -> ADFFit:
    """Search the lags of one panel without common series, and refit from the search's sums."""
    assert rule.criterion is not None
    lags, out = np.zeros(y.shape[:2], np.intp), np.empty((3, *y.shape[:2]))
    for units, most in _blocks(rule.orders[None], y):
        block, own = y[:, units], spans.take(units)
        search = Design(block, own, trend, most)
        lags[:, units] = chosen = Candidates(*_table(search), search.rows).choose(rule.criterion)
        lower = refit(search, block[0], own, trend, chosen[0])
        out[:, :, units] = [nested[-1] for nested in _nested(lower)]
    if (redo := np.isnan(out[0, 0])).any():  # these need QR, or are degenerate
        exact = adf(y[:, redo], spans.take(redo), trend, LagRule(lags[0, redo]))
        out[:, :, redo] = exact.slope, exact.level_ss, exact.rss
    rows = spans.lengths - 1.0 - lags
    return ADFFit(out[0], out[1], out[2], rows, rows - 1 - lags - N_TERMS[trend], lags)


def _table(design: Design) -> tuple[Floats, Floats, Floats]:
    """Return what ``Candidates`` needs of the regressions with 0, 1, ..., p own lags."""
    lower = design.lower
    slope, _, rss = _nested(lower)
    dof = design.dof + np.arange(len(rss))[::-1, None, None]
    return rss, lower[-1, :-1] ** 2 * dof / rss, (slope * lower[0, 0]) ** 2


def _candidates(y: Floats, spans: Spans, trend: Trend, most: int, z: Floats | None) -> Candidates:
    rows = spans.lengths - 1 - most
    if z is None:
        return Candidates(*_table(Design(y, spans, trend, most)), rows)
    # Each lag also brings a lag of every common series, so one factor cannot serve all orders.
    tables = (_table(Design(y, spans, trend, p, z, skip=most)) for p in range(most + 1))
    rss, last_lag_t2, level_fit = np.stack([np.array(table)[:, -1] for table in tables], axis=1)
    return Candidates(rss, last_lag_t2, level_fit, rows, per_lag=1 + z.shape[1])
