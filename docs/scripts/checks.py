"""The rates in docs/real-data.md: how often check() finds something in clean and in faulty panels.

python docs/scripts/checks.py [clean] [shapes] [faults] [drift] [--reps N]
"""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from rates import print_tables
from scipy.signal import lfilter

import panelur as pu

Rng = np.random.Generator
Draw = Callable[[Rng, int, int], np.ndarray]
SIZES = [(5, 30), (20, 60), (100, 25), (10, 200), (200, 200)]  # units, periods
BURN = 50


def gaussian(rng: Rng, n: int, t: int) -> np.ndarray:
    """Draw independent normal shocks, periods by units."""
    return rng.standard_normal((t, n))


def student(rng: Rng, n: int, t: int) -> np.ndarray:
    """Draw t(5) shocks."""
    return rng.standard_t(5, (t, n))


def garch(rng: Rng, n: int, t: int) -> np.ndarray:
    """Draw GARCH(1, 1) shocks with the coefficients 0.15 and 0.8."""
    shocks, variance = rng.standard_normal((t, n)), np.ones(n)
    for row in shocks:
        row *= np.sqrt(variance)
        variance = 0.05 + 0.15 * row**2 + 0.8 * variance
    return shocks


def factor(rng: Rng, n: int, t: int) -> np.ndarray:
    """Draw shocks that share a normal factor, with loadings from 1 to 3."""
    return gaussian(rng, 1, t) * rng.uniform(1, 3, n) + gaussian(rng, n, t)


def student_factor(rng: Rng, n: int, t: int) -> np.ndarray:
    """Draw the same with a t(5) factor."""
    return student(rng, 1, t) * rng.uniform(1, 3, n) + gaussian(rng, n, t)


SHOCKS = {
    "Gaussian": gaussian,
    "t(5)": student,
    "GARCH": garch,
    "factor": factor,
    "t(5) factor": student_factor,
}


def series(rng: Rng, n: int, t: int, root: float = 1.0, shocks: Draw = gaussian) -> np.ndarray:
    """Draw AR(1) series around 50, after a run-in."""
    return 50 + lfilter([1], [1, -root], shocks(rng, n, t + BURN), axis=0)[BURN:]


def four_digits(y: np.ndarray) -> np.ndarray:
    """Round to four significant digits."""
    unit = 10.0 ** (np.floor(np.log10(np.abs(y))) - 3)
    return np.round(y / unit) * unit


def dated(y: np.ndarray, frequency: str = "Y") -> pd.DataFrame:
    """Put the series on a calendar."""
    return pd.DataFrame(y, pd.period_range("1950", periods=len(y), freq=frequency))


def codes(frame: pd.DataFrame) -> set[str]:
    """Return the codes that check() finds."""
    return set(pu.PanelData(frame, gaps="keep").check()["code"])


def false_alarms(draw: Draw, reps: int, seed: int) -> dict[str, float]:
    """Return the percentage of panels with any finding, by size; calendars take turns."""
    rates = {}
    for n, t in SIZES:
        rng = np.random.default_rng([seed, n, t])
        count = reps if n * t < 10_000 else reps // 2
        found = [codes(dated(four_digits(draw(rng, n, t)), "YQM"[i % 3])) for i in range(count)]
        rates[f"{n} by {t}"] = round(100 * np.mean([bool(each) for each in found]))
    return rates


def clean(reps: int = 200) -> pd.DataFrame:
    """Return the false alarms by kind of shock and root."""
    rows = {}
    for name, shocks in SHOCKS.items():
        for root in (1.0, 0.9, 0.0):

            def draw(rng: Rng, n: int, t: int, root: float = root, shocks: Draw = shocks) -> np.ndarray:
                return series(rng, n, t, root, shocks)

            rows[f"{name}, root {root:g}"] = false_alarms(draw, reps, len(rows))
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    warnings.simplefilter("ignore", pu.PanelWarning)
    print_tables(__doc__, [clean])
