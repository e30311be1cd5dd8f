"""Reading several variables, settling their terms, and keeping a record of what was dropped."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Literal, get_args

import pandas as pd

from panelur._note import Note, headed
from panelur._options import as_list, check_choice
from panelur.classify._data import with_found_seasons
from panelur.data import PanelData
from panelur.data._checks import Code, has_drift
from panelur.data._frames import as_frame
from panelur.data._grid import Gaps, Grid
from panelur.data._layouts import value_columns
from panelur.data._panel import grid_of
from panelur.data._reading import read_variable
from panelur.exceptions import PanelError, _listing, _warn
from panelur.numerics._types import Trend

TrendChoice = Trend | Literal["auto"] | None


class Changes:
    """Warns once of each thing that is dropped, however many steps drop it."""

    def __init__(self) -> None:
        self.left_out: list[Note] = []  # the columns that could not be read
        self._seen: set[tuple[str, str]] = set()

    def warn(self, variable: str, notes: Iterable[Note], step: str = "") -> list[Note]:
        """Warn of the notes that are new for this variable, and return them headed by the step."""
        new = [headed(note, step) for note in notes if self._is_new(variable, note)]
        for note in new:
            _warn(f"{variable}{', ' if step else ': '}{note}" if variable else str(note))
        return new

    def _is_new(self, variable: str, note: Note) -> bool:
        new = (variable, note) not in self._seen
        self._seen.add((variable, note))
        return new


def read_variables(
    data: Any, variables: Any, entity: Any, time: Any, gaps: Gaps | None, changes: Changes
) -> dict[Hashable, Grid]:
    """Read the variables. Of columns that nobody asked for, an unreadable one is left out."""
    gaps = check_choice("gaps", gaps, (*get_args(Gaps), None))
    names = list_variables(data, variables, entity, time)
    if isinstance(data, PanelData):  # it warned when it was built
        return {data.name: _with_gaps(grid_of(data), gaps)}
    panels, errors = {}, {}
    for variable in names:
        try:
            panel = read_variable(data, variable, entity, time, gaps or "longest")
        except PanelError as error:
            errors[variable] = error
            continue
        changes.warn("" if variable is None else str(variable), panel.notes)
        panels[panel.name if variable is None else variable] = panel
    if errors and (variables is not None or not panels):
        raise next(iter(errors.values()))
    for variable, reason in errors.items():
        note = Note(f"Left out of the report. {reason}", "cannot_run")
        changes.warn(str(variable), [note])
        changes.left_out.append(headed(note, str(variable)))
    return panels


def settle_terms(panel: Grid, trend: TrendChoice) -> Grid:
    """Set the trend, by a test for drift if it is ``"auto"``, and add seasons that are found."""
    if trend != "auto":
        return with_found_seasons(panel.with_settings(trend=trend))
    panel = with_found_seasons(with_intercept(panel))
    trending = bool(panel.terms.slope_shifts) or has_drift(panel)
    return panel.with_settings(trend="ct" if trending else "c")


def with_intercept(panel: Grid) -> Grid:
    return panel.with_settings(trend="c") if panel.trend == "n" else panel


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


def _with_gaps(panel: Grid, gaps: Gaps | None) -> Grid:
    """Apply the option to a panel that was read already, if that is not too late."""
    if gaps in (None, panel.gaps):
        return panel
    if panel.spans.has_holes or any(note.code == Code.DATA_LOST for note in panel.notes):
        raise PanelError(
            f"This PanelData was read with gaps={panel.gaps!r}, and it is too late for "
            f"gaps={gaps!r}. Give that to PanelData, or pass the frame."
        )
    return replace(panel, gaps=gaps or panel.gaps)


def _as_list(variables: Any) -> list[Hashable]:
    names = as_list(variables)
    if isinstance(variables, pd.DataFrame) or not all(isinstance(n, Hashable) for n in names):
        raise PanelError("variables must be column names or expressions such as 'log(gdp)'.")
    if twice := [name for i, name in enumerate(names) if name in names[:i]]:
        raise PanelError(f"variables has {_listing(twice)} twice. Give each one once.")
    return names
