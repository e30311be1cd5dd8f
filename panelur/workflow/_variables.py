"""Reading the variables of a report, and keeping a record of what was dropped from them."""

import warnings
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import pandas as pd

from panelur.data import PanelData
from panelur.data._grid import Grid
from panelur.data._layouts import as_frame, value_columns
from panelur.data._panel import grid_of
from panelur.exceptions import PanelError, PanelWarning, _listing, _warn

T = TypeVar("T")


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
        return grid_of(PanelData.from_formula(str(variable), data, entity=entity, time=time))
    return grid_of(PanelData(data, variable, entity=entity, time=time))


def _as_list(variables: Any) -> list[Hashable]:
    many = isinstance(variables, Iterable) and not isinstance(variables, str)
    names = list(variables) if many else [variables]
    if isinstance(variables, pd.DataFrame) or not all(isinstance(n, Hashable) for n in names):
        raise PanelError("variables must be column names or expressions such as 'log(gdp)'.")
    if twice := [name for i, name in enumerate(names) if name in names[:i]]:
        raise PanelError(f"variables has {_listing(twice)} twice. Give each one once.")
    return names


class Changes:
    """The PanelWarnings of many steps: each is raised once, and kept for the summary."""

    def __init__(self) -> None:
        self.messages: list[str] = []
        self._seen: set[tuple[str, str]] = set()

    def record(self, variable: str, step: str, work: Callable[..., T], *args: Any) -> T:
        """Return ``work(*args)``, and pass on its warnings headed by the variable and the step."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", PanelWarning)
            result = work(*args)
        for item in caught:
            if issubclass(item.category, PanelWarning):
                self.add(variable, str(item.message), step)
            else:
                warnings.warn_explicit(item.message, item.category, item.filename, item.lineno)
        return result

    def add(self, variable: str, message: str, step: str = "") -> None:
        """Warn, unless the same has been said of this variable."""
        if (variable, message) not in self._seen:
            self._seen.add((variable, message))
            source = ", ".join(filter(None, (variable, step)))
            self.messages.append(f"{source}: {message}" if source else message)
            _warn(self.messages[-1])
