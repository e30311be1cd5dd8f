"""What the long simulations share: their options, checkpoints to resume from, and tables."""

import argparse
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import panelur


def command_line(description: str, names: list[str]) -> argparse.ArgumentParser:
    """Return a parser of the options that the scripts share; ``names`` can be run one by one."""

    def known(name: str) -> str:
        if name not in names:
            raise argparse.ArgumentTypeError(f"{name!r} is none of {names}")
        return name

    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=description, formatter_class=layout)
    parser.add_argument("names", nargs="*", type=known, help="what to run (default: everything)")
    parser.add_argument("--reps", type=int, help="replications, instead of the script's own")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="parallel workers (-1: all cores)")
    parser.add_argument("--checkpoint", type=Path, help="folder for finished pieces")
    parser.add_argument("--save", type=Path, help="write every result to this CSV file")
    parser.add_argument("--load", type=Path, help="report on such a file instead of simulating")
    return parser


def default_folder() -> Path:
    """Return a folder in the user's cache that changes with the code, so it is never stale."""
    digest = hashlib.sha256()
    for root in (Path(panelur.__file__).parent, Path(__file__).parent):
        for file in sorted(root.rglob("*.py")):
            digest.update(file.read_bytes())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "panelur" / digest.hexdigest()[:12]
    print(f"Finished pieces are kept in {folder}", file=sys.stderr)
    return folder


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
