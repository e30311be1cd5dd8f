"""Measure the error rates and the power of Classify, for the tables in docs/size.md."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import panelur as pu
from panelur.classify._labelling import adjust_unit_roots
from panelur.core._model import case_of
from panelur.inference._kernel import Panels, evaluate
from panelur.inference._multiple_testing import fewest_false_nulls, standardise
from panelur.inference._runner import Runner

ALPHA = 0.05
DRAWS = 199


@dataclass(frozen=True)
class Design:
    """Autoregressions whose shocks share a factor; the first ``stationary`` have that ``root``."""

    n_units: int = 20
    n_periods: int = 100
    stationary: int = 0
    root: float = 0.5
    factor: bool = True
    ar: float = 0.0
    ragged: bool = False
    missing: float = 0.0
    trend: str = "c"
    lags: int | str = "bic"
    panels: int = 500

    def sample(self, rng: np.random.Generator) -> np.ndarray:
        """Draw one panel, periods by units."""
        shocks = rng.standard_normal((self.n_periods, self.n_units))
        common = rng.standard_normal((self.n_periods, 1)) * rng.uniform(1, 3, self.n_units)
        u = lfilter([1], [1, -self.ar], shocks + self.factor * common, axis=0)
        y = u.cumsum(axis=0)
        y[:, : self.stationary] = lfilter([1], [1, -self.root], u[:, : self.stationary], axis=0)
        if self.ragged:
            y[: 3 * self.n_periods // 4, self.n_units // 2 :] = np.nan
        if self.missing:
            y[np.random.default_rng(0).random(y.shape) < self.missing] = np.nan
        return y


DESIGNS = {
    "20 by 100, all I(1)": Design(panels=1000),
    "20 by 100, five I(0)": Design(stationary=5),
    "The same, independent units": Design(stationary=5, factor=False),
    "The same, ten I(1) units with 25 periods": Design(stationary=5, ragged=True),
    "The same, with trends": Design(stationary=5, trend="ct"),
    "180 by 60, twenty I(0)": Design(180, 60, 20, panels=200),
    "20 by 50, all I(1), AR -0.3": Design(n_periods=50, ar=-0.3),
    "The same, lags=1": Design(n_periods=50, ar=-0.3, lags=1),
}

SHORTER = {
    "all I(1)": Design(n_periods=60),
    "five with root 0.8": Design(n_periods=60, stationary=5, root=0.8),
    "the same, 10% missing": Design(n_periods=60, stationary=5, root=0.8, missing=0.1),
    "the same, complete and independent": Design(20, 60, 5, root=0.8, factor=False),
    "fifteen with root 0.8, independent": Design(20, 60, 15, root=0.8, factor=False),
}


def measure(design: Design, panels: int | None = None) -> dict[str, float]:
    """Return each procedure's error rate and share found. Both use the same bootstrap draws."""
    rng, k, rows = np.random.default_rng(0), design.stationary, []
    for seed in range(panels or design.panels):
        model = pu.Classify(design.sample(rng), trend=design.trend, lags=design.lags)
        draws = model._case.joint_draws(DRAWS, "sieve_wild", Runner((seed,)))
        stepdown, fdr = (adjust_unit_roots(draws, p) <= ALPHA for p in ("stepdown", "fdr"))
        row = {"family-wise rate": stepdown[k:].any(), "FDR": fdr[k:].sum() / max(fdr.sum(), 1)}
        if k:
            row |= {
                "step-down finds": stepdown[:k].mean(),
                "step-down finds all": stepdown[:k].all(),
            }
            row["fdr finds"] = fdr[:k].mean()
        rows.append(row)
    return {"panels": len(rows)} | pd.DataFrame(rows).mean().round(3).to_dict()


def compare_unit_tests(design: Design, panels: int = 500, draws: int = DRAWS) -> pd.DataFrame:
    """Return the step-down's error rate and share found, and the bound, by ``unit_test``."""
    rng, k, rows = np.random.default_rng(0), design.stationary, []
    for seed in range(panels):
        panel = pu.PanelData(design.sample(rng), gaps="keep")
        for test in ("adf", "union"):
            case = pu.Classify(panel, unit_test=test)._case
            drawn = case.joint_draws(draws, "sieve_wild", Runner((seed,)))
            found = adjust_unit_roots(drawn, "stepdown") <= ALPHA
            bound = fewest_false_nulls(standardise(drawn), ALPHA)
            rows.append((test, found[k:].any(), found[:k].sum(), bound > k, bound))
    columns = ["unit_test", "any false", "found", "bound too high", "bound"]
    return pd.DataFrame(rows, columns=columns).groupby("unit_test").mean().round(3)


def false_unit_roots(root: float, n_periods: int, trend: str, panels: int = 2000) -> float:
    """Return how often Holm's KPSS tests reject any of 20 independent stationary units."""
    shocks = np.random.default_rng(0).standard_normal((20 * panels, 1, 200 + n_periods))
    y = lfilter([1], [1, -root], shocks)[..., 200:]
    model = pu.KPSS(y[0, 0], trend=trend)
    output = evaluate(case_of(model).kernel, Panels(y, case_of(model).panels.spans))
    five_percent, holm = model.fit()._verdict.law.quantile(1 - np.array([0.05, ALPHA / 20]))
    rejects = (output.statistics["KPSS"] > holm) & (output.details["correction"] <= five_percent)
    return rejects.reshape(panels, 20).any(axis=1).mean()


if __name__ == "__main__":
    for name, design in DESIGNS.items():
        print(name, measure(design), flush=True)
    for name, design in SHORTER.items():
        print(name, compare_unit_tests(design), sep="\n", flush=True)
    for case in product((0.5, 0.9, 0.98), (50, 100), ("c", "ct")):
        print("KPSS at root, periods, trend:", case, false_unit_roots(*case), flush=True)
