"""From the user's arguments to a grid. Nothing here warns: the grid has the notes."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, get_args

import pandas as pd

from panelur._options import check_choice, check_flag
from panelur.data._build import build_grid
from panelur.data._extras import read_extras
from panelur.data._formula import parse_formula
from panelur.data._frames import as_frame
from panelur.data._grid import Gaps, Grid
from panelur.data._layouts import Variable, read
from panelur.data._long import Long
from panelur.data._misread import explaining_misreads
from panelur.data._sniff import swapped_key_notes
from panelur.data._stacking import UNNAMED, read_rows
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
    with explaining_misreads(data, entity, time):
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
    with explaining_misreads(data, entity, time):
        rows = parsed.trading_days(read_rows(as_frame(data), parsed.variables, entity, time))
        series, extras = parsed.evaluate(rows)
    return parsed.configure(_build(rows.table, series, extras, gaps))


def read_variable(
    data: Any,
    variable: Hashable | None,
    entity: Hashable | None = None,
    time: Hashable | None = None,
    gaps: Gaps = "longest",
) -> Grid:
    """Read a column, an expression or a whole formula; None stands for the only series."""
    computed = isinstance(variable, str) and (variable == UNNAMED or not variable.isidentifier())
    if computed and variable not in as_frame(data).columns:
        return formula_grid(str(variable), data, entity, time, gaps)
    return read_grid(data, variable, entity=entity, time=time, gaps=gaps)


def _build(table: Long | Wide, y: Variable, extras: list[Variable], gaps: Gaps) -> Grid:
    if isinstance(table, Long) and len(table.keys) == 1:
        # A lone time series has no unit label, so it goes by its own name.
        units = pd.Index([y.name])
        y = replace(y, units=units)
        extras = [replace(x, units=units) if x.units is table.units else x for x in extras]
    if isinstance(table, Long):
        y = replace(y, notes=(*swapped_key_notes(table.units, table.calendar.labels), *y.notes))
    return build_grid(y, extras, table.calendar, gaps)
