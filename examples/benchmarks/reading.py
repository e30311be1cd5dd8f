"""Time the building of a PanelData from long rows with text dates, beside pandas' pivot."""

from functools import partial

import numpy as np
import pandas as pd
from timing import Row, best_times, duration

import panelur as pu

N_PERIODS = 200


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


def run() -> list[Row]:
    """Time half a million and two million rows, sorted and shuffled."""
    rows = []
    read = partial(pu.PanelData, y="y", entity="unit", time="date")
    for order in ("sorted", "shuffled"):
        frames = [long_frame(n_rows, order == "shuffled") for n_rows in (500_000, 2_000_000)]
        by_pandas = partial(frames[1].pivot, index="date", columns="unit", values="y")
        quarter, ours, pivot = best_times(*(partial(read, frame) for frame in frames), by_pandas)
        measured = (
            f"{duration(ours)}, {ours / pivot:.2f} times `pivot`; {ours / quarter:.1f} times a "
            "quarter of the rows"
        )
        work = f"PanelData from 2 million {order} rows with text dates"
        rows.append(Row(work, measured, "2 times; linear", ours < 2 * pivot and ours < 6 * quarter))
    return rows
