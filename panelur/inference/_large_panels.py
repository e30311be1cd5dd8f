"""Simulated nulls for panels with many units, at a cost that does not grow with their number.

Both short cuts need a statistic that is a function of means over the units.
"""

import math
from functools import partial

import numpy as np

from panelur.inference._kernel import AveragedKernel, Columns, Kernel, PooledKernel, Sampler, join
from panelur.inference._laws import Empirical
from panelur.inference._runner import Runner, chunk_size
from panelur.inference._samplers import Demeaned, GaussianNull, integrate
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
    sums = join(runner.run(task, panels, chunk_size(n * sampler.spans.n_periods), "Simulating"))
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
    means = {name: _rescale(values, n)[:reps] for name, values in pools.items()}
    return {name: Empirical(draws) for name, draws in kernel.pool(means, n).items()}


@np.errstate(all="ignore")
def _pool(
    kernel: AveragedKernel, null: GaussianNull, order: Ints, rng: np.random.Generator, size: int
) -> Columns:
    """Return by term one row: the mean at each draw of the averages, then two mean squares."""
    spans, m = null.spans, BRUTE_FORCE_UNITS
    units = order[((np.arange(m) + rng.random()) * len(order) / m).astype(int)]
    y = integrate(rng.standard_normal((1, m, spans.n_periods)), spans.take(units))
    steps = rng.standard_normal((size, 1 + null.n_x, spans.n_periods))
    if not spans.is_balanced:
        steps[:, 0] /= np.sqrt(
            np.maximum(np.r_[(spans.start == 0).sum(), spans.mask(1).sum(axis=0)[1:]], 1)
        )
    terms, _ = kernel.given_averages(y, spans.take(units), steps.cumsum(axis=-1), units)
    out = {}
    for name, x in terms.items():
        by_average, by_unit = x.mean(axis=1), x.mean(axis=0)
        rest = x - by_average[:, None] - by_unit + by_unit.mean()
        squares = [by_unit.var(ddof=1), (rest**2).sum() / ((size - 1) * (m - 1))]
        out[name] = np.r_[by_average, squares][None]
    return out


def _rescale(pools: Floats, n_units: int) -> Floats:
    """Give means over a pool the variance of means over ``n_units``: a two-way analysis.

    A term is the sum of an effect of the averages, an effect of the unit and their interaction.
    The last two shrink with the number of units; the first does not.
    """
    means, (unit_variance, interaction) = pools[:, :-2], np.nanmean(pools[:, -2:], axis=0)
    shared, grand = means.shape[1], np.nanmean(means)
    between = means.mean(axis=1, keepdims=True) - grand
    within = means - grand - between
    within_variance = np.nanmean(within**2) * shared / (shared - 1)
    common = max(within_variance - interaction / BRUTE_FORCE_UNITS, 0)
    within *= np.sqrt((common + interaction / n_units) / within_variance)
    between *= np.sqrt((common / shared + unit_variance / n_units) / np.nanmean(between**2))
    return (grand + between + within).ravel()
