"""A panel in one line, and in one row for each unit."""

import numpy as np
import pandas as pd

from panelur.data._grid import Grid
from panelur.data._terms import further_terms
from panelur.data._values import quote


def one_line(grid: Grid) -> str:
    """Give the panel's size, shape and settings."""
    spans, first, last = grid.spans, quote(grid.periods[0]), quote(grid.periods[-1])
    parts = [
        _count(grid.n_units, "unit"),
        f"{_count(grid.n_periods, 'period')} ({first} to {last})",
        _count(grid.nobs, "observation"),
        "balanced" if grid.is_balanced else "unbalanced",
    ]
    if spans.has_holes:
        holed = int(np.sum(spans.lengths < spans.stop - spans.start))
        parts.append(f"holes in {_count(holed, 'unit')}")
    parts += [f"trend={grid.trend!r}", *further_terms(grid.terms, grid.periods)]
    if grid.demean:
        parts.append("demeaned")
    if grid.x_names:
        parts.append(f"x={grid.x_names}")
    return ", ".join(parts)


def unit_table(grid: Grid) -> pd.DataFrame:
    """Give each unit's span, moments and range, and its holes if the panel has any."""
    wide, spans = grid.to_wide(), grid.spans
    columns = {
        "nobs": spans.lengths,
        "first": grid.periods[spans.start],
        "last": grid.periods[spans.stop - 1],
    }
    for name in ("mean", "std", "min", "max"):
        columns[name] = getattr(wide, name)().to_numpy()
    if spans.has_holes:
        columns["missing"] = spans.stop - spans.start - spans.lengths
        columns["longest_gap"] = np.diff(spans.dates).max(axis=1, initial=1) - 1
    return pd.DataFrame(columns, index=grid.units.view())


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
