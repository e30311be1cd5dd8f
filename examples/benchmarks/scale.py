"""Small panels in a loop, growth in N and T, and very large panels."""

from functools import partial

import numpy as np
from timing import Row, best_time, duration, in_fresh_process, peak_allocation, walks

import panelur as pu

ASYMPTOTIC = ["LLC", "HarrisTzavalis", "Breitung", "IPS", "Fisher", "Simes", "PesaranCD", "PANIC", "MoonPerron", "PlobergerPhillips", "CPO", "Westerlund", "PooledDF", "PhillipsSul", "Choi", "ChangIV", "Hadri", "HadriKurozumi", "HarrisLeybourneMcCabe"]
FACTOR = ["PANIC", "MoonPerron", "PlobergerPhillips", "CPO", "Westerlund", "PooledDF", "PhillipsSul", "Choi"]


def build(name: str, y: np.ndarray) -> pu.IPS:
    """Set up a test with its default options; that computes its statistics."""
    return getattr(pu, name)(y, trend="ct" if name == "PlobergerPhillips" else "c")


def whole_fit(name: str, n_units: int, n_periods: int) -> None:
    """Fit a new panel, with the unit table, the diagnostics and the summary."""
    result = build(name, walks(n_units, n_periods, factor=1)).fit()
    result.summary(), result.units


def run() -> list[Row]:
    """Measure time and memory."""
    y = walks(20, 100, factor=1)
    times = {name: best_time(lambda n=name: build(n, y).fit().pvalue, 30) for name in ASYMPTOTIC}
    slowest = max(times, key=times.get)
    measured = f"median {duration(np.median(list(times.values())))}; slowest {slowest}, "
    measured += duration(times[slowest])
    work = f"{len(times)} asymptotic panel tests at 20 by 100, repeated"
    rows = [Row(work, measured, "about 5 ms", times[slowest] < 0.007)]

    for name in ("IPS", "Fisher", "LLC", "CIPS"):
        fits = [partial(build, name, walks(*s)) for s in ((2000, 200), (20000, 200), (2000, 2000))]
        (t, *longer), (m, *more) = zip(
            *((best_time(f, 3), peak_allocation(f)) for f in fits), strict=True
        )
        measured = f"time x{longer[0] / t:.1f}, x{longer[1] / t:.1f}; memory x{more[0] / m:.1f}, x{more[1] / m:.1f}"
        met = max(longer) < 15 * t and max(more) < 12 * m
        rows.append(
            Row(
                f"{name} statistic, 2,000 by 200: ten times N, ten times T",
                measured,
                "about x10",
                met,
            )
        )

    for names, shape, limit in (
        (["IPS", "Fisher", "LLC", "CIPS"], (100_000, 100), 2),
        (FACTOR, (10_000, 200), 1),
    ):
        for name in names:
            seconds, peak = in_fresh_process(whole_fit, name, *shape)
            work = f"{name} with its summary, {shape[0]:,} by {shape[1]}, new process"
            rows.append(
                Row(
                    work,
                    f"{duration(seconds)}, {peak / 1e9:.2f} GB",
                    f"{limit} GB",
                    peak < limit * 1e9,
                )
            )
    return rows
