"""Rebuild "Stationarity tests" in docs/size.md: what each method does and does not cure.

python docs/scripts/stationarity_size.py [TABLE ...] [--reps N]
"""

from dataclasses import replace
from functools import partial

import numpy as np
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


def bootstrap(reps: int = 500) -> pd.DataFrame:
    """HadriKurozumi's rejection rates with the simulated and the bootstrap p-value."""
    noise = replace(NOISE, n_units=20, n_periods=60)
    volatile = {"break_ratio": 1 / 3, "break_date": 0.25}
    factors = replace(noise, n_factors=2, loadings=(-1, 3))
    designs = {
        "White noise": noise,
        "Variance break": replace(noise, **volatile),
        "Two factors": factors,
        "Both": replace(factors, **volatile),
        "AR(1), root 0.8, with a factor": replace(noise, root=0.8, n_factors=1),
        "AR(2), roots 0.7 and -0.4": replace(noise, root=0.7, ar=-0.4),
        "Random walks with a factor (power)": replace(noise, root=1, n_factors=1),
        "Independent random walks (power)": replace(noise, root=1),
    }
    specs = {m: mc.Spec(pu.HadriKurozumi, m, reps=19) for m in ("simulated", "bootstrap")}
    return headline_rates(specs, designs, reps)


def demeaned(reps: int = 2_000) -> pd.DataFrame:
    """Rejection rates with demean=True, for white noise and time effects on unbalanced panels."""
    period = np.arange(200)[:, None]
    late = period < np.r_[np.zeros(7), 40, 80, 120]
    noise = mc.FactorDesign(10, 200, root=0, loadings=(1, 1), missing=late)
    designs = {
        "Three of ten enter late": noise,
        "The same, with trends": replace(noise, trend="ct"),
    }
    specs = {
        "Hadri": mc.Spec(pu.Hadri, demean=True),
        "Hadri, simulated": mc.Spec(pu.Hadri, "simulated", demean=True),
        "KPSS, first unit": mc.Spec(pu.KPSS, demean=True, unit=0),
        "KPSS, last unit": mc.Spec(pu.KPSS, demean=True, unit=9),
    }
    return headline_rates(specs, designs, reps)


if __name__ == "__main__":
    print_tables(__doc__, [cures, bootstrap, demeaned])
