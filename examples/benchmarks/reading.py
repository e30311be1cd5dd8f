"""Time the building of a PanelData from long rows with text dates, beside pandas' pivot."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

import panelur as pu

N_PERIODS = 200
SIZES = (500_000, 2_000_000)


def long_frame(n_rows: int, shuffled: bool) -> pd.DataFrame:
    """Return random walks as a long frame with text units and ISO dates as text."""
    rng = np.random.default_rng(0)
    n_units = n_rows // N_PERIODS
    dates = pd.date_range("2000-01-01", periods=N_PERIODS, freq="MS").strftime("%Y-%m-%d")
    frame = pd.DataFrame(
        {
            "unit": pd.Index([f"firm {i}" for i in range(n_units)]).repeat(N_PERIODS),
            "date": dates[np.tile(np.arange(N_PERIODS), n_units)],
            "y": rng.standard_normal((n_units, N_PERIODS)).cumsum(axis=1).ravel(),
        }
    )
    return frame.sample(frac=1, random_state=0, ignore_index=True) if shuffled else frame


def best_time(work: Callable[[], object], repeats: int) -> float:
    """Return the least CPU time of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def time_reading(n_rows: int, shuffled: bool = False, repeats: int = 3) -> dict[str, float]:
    """Return the CPU seconds that PanelData and pivot take on one frame, and their ratio."""
    frame = long_frame(n_rows, shuffled)
    ours = best_time(lambda: pu.PanelData(frame, "y", entity="unit", time="date"), repeats)
    pivot = best_time(lambda: frame.pivot(index="date", columns="unit", values="y"), repeats)
    return {"PanelData": ours, "pivot": pivot, "ratio": ours / pivot}


def reading_timings(sizes: tuple[int, ...] = SIZES) -> pd.DataFrame:
    """Return the timings at each size, with the rows sorted and shuffled."""
    rows = [
        {"rows": n_rows, "shuffled": shuffled, **time_reading(n_rows, shuffled)}
        for n_rows in sizes
        for shuffled in (False, True)
    ]
    return pd.DataFrame(rows)


if __name__ == "__main__":
    print(reading_timings().round(3).to_string(index=False))
