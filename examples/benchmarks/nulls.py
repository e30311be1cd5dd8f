"""The cost of simulated nulls and of the bootstrap, by units, threads and draws."""

import time
from collections.abc import Callable
from functools import partial

import joblib
import numpy as np
from timing import Row, best_time, best_times, duration, fit, peak_allocation, walks

import panelur as pu


def two_workers(name: str, work: Callable[..., float]) -> Row:
    """Time one thread, two threads and two processes in turns, and compare the medians."""

    def seconds(backend: str, n_jobs: int) -> float:
        with joblib.parallel_config(backend):
            return best_time(partial(work, reps=20_000, n_jobs=n_jobs), 1, time.perf_counter)

    turns = [("threading", 1), ("threading", 2), ("loky", 2)]
    one, threads, processes = np.median([[seconds(*t) for t in turns] for _ in range(7)], axis=0)
    measured = f"{one / threads:.2f} times one; two processes {one / processes:.2f}"
    return Row(f"Two threads: {name}", measured, "1.6", one > 1.6 * threads)


def run() -> list[Row]:
    """Time default fits."""
    small, large = walks(32, 123), walks(1000, 200)
    fits = (partial(fit, pu.CIPS, y, "simulated") for y in (small, large))
    cips, big = best_times(*fits)
    rows = [
        Row(
            "CIPS, 10,000 null draws, 1,000 by 200",
            f"{duration(big)}, {big / cips:.1f} times the fit at 32 by 123",
            "4 times",
            big <= 4 * cips,
        ),
    ]
    for test in (pu.CIPS, pu.CSB, pu.IPS):
        a, b = (best_time(partial(fit, test, walks(n, 50), "simulated"), 1) for n in (1000, 10000))
        work = f"{test.__name__}, simulated, 1,000 and 10,000 units by 50"
        rows.append(Row(work, f"{duration(a)} and {duration(b)}", "flat in N", b < 1.5 * a))
    for test, y, method in ((pu.CIPS, small, "simulated"), (pu.IPS, walks(50, 100), "bootstrap")):
        work = partial(fit, test, y, method)
        name = f"{test.__name__}, {method}"
        rows.append(two_workers(name, work))
        few, many = (peak_allocation(partial(work, reps=reps)) / 1e6 for reps in (1_000, 20_000))
        measured = f"{few:.1f} MB and {many:.1f} MB"
        rows.append(
            Row(f"Memory at 1,000 and 20,000 draws: {name}", measured, "flat", many < 1.2 * few)
        )
    return rows
