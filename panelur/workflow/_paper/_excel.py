"""The table as an Excel workbook."""

import math
from typing import Any

import pandas as pd

from panelur.core._formats._fitting import Page, em_width
from panelur.core._table import Table, printable
from panelur.workflow._paper._office import FONT, File, require, target

_SIZE = 10  # points
_LINE = 13.0  # points
_DIGITS_IN_EM = 1.7  # a column's width counts the digits of the workbook's own, larger font
_PAGE = Page(room=60.0, gap=1.0)


def write_excel(file: File, caption: str, table: Table, note: str, numbers: pd.DataFrame) -> None:
    """Write the table as it is printed on one sheet, and its numbers in full on another."""
    book = require("openpyxl", "openpyxl", "Excel").Workbook()
    book.active.title = "Table"
    _write_table(book.active, caption, table, note)
    _write_numbers(book.create_sheet("Numbers"), numbers)
    book.properties.creator = None
    book.save(target(file))


def _write_table(sheet: Any, caption: str, table: Table, note: str) -> None:
    from openpyxl.styles import Border, Side
    from openpyxl.utils import get_column_letter

    widths = [width + _PAGE.gap for width in _PAGE.widths(table)]
    for j, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(j)].width = width * _DIGITS_IN_EM
    thin, thick = Side("thin"), Side("medium")
    _across(sheet, 1, caption, sum(widths), bold=True).border = Border(bottom=thick)
    for i, level in enumerate(table.headings(), 2):
        for heading in filter(lambda heading: heading.label, level):
            _put(sheet.cell(i, heading.start + 1), heading.label, "center").border = Border(
                bottom=thin
            )
            sheet.merge_cells(None, i, heading.start + 1, i, heading.stop)

    header = len(table.groups) + 2
    last = header + len(table.rows)
    for i, row in enumerate([table.header or (), *table.rows], header):
        for j, text in enumerate(row):
            left = table.is_left(j)
            is_count = i > header and not left and text.isdecimal() and not table.most_stars[j]
            value = int(text) if is_count else text
            cell = _put(sheet.cell(i, j + 1), value, "left" if left else "right")
            if padding := table.padding(text, j):
                cell.number_format = "@" + "_*" * padding  # a space as wide as each star
            if i in (header, last):
                cell.border = Border(bottom=thin if i == header else thick)
    for j in range(table.n_columns):
        sheet.cell(1, j + 1).border = Border(bottom=thick)
    if note:
        _across(sheet, last + 1, note, sum(widths))
    for i in (1, last + 1):
        sheet.merge_cells(None, i, 1, i, table.n_columns)
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0


def _across(sheet: Any, row: int, text: str, room: float, bold: bool = False) -> Any:
    """Put a paragraph in a row's first cell. Excel does not fit a merged row to its text."""
    sheet.row_dimensions[row].height = min(_LINE * math.ceil(em_width(text) / room) + 6, 409)
    return _put(sheet.cell(row, 1), text, "left", bold)


def _put(cell: Any, value: str | int, side: str, bold: bool = False) -> Any:
    from openpyxl.styles import Alignment, Font

    _set(cell, value)
    cell.font = Font(FONT, _SIZE, bold=bold)
    cell.alignment = Alignment(side, "top", wrap_text=True)
    return cell


def _set(cell: Any, value: Any) -> None:
    """Store a number as a number, and anything else as text that is never run as a formula."""
    if isinstance(value, int | float):
        cell.value = value
    elif text := printable(str(value)):
        cell.value, cell.data_type = text, "s"
        cell.quotePrefix = text.startswith(("=", "+", "@"))  # so it stays text when it is edited


def _write_numbers(sheet: Any, numbers: pd.DataFrame) -> None:
    from openpyxl.styles import Font

    for j, (name, column) in enumerate(numbers.items(), 1):
        head = sheet.cell(1, j, name)
        head.font = Font(bold=True)
        sheet.column_dimensions[head.column_letter].width = 13
        for i, (value, present) in enumerate(zip(column.tolist(), column.notna(), strict=True), 2):
            if present:
                _set(sheet.cell(i, j), value)
    sheet.freeze_panes = "A2"
