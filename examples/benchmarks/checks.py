"""The cost of PanelData.check(), against a bare IPS fit and as the panel grows.

OPENBLAS_NUM_THREADS=1 python examples/benchmarks/checks.py
"""

import time

import numpy as np
import pandas as pd

import panelur as pu

REPEATS = 5


def walks(units: int, periods: int, missing: float) -> pd.DataFrame:
    """Draw monthly random walks with two decimals, so that every check has work to do."""
    rng = np.random.default_rng(0)
    values = np.round(50 + rng.standard_normal((periods, units)).cumsum(axis=0), 2)
    values[rng.random(values.shape) < missing] = np.nan
    return pd.DataFrame(values, pd.period_range("1900", periods=periods, freq="M"))


def seconds(frame: pd.DataFrame) -> tuple[float, float]:
    """Return the best processor times of check() and of IPS, taken in turns."""
    checks, fits = [], []
    for _ in range(REPEATS):
        panel = pu.PanelData(frame, gaps="keep")  # a new one, since findings are remembered
        start = time.process_time()
        panel.check()
        middle = time.process_time()
        pu.IPS(panel).fit()
        checks.append(middle - start)
        fits.append(time.process_time() - middle)
    return min(checks), min(fits)


if __name__ == "__main__":
    print("units  periods  missing  check, s  IPS fits  microseconds a value")
    for units, periods, missing in [
        (20, 60, 0),
        (250, 200, 0),
        (1000, 200, 0),
        (1000, 200, 0.1),
        (4000, 200, 0),
        (1000, 800, 0),
    ]:
        check, fit = seconds(walks(units, periods, missing))
        print(
            f"{units:5} {periods:8} {missing:8.0%} {check:9.3f} {check / fit:9.1f} "
            f"{1e6 * check / (units * periods):21.2f}"
        )
