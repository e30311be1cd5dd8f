"""Rebuild "Bootstrap schemes" in docs/size.md: the bootstrap's size by test, scheme and design.

python docs/scripts/bootstrap_size.py [tests others schemes full power] [--reps N]
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from rates import headline_rates, print_tables
from size import GROUPS

import panelur as pu
from panelur import montecarlo as mc

FACTOR = mc.FactorDesign(20, 100)
POSITIVE = replace(FACTOR, ar=0.3, factor_ar=0.3)
NEGATIVE = replace(FACTOR, ar=-0.3, factor_ar=-0.3)
LATE = {"late_share": 0.5}
BREAK = {"break_ratio": 1 / 3, "break_date": 0.25}
SHORT = replace(FACTOR, n_units=100, n_periods=25)
TWO_FACTORS = replace(FACTOR, n_factors=2, ar=(0.2, 0.4))
TESTS = (pu.IPS, pu.Fisher, pu.LLC, pu.ChangIV)


def lagged_factor(rng: np.random.Generator) -> np.ndarray:
    """Draw random walks of which half follow the factor one period late."""
    factor, loadings = rng.standard_normal(101), rng.uniform(1, 3, 20)
    common = np.column_stack([factor[1:], factor[:-1]]).repeat(10, axis=1) * loadings
    return (common + rng.standard_normal((100, 20))).cumsum(axis=0)


def moving_average(rng: np.random.Generator, periods: int) -> np.ndarray:
    """Draw random walks whose steps share a factor and are MA(1) with coefficient -0.4."""
    e = rng.standard_normal((periods + 1, 1)) * rng.uniform(1, 3, 20)
    e += rng.standard_normal(e.shape)
    return (e[1:] - 0.4 * e[:-1]).cumsum(axis=0)


def tests(reps: int = 8_000) -> pd.DataFrame:
    """The default scheme under four tests, with a search and with one lag."""
    specs = {test.__name__: mc.Spec(test, "bootstrap") for test in TESTS}
    specs |= {f"{test.__name__}, 1 lag": mc.Spec(test, "bootstrap", lags=1) for test in TESTS}
    designs = {}
    for name, design in ("AR 0.3", POSITIVE), ("AR -0.3", NEGATIVE):
        designs[name] = design
        designs[f"{name}, late starts"] = replace(design, **LATE)
        designs[f"{name}, variance break"] = replace(design, **BREAK)
    return headline_rates(specs, designs, reps)


def others(reps: int = 4_000) -> pd.DataFrame:
    """The default scheme under every other panel unit root test, one to a row."""
    families = ("Tests for independent units", "Factor tests", "System tests")
    specs = {
        name: mc.Spec(test, "bootstrap")
        for family in families
        for name, test in GROUPS[family].items()
        if test not in TESTS
    }
    specs["Breitung, 1 lag"] = mc.Spec(pu.Breitung, "bootstrap", lags=1)
    return headline_rates(specs, {"AR 0.3": POSITIVE, "AR -0.3": NEGATIVE}, reps).T


def schemes(reps: int = 4_000) -> pd.DataFrame:
    """IPS under each scheme."""
    specs = {s: mc.Spec(pu.IPS, "bootstrap", scheme=s) for s in ("sieve_wild", "sieve", "ar_wild")}
    specs["sieve_wild, 1 lag"] = mc.Spec(pu.IPS, "bootstrap", lags=1)
    specs["sieve_wild, MAIC"] = mc.Spec(pu.IPS, "bootstrap", lags="maic")
    designs = {
        "Independent units": replace(FACTOR, n_factors=0),
        "AR 0.3": POSITIVE,
        "AR -0.3": NEGATIVE,
        "MA -0.4": mc.FunctionDesign(moving_average, periods=100),
        "MA -0.4, 45 periods": mc.FunctionDesign(moving_average, periods=45),
        "Late starts": replace(FACTOR, **LATE),
        "Variance break": replace(FACTOR, **BREAK),
        "Two factors, own errors AR 0.2 to 0.4": TWO_FACTORS,
        "Weaker factor, alone AR 0.5": replace(FACTOR, factor_ar=0.5, loadings=(0, 1.5)),
        "Half the units lag the factor": mc.FunctionDesign(lagged_factor),
        "100 units, 25 periods": SHORT,
        "The same, independent": replace(SHORT, n_factors=0),
    }
    return headline_rates(specs, designs, reps)


def full(reps: int = 1_000) -> pd.DataFrame:
    """A bootstrap of every replication; with 19 draws an exact test has a size of 5%."""
    specs = {test.__name__: mc.Spec(test, "bootstrap", reps=19) for test in (*TESTS, pu.CIPS)}
    designs = {"AR 0.3": POSITIVE, "AR -0.3": NEGATIVE, "100 units, 25 periods": SHORT}
    return headline_rates(specs, designs, reps)


def power(reps: int = 2_000) -> pd.DataFrame:
    """What IPS loses to the bootstrap where simulation is valid: on independent units."""
    specs = {"simulated": mc.Spec(pu.IPS, "simulated")}
    specs |= {s: mc.Spec(pu.IPS, "bootstrap", scheme=s) for s in ("sieve_wild", "ar_wild")}
    independent = replace(FACTOR, n_factors=0)
    designs = {
        "Intercepts, root 0.97": replace(independent, root=0.97),
        "Trends, root 0.93": replace(independent, root=0.93, trend="ct"),
    }
    return headline_rates(specs, designs, reps)


if __name__ == "__main__":
    print_tables(__doc__, [tests, others, schemes, full, power])
