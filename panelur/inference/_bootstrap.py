"""The bootstrap: kernels' statistics, and their unit statistics, on resampled panels."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from panelur.inference._draws import on_draws
from panelur.inference._kernel import Columns, Kernel, Output, Sampler, join
from panelur.inference._laws import Empirical
from panelur.inference._runner import Runner, draws_in_chunk
from panelur.numerics._types import Floats

T = TypeVar("T")
RATIOS = ("statistic", "gls", "plain")  # the columns that can hold a unit's test statistics


class Drawn(NamedTuple):
    """Each statistic's law and, from a bootstrap, left-tail p-values of any unit statistics."""

    laws: dict[str, Empirical]
    unit_pvalues: Floats | None = None


def resample(
    kernels: Sequence[Kernel],
    observed: Sequence[Output],
    sampler: Sampler,
    reps: int,
    runner: Runner,
    keep: Callable[[list[Output]], T],
) -> Iterator[T]:
    """Yield what ``keep`` takes from the kernels' outputs on each chunk of draws.

    A figure that differs from the ``observed`` one by rounding alone is made equal to it.
    """
    size = draws_in_chunk(sampler.spans)
    figures = [
        Output(o.statistics, {name: o.units[name] for name in RATIOS if name in o.units})
        for o in observed
    ]
    return runner.run(partial(_chunk, kernels, figures, sampler, keep), reps, size, "Bootstrap")


def bootstrap(
    kernels: Sequence[Kernel],
    observed: Sequence[Output],
    sampler: Sampler,
    reps: int,
    runner: Runner,
) -> list[Drawn]:
    """Run some kernels, with these outputs on the data, on the same draws.

    Unit statistics are only counted, so memory does not grow with units times draws.
    """
    units = [output.units.get("statistic") for output in observed]
    statistics: list[list[Columns]] = [[] for _ in kernels]
    counts = [np.ones((2, 1)) for _ in kernels]
    for tallies in resample(kernels, observed, sampler, reps, runner, partial(_tallies, units)):
        for k, (drawn, count) in enumerate(tallies):
            statistics[k].append(drawn)
            counts[k] = counts[k] + count
    return [
        Drawn(
            {name: Empirical(draws) for name, draws in join(chunks).items()},
            None if own is None else below / defined,
        )
        for chunks, own, (below, defined) in zip(statistics, units, counts, strict=True)
    ]


def _chunk(
    kernels: Sequence[Kernel],
    observed: Sequence[Output],
    sampler: Sampler,
    keep: Callable[[list[Output]], T],
    rng: np.random.Generator,
    size: int,
) -> T:
    pairs = zip(on_draws(kernels, sampler, rng, size), observed, strict=True)
    return keep(
        [Output(_tied(a.statistics, b.statistics), _tied(a.units, b.units)) for a, b in pairs]
    )


@np.errstate(invalid="ignore")
def _tied(drawn: Columns, observed: Columns) -> Columns:
    """Restore the ties that rounding broke, which count for the null hypothesis.

    Random signs often give back a series that has few shocks, such as a peg that moved once.
    """
    tied = dict(drawn)
    for name, own in observed.items():
        near = np.abs(drawn[name] - own) < 1e-9 * np.abs(own) + 1e-12
        tied[name] = np.where(near, own, drawn[name])
    return tied


def _tallies(
    observed: list[Floats | None], outputs: list[Output]
) -> list[tuple[Columns, Floats | float]]:
    return [
        (output.statistics, 0.0 if own is None else _count(own, output.units["statistic"]))
        for own, output in zip(observed, outputs, strict=True)
    ]


def _count(observed: Floats, drawn: Floats) -> Floats:
    return np.sum([drawn <= observed, np.isfinite(drawn)], axis=1)
