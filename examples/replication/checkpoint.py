"""Keeps finished pieces of a long simulation on disk, so that a script can resume."""

import argparse
import hashlib
import os
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import panelur


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options that the simulation scripts share."""
    parser.add_argument("--reps", type=int, help="replications, instead of the script's own")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="parallel workers (-1: all cores)")
    parser.add_argument("--checkpoint", type=Path, help="folder for finished pieces")
    parser.add_argument("--save", type=Path, help="write every result to this CSV file")
    parser.add_argument("--load", type=Path, help="report on such a file instead of simulating")


def default_folder() -> Path:
    """Return a folder in the user's cache that changes with the code, so it is never stale."""
    digest = hashlib.sha256()
    for root in (Path(panelur.__file__).parent, Path(__file__).parent):
        for file in sorted(root.rglob("*.py")):
            digest.update(file.read_bytes())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "panelur" / digest.hexdigest()[:12]


def resumed(folder: Path | None, name: str, compute: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """Return the stored table of this name, or compute it and store it whole."""
    if folder is None:
        return compute()
    file = folder / f"{name}.csv"
    if not file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        partial = file.with_suffix(f".{os.getpid()}.part")
        compute().to_csv(partial, index=False)
        partial.replace(file)
    return pd.read_csv(file)


def markdown(table: pd.DataFrame) -> str:
    """Return a table as Markdown."""
    rows = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
