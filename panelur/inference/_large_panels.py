"""Simulated nulls for panels with many units, at a cost that does not grow with their number.

Both short cuts need a statistic that is a function of means over the units.
"""

import math
from functools import partial

import numpy as np

from panelur.inference._kernel import AveragedKernel, Columns, Kernel, PooledKernel, Sampler, join
from panelur.inference._laws import Empirical
from panelur.inference._runner import Runner, draws_in_chunk
from panelur.inference._samplers import Demeaned, GaussianNull, integrate, normals
from panelur.numerics._types import Floats, Ints

BRUTE_FORCE_UNITS = 192

_UNITS_PER_DRAW = 128  # units simulated for each draw that is asked for
_BLOCKS = 64
_MIN_PANELS = 100  # bounds the error in the null's mean at a tenth of its standard deviation
_MIN_AVERAGES = 4_000  # enough to estimate the variance components


def short_cut(
    kernel: Kernel, sampler: Sampler, reps: int, runner: Runner
) -> dict[str, Empirical] | None:
    """Return the null laws by a short cut, or None if none applies or none would pay."""
    null = sampler.source if isinstance(sampler, Demeaned) else sampler
    n = sampler.spans.n_units
    if n <= BRUTE_FORCE_UNITS or not isinstance(null, GaussianNull):
        return None
    if isinstance(kernel, AveragedKernel):
        if kernel.averages_per_pool and reps * n > _MIN_AVERAGES * BRUTE_FORCE_UNITS:
            return _stand_in(kernel, null, reps, runner)
    elif isinstance(kernel, PooledKernel):
        panels = max(math.ceil(reps * _UNITS_PER_DRAW / n), _MIN_PANELS)
        if panels < reps:
            return _recombine(kernel, sampler, null.order, panels, reps, runner)
    return None


def _recombine(
    kernel: PooledKernel, sampler: Sampler, order: Ints, panels: int, reps: int, runner: Runner
) -> dict[str, Empirical]:
    """Simulate a few whole panels, then build each draw from blocks of units of different ones."""
    n = sampler.spans.n_units
    task = partial(_block_sums, kernel, sampler, order)
    sums = join(runner.run(task, panels, draws_in_chunk(sampler.spans), "Simulating"))
    rng, means = runner.branch(0).generator(), {name: np.zeros(reps) for name in sums}
    for block in range(_BLOCKS):
        source = rng.permutation(reps) % panels  # every panel equally often
        for name, total in means.items():
            total += sums[name][source, block] / n
    return {
        name: Empirical(draws, float(np.nanstd(draws)) / math.sqrt(panels))
        for name, draws in kernel.pool(means, n).items()
    }


@np.errstate(all="ignore")
def _block_sums(
    kernel: PooledKernel, sampler: Sampler, order: Ints, rng: np.random.Generator, size: int
) -> Columns:
    terms, _ = kernel.unit_terms(sampler.draw(rng, size))
    firsts = np.arange(_BLOCKS) * len(order) // _BLOCKS
    return {name: np.add.reduceat(x[:, order], firsts, axis=1) for name, x in terms.items()}


def _stand_in(
    kernel: AveragedKernel, null: GaussianNull, reps: int, runner: Runner
) -> dict[str, Empirical]:
    """Let a sample of units stand for all, and take out the noise that its small size adds.

    Given the averages the units are independent, and a unit's own share of the average drops out
    of its regression. So a pool of independent walks meets several draws of the averages.
    """
    shared, n = kernel.averages_per_pool, null.spans.n_units
    total = math.ceil(max(reps, _MIN_AVERAGES) / shared) * shared
    pools = join(runner.run(partial(_pool, kernel, null, null.order), total, shared, "Simulating"))
    means = {name: _rescale(values)[:reps] for name, values in pools.items()}
    by_pool = kernel.pool({name: x[:, :shared].mean(axis=1) for name, x in pools.items()}, n)
    return {
        name: Empirical(draws, float(np.nanstd(by_pool[name])) / math.sqrt(total / shared))
        for name, draws in kernel.pool(means, n).items()
    }


@np.errstate(all="ignore")
def _pool(
    kernel: AveragedKernel, null: GaussianNull, order: Ints, rng: np.random.Generator, size: int
) -> Columns:
    """Return by term one row: the mean at each draw of the averages, then three moments."""
    spans, m = null.spans, BRUTE_FORCE_UNITS
    units = order[((np.arange(m) + rng.random()) * len(order) / m).astype(int)]
    y = integrate(normals(rng, 1, m, spans.n_periods), spans.take(units))
    steps = rng.standard_normal((size, 1 + null.n_x, spans.n_periods))
    if not spans.is_balanced:
        steps[:, 0] /= np.sqrt(
            np.maximum(np.r_[(spans.start == 0).sum(), spans.mask(1).sum(axis=0)[1:]], 1)
        )
    terms, _ = kernel.given_averages(y, spans.take(units), steps.cumsum(axis=-1), units)
    return {
        name: np.r_[x.mean(axis=1), _components(x, spans.n_units)][None]
        for name, x in terms.items()
    }


def _components(x: Floats, n_units: int) -> list[float]:
    """Estimate, from terms (averages, units), three moments of a mean over ``n_units``.

    A term is the sum of an effect of the averages, an effect of the unit and their interaction.
    Only the last two shrink with the number of units. Returned are the variance that stays when
    the units are held fixed, the variance that their effects add, and the third central moment.
    """
    k, m = x.shape
    unit = x.mean(axis=0) - x.mean()
    common = x.mean(axis=1) - x.mean()
    rest = x - x.mean(axis=1, keepdims=True) - unit
    noise, excess = rest.var(axis=1, ddof=1), 1 / m - 1 / n_units
    second = np.sum(common**2 - noise * excess) / (k - 1)
    third = np.sum(common**3 - 3 * common * noise * excess) * k / ((k - 1) * (k - 2))
    unit_variance = unit.var(ddof=1) - noise.mean() / (k - 1)
    return [second, unit_variance / n_units, third + np.mean(unit**3) / n_units**2]


def _rescale(pools: Floats) -> Floats:
    """Give the pools' means the variance and the skewness that ``_components`` estimated."""
    means, (common, units, third) = pools[:, :-3], np.nanmean(pools[:, -3:], axis=0)
    k, grand = means.shape[1], np.nanmean(means)
    between = means.mean(axis=1, keepdims=True) - grand
    within = means - grand - between
    within *= np.sqrt(max(common, 0) * (k - 1) / k / np.nanmean(within**2))
    between *= np.sqrt(max(common / k + units, 0) / np.nanmean(between**2))
    sd = np.nanstd(between + within)
    z = (between + within).ravel() / sd
    # Shrinking flattens the skewness; one Cornish-Fisher term restores it.
    skewness = np.nanmean(z**3)
    bend = z * z - 1 - skewness * z
    z += (third / sd**3 - skewness) * bend / (3 * np.nanvar(bend))
    return grand + sd * z / np.nanstd(z)
