"""The bootstrap: a kernel's statistics, and its unit statistics, on resampled panels."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from panelur.inference._draws import on_draws
from panelur.inference._kernel import Columns, Kernel, Output, Sampler, join
from panelur.inference._laws import Empirical
from panelur.inference._runner import Runner, draws_in_chunk
from panelur.numerics._types import Floats

T = TypeVar("T")


def resample(
    kernel: Kernel, sampler: Sampler, reps: int, runner: Runner, keep: Callable[[Output], T]
) -> Iterator[T]:
    """Yield what ``keep`` takes from the kernel's output on each chunk of draws."""
    size = draws_in_chunk(sampler.spans)
    return runner.run(partial(_chunk, kernel, sampler, keep), reps, size, "Bootstrap")


def bootstrap(
    kernel: Kernel, sampler: Sampler, observed: Output, reps: int, runner: Runner
) -> tuple[dict[str, Empirical], Floats | None]:
    """Return each statistic's law, and left-tail p-values of the unit statistics if any.

    Unit statistics are only counted, so memory does not grow with units times draws.
    """
    units = observed.units.get("statistic")
    statistics, counts = [], np.ones((2, 1))
    for drawn, count in resample(kernel, sampler, reps, runner, partial(_tally, units)):
        statistics.append(drawn)
        counts = counts + count
    laws = {name: Empirical(draws) for name, draws in join(statistics).items()}
    return laws, None if units is None else counts[0] / counts[1]


def _chunk(
    kernel: Kernel,
    sampler: Sampler,
    keep: Callable[[Output], T],
    rng: np.random.Generator,
    size: int,
) -> T:
    return keep(on_draws(kernel, sampler, rng, size))


def _tally(observed: Floats | None, output: Output) -> tuple[Columns, Floats | float]:
    if observed is None:
        return output.statistics, 0.0
    drawn = output.units["statistic"]
    return output.statistics, np.sum([drawn <= observed, np.isfinite(drawn)], axis=1)
