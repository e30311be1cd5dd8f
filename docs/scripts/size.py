"""Measure the panel tests' size on six designs, and their power on one, for docs/size.md.

python docs/scripts/size.py [IPS CIPS ...] [--reps N]
"""

import argparse
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from rates import markdown

import panelur as pu
from panelur import montecarlo as mc

FACTOR = mc.FactorDesign(20, 60, burn_in=50)
DESIGNS = {
    "Independent": replace(FACTOR, n_factors=0),
    "Factor": FACTOR,
    "Two factors": replace(FACTOR, n_factors=2, ar=(0.2, 0.4), factor_ar=0.3),
    "Short": replace(FACTOR, n_units=100, n_periods=20, n_factors=0),
    "Unbalanced": replace(FACTOR, late_share=0.5, level_spread=100),
    "Break": replace(FACTOR, break_ratio=1 / 3, break_date=0.25),
}
STATIONARY = {name: replace(design, root=0) for name, design in DESIGNS.items()}
STATIONARY["Persistent"] = replace(FACTOR, root=0.8)

GROUPS: dict[str, dict[str, Any]] = {
    "Tests for independent units": {
        "LLC": pu.LLC,
        "HarrisTzavalis": pu.HarrisTzavalis,
        "Breitung": pu.Breitung,
        "Breitung, robust": partial(pu.Breitung, robust=True),
        "IPS": pu.IPS,
        "Fisher": pu.Fisher,
        "Fisher, pp": partial(pu.Fisher, unit_test="pp"),
        "Fisher, dfgls": partial(pu.Fisher, unit_test="dfgls"),
        "Simes": pu.Simes,
    },
    "Factor tests": {
        "CIPS": pu.CIPS,
        "CSB": pu.CSB,
        "PANIC": pu.PANIC,
        "MoonPerron": pu.MoonPerron,
        "PlobergerPhillips": partial(pu.PlobergerPhillips, trend="ct"),
        "CPO": pu.CPO,
        "Westerlund": pu.Westerlund,
        "PooledDF": pu.PooledDF,
        "PhillipsSul": pu.PhillipsSul,
        "Choi": pu.Choi,
    },
    "System tests": {
        "ChangIV": pu.ChangIV,
        "ChangSUR": pu.ChangSUR,
        "OConnell": pu.OConnell,
        "MADF": pu.MADF,
    },
    "With a linear trend": {
        f"{test.__name__}, ct": partial(test, trend="ct")
        for test in (pu.IPS, pu.Fisher, pu.CIPS, pu.ChangIV)
    },
    "Stationarity tests": {
        "Hadri": pu.Hadri,
        "HadriKurozumi": pu.HadriKurozumi,
        "HarrisLeybourneMcCabe": pu.HarrisLeybourneMcCabe,
    },
    "Cross-sectional dependence": {"PesaranCD": pu.PesaranCD},
}
TESTS = {name: test for group in GROUPS.values() for name, test in group.items()}
REPS = dict.fromkeys(TESTS, 2000) | dict.fromkeys(["IPS", "Fisher", "CIPS", "ChangIV"], 10_000)
MEASURED_ELSEWHERE = {("PANIC", "Unbalanced"), ("MoonPerron", "Unbalanced")}
GOOD = (0.035, 0.065)


def null_designs(name: str) -> dict[str, mc.Design]:
    """Return the designs in which a test's null hypothesis holds."""
    if name == "PesaranCD":
        return {k: replace(v, n_factors=0) for k, v in DESIGNS.items() if k != "Factor"}
    return STATIONARY if name in GROUPS["Stationarity tests"] else DESIGNS


def alternative(name: str) -> tuple[str, mc.Design]:
    """Return the design of a test's power, and the name of its null counterpart."""
    if name == "PesaranCD":
        return "Independent", FACTOR
    return "Factor", replace(FACTOR, root=1 if name in GROUPS["Stationarity tests"] else (0.8, 1))


def accepted(test: Any, design: mc.Design) -> list[mc.Spec]:
    """Return the test under each method, but for those that it refuses on this design."""
    specs = []
    for method in ("asymptotic", "simulated", "bootstrap"):
        try:
            mc.Study(spec := mc.Spec(test, method), design)
        except pu.PanelError:
            continue
        specs.append(spec)
    return specs


def measure(name: str, label: str, reps: int) -> pd.DataFrame:
    """Return the rates of one test on one design, by method and statistic."""
    design, (counterpart, false) = null_designs(name)[label], alternative(name)
    specs = accepted(TESTS[name], design)
    rates = ["size", "size_se", "power", "adjusted_power", "reps", "failed"]
    columns = ["test", "design", "method", "statistic", "headline", *rates]
    if not specs:
        return pd.DataFrame(columns=columns)
    study = mc.Study(specs, false if label == counterpart else design)
    table = study.run(reps, progress=False)
    return table.assign(
        test=name,
        design=label,
        headline=table["statistic"] == table["statistic"].iloc[0],
    )[columns]


def cell(row: Any) -> str:
    """Show a size in percent: bold if it is good."""
    text = f"{100 * row.size:.1f}"
    return f"**{text}**" if GOOD[0] <= row.size <= GOOD[1] else text


def summary(results: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each test and method, with the sizes of its headline statistic."""
    rows = []
    for (name, method), own in results[results["headline"]].groupby(["test", "method"], sort=False):
        sizes = {row.design: cell(row) for row in own.itertuples()}
        row = {"Test": name, "Method": method} | {k: sizes.get(k, "") for k in null_designs(name)}
        power, adjusted = 100 * own[["power", "adjusted_power"]].max()
        rows.append(row | {"Power": f"{power:.0f} ({adjusted:.0f})"})
    return pd.DataFrame(rows)


def main() -> None:
    """Run the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the tests to measure (default: all)")
    parser.add_argument("--reps", type=int, help="replications, instead of the script's own")
    parser.add_argument("--save", help="write every result to this CSV file")
    args = parser.parse_args()
    parts = [
        measure(name, label, args.reps or REPS[name])
        for name in args.names or TESTS
        for label in null_designs(name)
        if (name, label) not in MEASURED_ELSEWHERE
    ]
    results = pd.concat([part for part in parts if len(part)], ignore_index=True)
    if args.save:
        results.to_csv(args.save, index=False, float_format="%.4g")
    for title, group in GROUPS.items():
        if len(own := results[results["test"].isin(group)]):
            print(f"## {title}\n\n{markdown(summary(own))}\n")
    print(f"At most {results['failed'].max()} replications failed in a cell.")


if __name__ == "__main__":
    main()
