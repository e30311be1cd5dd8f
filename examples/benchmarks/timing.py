"""What the benchmarks share: panels, clocks, a fresh process and the row that they report."""

import importlib
import multiprocessing
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from typing import Any, NamedTuple

import numpy as np

import panelur as pu

# A new seed for every timed fit, so that none is answered from the cache of simulated nulls.
SEEDS = count(1)


class Row(NamedTuple):
    """One line of the report."""

    work: str
    measured: str
    target: str
    met: bool


def walks(
    n_units: int, n_periods: int, ar: float = 0.0, factor: float = 0.0, seed: int = 0
) -> np.ndarray:
    """Return random walks, periods by units, with AR(1) steps and a common factor."""
    rng = np.random.default_rng(seed)
    steps = rng.standard_normal((n_periods, n_units))
    if factor:
        steps += factor * rng.standard_normal((n_periods, 1)) * rng.uniform(0.5, 1.5, n_units)
    for t in range(1, n_periods):
        steps[t] += ar * steps[t - 1]
    return np.cumsum(steps, axis=0, out=steps)


def with_holes(y: np.ndarray) -> np.ndarray:
    """Delete a tenth of the values, at random."""
    return np.where(np.random.default_rng(1).random(y.shape) < 0.1, np.nan, y)


def fit(test: type, y: np.ndarray, method: str, **options: Any) -> float:
    """Run a whole fit with a new seed."""
    drawing = {name: options.pop(name) for name in ("reps", "n_jobs") if name in options}
    return test(y, **options).fit(method, rng=next(SEEDS), **drawing).pvalue


def price_levels() -> pu.PanelData:
    """Return the bundled price levels of all countries."""
    pwt = pu.datasets.load_pwt()
    return pu.PanelData.from_formula("log(pl_con)", pwt, entity="isocode", time="year")


def best_time(
    work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.process_time
) -> float:
    """Return the least seconds of several runs: by default of CPU time, which other jobs spare."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def best_times(*works: Callable[[], object], repeats: int = 5) -> np.ndarray:
    """Return the least seconds of each, run in turns so that a slow spell hits all alike."""
    return np.min([[best_time(work, 1) for work in works] for _ in range(repeats)], axis=0)


def peak_allocation(work: Callable[[], object]) -> int:
    """Return the most bytes that the work held at once."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def in_fresh_process(work: Callable[..., object], *args: Any) -> tuple[float, int]:
    """Return the seconds of ``work(*args)`` in a new interpreter, and its peak resident bytes.

    Imports are not timed.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, work, *args).result()


def duration(seconds: float) -> str:
    """Format a time."""
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds:.2f} s"


def _measure(work: Callable[..., object], *args: Any) -> tuple[float, int]:
    for name in ("joblib", "tqdm", "statsmodels.iolib"):  # panelur imports them at first use
        importlib.import_module(name)
    seconds = best_time(lambda: work(*args), 1)
    if sys.platform == "linux":  # getrusage would report the parent's peak if that is higher
        with open("/proc/self/status") as status:
            return seconds, 1024 * next(int(s.split()[1]) for s in status if s.startswith("VmHWM"))
    import resource

    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
