"""A table of a summary, apart from its rendering."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Rows of text. Without a header it is a list of labels and values."""

    rows: Sequence[Sequence[str]]
    header: Sequence[str] | None = None
    title: str = ""
    text_columns: int = 1  # these are set left, the others right
