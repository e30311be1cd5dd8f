"""The simulated null: a kernel's statistics on panels drawn under the null hypothesis."""

from functools import partial

import numpy as np

from panelur.inference._draws import on_draws
from panelur.inference._kernel import Columns, Kernel, Sampler, join
from panelur.inference._large_panels import short_cut
from panelur.inference._laws import Empirical
from panelur.inference._long_panels import shortened
from panelur.inference._runner import Runner, draws_in_chunk
from panelur.numerics._cache import Cache

# Counted in replications: with five statistics each, 80 MB.
NULLS = Cache(capacity=2_000_000)


def simulate(kernel: Kernel, sampler: Sampler, reps: int, runner: Runner) -> dict[str, Empirical]:
    """Return the null law of each statistic, from the cache if it is there."""
    import joblib

    kernel, sampler = shortened(kernel, sampler)

    def compute() -> dict[str, Empirical]:
        if laws := short_cut(kernel, sampler, reps, runner):
            return laws
        size = draws_in_chunk(sampler.spans)
        chunks = runner.run(partial(_statistics, kernel, sampler), reps, size, "Simulating")
        return {name: Empirical(draws) for name, draws in join(chunks).items()}

    key = joblib.hash((kernel, sampler, reps, runner.entropy))
    return NULLS.get(key, compute, max(reps, 1000))


def _statistics(kernel: Kernel, sampler: Sampler, rng: np.random.Generator, size: int) -> Columns:
    return on_draws([kernel], sampler, rng, size)[0].statistics
