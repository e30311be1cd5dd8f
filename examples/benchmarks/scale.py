"""Small panels in a loop, growth in N and T, and very large panels."""

from functools import partial

import numpy as np
from timing import Row, best_time, best_times, duration, in_fresh_process, peak_allocation, walks

import panelur as pu

FACTOR = "PANIC MoonPerron PlobergerPhillips CPO Westerlund PooledDF PhillipsSul Choi".split()
LARGE = "IPS Fisher LLC CIPS".split()
ASYMPTOTIC = FACTOR + "LLC HarrisTzavalis Breitung IPS Fisher Simes PesaranCD ChangIV".split()
ASYMPTOTIC += "Hadri HadriKurozumi HarrisLeybourneMcCabe".split()


def build(name: str, y: np.ndarray) -> pu.IPS:
    """Set up a test with its default options; that computes its statistics."""
    return getattr(pu, name)(y, trend="ct" if name == "PlobergerPhillips" else "c")


def whole_fit(name: str, n_units: int, n_periods: int) -> None:
    """Fit a new panel, with the unit table, the diagnostics and the summary."""
    result = build(name, walks(n_units, n_periods, factor=1)).fit()
    result.summary(), result.units


def repeated_fits() -> Row:
    """Time every asymptotic panel test on a small panel."""
    y = walks(20, 100, factor=1)
    times = {name: best_time(lambda n=name: build(n, y).fit().pvalue, 30) for name in ASYMPTOTIC}
    slowest, median = max(times, key=times.get), np.median(list(times.values()))
    measured = f"median {duration(median)}; slowest {slowest}, {duration(times[slowest])}"
    work = f"{len(times)} asymptotic panel tests at 20 by 100, repeated"
    return Row(work, measured, "about 5 ms", times[slowest] < 0.007)


def growth(name: str) -> Row:
    """Compare a statistic's time and memory at ten times the units and ten times the periods."""
    fits = [partial(build, name, walks(*s)) for s in ((2000, 200), (20000, 200), (2000, 2000))]
    costs = np.transpose([best_times(*fits), [peak_allocation(fit) for fit in fits]])
    time, memory = (costs[1:] / costs[0]).T
    measured = f"time {time[0]:.1f} and {time[1]:.1f}, memory {memory[0]:.1f} and {memory[1]:.1f}"
    work = f"{name} from 2,000 by 200 to ten times N, and ten times T"
    return Row(work, measured, "about 10 times", max(*time, *memory) < 15)


def large_fit(name: str, n_units: int, n_periods: int, gigabytes: int) -> Row:
    """Measure a whole fit in a new process, the data and the imports included."""
    seconds, peak = in_fresh_process(whole_fit, name, n_units, n_periods)
    work = f"{name} with diagnostics, {n_units:,} by {n_periods}"
    measured = f"{duration(seconds)}, {peak / 1e9:.2f} GB"
    return Row(work, measured, f"{gigabytes} GB", peak < gigabytes * 1e9)


def run() -> list[Row]:
    """Measure time and memory."""
    rows = [repeated_fits(), *map(growth, LARGE)]
    rows += [large_fit(name, 100_000, 100, 2) for name in LARGE]
    return rows + [large_fit(name, 10_000, 200, 1) for name in FACTOR]
