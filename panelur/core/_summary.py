"""The content of a summary, apart from its rendering."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from panelur.core._table import Table
from panelur.data._grid import Grid
from panelur.data._terms import further_terms
from panelur.data._values import bare
from panelur.data._words import counted

if TYPE_CHECKING:
    from panelur.core._render import Summary


TREND_NAMES = {"n": "none", "c": "intercept", "ct": "intercept and trend"}


def make_summary(title: str, blocks: Sequence[Table | str], notes: Sequence[str] = ()) -> "Summary":
    """Return a statsmodels Summary of tables and paragraphs, with numbered notes below."""
    from panelur.core._render import Summary  # statsmodels is slow to import

    return Summary(title, blocks, [f"[{i}] {note}" for i, note in enumerate(notes, 1)])


def format_number(value: float, digits: int = 3) -> str:
    """Format a statistic; a missing one is blank."""
    if math.isnan(value):
        return ""
    return f"{value:.{digits}f}" if abs(value) < 1e7 else f"{value:.{digits}e}"


def format_pvalue(value: float, reps: int | None = None) -> str:
    """Format a p-value, never as zero. The least that ``reps`` draws can give is only a bound."""
    if value < 0.0001:
        return "<0.0001"
    at_floor = reps is not None and value * (reps + 1) < 1.5
    return f"<={value:.4f}" if at_floor else format_number(value, 4)


def describe_sample(panel: Grid, *, name_lone_unit: bool = False) -> str:
    """Say how large a panel is."""
    named = name_lone_unit and panel.n_units == 1
    units = f"unit {panel.units[0]}" if named else counted(panel.n_units, "unit")
    first, last = bare(panel.periods[0]), bare(panel.periods[-1])
    text = f"{units}, {panel.n_periods:,} periods ({first} to {last})"
    if panel.spans.has_holes:
        return f"{text}, with holes"
    return text if panel.is_balanced else f"{text}, unbalanced"


def describe_deterministic(panel: Grid) -> str:
    """Name the deterministic terms."""
    return ", ".join([TREND_NAMES[panel.trend], *further_terms(panel.terms, panel.periods)])


class Displayed:
    """Shows an object as its summary, in a terminal and in a notebook."""

    def summary(self) -> "Summary":
        raise NotImplementedError

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
