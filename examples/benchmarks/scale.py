"""Small panels in a loop, and very large panels."""

import numpy as np
from timing import Row, best_time, duration, in_fresh_process, walks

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


def large_fit(name: str, n_units: int, n_periods: int, gigabytes: int) -> Row:
    """Measure a whole fit in a new process, the data and the imports included."""
    seconds, peak = in_fresh_process(whole_fit, name, n_units, n_periods)
    work = f"{name} with diagnostics, {n_units:,} by {n_periods}"
    measured = f"{duration(seconds)}, {peak / 1e9:.2f} GB"
    return Row(work, measured, f"{gigabytes} GB", peak < gigabytes * 1e9)


def run() -> list[Row]:
    """Measure time and memory."""
    rows = [repeated_fits(), *(large_fit(name, 100_000, 100, 2) for name in LARGE)]
    return rows + [large_fit(name, 10_000, 200, 1) for name in FACTOR]
