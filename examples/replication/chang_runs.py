"""Rerun Chang's twenty runs with fixed parameters, and compare their minimum, median and maximum.

python chang_runs.py         the eight shapes with at most 1,250 observations
python chang_runs.py --all   all fifteen
"""

import argparse
from functools import partial

import numpy as np
import pandas as pd
from common import command_line, default_folder, markdown, resumed
from papers import PAPERS, RANGE_OF_20, chang

from panelur import montecarlo as mc

RUNS = 20
REPS, HER_REPS = 500, 10_000  # in each run
USUAL_OBSERVATIONS = 1250
KINDS = ("size", "power", "adjusted_power")
# The standard deviations of three order statistics of 20 standard normal draws.
SPREAD = {"min": 0.525, "median": 0.271, "max": 0.525}


def runs(n: int, t: int, reps: int, args: argparse.Namespace) -> pd.DataFrame:
    """Return the rates of each run, each with its own roots, coefficients and covariance."""
    experiment = chang(n, t)
    designs = mc.grid(experiment.designs[0], parameter_seed=range(RUNS))
    table = mc.Study(experiment.tests, designs).run(
        reps, level=[0.01, 0.05, 0.1], rng=args.seed, n_jobs=args.jobs, progress=False
    )
    names = zip(table["test"], table["statistic"], strict=True)
    table["statistic"] = [experiment.names.get(name) for name in names]
    table = table.dropna(subset="statistic").assign(N=n, T=t)
    columns = ["statistic", "N", "T", "level", "reps"]
    return pd.concat(
        table[columns].assign(kind=kind, rate=table[kind], se=table[f"{kind}_se"]) for kind in KINDS
    )


def order_statistics(cell: pd.DataFrame) -> pd.Series:
    """Return the minimum, median and maximum of the runs, as if each had her replications.

    Fewer replications add noise, which would widen the range. So the rates are drawn towards
    their mean until their variance has lost that excess.
    """
    rates, noise = cell["rate"], np.mean(cell["se"] ** 2)
    hers = noise * cell["reps"].iloc[0] / HER_REPS
    variance = max(rates.var() - noise, 0) + hers
    if variance > 0:
        rates = rates.mean() + (rates - rates.mean()) * np.sqrt(variance / rates.var())
    # The noise in our runs also blurs each order statistic; at most it does so in full.
    found = rates.agg(list(SPREAD)).add_prefix("our_")
    return pd.concat([found, pd.Series({"our_sd": np.sqrt(variance + noise)})])


def compared(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each statistic and order statistic: how our cells compare with hers."""
    keys = ["statistic", "N", "T", "level", "kind"]
    found = ours.groupby(keys)[["rate", "se", "reps"]].apply(order_statistics)
    cells = published.merge(found.reset_index(), on=keys)
    her_sd = (cells["max"] - cells["min"]) / RANGE_OF_20
    rounding = 0.001 / np.sqrt(12)
    rows = []
    for name, spread in SPREAD.items():
        cells["gap"] = cells[f"our_{name}"] - cells[name]
        cells["error"] = np.hypot(spread * np.hypot(her_sd, cells["our_sd"]), rounding)
        for statistic, own in cells.groupby("statistic"):
            row = {"Statistic": f"`{statistic}`", "Of 20 runs": name, "Cells": len(own)}
            row["Within 3 s.e."] = f"{(own['gap'].abs() <= 3 * own['error']).mean():.1%}"
            for kind in KINDS:
                gaps = own.loc[own["kind"] == kind, "gap"]
                words = kind.replace("_", " ")
                row[f"Gap in {words}"] = f"{gaps.abs().mean():.3f} ({gaps.mean():+.3f})"
            rows.append(row)
    return pd.DataFrame(rows).sort_values("Statistic", kind="stable")


def main() -> None:
    """Run the command line."""
    published = PAPERS["chang"].published(True)
    shapes = {f"{n}x{t}": (n, t) for n, t in zip(published["N"], published["T"], strict=True)}
    parser = command_line(__doc__, list(shapes))
    parser.add_argument("--all", action="store_true", help="run all fifteen shapes")
    args = parser.parse_args()
    usual = [name for name, (n, t) in shapes.items() if args.all or n * t <= USUAL_OBSERVATIONS]
    if args.load:
        ours = pd.read_csv(args.load)
    else:
        folder, reps, parts = args.checkpoint or default_folder(), args.reps or REPS, []
        for name in args.names or usual:
            piece = f"chang_runs_{name}_reps{reps}_seed{args.seed}"
            parts.append(resumed(folder, piece, partial(runs, *shapes[name], reps, args)))
        ours = pd.concat(parts)
    if args.save:
        ours.to_csv(args.save, index=False, float_format="%.4g")
    print(markdown(compared(ours, published)))


if __name__ == "__main__":
    main()
