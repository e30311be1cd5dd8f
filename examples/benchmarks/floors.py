"""What users wait for, in floors: the time to draw and cumulate 2,000 Gaussian panels."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from timing import Row, best_time, best_times, duration, fit, in_fresh_process, price_levels, walks

import panelur as pu

FRESH_RUNS = 3


def draw_walks(n_units: int, n_periods: int, panels: int = 2000) -> None:
    """Draw and cumulate with NumPy, in chunks that stay in the cache."""
    rng = np.random.default_rng(0)
    for _ in range(panels // 10):
        rng.standard_normal((10, n_units, n_periods)).cumsum(axis=-1)


def report() -> str:
    """Return the summary of the default report on all countries."""
    return str(pu.report(price_levels()))


def table() -> str:
    """Return the default table of five variables, 20 by 50."""
    index = pd.MultiIndex.from_product([range(20), range(1970, 2020)], names=["unit", "year"])
    columns = {f"v{k}": walks(20, 50, factor=1, seed=k).T.ravel() for k in range(5)}
    return str(pu.unit_root_table(pd.DataFrame(columns, index)))


def long_cips(n_periods: int) -> float:
    """Return the default p-value of 10 series."""
    return pu.CIPS(walks(10, n_periods, factor=1)).fit().pvalue


def cold(work: Callable[..., object], *args: int) -> float:
    """Return the seconds in a new interpreter, with nothing cached."""
    return in_fresh_process(work, *args)[0]


def row(work: str, seconds: float, base: float, unit: str, bound: float) -> Row:
    """Return a time as a multiple of another."""
    ratio = seconds / base
    return Row(work, f"{duration(seconds)}, {ratio:.2f} {unit}", f"{bound:g}", ratio <= bound)


def cold_row(work: str, job: Callable[[], object], shape: tuple[int, int], bound: float) -> Row:
    """Time a job in new interpreters, in turns with its floor."""
    turns = [(cold(job), best_time(partial(draw_walks, *shape), 3)) for _ in range(FRESH_RUNS)]
    return row(work, *np.min(turns, axis=0), "floors", bound)


def run() -> list[Row]:
    """Time each job in turns with what it is compared to."""
    y = walks(50, 100, ar=0.3, factor=1)
    work = partial(fit, pu.IPS, y, "bootstrap", lags="bic", max_lags=8)
    times = best_times(work, partial(draw_walks, 50, 100))
    rows = [row("Bootstrap IPS, BIC up to 8 lags, 50 by 100", *times, "floors", 1.5)]

    shape = price_levels().to_wide().T.shape
    rows.append(cold_row("`report` with its summary, 182 countries", report, shape, 15))
    rows.append(cold_row("`unit_root_table`, five variables, 20 by 50", table, (20, 50), 60))

    turns = [(cold(long_cips, 5000), cold(long_cips, 500)) for _ in range(FRESH_RUNS)]
    rows.append(row("Default CIPS, 10 by 5,000", *np.min(turns, axis=0), "times 10 by 500", 3))

    work = partial(fit, pu.CIPS, walks(32, 123), "simulated")
    times = best_times(work, partial(draw_walks, 32, 123, 10_000))
    rows.append(row("CIPS, 10,000 null draws, 32 by 123", *times, "times drawing them", 1.5))

    y = walks(20, 100, factor=1)
    times = best_times(*(partial(fit, test, y, "bootstrap") for test in (pu.Union, pu.IPS)))
    return [*rows, row("Union, 20 by 100", *times, "times the bootstrap IPS", 3)]
