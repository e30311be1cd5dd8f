"""Small tables of rejection rates, designs by tests."""

import argparse
from collections.abc import Callable, Mapping

import pandas as pd

from panelur import montecarlo as mc


def headline_rates(
    specs: Mapping[str, mc.Spec], designs: Mapping[str, mc.Design], reps: int
) -> pd.DataFrame:
    """Return the percentage of panels on which each test's headline statistic rejects at 5%."""
    rows = {}
    for seed, (name, design) in enumerate(designs.items()):
        table = mc.Study(specs, design).replications(reps, rng=seed)
        table = table[table["statistic"] == table.groupby("test")["statistic"].transform("first")]
        rows[name] = 100 * (table["pvalue"] <= 0.05).groupby(table["test"], sort=False).mean()
    return pd.DataFrame(rows).T.round(1)


def markdown(table: pd.DataFrame) -> str:
    """Return a table as Markdown."""
    rows = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def print_tables(description: str, tables: list[Callable[..., pd.DataFrame]]) -> None:
    """Print the tables that the command line names, or all of them."""
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(by_name)} (default: all)")
    parser.add_argument("--reps", type=int, help="replications, instead of the script's own")
    options = parser.parse_args()
    if unknown := set(options.names) - by_name.keys():
        parser.error(f"there is no table {sorted(unknown)}")
    for name in options.names or by_name:
        table = by_name[name](options.reps) if options.reps else by_name[name]()
        print(f"{name}\n\n{markdown(table.reset_index(names='Design'))}\n", flush=True)
