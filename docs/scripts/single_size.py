"""Measure the size of the single-unit tests, for the tables of docs/size.md.

    python docs/scripts/single_size.py [replications]

Every replication gets its own bootstrap or simulation of 19 draws, with which a test at 5% is
exact if the draws are. That is cheap, and unlike pooling one draw from each replication it is
valid for statistics whose law depends on the estimated correlation.
"""

import sys

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import evaluate
from panelur.inference._var_sampler import VARSampler

DRAWS = 19
PERIODS = 100


def shocks(reps: int, candidates: int, r2: float, ar: float) -> np.ndarray:
    """Return equicorrelated AR(1) series, the first with this R-squared on the others."""
    rng, n = np.random.default_rng([candidates, round(100 * r2)]), candidates + 1
    variance = np.roots([candidates * (1 - r2), -n * r2, -r2]).max() if r2 else 0
    e = rng.standard_normal((reps, n, PERIODS + 50))
    e += np.sqrt(variance) * rng.standard_normal((reps, 1, PERIODS + 50))
    return lfilter([1], [1, -ar], e)[..., 50:]


def rejections(test: type, y: np.ndarray, methods: list[str], **options: object) -> dict:
    """Return the share of the panels ``y`` that each method rejects at 5%."""
    model = test(y[0].T, unit=0, **options)
    batch = case_of(model).on(y)
    output = batch.output
    (name, values), rng = *output.statistics.items(), np.random.default_rng(1)
    pvalues = batch.limit_laws()[name].pvalue(values, case_of(model).description.tails[name])
    rates = {"asymptotic": np.mean(pvalues <= 0.05)}
    for method in methods:
        if method == "simulated":
            w = output.details["null_series"]
            sampler = VARSampler(w, model.data.trend, batch.var_order(), "gaussian")
        else:
            sampler = batch.sampler("bootstrap", method)
        drawn = [evaluate(case_of(model).kernel, sampler.draw(rng, len(y))) for _ in range(DRAWS)]
        rates[method] = np.mean(values < np.nanmin([d.statistics[name] for d in drawn], axis=0))
    return rates


def covariate_rows(reps: int) -> list[dict]:
    """Return the size of OPOC and CovariateADF."""
    every, wild = ["sieve_wild", "sieve", "simulated"], ["sieve_wild"]
    cases = [(pu.OPOC, "c", 1, r2, 0.0, wild) for r2 in (0.0, 0.6)]
    cases += [(pu.OPOC, "c", 4, r2, 0.0, every) for r2 in (0.0, 0.6)]
    cases += [(pu.OPOC, "ct", 4, r2, 0.0, wild) for r2 in (0.0, 0.6)]
    cases += [(pu.OPOC, "c", 4, 0.6, 0.5, wild)]
    cases += [(pu.OPOC, "c", m, r2, 0.0, wild) for m in (9, 30) for r2 in (0.0, 0.6)]
    cases += [(pu.CovariateADF, "c", 4, r2, 0.0, every) for r2 in (0.0, 0.6)]
    cases += [(pu.CovariateADF, "c", 30, 0.6, 0.0, wild)]
    rows = []
    for test, trend, m, r2, ar, methods in cases:
        count = reps // 4 if test is pu.OPOC and m > 4 else reps
        y = shocks(count, m, r2, ar)
        y[:, 0] = y[:, 0].cumsum(axis=-1)
        rates = rejections(test, y, methods, trend=trend, stationary=range(1, m + 1))
        labels = {"test": test.__name__, "trend": trend, "candidates": m, "r2": r2, "ar": ar}
        rows.append(labels | {"reps": count} | rates)
    return rows


def univariate_rows(reps: int) -> list[dict]:
    """Return the size of DFGLS, KPSS and TrendSlope, with AR(1) errors."""
    rows = []
    for ar in (0.0, 0.5, 0.9):
        u = shocks(reps, 0, 0, ar)
        walks, wild = u.cumsum(axis=-1), ["sieve_wild"]
        cases = {
            "DFGLS c": rejections(pu.DFGLS, walks, wild),
            "DFGLS ct": rejections(pu.DFGLS, walks, wild, trend="ct"),
            "KPSS c": rejections(pu.KPSS, u, []),
            "KPSS ct": rejections(pu.KPSS, u, [], trend="ct"),
            "TrendSlope, differences": rejections(pu.TrendSlope, walks, wild),
            "TrendSlope, levels": rejections(pu.TrendSlope, u, wild, integrated=False),
        }
        rows += [{"test": test, "ar": ar} | rates for test, rates in cases.items()]
    return rows


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    for build in (univariate_rows, covariate_rows):
        print(pd.DataFrame(build(count)).round(3).to_string(index=False), flush=True)
