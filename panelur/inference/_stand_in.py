"""The null of CIPS and CSB for many units, from small pools of units that stand for them all.

A unit is the average plus a deviation that is independent of it, and its regression removes the
average. So one pool of deviations can meet several draws of the averages. A mean over a pool is
noisier than one over the panel, and the excess is estimated and taken out.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from panelur.inference._averages import AveragesNull
from panelur.inference._kernel import AveragedKernel
from panelur.inference._laws import Empirical
from panelur.inference._runner import Runner
from panelur.inference._samplers import GaussianNull, integrate, normals
from panelur.numerics._types import Floats, Ints

POOL_UNITS = 192
MIN_AVERAGES = 4_000  # enough to estimate the variance components
_DEMEANED_POOLS_IN_CHUNK = 12


@dataclass(frozen=True, eq=False)
class _Pool:
    """Some units of the panel, and the draws of the averages that they meet."""

    units: Ints
    y: Floats  # (1, units, periods)
    z: Floats  # (draws, averages, periods)


@dataclass(frozen=True, eq=False)
class _Summary:
    """What one pool says of a term's mean over all units of the panel."""

    means: Floats  # (draws,): the pool's own mean at each draw of the averages
    averages_variance: float  # the variance that stays when the units are held fixed
    units_variance: float  # the variance that the units' own effects add
    third_moment: float

    @classmethod
    def of(cls, term: Floats, n_units: int, variance: Callable[[Floats], Floats]) -> Self:
        """Split a term (draws, units) into effects of the averages, of the units and of both.

        Only the last two shrink with the number of units. ``variance`` measures them over units.
        """
        draws, pool_units = term.shape
        means = term.mean(axis=1)
        averages_effect = means - term.mean()
        unit_effect = term.mean(axis=0) - term.mean()
        interaction = variance(term - means[:, None] - unit_effect)
        excess = interaction * (1 / pool_units - 1 / n_units)
        cubes = np.sum(averages_effect**3 - 3 * averages_effect * excess)
        unit_variance = variance(unit_effect) - interaction.mean() / (draws - 1)
        return cls(
            means=means,
            averages_variance=np.sum(averages_effect**2 - excess) / (draws - 1),
            units_variance=unit_variance / n_units,
            third_moment=cubes * draws / ((draws - 1) * (draws - 2))
            + np.mean(unit_effect**3) / n_units**2,
        )


def stand_in(
    kernel: AveragedKernel, null: GaussianNull | AveragesNull, reps: int, runner: Runner
) -> dict[str, Empirical]:
    """Return the null law of each statistic."""
    draws, n_units = kernel.averages_per_pool, null.spans.n_units
    n_pools = math.ceil(max(reps, MIN_AVERAGES) / draws)
    pools_in_chunk = 1
    if isinstance(null, AveragesNull):
        pools_in_chunk = max(n_units // POOL_UNITS, _DEMEANED_POOLS_IN_CHUNK)
    task = partial(_summaries, kernel, null, _order(null))
    chunks = runner.run(task, n_pools * draws, pools_in_chunk * draws, "Simulating")
    pools = [pool for chunk in chunks for pool in chunk]
    by_term = {term: [pool[term] for pool in pools] for term in pools[0]}

    means = {term: _for_all_units(summaries)[:reps] for term, summaries in by_term.items()}
    pool_means = {
        term: np.array([summary.means.mean() for summary in summaries])
        for term, summaries in by_term.items()
    }
    by_pool = kernel.pool(pool_means, n_units)
    return {
        name: Empirical(values, shift_se=float(np.nanstd(by_pool[name])) / math.sqrt(n_pools))
        for name, values in kernel.pool(means, n_units).items()
    }


def _order(null: GaussianNull | AveragesNull) -> Ints:
    return null.walks.order if isinstance(null, AveragesNull) else null.order


@np.errstate(all="ignore")
def _summaries(
    kernel: AveragedKernel,
    null: GaussianNull | AveragesNull,
    order: Ints,
    rng: np.random.Generator,
    size: int,
) -> list[dict[str, _Summary]]:
    """Run the regressions of the pools that ``size`` draws of the averages fill."""
    spans, draws = null.spans, kernel.averages_per_pool
    if isinstance(null, AveragesNull):
        pools = list(_demeaned_pools(null, order, rng, size // draws, draws))
        variance = _variance_between_neighbours
    else:
        pools = [_independent_pool(null, order, rng, draws)]
        variance = _variance
    summaries = []
    for pool in pools:
        terms, _ = kernel.given_averages(pool.y, spans.take(pool.units), pool.z, pool.units)
        summaries.append(
            {term: _Summary.of(x, spans.n_units, variance) for term, x in terms.items()}
        )
    return summaries


def _variance(values: Floats) -> Floats:
    return values.var(axis=-1, ddof=1)


def _variance_between_neighbours(values: Floats) -> Floats:
    """Leave out what similar units share, such as the stretch of the averages that they meet.

    A pool holds each kind of unit in its true proportion, so that adds no noise to its mean.
    """
    return np.mean(np.diff(values) ** 2, axis=-1) / 2


def _independent_pool(
    null: GaussianNull, order: Ints, rng: np.random.Generator, draws: int
) -> _Pool:
    """Draw a pool of a nearly balanced panel, where walks serve as deviations and as averages."""
    spans = null.spans
    units = _evenly_spaced(order, rng.random())
    y = integrate(normals(rng, 1, POOL_UNITS, spans.n_periods), spans.take(units))
    steps = rng.standard_normal((draws, 1 + null.n_x, spans.n_periods))
    if not spans.is_balanced:  # the mean moves more on dates with few units
        moving = np.r_[(spans.start == 0).sum(), spans.mask(1).sum(axis=0)[1:]]
        steps[:, 0] /= np.sqrt(np.maximum(moving, 1))
    return _Pool(units, y, steps.cumsum(axis=-1))


def _demeaned_pools(
    null: AveragesNull, order: Ints, rng: np.random.Generator, count: int, draws: int
) -> Iterator[_Pool]:
    """Cut pools from the deviations of whole panels, and draw the averages from their own law."""
    per_panel = len(order) // POOL_UNITS  # pools that share no unit
    deviations = null.walks.draw(rng, math.ceil(count / per_panel)).demeaned(null.terms).y
    shifts = rng.random(len(deviations))
    for pool, z in enumerate(np.split(null.draw_averages(rng, count * draws), count)):
        panel, place = divmod(pool, per_panel)
        units = _evenly_spaced(order, (place / per_panel + shifts[panel]) % 1)
        yield _Pool(units, deviations[panel, units][None], z)


def _evenly_spaced(order: Ints, offset: float) -> Ints:
    """Pick a pool's units, with each kind of unit in its true proportion."""
    return order[((np.arange(POOL_UNITS) + offset) * len(order) / POOL_UNITS).astype(int)]


def _for_all_units(pools: list[_Summary]) -> Floats:
    """Give the pools' means the variance and the skewness of a mean over all units."""
    means = np.array([pool.means for pool in pools])
    averages_variance = np.nanmean([pool.averages_variance for pool in pools])
    units_variance = np.nanmean([pool.units_variance for pool in pools])
    third_moment = np.nanmean([pool.third_moment for pool in pools])

    draws, centre = means.shape[1], np.nanmean(means)
    between = means.mean(axis=1, keepdims=True) - centre
    within = means - centre - between
    within *= np.sqrt(max(averages_variance, 0) * (draws - 1) / draws / np.nanmean(within**2))
    between *= np.sqrt(max(averages_variance / draws + units_variance, 0) / np.nanmean(between**2))
    sd = np.nanstd(between + within)
    score = (between + within).ravel() / sd
    # Shrinking flattens the skewness; one Cornish-Fisher term restores it.
    skewness = np.nanmean(score**3)
    bend = score * score - 1 - skewness * score
    score += (third_moment / sd**3 - skewness) * bend / (3 * np.nanvar(bend))
    return centre + sd * score / np.nanstd(score)
