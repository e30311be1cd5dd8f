"""Rebuild the tables of docs/size.md that use RealisticDesign.

python docs/scripts/realistic_size.py [nulls power seasons] [--reps N]
"""

import pandas as pd
from rates import headline_rates, print_tables

import panelur as pu
from panelur import montecarlo as mc

DRAWS = 99
FULL = {test.__name__: mc.Spec(test, "bootstrap", reps=DRAWS) for test in (pu.IPS, pu.CIPS)}
PUBLISHED = {f"{test.__name__}, published": mc.Spec(test) for test in (pu.IPS, pu.CIPS)}
OTHER_SHAPES = [(100, 25), (10, 200)]


def measure(
    specs: dict[str, mc.Spec], names: tuple[str, ...], shape: tuple[int, int], reps: int
) -> pd.DataFrame:
    """Return the rejection rates on the named designs, in whole percent."""
    designs = {f"`{name}`": mc.RealisticDesign(name, *shape) for name in names}
    return headline_rates(specs, designs, reps).round().astype(int)


def in_other_shapes(names: tuple[str, ...], reps: int) -> list[pd.DataFrame]:
    """Return the bootstraps in a wide panel, and in a long one."""
    return [measure(FULL, names, (n, t), reps).add_suffix(f", {n} by {t}") for n, t in OTHER_SHAPES]


def nulls(reps: int = 500) -> pd.DataFrame:
    """Every null design."""
    names = mc.RealisticDesign.NULLS
    specs = PUBLISHED | FULL
    tables = [measure(specs, names, (20, 60), reps), *in_other_shapes(names, reps)]
    return pd.concat(tables, axis=1)


def power(reps: int = 500) -> pd.DataFrame:
    """Every alternative."""
    names = mc.RealisticDesign.ALTERNATIVES
    return pd.concat([measure(FULL, names, (20, 60), reps), *in_other_shapes(names, reps)], axis=1)


def seasons(reps: int = 600) -> pd.DataFrame:
    """Full bootstraps with seasonal means among the deterministic terms."""
    designs = {
        f"`{name}`": mc.RealisticDesign(name, terms="seasons()")
        for name in ("quarterly", "monthly")
    }
    return headline_rates(FULL, designs, reps)


if __name__ == "__main__":
    print_tables(__doc__, [nulls, power, seasons])
