"""Finite-sample laws of unit statistics, simulated from a fixed stream."""

import functools
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from panelur.inference._runner import FIXED_STREAM, chunk_size, keep_heap
from panelur.inference._samplers import normals
from panelur.numerics._adf import adf, dfgls, max_adf
from panelur.numerics._lags import Criterion, LagRule
from panelur.numerics._single import accumulate
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats, Ints, Trend

# With more distinct lengths than this, laws are interpolated between as many nodes.
_MAX_NODES = 6
_MAX_SCORE = 10.0


class UnitStatistic(Hashable, Protocol):
    """A hashable function from Gaussian random walks (units, periods) to their statistics."""

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats: ...


@dataclass(frozen=True)
class ADFStatistic:
    """The ADF t-ratio or, with ``gls``, the DF-GLS one."""

    trend: Terms | Trend
    gls: bool = False
    dfcor: bool = True

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        regress = dfgls if self.gls else adf
        return regress(walks[None], Spans.full(*walks.shape), self.trend, rule).tstat(self.dfcor)[0]


@dataclass(frozen=True)
class MaxStatistic:
    """The larger of the forward and reverse ADF t-ratios."""

    trend: Terms | Trend
    dfcor: bool = True

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        return max_adf(walks[None], Spans.full(*walks.shape), self.trend, rule, self.dfcor)[0][0]


@dataclass(frozen=True, eq=False)
class UnitLaws:
    """Each unit's null law, as its quantiles at a grid of normal scores."""

    grid: Floats  # (points,)
    quantiles: Floats  # (kinds, points)
    kind: Ints  # (units,)

    def take(self, units: Ints | slice) -> "UnitLaws":
        """Return the laws of some units."""
        return UnitLaws(self.grid, self.quantiles, self.kind[units])

    def scores(self, statistics: Floats) -> Floats:
        """Return the normal quantiles of the left-tail p-values of (..., units)."""
        if len(self.quantiles) == 1:
            return np.interp(statistics, self.quantiles[0], self.grid)
        out = np.empty(statistics.shape)
        for kind in np.unique(self.kind):
            units = self.kind == kind
            out[..., units] = np.interp(statistics[..., units], self.quantiles[kind], self.grid)
        return out


def unit_laws(
    statistic: UnitStatistic, lengths: Ints, rule: LagRule, draws: int = 100_000
) -> UnitLaws:
    """Return the laws of ``statistic`` at each unit's own length and lag order or lag search."""
    kind = np.empty(len(lengths), np.intp)
    tables: list[Floats] = []
    for order in np.unique(rule.orders):
        units = rule.orders == order
        distinct, position = np.unique(lengths[units], return_inverse=True)
        nodes = distinct
        if len(distinct) > _MAX_NODES:
            nodes = np.unique(np.geomspace(distinct[0], distinct[-1], _MAX_NODES).round())
        at_nodes = [_quantiles(statistic, int(n), int(order), rule.criterion, draws) for n in nodes]
        # Finite-sample quantiles are nearly linear in 1 / T.
        weights = [np.interp(-1 / distinct, -1 / nodes, node) for node in np.eye(len(nodes))]
        kind[units] = len(tables) + position
        tables.extend(np.transpose(weights) @ np.array(at_nodes))
    return UnitLaws(_grid(draws), np.array(tables), kind)


def null_draws(
    statistic: UnitStatistic, length: int, order: int, criterion: Criterion | None, draws: int
) -> Floats:
    """Simulate the statistic on random walks of one length."""

    def chunk(rng: np.random.Generator, size: int) -> Floats:
        walks = accumulate(normals(rng, size, length))
        with np.errstate(all="ignore"):
            return statistic(walks, LagRule.common(order, size, criterion), rng)

    keep_heap()
    size, stream = 100 * chunk_size(100 * length), FIXED_STREAM.branch(length, order)
    sizes = np.diff([*range(0, draws, size), draws])
    values = np.concatenate([chunk(stream.generator(i), n) for i, n in enumerate(sizes)])
    return values[np.isfinite(values)]


def _grid(draws: int) -> Floats:
    """Return scores out to the tenth most extreme draw, and one far point on either side."""
    edge = -special.ndtri(10 / draws)
    return np.concatenate([[-_MAX_SCORE], np.linspace(-edge, edge, 101), [_MAX_SCORE]])


@functools.lru_cache(maxsize=1024)
def _quantiles(
    statistic: UnitStatistic, length: int, order: int, criterion: Criterion | None, draws: int
) -> Floats:
    z = _grid(draws)
    values = null_draws(statistic, length, order, criterion, draws)
    q = np.quantile(values, special.ndtr(z)) if len(values) else np.full(len(z), np.nan)
    # Beyond the draws, carry on along the slope of the last stretch.
    for far, edge, inner in ((0, 1, 13), (-1, -2, -14)):
        q[far] = q[edge] + (z[far] - z[edge]) * (q[edge] - q[inner]) / (z[edge] - z[inner])
    return q
