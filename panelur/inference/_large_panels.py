"""Simulated nulls for panels with many units, at a cost that does not grow with their number.

Both short cuts need a statistic that is a function of means over the units. This module says where
each gives the law that brute force gives; everywhere else brute force runs.
"""

import math
from functools import partial

import numpy as np

from panelur.inference._averages import AveragesNull, factor_matters, overlap
from panelur.inference._kernel import AveragedKernel, Columns, Kernel, PooledKernel, Sampler, join
from panelur.inference._laws import Empirical
from panelur.inference._runner import Runner, draws_in_chunk
from panelur.inference._samplers import Demeaned, GaussianNull
from panelur.inference._stand_in import MIN_AVERAGES, POOL_UNITS, stand_in
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Ints

BRUTE_FORCE_UNITS = POOL_UNITS

_UNITS_PER_DRAW = 128  # units simulated for each draw that is asked for
_BLOCKS = 64
_MIN_PANELS = 100  # bounds the error in the null's mean at a tenth of its standard deviation

_MIN_OVERLAP = 0.2  # below it, too few units of a pool meet the same stretch of the averages
_MIN_UNITS_PER_DATE = 25
_MAX_INHERITED = 0.1  # see _starts_afresh


def short_cut(
    kernel: Kernel, sampler: Sampler, reps: int, runner: Runner
) -> dict[str, Empirical] | None:
    """Return the null laws by a short cut, or None if none holds or none would pay."""
    n_units = sampler.spans.n_units
    if n_units <= BRUTE_FORCE_UNITS or not isinstance(kernel, PooledKernel):
        return None
    if isinstance(kernel, AveragedKernel):
        pays = reps * n_units > MIN_AVERAGES * POOL_UNITS
        if pays and isinstance(sampler, GaussianNull | AveragesNull) and _can_pool(kernel, sampler):
            return stand_in(kernel, sampler, reps, runner)
        return None
    walks = _independent_units(sampler)
    panels = max(math.ceil(reps * _UNITS_PER_DRAW / n_units), _MIN_PANELS)
    if walks is None or panels >= reps:
        return None
    return _recombine(kernel, sampler, walks.order, panels, reps, runner)


def _can_pool(kernel: AveragedKernel, null: GaussianNull | AveragesNull) -> bool:
    """Tell whether a sample of units, independent of the averages, can stand for the panel."""
    spans, terms = null.spans, kernel.terms
    if not kernel.averages_per_pool or not _starts_afresh(spans, terms):
        return False
    if isinstance(null, GaussianNull):
        return not factor_matters(spans, terms)
    # These pools cost more, and pay only if a whole panel yields two of them.
    pays = spans.n_units >= 2 * POOL_UNITS
    return pays and overlap(spans) >= _MIN_OVERLAP and _mean_links_little(spans)


def _independent_units(sampler: Sampler) -> GaussianNull | None:
    """Return the source of a sampler's units if they are independent, or as good as that."""
    if isinstance(sampler, Demeaned) and isinstance(sampler.source, GaussianNull):
        spans, terms = sampler.spans, Terms.of(sampler.terms)
        if _mean_links_little(spans) and _starts_afresh(spans, terms):
            return sampler.source
    return sampler if isinstance(sampler, GaussianNull) else None


def _mean_links_little(spans: Spans) -> bool:
    """Tell whether the units' deviations from their mean are as good as independent."""
    return spans.lengths.sum() >= _MIN_UNITS_PER_DATE * spans.mask().any(axis=0).sum()


def _starts_afresh(spans: Spans, terms: Terms) -> bool:
    """Tell whether the level that the mean has reached when a unit enters can be ignored.

    An intercept absorbs it. Without one all late units share it, and it moves the statistic by
    about sqrt(N) times its share of their variance.
    """
    if terms.trend != "n":
        return True
    variance_of_mean = np.cumsum(1 / np.maximum(spans.mask().sum(axis=0), 1))
    inherited = (variance_of_mean[spans.start] - variance_of_mean[0]) / spans.lengths
    return np.sqrt(spans.n_units) * inherited.mean() <= _MAX_INHERITED


def _recombine(
    kernel: PooledKernel, sampler: Sampler, order: Ints, panels: int, reps: int, runner: Runner
) -> dict[str, Empirical]:
    """Simulate a few whole panels, then build each draw from blocks of units of different ones."""
    n_units = sampler.spans.n_units
    task = partial(_block_sums, kernel, sampler, order)
    sums = join(runner.run(task, panels, draws_in_chunk(sampler.spans), "Simulating"))
    rng, means = runner.branch(0).generator(), {term: np.zeros(reps) for term in sums}
    for block in range(_BLOCKS):
        source = rng.permutation(reps) % panels  # every panel equally often
        for term, mean in means.items():
            mean += sums[term][source, block] / n_units
    return {
        name: Empirical(draws, shift_se=float(np.nanstd(draws)) / math.sqrt(panels))
        for name, draws in kernel.pool(means, n_units).items()
    }


@np.errstate(all="ignore")
def _block_sums(
    kernel: PooledKernel, sampler: Sampler, order: Ints, rng: np.random.Generator, size: int
) -> Columns:
    """Return each term's sums (panels, blocks) over blocks of similar units."""
    terms, _ = kernel.unit_terms(sampler.draw(rng, size))
    firsts = np.arange(_BLOCKS) * len(order) // _BLOCKS
    return {term: np.add.reduceat(x[:, order], firsts, axis=1) for term, x in terms.items()}
