"""The content of a summary, apart from its rendering."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from panelur.core._render import Summary


@dataclass(frozen=True)
class Table:
    """Rows of text. Without a header it is a list of labels and values."""

    rows: Sequence[Sequence[str]]
    header: Sequence[str] | None = None
    title: str = ""
    text_columns: int = 1  # these are set left, the others right


def make_summary(title: str, blocks: Sequence[Table | str], notes: Sequence[str] = ()) -> "Summary":
    """Return a statsmodels Summary of tables and paragraphs, with numbered notes below."""
    from panelur.core._render import Summary  # statsmodels is slow to import

    return Summary(title, [*blocks, *(f"[{i}] {note}" for i, note in enumerate(notes, 1))])


def format_number(value: float, digits: int = 3) -> str:
    """Format a statistic; a missing one is blank."""
    if math.isnan(value):
        return ""
    return f"{value:.{digits}f}" if abs(value) < 1e7 else f"{value:.{digits}e}"


def format_pvalue(value: float) -> str:
    """Format a p-value, never as zero."""
    return "<0.0001" if value < 0.0001 else format_number(value, 4)


class Displayed:
    """Shows an object as its summary, in a terminal and in a notebook."""

    def summary(self) -> "Summary":
        raise NotImplementedError

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
