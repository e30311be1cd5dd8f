"""Rerun the Monte Carlo tables of four papers, and compare them with the published figures.

python run.py --quick        a few cells of each paper; exits with 1 if they miss
python run.py psy chang      whole papers; run it again to resume after an interruption
python run.py                all of them, each with its usual cells and replications
"""

import argparse
import sys
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from common import command_line, default_folder, markdown, resumed
from papers import PAPERS, PSY_NULL_DRAWS, RANGE_OF_20, Paper

from panelur import montecarlo as mc

KINDS = {"size": "size", "power": "power", "adjusted_power": "adjusted power"}
QUICK_REPS = 1000
QUICK_LIMIT = 4  # standard errors: a chance miss among some 70 cells must be rare


def simulate(
    paper: Paper, key: tuple[Any, ...], cells: pd.DataFrame, reps: int, args: argparse.Namespace
) -> pd.DataFrame:
    """Run one experiment, and return its published cells with our rates beside them."""
    experiment = paper.experiment(*key)
    levels = sorted(set(cells.get("level", [0.05])))
    designs = experiment.designs
    if "root" in cells:
        designs = [design for design in designs if np.min(design.root) in set(cells["root"])]
    wanted = {
        test for (test, _), name in experiment.names.items() if name in set(cells["statistic"])
    }
    study = mc.Study({name: t for name, t in experiment.tests.items() if name in wanted}, designs)
    table = study.run(reps, level=levels, rng=args.seed, n_jobs=args.jobs, progress=False)
    names = zip(table["test"], table["statistic"], strict=True)
    table["statistic"] = [experiment.names.get(name) for name in names]
    table = table.dropna(subset="statistic")
    table["root"] = table["root"].map(np.min)
    ours = pd.concat(
        table.assign(kind=kind, ours=table[kind], ours_se=table[f"{kind}_se"]) for kind in KINDS
    )
    on = [name for name in ("statistic", "kind", "level", "root") if name in cells]
    return cells.merge(ours[[*on, "ours", "ours_se", "reps", "failed"]], on=on, validate="1:1")


def replicate(paper: Paper, args: argparse.Namespace) -> list[pd.DataFrame]:
    """Run, or pick up, each of a paper's experiments."""
    reps = args.reps or (QUICK_REPS if args.quick else paper.reps)
    published = paper.published(args.all)
    if args.only:
        published = published[published["statistic"] == args.only]
    groups = published.groupby(paper.keys)
    groups = [(key, cells) for key, cells in groups if key in paper.quick or not args.quick]
    parts = []
    for done, (key, cells) in enumerate(groups, 1):
        what = args.only or f"cells{len(cells)}"
        name = "_".join(map(str, (paper.name, *key, what, f"reps{reps}", f"seed{args.seed}")))
        compute = partial(simulate, paper, key, cells, reps, args)
        parts.append(resumed(args.checkpoint, name, compute).assign(paper=paper.name))
        print(f"{done}/{len(groups)} {name}", file=sys.stderr)
    return parts


def compared(cells: pd.DataFrame) -> pd.DataFrame:
    """Add each cell's gap, and its ratio ``z`` to the standard error of both sides together."""
    theirs = cells["paper"].map({name: paper.published_reps for name, paper in PAPERS.items()})
    reps, ours = cells["reps"], cells["ours"]
    pooled = (ours + cells["published"]) / 2
    variance = pooled * (1 - pooled) * (1 / reps + 1 / theirs)
    # The error of simulated critical values. Theirs came from their own null replications for
    # adjusted power, and from a simulation of their own for CIPS and CSB.
    draws = cells["paper"].map({name: paper.null_draws for name, paper in PAPERS.items()})
    theirs_to_ours = np.where(
        cells["kind"] == "adjusted_power", reps / theirs, draws / PSY_NULL_DRAWS
    )
    critical = (cells["ours_se"] ** 2 - ours * (1 - ours) / reps).clip(lower=0)
    variance += critical * (1 + theirs_to_ours)
    if "max" in cells:  # Chang's figures are means over 20 random sets of parameters
        variance += (((cells["max"] - cells["min"]) / RANGE_OF_20) ** 2 / 20).fillna(0)
    gap = ours - cells["published"]
    return cells.assign(gap=gap, z=(gap / np.sqrt(variance)).mask(gap == 0, 0))


def summary(cells: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each statistic of one paper."""
    rows = []
    for statistic, own in cells.groupby("statistic", sort=False):
        row = {"Statistic": f"`{statistic}`", "Cells": len(own)}
        row["Within 3 s.e."] = f"{(own['z'].abs() <= 3).mean():.1%}"
        for kind, words in KINDS.items():
            if (gaps := own.loc[own["kind"] == kind, "gap"]).size:
                row[f"Gap in {words}"] = f"{gaps.abs().mean():.3f} ({gaps.mean():+.3f})"
        rows.append(row | {"Largest gap": f"{own['gap'].abs().max():.3f}"})
    return pd.DataFrame(rows)


def report(cells: pd.DataFrame) -> None:
    """Print each paper's table."""
    print("Gaps are ours less the published rate: mean absolute (mean signed).")
    for name, own in cells.groupby("paper", sort=False):
        failed = f"at most {own['failed'].max()} failed in a cell"
        print(f"\n{PAPERS[name].title}: {own['reps'].max():,} replications, {failed}\n")
        print(markdown(summary(own)))


def misses(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the cells that should reproduce and do not."""
    pairs = zip(cells["paper"], cells["statistic"], strict=True)
    expected = np.array([statistic in PAPERS[name].reproduced for name, statistic in pairs])
    return cells[expected & ~(cells["z"].abs() <= QUICK_LIMIT)]


def main() -> int:
    """Run the command line, and return the exit status."""
    parser = command_line(__doc__, list(PAPERS))
    parser.add_argument("--quick", action="store_true", help="check a few cells of each paper")
    parser.add_argument("--all", action="store_true", help="run every cell of kyh and of psy200")
    parser.add_argument("--only", metavar="STATISTIC", help="run one row of a paper's table")
    args = parser.parse_args()
    names = args.names or list(PAPERS)
    if args.load:
        cells = pd.read_csv(args.load).query("paper in @names")
    else:
        if not args.quick:
            args.checkpoint = args.checkpoint or default_folder()
        parts = [part for name in names for part in replicate(PAPERS[name], args)]
        if not parts:
            parser.error("no published cell fits these options")
        cells = pd.concat(parts, ignore_index=True)
    if args.save:
        cells.to_csv(args.save, index=False, float_format="%.4g")
    cells = compared(cells)
    report(cells)
    if args.quick and len(missed := misses(cells)):
        print(f"\nThese cells are over {QUICK_LIMIT} standard errors from the published ones:")
        print(missed.dropna(axis=1, how="all").to_string(index=False))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
