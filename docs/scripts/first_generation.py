"""Rebuild the tables in docs/size.md on skipped lags, known breaks, seasons and the CD test.

python docs/scripts/first_generation.py [table ...] [--reps N]
"""

from dataclasses import replace
from functools import partial

import pandas as pd
from rates import headline_rates, print_tables

import panelur as pu
from panelur import montecarlo as mc

METHODS = ("asymptotic", "simulated", "bootstrap")
WALKS = mc.FactorDesign(20, 60, n_factors=0)


def seasonal_designs(n_units: int) -> dict[str, mc.Design]:
    """Return random walks with seasonal means: 15 years of quarters and 8 years of months."""
    return {
        name: mc.RealisticDesign(name, n_units, periods, terms="seasons()")
        for name, periods in (("quarterly", 60), ("monthly", 96))
    }


def skipped_lags(reps: int = 2_000) -> pd.DataFrame:
    """IPS when the shocks are correlated too faintly for a search to notice."""
    specs = {
        "simulated": mc.Spec(pu.IPS, "simulated"),
        "simulated, 1 lag": mc.Spec(pu.IPS, "simulated", lags=1),
        "bootstrap": mc.Spec(pu.IPS, "bootstrap"),
    }
    return headline_rates(specs, {"AR -0.15": replace(WALKS, ar=-0.15)}, reps)


def breaks(reps: int = 2_000) -> pd.DataFrame:
    """Random walks with a known break after 20 of their 50 periods."""
    specs = {
        f"{test.__name__}, {method}": mc.Spec(test, method)
        for test in (pu.IPS, pu.Fisher, pu.Simes)
        for method in METHODS
    }
    none = replace(WALKS, n_periods=50, shift_date=0.4)
    shift = replace(none, level_shift=10, terms="level_shift(after=19)")
    designs = {
        "level shift 2": replace(shift, level_shift=2),
        "level shift 10": shift,
        "shift 10, AR 0.3": replace(shift, ar=0.3),
        "shift 10, factor": replace(shift, n_factors=1),
        "shift 10, late starts": replace(shift, late_share=0.5),
        "shift 10, 10% missing": replace(shift, missing=0.1),
        "slope shift 1": replace(none, trend="ct", slope_shift=1, terms="slope_shift(after=19)"),
        "fourier(1)": replace(none, terms="fourier(1)"),
    }
    return headline_rates(specs, designs, reps)


def seasons(reps: int = 2_000) -> pd.DataFrame:
    """The tests for independent units with ``seasons()``, one to a row."""
    tests = {test.__name__: test for test in (pu.IPS, pu.Fisher, pu.Simes, pu.LLC)}
    for name in ("pp", "dfgls", "max"):
        tests[f"Fisher, {name}"] = partial(pu.Fisher, unit_test=name)
    tests |= {t.__name__: t for t in (pu.HarrisTzavalis, pu.Breitung, pu.ChangIV, pu.PesaranCD)}
    tables = {
        method: headline_rates(
            {name: mc.Spec(test, method) for name, test in tests.items()},
            seasonal_designs(20),
            reps,
        ).T
        for method in METHODS[1:]
    }
    table = pd.concat(tables, axis=1)
    return table.set_axis([f"{design}, {method}" for method, design in table], axis=1)


def systems(reps: int = 2_000) -> pd.DataFrame:
    """The system tests' bootstrap with ``seasons()``, on 10 units."""
    specs = {test.__name__: mc.Spec(test) for test in (pu.ChangSUR, pu.OConnell, pu.MADF)}
    return headline_rates(specs, seasonal_designs(10), reps)


def cd(reps: int = 2_000) -> pd.DataFrame:
    """PesaranCD on independent units."""
    specs = {method: mc.Spec(pu.PesaranCD, method) for method in METHODS}
    moving = replace(WALKS, break_ratio=1 / 3, break_date=0.25)
    designs = {
        "constant variance": WALKS,
        "variance break": moving,
        "variance break, AR 0.3": replace(moving, ar=0.3),
        "variance break, 10% missing": replace(moving, missing=0.1),
        "25% missing": replace(WALKS, missing=0.25),
    }
    return headline_rates(specs, designs, reps)


if __name__ == "__main__":
    print_tables(__doc__, [skipped_lags, breaks, seasons, systems, cd])
