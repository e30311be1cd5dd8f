"""Rebuild "Holes" in docs/size.md: size and power on panels with holes.

python docs/scripts/incomplete.py [table ...] [--reps N]
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from rates import headline_rates, print_tables

import panelur as pu
from panelur import montecarlo as mc

N, T = 20, 60
NULL_DRAWS = 4_000
INDEPENDENT = mc.FactorDesign(N, T, n_factors=0)
FACTOR = mc.FactorDesign(N, T)
FIRST_GENERATION = [pu.IPS, pu.Fisher, pu.Simes, pu.LLC, pu.ChangIV]
AUGMENTED = [pu.CIPS, pu.CSB]


def long_gaps(n_units: int, every: int) -> np.ndarray:
    """Take 15 successive periods from every so many units, at evenly spread dates."""
    period, unit = np.ogrid[:T, :n_units]
    first = 2 + unit * (T - 18) // n_units
    return (unit % every == 0) & (period >= first) & (period < first + 15)


def spells(n_units: int, n_periods: int, life: int) -> np.ndarray:
    """Mark what a rotating panel misses: each unit is seen for `life` periods."""
    period, unit = np.ogrid[:n_periods, :n_units]
    first = unit * (n_periods - life + 1) // n_units
    return (period < first) | (period >= first + life)


PATTERNS = {
    "Complete": 0.0,
    "10% missing": 0.1,
    "25% missing": 0.25,
    "A whole date": np.tile(np.arange(T)[:, None] == T // 2, N),
    "Long gaps": long_gaps(N, every=2),
}


def specs(tests: list[type], method: str, **options: int) -> dict[str, mc.Spec]:
    """Name the tests' specs. A null that is fitted to the data takes one draw from each panel."""
    named = {}
    for test in tests:
        reps = NULL_DRAWS if method == "simulated" and test in FIRST_GENERATION else None
        named[test.__name__] = mc.Spec(test, method, reps=reps, **options)
    return named


def with_holes(design: mc.FactorDesign) -> dict[str, mc.Design]:
    """Give a design each pattern, under both trends."""
    return {
        f"{name}, {trend}": replace(design, missing=missing, trend=trend)
        for trend in ("c", "ct")
        for name, missing in PATTERNS.items()
    }


def simulated(reps: int = 2_000) -> pd.DataFrame:
    """Size of the simulated p-value, each test under its own assumptions and default lags."""
    groups = [(FIRST_GENERATION, INDEPENDENT), (AUGMENTED, FACTOR)]
    parts = [headline_rates(specs(tests, "simulated"), with_holes(d), reps) for tests, d in groups]
    return pd.concat(parts, axis=1)


def hadri(reps: int = 2_000) -> pd.DataFrame:
    """Size of Hadri's simulated p-value on white noise, and demeaned with time effects."""
    noise, effects = replace(INDEPENDENT, root=0), replace(FACTOR, root=0, loadings=1.0)
    plain = headline_rates(specs([pu.Hadri], "simulated"), with_holes(noise), reps)
    demeaned = headline_rates(
        specs([pu.Hadri], "simulated", demean=True), with_holes(effects), reps
    )
    return plain.join(demeaned.add_suffix(", demeaned"))


def bootstrap(reps: int = 2_000) -> pd.DataFrame:
    """Size of the bootstrap p-value under a strong factor and AR(1) errors, with default lags."""
    design = replace(FACTOR, ar=0.3, factor_ar=0.3)
    tests = FIRST_GENERATION + AUGMENTED
    return headline_rates(specs(tests, "bootstrap"), with_holes(design), reps)


def limits(reps: int = 1_000) -> pd.DataFrame:
    """Size in 100 units, where small errors in each unit add up."""
    wide, gaps = replace(INDEPENDENT, n_units=100), long_gaps(100, every=1)
    designs = {
        "25% missing, AR(0.4) errors": replace(wide, missing=0.25, ar=0.4),
        "25% missing, AR(-0.4) errors, ct": replace(wide, missing=0.25, ar=-0.4, trend="ct"),
        "A long gap in every unit, AR(0.4) errors": replace(wide, missing=gaps, ar=0.4),
        "A long gap in every unit, a factor, ct": replace(
            wide, missing=gaps, n_factors=1, trend="ct"
        ),
    }
    named = {"IPS, asymptotic": mc.Spec(pu.IPS, lags=1)}
    for name, spec in specs([pu.IPS, pu.CIPS], "simulated", lags=1).items():
        named[f"{name}, simulated"] = spec
    return headline_rates(named, designs, reps)


def power(reps: int = 4_000) -> pd.DataFrame:
    """Power of the simulated p-value with default lags, with and without holes."""
    shares = {name: PATTERNS[name] for name in ("Complete", "10% missing", "25% missing")}
    cases = [(pu.IPS, replace(INDEPENDENT, root=0.95)), (pu.CIPS, replace(FACTOR, root=0.88))]
    parts = [
        headline_rates(
            specs([test], "simulated"),
            {name: replace(design, missing=share, burn_in=100) for name, share in shares.items()},
            reps,
        )
        for test, design in cases
    ]
    return pd.concat(parts, axis=1)


def rotating(reps: int = 2_000) -> pd.DataFrame:
    """Size of the simulated p-value without lags, on 200 units that come and go in 50 periods."""
    designs = {
        f"{life} periods each, {trend}, {name}": mc.FactorDesign(
            200, 50, trend=trend, n_factors=factors, missing=spells(200, 50, life)
        )
        for life, trend in ((10, "ct"), (25, "c"))
        for name, factors in (("no factor", 0), ("one factor", 1))
    }
    return headline_rates(specs(AUGMENTED, "simulated", lags=0), designs, reps)


if __name__ == "__main__":
    print_tables(__doc__, [simulated, hadri, bootstrap, limits, power, rotating])
