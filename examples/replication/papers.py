"""Each paper's experiments, written with the public interface."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

import panelur as pu
from panelur import montecarlo as mc

PSY_NULL_DRAWS = 10_000  # behind the paper's critical values of CIPS and CSB
PSY200_NULL_DRAWS = 99
RANGE_OF_20 = 3.735  # the expected range of 20 standard normal draws, as of Chang's runs


@dataclass(frozen=True)
class Experiment:
    """Some designs that share their null counterpart, with the tests to run on them."""

    designs: list[mc.Design]
    tests: dict[str, Any]
    names: dict[tuple[str, str], str]  # the paper's name for each test and statistic


@dataclass(frozen=True)
class Paper:
    """A paper's tables. One experiment fills the cells that agree in the columns ``keys``."""

    name: str
    title: str
    keys: list[str]
    experiment: Callable[..., Experiment]
    published_reps: int
    reps: int
    quick: list[tuple[Any, ...]]  # values of the keys
    reproduced: list[str]  # the statistics that a quick run must match
    usual: Callable[[pd.DataFrame], pd.Series] | None = None  # marks the cells to run, if not all
    adapted: Callable[[pd.DataFrame], pd.DataFrame] | None = None  # adds or removes cells
    file: str | None = None  # of the published cells, if it is not named like the paper
    null_draws: int = PSY_NULL_DRAWS  # behind our simulated critical values

    def published(self, everything: bool) -> pd.DataFrame:
        """Return the published cells: all, or those that are usually run."""
        cells = pd.read_csv(Path(__file__).parent / "published" / f"{self.file or self.name}.csv")
        if self.adapted:
            cells = self.adapted(cells)
        return cells if everything or self.usual is None else cells[self.usual(cells)]


def westerlund(trend: str, tau: int, n: int, t: int) -> Experiment:
    """Set up Tables 2-5."""
    tests = {
        "Z": partial(pu.Westerlund, variant="paper", lags=0),
        "DF": pu.PooledDF,
        "MP": partial(pu.PooledDF, defactor="moon_perron"),
        "BN": partial(pu.PooledDF, defactor="bai_ng"),
    }
    names = {("Z", "Z_t"): "Z_t", ("Z", "Z_rho"): "Z_rho"}
    names |= {(test, s): f"{test}_{s}" for test in ("DF", "MP", "BN") for s in ("t", "rho")}
    design = mc.WesterlundDesign(n, t, trend=trend, tau=tau)
    return Experiment(mc.grid(design, root=[1, (0.9, 1), (0.98, 1)]), tests, names)


def chang(n: int, t: int) -> Experiment:
    """Set up Tables 1-3. Her t-bar has error variances without a degrees-of-freedom correction."""
    tests = {"IV": partial(pu.ChangIV, lags=1), "IPS": partial(pu.IPS, lags=1, dfcor=False)}
    names = {("IV", "S_N"): "S_N", ("IPS", "W_tbar"): "t-bar"}
    return Experiment([mc.ChangDesign(n, t, root=(0.8, 1))], tests, names)


def psy(trend: str, errors: str, n: int, t: int, null_draws: int = PSY_NULL_DRAWS) -> Experiment:
    """Set up Tables 1-6. Their T counts the rows of the CADF regression."""
    lags = int(4 * (t / 100) ** 0.25)
    tests = {
        "CIPS": mc.Spec(pu.CIPS, lags=lags, reps=null_draws),
        "CSB": mc.Spec(pu.CSB, lags=lags, reps=null_draws),
        "PANIC": partial(pu.PANIC, n_factors=2, lags=lags, unit_pvalues="limit", dfcor=False),
        "CPO": partial(pu.CPO, n_factors=2, serial=False),
        "CPO_corrected": partial(pu.CPO, n_factors=2),
    }
    if trend == "c":
        tests["MP"] = partial(pu.MoonPerron, n_factors=2)
    else:
        tests["PP"] = partial(pu.PlobergerPhillips, n_factors=2)
        tests["PANIC, table"] = tests["PANIC"]  # a study computes equal tests only once
    names = {(name, name): name for name in ("CIPS", "CSB", "PP", "CPO")}
    names |= {("PANIC", name): name for name in ("Pe", "Pb", "PMSB")}
    names |= {("MP", "tb"): "tb", ("CPO_corrected", "CPO"): "CPO_corrected"}
    names |= {("PANIC, table", "Pe"): "Pe_table"}
    ar = {"iid": 0, "ar_positive": (0.2, 0.4), "ar_negative": (-0.4, -0.2)}[errors]
    design = mc.PSYDesign(n, t + lags + 1, trend=trend, ar=ar, root=(0.9, 0.99))
    return Experiment([design], tests, names)


def with_pe_from_the_table(cells: pd.DataFrame) -> pd.DataFrame:
    """Repeat the cells of Pe with trends as ``Pe_table``: Pe as if read from PANICr's table.

    That table's -log p has mean 1.02 under the exact law, not 1, which turns Pe into
    1.02 Pe + 0.02 sqrt(N). To test this at 5% is to test our Pe at a somewhat higher level.
    """
    again = cells.query("statistic == 'Pe' and trend == 'ct'")
    critical = (norm.isf(0.05) - 0.02 * np.sqrt(again["N"])) / 1.02
    again = again.assign(statistic="Pe_table", level=norm.sf(critical))
    return pd.concat([cells.assign(level=0.05), again], ignore_index=True)


def psy200_third(cells: pd.DataFrame) -> pd.Series:
    """Mark one kind of errors for each trend, N and T. The kind rotates, as in a Latin square."""
    turn = cells.groupby(["trend", "N", "T"]).ngroup() % 3
    return cells["errors"] == turn.map({0: "iid", 1: "ar_positive", 2: "ar_negative"})


def kyh(trend: str, dgp: int, n: int, t: int, r2: float) -> Experiment:
    """Set up Tables 1-4."""
    opoc = partial(pu.OPOC, unit=0, stationary=list(range(1, n)), max_lags=4)
    rules = {"single": "single", "factor": "factor", "power": "power", "adj_r2": "adjusted_r2"}
    tests = {f"opoc_{name}": partial(opoc, select=rule) for name, rule in rules.items()}
    names = {(test, "Lambda"): test for test in tests} | {("adf_gls", "t"): "adf_gls"}
    tests["adf_gls"] = partial(pu.DFGLS, unit=0, lags="maic", max_lags=4, perron_qu=False)
    design = mc.KYHDesign(n, t, trend=trend, dgp=dgp, r2=r2)
    return Experiment(mc.grid(design, root=[1, 0.98, 0.96, 0.94, 0.92, 0.9]), tests, names)


def kyh_sixth(cells: pd.DataFrame) -> pd.Series:
    """Mark three roots at one R2 for each table, N and T. The R2 rotates, as in a Latin square."""
    turn = (cells["table"] + 2 * (cells["N"] == 10) + (cells["T"] == 200)) % 3
    return cells["root"].isin([1, 0.96, 0.9]) & (cells["r2"] == turn.map({0: 0.3, 1: 0.6, 2: 0.9}))


PAPERS = {
    paper.name: paper
    for paper in [
        Paper(
            "westerlund",
            "Westerlund (2005)",
            ["trend", "tau", "N", "T"],
            westerlund,
            published_reps=1000,
            reps=2000,
            quick=[("c", 1, 10, 100)],
            reproduced=["Z_t", "Z_rho", "DF_t", "DF_rho", "MP_t", "MP_rho", "BN_t", "BN_rho"],
        ),
        Paper(
            "chang",
            "Chang (2002)",
            ["N", "T"],
            chang,
            published_reps=200_000,
            reps=4000,
            quick=[(5, 50), (15, 50)],
            reproduced=["S_N"],
        ),
        Paper(
            "chang23",
            "Chang (2002), 23 periods against her T of 25",
            ["N", "T"],
            lambda n, t: chang(n, t - 2),
            published_reps=200_000,
            reps=4000,
            quick=[],
            reproduced=[],
            adapted=lambda cells: cells.query("T == 25 and statistic == 'S_N'"),
            file="chang",
        ),
        Paper(
            "psy",
            "Pesaran, Smith and Yamagata (2012)",
            ["trend", "errors", "N", "T"],
            psy,
            published_reps=2000,
            reps=2000,
            quick=[("c", "iid", 20, 50)],
            reproduced=["CIPS", "CSB", "Pb", "PMSB", "tb", "Pe_table"],
            adapted=with_pe_from_the_table,
        ),
        Paper(
            "psy200",
            "Pesaran, Smith and Yamagata (2012), N or T of 200",
            ["trend", "errors", "N", "T"],
            partial(psy, null_draws=PSY200_NULL_DRAWS),
            published_reps=2000,
            reps=50,
            quick=[],
            reproduced=[],
            adapted=with_pe_from_the_table,
            usual=psy200_third,
            null_draws=PSY200_NULL_DRAWS,
        ),
        Paper(
            "kyh",
            "Kurozumi, Yamazaki and Hadri (2013)",
            ["trend", "dgp", "N", "T", "r2"],
            kyh,
            published_reps=1000,
            reps=1000,
            quick=[("c", 1, 5, 100, 0.6)],
            reproduced=["adf_gls", "opoc_single", "opoc_power", "opoc_adj_r2"],
            usual=kyh_sixth,
        ),
    ]
}
