"""Tables as plain text."""

import textwrap
import unicodedata

from panelur.core._table import Table

_GAP = 2


def text_width(table: Table) -> int:
    """Return the fewest characters in a line of a table that has a header."""
    return sum(_widths(table)) + _GAP * (table.n_columns - 1)


def text_lines(table: Table, width: int) -> list[str]:
    """Lay out a table in lines of this width, without the rules above and below."""
    lines = [table.title] if table.title else []
    if not table.header:
        return lines + _labelled_values(table, width)
    widths = _widths(table)
    gap, spare = divmod(width - sum(widths), max(table.n_columns - 1, 1))
    widths[0] += spare
    for level in table.headings():
        rooms = [sum(widths[h.start : h.stop]) + gap * (h.stop - h.start - 1) for h in level]
        cells = [_centred(h.label, room) for h, room in zip(level, rooms, strict=True)]
        lines.append((" " * gap).join(cells).rstrip())
    header, *rows = (_line(table, row, widths, gap) for row in _padded(table))
    return [*lines, header, "-" * width, *rows]


def _labelled_values(table: Table, width: int) -> list[str]:
    lines, indent = [], max(len(label) for label, _ in table.rows) + 3
    for label, value in table.rows:
        lead = f"{label}:".ljust(indent)
        lines += textwrap.wrap(value, width, initial_indent=lead, subsequent_indent=" " * indent)
    return lines


def _padded(table: Table) -> list[list[str]]:
    """Return the header and the rows, with spaces in place of the stars that a cell lacks."""
    return [
        [cell + " " * table.padding(cell, j) for j, cell in enumerate(row)]
        for row in [table.header or (), *table.rows]
    ]


def _widths(table: Table) -> list[int]:
    widths = [max(map(_length, column)) for column in zip(*_padded(table), strict=True)]
    for level in reversed(table.headings()):
        for heading in level:
            span = widths[heading.start : heading.stop]
            lacking = _length(heading.label) - sum(span) - _GAP * (len(span) - 1)
            widths[heading.start] += max(lacking, 0)
    return widths


def _line(table: Table, row: list[str], widths: list[int], gap: int) -> str:
    cells = []
    for j, cell in enumerate(row):
        fill = " " * (widths[j] - _length(cell))
        cells.append(cell + fill if table.is_left(j) else fill + cell)
    return (" " * gap).join(cells).rstrip()


def _centred(label: str, room: int) -> str:
    """Centre a heading between dashes that show its reach."""
    if not label:
        return " " * room
    spare = room - _length(label)
    if spare < 4:
        return " " * (spare // 2) + label + " " * (spare - spare // 2)
    return f"{'-' * (spare // 2 - 1)} {label} {'-' * (spare - spare // 2 - 1)}"


def _length(text: str) -> int:
    """Count the cells of a terminal: two for an East Asian character, none for an accent."""
    if text.isascii():
        return len(text)
    spacing = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)
