"""The rates in docs/size.md: how often check() finds something in clean and in faulty panels.

python docs/scripts/checks.py [clean] [faults] [dominance] [realistic] [--reps N]
"""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from rates import print_tables
from scipy.signal import lfilter

import panelur as pu
from panelur import montecarlo as mc

Rng = np.random.Generator
Draw = Callable[[Rng, int, int], np.ndarray]
SIZES = [(5, 30), (20, 60), (100, 25), (200, 200)]  # units, periods
ROOTS = (1.0, 0.9, 0.0)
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
    unit = 10.0 ** (np.floor(np.log10(np.where(y == 0, 1, np.abs(y)))) - 3)
    return np.round(y / unit) * unit


def dated(y: np.ndarray, frequency: str = "Y") -> pd.DataFrame:
    """Put the series on a calendar."""
    return pd.DataFrame(y, pd.period_range("1950", periods=len(y), freq=frequency))


def codes(frame: pd.DataFrame) -> set[str]:
    """Return the codes that check() finds."""
    return set(pu.PanelData(frame, gaps="keep").check()["code"])


def clean(reps: int = 900) -> pd.DataFrame:
    """Return the percentage of clean panels with any finding. Roots and calendars take turns."""
    rows: dict[str, dict[str, int]] = {name: {} for name in SHOCKS}
    for seed, (name, shocks) in enumerate(SHOCKS.items()):
        for n, t in SIZES:
            rng = np.random.default_rng([seed, n, t])
            alarms = []
            for i in range(reps if n * t < 10_000 else reps // 2):
                y = four_digits(series(rng, n, t, ROOTS[i % 3], shocks))
                alarms.append(bool(codes(dated(y, "YQM"[i // 3 % 3]))))
            rows[name][f"{n} by {t}"] = round(100 * np.mean(alarms))
    return pd.DataFrame(rows).T


# Each fault changes a panel (periods, units) in place.


def cells(rng: Rng, y: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Pick cells at random."""
    return np.unravel_index(rng.choice(y.size, count, replace=False), y.shape)


def missing_codes(rng: Rng, y: np.ndarray) -> None:
    """Write -999 in three cells."""
    y[cells(rng, y, 3)] = -999


def spikes(rng: Rng, y: np.ndarray, count: int, size: float) -> None:
    """Move some values up or down."""
    y[cells(rng, y, count)] += size * rng.choice([-1, 1], count)


def first_values(rng: Rng, y: np.ndarray) -> None:
    """Move the first value of three units by 10."""
    y[0, :3] += 10


def filled(rng: Rng, y: np.ndarray) -> None:
    """Carry half of the units forward from a date of their own."""
    for unit in range(y.shape[1] // 2):
        last = rng.integers(len(y) // 5, 4 * len(y) // 5)
        y[last:, unit] = y[last, unit]


def padded(rng: Rng, y: np.ndarray) -> None:
    """Write zeros for the first five to ten periods of five units."""
    for unit in range(5):
        y[: rng.integers(5, 11), unit] = 0


def interpolated(rng: Rng, y: np.ndarray) -> None:
    """Keep every fifth value of half of the units, and join them by lines."""
    t = np.arange(len(y))
    known = np.r_[t[:-1:5], t[-1]]
    for unit in range(y.shape[1] // 2):
        y[:, unit] = np.interp(t, known, y[known, unit])


def coarse(rng: Rng, y: np.ndarray) -> None:
    """Round to a grid of three standard deviations."""
    y[:] = 3 * np.round(y / 3)


def copies(rng: Rng, y: np.ndarray) -> None:
    """Give half of the units the same series."""
    y[:, : y.shape[1] // 2] = y[:, :1]


def totals(rng: Rng, y: np.ndarray) -> None:
    """Make one unit the sum of five others, and one the sum of all."""
    y[:, -2], y[:, -1] = y[:, :5].sum(axis=1), y[:, :-2].sum(axis=1)


def seasons(rng: Rng, y: np.ndarray) -> None:
    """Add quarterly means with a standard deviation of 0.5."""
    y += rng.normal(0, 0.5, (4, y.shape[1]))[np.arange(len(y)) % 4]


def trends(rng: Rng, y: np.ndarray, low: float, high: float) -> None:
    """Add straight lines."""
    y += np.arange(len(y))[:, None] * rng.uniform(low, high, y.shape[1])


def shift(rng: Rng, y: np.ndarray, size: float) -> None:
    """Shift all units in the middle of the sample."""
    y[len(y) // 2 :] += size


FAULTS = {  # the code to find, the root of the clean panel, and the fault
    "Three cells of -999": ("missing_code", 1.0, missing_codes),
    "Three spikes of 20": ("outlier", 1.0, partial(spikes, count=3, size=20)),
    "Twenty spikes of 6": ("outlier", 1.0, partial(spikes, count=20, size=6)),
    "Three first values off by 10": ("outlier", 1.0, first_values),
    "Half of the units filled forward": ("stale", 1.0, filled),
    "Five units padded with zeros": ("stale", 1.0, padded),
    "Half of the units interpolated": ("interpolated", 0.9, interpolated),
    "Rounded to a grid of 3": ("few_values", 1.0, coarse),
    "One series in half of the units": ("identical", 1.0, copies),
    "A total and a subtotal": ("aggregate", 1.0, totals),
    "Quarterly means, s.d. 0.5": ("seasons", 1.0, seasons),
    "Slopes from 0.1 to 0.3": ("drift", 0.8, partial(trends, low=0.1, high=0.3)),
    "Slopes from -0.5 to 0.5": ("drift", 0.8, partial(trends, low=-0.5, high=0.5)),
    "A common shift of 5": ("break", 0.8, partial(shift, size=5)),
}


def faults(reps: int = 400) -> pd.DataFrame:
    """Return how often each fault changes the verdict of IPS or CIPS, and is found, at 20 by 40."""
    n, t = 20, 40
    critical = pu.CIPS(series(np.random.default_rng(0), n, t)).fit().critical_values[0.05]

    def verdicts(y: np.ndarray) -> tuple[bool, bool]:
        cips = pu.CIPS(y, unusable="drop").fit(reps=19).statistic
        return pu.IPS(y, unusable="drop").fit().reject(), cips < critical

    rows = {}
    for seed, (name, (code, root, plant)) in enumerate(FAULTS.items()):
        rng = np.random.default_rng(seed)
        changed, found = np.zeros((2, reps), bool)
        for i in range(reps):
            y = series(rng, n, t, root)
            before = verdicts(four_digits(y))
            plant(rng, y)
            y = four_digits(y)
            changed[i], found[i] = verdicts(y) != before, code in codes(dated(y, "Q"))
        rows[name] = {
            "Code": f"`{code}`",
            "Changes a verdict": round(100 * changed.mean()),
            "Found": round(100 * found.mean()),
            "Found, if it does": round(100 * found[changed].mean()) if changed.any() else "",
        }
    return pd.DataFrame(rows).T


def dominance(reps: int = 400) -> pd.DataFrame:
    """Return the percentage of results with the note ``dominant_unit``, at 20 by 40."""

    def mixed(rng: Rng) -> np.ndarray:
        return np.hstack([series(rng, 17, 40), series(rng, 3, 40, root=0)])

    def pegged(rng: Rng) -> np.ndarray:
        peg = np.r_[2.1, np.full(39, 2.0)] + 1e-6 * rng.standard_normal(40)
        return np.column_stack([series(rng, 19, 40), peg])

    designs = {
        "t(5) random walks": lambda rng: series(rng, 20, 40, shocks=student),
        "t(5) white noise": lambda rng: series(rng, 20, 40, 0, student),
        "Three white noises among walks": mixed,
        "A peg among walks": pegged,
    }
    rows: dict[str, dict[str, int]] = {name: {} for name in designs}
    for seed, (name, draw) in enumerate(designs.items()):
        rng = np.random.default_rng(seed)
        panels = [pu.PanelData(draw(rng)) for _ in range(reps)]
        for test in (pu.IPS, pu.Simes, pu.LLC, pu.ChangIV, pu.Hadri):
            notes = [test(panel).fit("asymptotic").notes for panel in panels]
            count = sum(any(note.code == "dominant_unit" for note in each) for each in notes)
            rows[name][test.__name__] = round(100 * count / reps)
    return pd.DataFrame(rows).T


def realistic(reps: int = 500) -> pd.DataFrame:
    """Return the percentage of panels with each code, on unit root designs without drifts."""
    rows = {}
    for name in ("prices_blocks", "prices_fitted", "mixed_ar", "variance_break", "student3"):
        panels = mc.RealisticDesign(name).samples(reps, 0)
        found = [set(panel.check()["code"]) for panel in panels]
        rows[f"`{name}`"] = {
            f"`{code}`": round(100 * np.mean([code in each for each in found]))
            for code in ("outlier", "drift", "break")
        }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    warnings.simplefilter("ignore", pu.PanelWarning)
    print_tables(__doc__, [clean, faults, dominance, realistic])
