"""From the user's arguments to a grid. Nothing here warns: the grid has the notes."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, get_args

import pandas as pd

from panelur._options import check_choice, check_flag
from panelur.data._build import build_grid
from panelur.data._extras import read_extras
from panelur.data._formula import parse_formula
from panelur.data._grid import Gaps, Grid
from panelur.data._layouts import Variable, as_frame, read, read_long
from panelur.data._long import Long
from panelur.data._sniff import swapped_key_notes
from panelur.data._wide import Wide
from panelur.numerics._types import TRENDS, Trend

_GAPS = get_args(Gaps)


def read_grid(
    data: Any,
    y: Hashable | None = None,
    x: Any = (),
    entity: Hashable | None = None,
    time: Hashable | None = None,
    trend: Trend = "c",
    demean: bool = False,
    gaps: Gaps = "longest",
) -> Grid:
    """Read as ``PanelData`` does, but leave the warnings in the grid's notes."""
    trend, demean = check_choice("trend", trend, TRENDS), check_flag("demean", demean)
    gaps = check_choice("gaps", gaps, _GAPS)
    table, series = read(data, y, entity, time)
    grid = _build(table, series, read_extras(x, table, data, entity, time), gaps)
    return grid.with_settings(trend=trend, demean=demean)


def formula_grid(
    formula: str,
    data: Any,
    entity: Hashable | None = None,
    time: Hashable | None = None,
    gaps: Gaps = "longest",
) -> Grid:
    """Read as ``PanelData.from_formula`` does, but leave the warnings in the grid's notes."""
    gaps = check_choice("gaps", gaps, _GAPS)
    parsed = parse_formula(formula)
    table = parsed.trading_days(read_long(as_frame(data), entity, time))
    grid = _build(table, *parsed.evaluate(table), gaps)
    return parsed.configure(grid)


def _build(table: Long | Wide, y: Variable, extras: list[Variable], gaps: Gaps) -> Grid:
    if isinstance(table, Long) and len(table.keys) == 1:
        # A lone time series has no unit label, so it goes by its own name.
        units = pd.Index([y.name])
        y = replace(y, units=units)
        extras = [replace(x, units=units) if x.units is table.units else x for x in extras]
    if isinstance(table, Long):
        y = replace(y, notes=(*swapped_key_notes(table.units, table.calendar.labels), *y.notes))
    return build_grid(y, extras, table.calendar, gaps)
