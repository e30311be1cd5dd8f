"""What holes cost, against the complete panel."""

from functools import partial

import numpy as np
from timing import SEEDS, Row, best_times, duration, peak_allocation, walks, with_holes

import panelur as pu

TARGETS = {pu.IPS: 1.5, pu.CIPS: 4}


def build(test: type, y: np.ndarray, **options: object) -> pu.IPS:
    """Set up a test on all observations; that computes its statistics."""
    return test(pu.PanelData(y, gaps="keep"), **options)


def fit(test: type, y: np.ndarray, method: str) -> float:
    """Run a whole fit with 1,999 draws and a new seed."""
    return build(test, y).fit(method, reps=1999, rng=next(SEEDS)).pvalue


def run() -> list[Row]:
    """Time default tests with and without holes, and follow the memory as the calendar grows."""
    rows, small, large = [], walks(20, 100, factor=1), walks(1000, 200, factor=1)
    for test, target in TARGETS.items():
        jobs = {
            "statistic, 1,000 by 200": (partial(build, test), large),
            "simulated, 20 by 100": (partial(fit, test, method="simulated"), small),
            "bootstrap, 20 by 100": (partial(fit, test, method="bootstrap"), small),
        }
        for name, (job, y) in jobs.items():
            complete, holed = best_times(partial(job, y), partial(job, with_holes(y)), repeats=3)
            measured = f"{duration(holed)}, {holed / complete:.1f} times the complete panel"
            work = f"{test.__name__}, 10% missing: {name}"
            rows.append(Row(work, measured, f"{target} times", holed <= target * complete))
    short, long = (
        peak_allocation(partial(build, pu.IPS, with_holes(walks(20, t)), trend="ct", demean=True))
        for t in (2_000, 20_000)
    )
    work = "Memory of IPS with trends, demeaning and holes, 20 by 2,000 and by 20,000"
    measured = f"{short / 1e6:.0f} MB and {long / 1e6:.0f} MB"
    return [*rows, Row(work, measured, "linear", long < 12 * short)]
