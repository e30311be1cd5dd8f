"""Rebuild the factor tests' tables in docs/size.md: on incomplete panels, and with seasons.

python docs/scripts/factor_size.py [simulated bootstrap seasons] [--reps N]
"""

from dataclasses import replace

import pandas as pd
from incomplete import PATTERNS
from rates import headline_rates, print_tables

import panelur as pu
from panelur import montecarlo as mc

DESIGN = mc.FactorDesign(20, 60, ar=0.3, factor_ar=0.3)
INCOMPLETE = {
    name: replace(DESIGN, missing=missing)
    for name, missing in PATTERNS.items()
    if name != "Complete"
} | {"Late starts, 5% missing": replace(DESIGN, late_share=2 / 3, missing=0.05)}


def simulated(reps: int = 1_000) -> pd.DataFrame:
    """The default p-value and options, with the search for factors."""
    specs = {
        f"{test.__name__}, {trend}": mc.Spec(test, "simulated", trend=trend)
        for test in (pu.PANIC, pu.PANICCA)
        for trend in ("c", "ct")
    }
    specs["MoonPerron"] = mc.Spec(pu.MoonPerron, "simulated")
    return headline_rates(specs, INCOMPLETE, reps)


def bootstrap(reps: int = 1_000) -> pd.DataFrame:
    """The bootstrap with a quarter of the cells missing, and one principal component."""
    specs = {
        "PANIC, ct": mc.Spec(pu.PANIC, "bootstrap", trend="ct", n_factors=1),
        "PANICCA, c": mc.Spec(pu.PANICCA, "bootstrap"),
        "MoonPerron": mc.Spec(pu.MoonPerron, "bootstrap", n_factors=1),
    }
    return headline_rates(specs, {"25% missing": INCOMPLETE["25% missing"]}, reps)


def seasons(reps: int = 1_000) -> pd.DataFrame:
    """Complete panels with seasonal means, one test to a row."""
    tests = [pu.PANIC, pu.PANICCA, pu.MoonPerron, pu.CPO, pu.PlobergerPhillips]
    tests += [pu.Westerlund, pu.PhillipsSul]
    designs = {
        "Quarterly": replace(DESIGN, seasons=4, terms="seasons()"),
        "Monthly": replace(DESIGN, seasons=12, terms="seasons()"),
    }
    tables = []
    for method in "simulated", "bootstrap":
        specs = {
            test.__name__: mc.Spec(
                test, method, trend="ct" if test is pu.PlobergerPhillips else "c"
            )
            for test in tests
        }
        tables.append(headline_rates(specs, designs, reps).T.add_suffix(f", {method}"))
    return pd.concat(tables, axis=1)


if __name__ == "__main__":
    print_tables(__doc__, [simulated, bootstrap, seasons])
