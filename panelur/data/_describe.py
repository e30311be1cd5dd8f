"""A panel in one line, and in one row for each unit."""

import pandas as pd

from panelur.data._grid import Grid
from panelur.data._terms import further_terms
from panelur.data._values import quote
from panelur.data._words import counted


def one_line(grid: Grid) -> str:
    """Give the panel's size, shape and settings."""
    first, last = quote(grid.periods[0]), quote(grid.periods[-1])
    parts = [
        counted(grid.n_units, "unit"),
        f"{counted(grid.n_periods, 'period')} ({first} to {last})",
        counted(grid.nobs, "observation"),
        "balanced" if grid.is_balanced else "unbalanced",
    ]
    if grid.spans.has_holes:
        parts.append(f"holes in {counted(grid.holed.sum(), 'unit')}")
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
        columns["longest_gap"] = grid.longest_gaps
    return pd.DataFrame(columns, index=grid.units.view())
