"""Reading the variables of a report, and keeping a record of what was dropped from them."""

from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from panelur._note import Note, headed
from panelur.data import PanelData
from panelur.data._grid import Grid
from panelur.data._layouts import as_frame, value_columns
from panelur.data._panel import grid_of
from panelur.data._reading import formula_grid, read_grid
from panelur.exceptions import PanelError, _listing, _warn


def list_variables(data: Any, variables: Any, entity: Any, time: Any) -> list[Hashable]:
    """Return the variables to read; ``[None]`` stands for data that hold a single one."""
    if isinstance(data, PanelData):
        if entity is not None or time is not None:
            raise PanelError("A PanelData knows its units and periods. Leave entity and time out.")
        if variables is not None and _as_list(variables) != [data.name]:
            raise PanelError(
                f"A PanelData holds one series, here {data.name!r}. Leave variables out, or pass "
                "the long frame."
            )
        return [None]
    if variables is None:
        columns = as_frame(data).columns
        if columns.nlevels > 1:
            return list(columns.unique(0))
        return value_columns(data, entity, time) or [None]
    if not (names := _as_list(variables)):
        raise PanelError("variables is empty. Name some columns, or leave it out for all of them.")
    return names


def read_variable(data: Any, variable: Hashable, entity: Any, time: Any) -> Grid:
    """Read a column, an expression in the columns, or a whole formula."""
    if isinstance(data, PanelData):
        return grid_of(data)
    columns = as_frame(data).columns
    is_expression = isinstance(variable, str) and not variable.isidentifier()
    if is_expression and variable not in columns and columns.nlevels == 1:
        return formula_grid(str(variable), data, entity, time)
    return read_grid(data, variable, entity=entity, time=time)


def _as_list(variables: Any) -> list[Hashable]:
    many = isinstance(variables, Iterable) and not isinstance(variables, str)
    names = list(variables) if many else [variables]
    if isinstance(variables, pd.DataFrame) or not all(isinstance(n, Hashable) for n in names):
        raise PanelError("variables must be column names or expressions such as 'log(gdp)'.")
    if twice := [name for i, name in enumerate(names) if name in names[:i]]:
        raise PanelError(f"variables has {_listing(twice)} twice. Give each one once.")
    return names


class Changes:
    """What many steps dropped from the data: each is raised once, and kept for the summary."""

    def __init__(self) -> None:
        self.notes: list[Note] = []
        self._seen: set[tuple[str, str]] = set()

    def add(self, variable: str, notes: Iterable[Note], step: str = "") -> None:
        """Warn of each note, headed by the variable and the step, unless it has been said."""
        for note in notes:
            if (variable, note) not in self._seen:
                self._seen.add((variable, note))
                self.notes.append(headed(note, ", ".join(filter(None, (variable, step)))))
                _warn(str(self.notes[-1]))
