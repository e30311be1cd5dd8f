"""Time and memory at ten times the units and at ten times the periods."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from timing import SEEDS, Row, best_times, peak_allocation, walks, with_holes

import panelur as pu

DRAWS = 19


class Job(NamedTuple):
    """A test, the panel to start from, and how many times the work ten times T calls for."""

    label: str
    test: type
    shape: tuple[int, int]
    options: dict[str, Any] | None = None
    holes: bool = False
    needs: int = 10
    method: str | None = None  # without one, only the statistic is computed


JOBS = [Job(test.__name__, test, (2000, 200)) for test in (pu.IPS, pu.Fisher, pu.LLC, pu.CIPS)]
drawn = partial(Job, shape=(200, 100), method="simulated")
JOBS += [
    drawn("IPS with holes", pu.IPS, holes=True),
    drawn("CIPS with holes", pu.CIPS, holes=True),
    drawn('Fisher, unit_test="max"', pu.Fisher, options={"unit_test": "max", "lags": 1}),
    # Principal components cost N T min(N, T).
    drawn("PANIC with holes", pu.PANIC, holes=True, shape=(100, 50), needs=20),
    drawn("MoonPerron with holes", pu.MoonPerron, holes=True, shape=(100, 50), needs=20),
    drawn("PANICCA", pu.PANICCA),
    drawn("PANICCA with holes", pu.PANICCA, holes=True),
    drawn("PanelLM, one break", pu.PanelLM, method="bootstrap"),
    drawn("KaraviasTzavalis, one break", pu.KaraviasTzavalis, method="bootstrap"),
    drawn("PanelKPSS, one break", pu.PanelKPSS),
    drawn("FourierKPSS", pu.FourierKPSS),
    drawn("LeeStrazicich, one break", pu.LeeStrazicich, shape=(1, 500)),
]
two = partial(drawn, shape=(20, 50), options={"n_breaks": 2}, needs=100)  # every pair of dates
JOBS += [
    two("PanelLM, two breaks", pu.PanelLM, method="bootstrap"),
    two("KaraviasTzavalis, two breaks", pu.KaraviasTzavalis, method="bootstrap"),
    two("PanelKPSS, two breaks", pu.PanelKPSS),
    two("LeeStrazicich, two breaks", pu.LeeStrazicich, shape=(1, 50)),
]


def work(job: Job, y: np.ndarray) -> None:
    """Compute the statistic, and any draws with a new seed."""
    test = job.test(pu.PanelData(y, gaps="keep") if job.holes else y, **(job.options or {}))
    if job.method:
        test.fit(job.method, reps=DRAWS, rng=next(SEEDS))


def growth(job: Job) -> Row:
    """Compare the costs with those of the first panel. A test of one unit has no N."""
    n, t = job.shape
    shapes = [(n, t), (n, 10 * t)] + [(10 * n, t)] * (n > 1)
    panels = [walks(*shape, factor=1) for shape in shapes]
    fits = [partial(work, job, with_holes(y) if job.holes else y) for y in panels]
    costs = np.transpose([best_times(*fits, repeats=3), [peak_allocation(fit) for fit in fits]])
    by_t, *by_n = costs[1:] / costs[0]
    parts = [f"N: {time:.1f} and {memory:.1f}" for time, memory in by_n]
    parts.append(f"T: {by_t[0]:.1f} and {by_t[1]:.1f}")
    met = np.max(by_n, initial=0) < 15 and by_t.max() < 1.5 * job.needs
    return Row(f"{job.label}, from {n:,} by {t}", "; ".join(parts), f"10 and {job.needs}", met)


def run() -> list[Row]:
    """Measure how many times the time and the memory grow."""
    return list(map(growth, JOBS))
