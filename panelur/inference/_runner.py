"""Runs random work in seeded chunks: serially, on threads or on a cluster, with one result."""

import itertools
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from panelur._options import check_flag
from panelur.exceptions import PanelError
from panelur.numerics._spans import Spans

T = TypeVar("T")
Seed = int | np.random.Generator | np.random.SeedSequence | None

# Observations in a chunk. It depends on nothing but the panel's shape, because chunk boundaries
# decide which random numbers go where.
_CHUNK = 250_000
# Threads wait for each other between NumPy's calls, so null draws come in larger chunks, as long
# as that leaves several of them.
_DRAW_CHUNK = 1_000_000
_DRAWS_IN_CHUNK = 256
_PROGRESS_DELAY = 2.0
_CHUNKS_PER_WORKER = 8  # at a time, on a backend that cannot hand over results one by one


@dataclass(frozen=True)
class Runner:
    """A random stream, with how many workers to use and whether to show progress."""

    entropy: tuple[int, ...]
    n_jobs: int | None = None
    progress: bool | None = False

    @classmethod
    def from_options(cls, rng: Seed, n_jobs: int | None, progress: bool | None) -> "Runner":
        """Check the user's options. A Generator is advanced."""
        if n_jobs is not None and (not _is_integer(n_jobs) or n_jobs == 0):
            raise PanelError(f"n_jobs must be a nonzero integer (-1: all cores), not {n_jobs!r}.")
        if progress is not None:
            check_flag("progress", progress)
        if isinstance(rng, np.random.Generator):
            words: Any = rng.integers(2**32, size=4)
        elif isinstance(rng, np.random.SeedSequence):
            words = rng.generate_state(4)
        elif rng is None or (_is_integer(rng) and rng >= 0):
            words = np.random.SeedSequence(rng).generate_state(4)
        else:
            raise PanelError(
                f"rng must be a non-negative integer or a numpy.random.Generator, not {rng!r}."
            )
        return cls(tuple(map(int, words)), n_jobs, progress)

    def branch(self, *key: int) -> "Runner":
        """Return a runner with an independent stream."""
        return replace(self, entropy=(*self.entropy, len(key), *key))

    def generator(self, chunk: int = 0) -> np.random.Generator:
        """Return the generator of one chunk."""
        seed = np.random.SeedSequence(self.entropy, spawn_key=(chunk,))
        return np.random.Generator(np.random.SFC64(seed))

    def run(
        self, task: Callable[[np.random.Generator, int], T], reps: int, size: int, label: str = ""
    ) -> Iterator[T]:
        """Yield ``task(rng, n)`` in order, for chunks of ``size`` that add up to ``reps``."""
        from joblib import delayed

        firsts = range(0, reps, size)
        calls = (
            delayed(_in_worker)(task, self.generator(chunk), min(size, reps - first))
            for chunk, first in enumerate(firsts)
        )
        with self.bar(reps, label) as bar:
            for result, first in zip(_results(calls, self.n_jobs), firsts, strict=True):
                bar.update(min(size, reps - first))
                yield result

    def bar(self, total: int, label: str, unit: str = "draws") -> Any:
        """Return a progress bar. By default it appears, after a delay, where someone watches."""
        from tqdm import tqdm

        shown = _is_watched() if self.progress is None else self.progress
        return tqdm(
            total=total,
            desc=label,
            unit=f" {unit}",
            leave=False,
            disable=not shown or sys.stderr is None,
            delay=0 if self.progress else _PROGRESS_DELAY,
        )


# The stream behind figures that must not depend on the user's seed.
FIXED_STREAM = Runner((0x70616E65, 0x6C7572))


def chunk_size(observations: int) -> int:
    """Return the replications in a chunk, for panels of this many observations."""
    return max(_CHUNK // observations, 1)


def draws_in_chunk(spans: Spans) -> int:
    """Return the simulated or bootstrap panels in a chunk."""
    observations = spans.n_units * spans.n_periods
    return max(chunk_size(observations), min(_DRAW_CHUNK // observations, _DRAWS_IN_CHUNK))


def _results(calls: Iterator[Any], n_jobs: int | None) -> Iterator[Any]:
    """Yield the results of joblib's delayed calls, by default from threads."""
    from joblib.parallel import Parallel, get_active_backend

    if n_jobs is None:
        # A preference for threads would make joblib forget the n_jobs of its parallel_config.
        _, n_jobs = get_active_backend()
    backend, _ = get_active_backend(prefer="threads")
    if backend.supports_return_generator:
        yield from Parallel(n_jobs, prefer="threads", return_as="generator")(calls)
        return
    with Parallel(n_jobs) as parallel:
        count = _CHUNKS_PER_WORKER * backend.effective_n_jobs(parallel.n_jobs)
        while some := list(itertools.islice(calls, count)):
            yield from parallel(some)


def _is_watched() -> bool:
    """Tell whether this is a notebook or a terminal. A stream may be missing, closed or a log."""
    try:
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    except (AttributeError, ValueError):
        return False


def _in_worker(
    task: Callable[[np.random.Generator, int], T], rng: np.random.Generator, n: int
) -> T:
    keep_heap()
    return task(rng, n)


def keep_heap() -> None:
    """Stop glibc from returning each chunk's temporaries to the system, a fifth of the run time.

    It keeps blocks up to the size of the largest that it has freed, 32 MiB at most. This one is
    never touched, so it costs nothing, here or with another allocator.
    """
    np.empty(33_000_000, np.uint8)


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
