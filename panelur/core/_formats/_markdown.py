"""Tables as Markdown."""

import re

from panelur.core._table import Table

_MARKUP = re.compile(r"[\\`*_\[\]|~$#]")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def markdown_text(text: str) -> str:
    """Escape whatever Markdown would read as markup within a line."""
    return _MARKUP.sub(r"\\\g<0>", text).translate(_ENTITIES)


def markdown_table(table: Table) -> str:
    """Return a pipe table. It has one row of headers, so each names its groups too."""
    header = list(map(markdown_text, table.flat_header))
    rule = [":--" if table.is_left(j) else "--:" for j in range(table.n_columns)]
    # Stars at the end of a number open no emphasis, and read better as they are.
    rows = [
        [cell if table.stars_of(cell, j) else markdown_text(cell) for j, cell in enumerate(row)]
        for row in table.rows
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
