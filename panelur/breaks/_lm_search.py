"""The LM t-ratio at every choice of break dates, from running sums.

Within a regime dS(t) is dy(t) less a drift, and S(t) is y(t) less a line. The intercept absorbs
the drift, so the regressors' sums of products follow from running sums that do not depend on the
dates. Only the p rows after each break, whose lags reach across it, are added one by one.

Arrays are (rows or choices of dates, series), so that picking dates takes whole rows.
"""

import functools
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.breaks._lm_regression import LMRegression, Ratios
from panelur.breaks._regimes import regime_ends
from panelur.breaks._running_sums import between, pick, running_sums
from panelur.numerics._types import Floats, Ints

# The lower triangle of a symmetric matrix, by row and column.
Triangle = dict[tuple[int, int], Floats]


@dataclass(frozen=True, eq=False)
class _Regime:
    """The rows ``start <= t < stop``, in which dS(t) = weight (dy(t) - drift)."""

    start: Ints
    stop: Ints
    drift: Floats
    weight: Floats


@dataclass(frozen=True, eq=False)
class _Moments:
    """Sums over some rows. The columns are the lags, the level, dy(t) and the time t."""

    count: Floats
    sums: list[Floats]
    products: Triangle

    @classmethod
    def of_row(cls, row: list[Floats], present: Floats) -> Self:
        row = row if present.all() else [x * present for x in row]
        return cls(present, row, {(i, j): row[i] * row[j] for i, j in _pairs(len(row))})

    def __add__(self, other: Self) -> Self:
        sums = [a + b for a, b in zip(self.sums, other.sums, strict=True)]
        products = {pair: x + other.products[pair] for pair, x in self.products.items()}
        return type(self)(self.count + other.count, sums, products)

    def lowered(self, level: int, jump: Floats) -> Self:
        """Return the sums with ``jump`` taken off the level."""
        sums, products = list(self.sums), dict(self.products)
        sums[level] = sums[level] - jump * self.count
        for i, total in enumerate(self.sums):
            pair = max(i, level), min(i, level)
            products[pair] = products[pair] - jump * (total + sums[i] if i == level else total)
        return type(self)(self.count, sums, products)

    def gram(self, level: int, drift: Floats) -> Triangle:
        """Return the products about the means, with the level less ``drift`` t, and without t."""
        time, share = len(self.sums) - 1, 1 / self.count
        means = [total * share for total in self.sums]
        gram = {(i, j): x - means[i] * self.sums[j] for (i, j), x in self.products.items()}
        gram[level, level] -= drift * (2 * gram[time, level] - drift * gram[time, time])
        for i in set(range(time)) - {level}:
            gram[max(i, level), min(i, level)] -= drift * gram[time, i]
        return {pair: gram[pair] for pair in _pairs(time)}


class LMSearch:
    """Running sums of the differences ``dy`` (series, rows), for regressions with ``lags`` lags."""

    def __init__(self, regression: LMRegression, dy: Floats, lags: int) -> None:
        self._regression, self._lags = regression, lags
        # The end-to-end line changes no t-ratio, and would cost digits.
        self._dy = u = np.ascontiguousarray((dy - dy.mean(axis=-1, keepdims=True)).T)
        self._y, n = running_sums([u])[0], len(u)
        t = np.arange(lags, n, dtype=float)[:, None]
        columns = [*(u[lags - j : n - j] for j in range(1, lags + 1)), self._y[lags:n], u[lags:], t]
        pairs = list(_pairs(len(columns)))[:-1]  # t alone is the same in all series
        self._sums = running_sums(columns[:-1] + [columns[i] * columns[j] for i, j in pairs])
        self._times = running_sums([np.ones(t.shape), t, t * t])

    def ratios(self, dates: Ints) -> Ratios:
        """Return the t-ratios (choices, series) at each choice of ``dates`` (choices, breaks)."""
        regimes, level = self._regimes(dates), self._lags
        parts = [self._moments(regimes[: r + 1]) for r in range(len(regimes))]
        if self._regression.model == "level":
            # One intercept serves all regimes, and S carries on with each jump taken out.
            drift, after = regimes[0].drift, parts.pop()
            for date in dates.T[::-1]:
                after = parts.pop() + after.lowered(level, pick(self._dy, date) - drift)
            gram = after.gram(level, drift)
        else:
            grams = [self._weighted(part, own) for part, own in zip(parts, regimes, strict=True)]
            gram = {pair: _total([each[pair] for each in grams]) for pair in grams[0]}
        dof = self._regression.dof(len(self._y), dates.shape[1], self._lags)
        return _ratios(gram, self._lags, dof)

    def _regimes(self, dates: Ints) -> list[_Regime]:
        n_periods = len(self._y)
        ends = regime_ends(dates, n_periods).T
        starts, stops = ends[:-1] + 1, ends[1:]
        rows = (stops - starts)[..., None].astype(float)
        if self._regression.model == "level":  # all differences add up to zero
            jumps = _total([pick(self._dy, date) for date in dates.T])
            drifts = [jumps * (-1 / (n_periods - 1 - dates.shape[1]))] * len(rows)
        else:
            rises = (between(self._y, a, b) for a, b in zip(starts, stops, strict=True))
            drifts = [rise / count for rise, count in zip(rises, rows, strict=True)]
        weights = n_periods / (rows + 1) if self._regression.rescaled else np.ones(rows.shape)
        return list(map(_Regime, starts, stops, drifts, weights))

    def _moments(self, regimes: list[_Regime]) -> _Moments:
        """Return the sums over the last of these regimes."""
        own, width = regimes[-1], self._lags + 2
        # The running sums start at row p, so these are the rows whose lags lie in the regime.
        stop = own.stop - self._lags
        start = np.minimum(own.start, stop)
        count, times, squares = between(self._times, start, stop)
        sums = between(self._sums, start, stop)
        products = dict(zip(_pairs(width + 1), [*sums[width:], squares], strict=True))
        moments = _Moments(count, [*sums[:width], times], products)
        if len(regimes) > 1:
            # Relative to this regime's drift and weight: dS around the break, as dy would be.
            steps = {age: self._step(regimes, age) for age in range(-self._lags, self._lags)}
            for age in range(self._lags):
                t = np.minimum(own.start + age, len(self._dy) - 1)
                lagged = [steps[age - j] for j in range(1, self._lags + 1)]
                row = [*lagged, pick(self._y, t), steps[age], t[:, None].astype(float)]
                moments += _Moments.of_row(row, (own.start + age < own.stop)[:, None].astype(float))
        return moments

    def _step(self, regimes: list[_Regime], age: int) -> Floats:
        """Return drift + dS(t) / weight, ``age`` rows after the last regime's first."""
        own = regimes[-1]
        t = np.minimum(own.start + age, len(self._dy) - 1)
        if age >= 0:
            return pick(self._dy, t)
        step = own.drift  # dS is zero at an impulse
        for regime in regimes[:-1]:
            inside = (regime.start <= t) & (t < regime.stop)
            if inside.any():
                share = inside[:, None] * regime.weight / own.weight
                step = step + (pick(self._dy, t) - regime.drift) * share
        return step

    def _weighted(self, moments: _Moments, regime: _Regime) -> Triangle:
        """Return a regime's Gram matrix, with S times its weight."""
        level = self._lags
        gram = moments.gram(level, regime.drift)
        if self._regression.rescaled:
            for (i, j), products in gram.items():
                if j <= level:
                    products *= regime.weight ** (2 if i <= level else 1)
        return gram


def _pairs(size: int) -> Iterator[tuple[int, int]]:
    return ((i, j) for i in range(size) for j in range(i + 1))


def _total(terms: list[Floats]) -> Floats:
    return functools.reduce(operator.add, terms)


def _ratios(gram: Triangle, lags: int, dof: Ints) -> Ratios:
    """Eliminate the lags one by one, and read off the t-ratios."""
    level, response = lags, lags + 1
    for k in range(lags):
        for i in range(k + 1, response + 1):
            factor = gram[i, k] / gram[k, k]
            for j in range(k + 1, i + 1):
                gram[i, j] -= factor * gram[j, k]
    slope = gram[response, level] / gram[level, level]
    variance = (gram[response, response] - slope * gram[response, level]) * (1 / dof)
    t = slope * np.sqrt(gram[level, level] / variance)
    if not lags:
        return Ratios(t, None)
    last = lags - 1
    effect = gram[response, last] - slope * gram[level, last]
    spread = gram[last, last] + gram[level, last] ** 2 / gram[level, level]
    return Ratios(t, effect**2 / (spread * variance))
