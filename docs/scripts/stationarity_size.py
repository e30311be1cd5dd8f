"""Rebuild the table of docs/stationarity-tests.md: what the simulated null does and does not cure.

python docs/scripts/stationarity_size.py [--reps N]
"""

from dataclasses import replace
from functools import partial

import pandas as pd
from rates import headline_rates, print_tables

import panelur as pu
from panelur import montecarlo as mc

NOISE = mc.FactorDesign(10, 100, root=0, n_factors=0, loadings=(0.5, 1.5), burn_in=100)
DESIGNS = {
    "White noise": NOISE,
    "AR(1), roots 0.2 to 0.6": replace(NOISE, root=(0.2, 0.6)),
    "AR(1), root 0.8, with a factor": replace(NOISE, root=0.8, n_factors=1),
    "White noise plus an AR(1) factor, root 0.7": replace(NOISE, n_factors=1, factor_ar=0.7),
    "AR(2), roots 0.7 and -0.4": replace(NOISE, root=0.7, ar=-0.4),
    "AR(1), root 0.95": replace(NOISE, root=0.95),
    "Random walks (power)": replace(NOISE, root=1),
}
TESTS = {
    "Hadri": pu.Hadri,
    "HadriKurozumi": pu.HadriKurozumi,
    "HadriKurozumi, BIC": partial(pu.HadriKurozumi, lags="bic"),
    "HarrisLeybourneMcCabe": pu.HarrisLeybourneMcCabe,
}


def cures(reps: int = 1_000) -> pd.DataFrame:
    """Rejection rates with the asymptotic and the simulated p-value."""
    specs = {}
    for name, test in TESTS.items():
        specs[name] = mc.Spec(test)
        specs[f"{name}, simulated"] = mc.Spec(test, "simulated", reps=19)
    return headline_rates(specs, DESIGNS, reps)


if __name__ == "__main__":
    print_tables(__doc__, [cures])
