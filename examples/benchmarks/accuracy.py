"""The short cuts of the simulated null against brute force."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from timing import Row

import panelur as pu
from panelur import montecarlo as mc

NULL_DRAWS = 10_000


def rotating(n_units: int, n_periods: int, life: int) -> np.ndarray:
    """Mark what a rotating panel misses: each unit is seen for `life` periods."""
    period, unit = np.ogrid[:n_periods, :n_units]
    first = unit * (n_periods - life + 1) // n_units
    return (period < first) | (period >= first + life)


def compare(
    name: str, tests: list[type], design: mc.Design, reps: int, **options: object
) -> Iterator[Row]:
    """Count the whole null panels of a design that the simulated p-value rejects."""
    specs = [mc.Spec(test, "simulated", reps=NULL_DRAWS, **options) for test in tests]
    draws = mc.Study(specs, [design]).replications(reps, rng=1)
    for test, (_, own) in zip(tests, draws.groupby("test", sort=False), strict=True):
        pvalues = own.loc[own["statistic"] == own["statistic"].iloc[0], "pvalue"]
        share, se = np.mean(pvalues <= 0.05), np.sqrt(0.05 * 0.95 * (1 / reps + 1 / NULL_DRAWS))
        measured = f"{share:.1%} at 5%, and {np.mean(pvalues <= 0.01):.1%} at 1%, of {reps:,}"
        yield Row(
            f"{test.__name__}, {name}", measured, f"5% ± {3 * se:.1%}", abs(share - 0.05) <= 3 * se
        )


def run() -> Iterator[Row]:
    """Brute force is a study of whole panels of random walks."""
    walks = mc.FactorDesign(1000, 50, n_factors=0)
    yield from compare("1,000 by 50", [pu.CIPS, pu.CSB, pu.IPS, pu.LLC], walks, 10_000)
    spells = mc.FactorDesign(600, 30, trend="ct", loadings=1.0, missing=rotating(600, 30, 10))
    name = "600 units with trends, each seen in 10 of 30 periods"
    yield from compare(f"{name}, a factor", [pu.CIPS, pu.CSB], spells, 3_000, lags=0)
    no_factor = replace(spells, n_factors=0)
    yield from compare(f"{name}, demeaned", [pu.IPS], no_factor, 3_000, lags=0, demean=True)
    long = mc.FactorDesign(10, 3000, loadings=1.0)
    yield from compare("10 by 3,000", [pu.CIPS], long, 3_000)
