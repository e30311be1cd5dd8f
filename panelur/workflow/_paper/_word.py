"""The table as a Word document."""

from typing import Any

from panelur.core._formats._fitting import STAR, Page, em_width
from panelur.core._table import Table
from panelur.workflow._paper._office import FONT, File, require, target

# In points. The room is that of A4 within margins of one inch, which US Letter has too.
_ROOM, _MARGIN = 451.0, 72.0
_SIZES = (10.0, 9.0, 8.0)
_GAP, _PADDING = 0.6, 0.25  # em
_SUBSTITUTE = 1.27  # how much wider the font is that Linux puts in place of a missing Times
_THIN, _THICK = 4, 8  # eighths of a point
_TEXT, _HEADING, _NOTE = "Table Text", "Table Heading", "Table Note"


def write_word(file: File, caption: str, table: Table, note: str) -> None:
    """Write the caption, the table with a journal's three rules, and the note."""
    document = require("docx", "python-docx", "Word").Document()
    from docx.shared import Pt

    section = document.sections[0]
    section.left_margin = Pt(_MARGIN)
    section.right_margin = section.page_width - Pt(_MARGIN + _ROOM)
    document.core_properties.author = document.core_properties.comments = ""
    size = next((size for size in _SIZES if len(_page(size).split(table)) == 1), _SIZES[-1])
    _add_styles(document, size)

    document.add_paragraph(caption, "Caption")
    for number, part in enumerate(_page(size).split(table)):
        if number:
            document.add_paragraph("", _TEXT)  # or Word would join the parts
        _add_table(document, part, size)
    if note:
        document.add_paragraph(note, _NOTE)
    document.save(target(file))


def _page(size: float) -> Page:
    return Page(_ROOM / size - _GAP, _GAP, _measure)


def _measure(text: str) -> float:
    """Leave room enough that a number never breaks across lines. Its sign is a narrow hyphen."""
    return _SUBSTITUTE * em_width(text.replace("-", "r"))


def _add_styles(document: Any, size: float) -> None:
    """Put the look in named styles, so that the user can change it in one place."""
    from docx.enum.style import WD_STYLE_TYPE
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Pt, RGBColor

    def dress(style: Any, points: float, before: float, after: float) -> Any:
        style.font.name, style.font.size = FONT, Pt(points)
        style.font.color.rgb = RGBColor(0, 0, 0)
        look = style.paragraph_format
        look.line_spacing, look.space_before, look.space_after = 1, Pt(before), Pt(after)
        return look

    styles = document.styles
    text, heading, note = (
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH) for name in (_TEXT, _HEADING, _NOTE)
    )
    # A rule under the paragraph stops short of the next heading's, which a cell's would not. Word
    # wants it before the spacing in the file.
    _add(_add(heading.element.get_or_add_pPr(), "pBdr"), "bottom", val="single", sz=_THIN, space=1)
    dress(heading, size, 2, 1).alignment = WD_ALIGN_PARAGRAPH.CENTER
    dress(text, size, 1.5, 1.5)
    dress(note, _SIZES[-1], 4, 0)
    dress(styles["Caption"], _SIZES[0] + 1, 0, 4).keep_with_next = True


def _add_table(document: Any, table: Table, size: float) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Pt

    grid = document.add_table(len(table.all_rows), table.n_columns)
    grid.autofit = False
    least = [width + _GAP for width in _page(size).widths(table)]
    spare = (_ROOM / size - sum(least)) / len(least)
    rows = [row.cells for row in grid.rows]
    for j, (column, width) in enumerate(zip(grid.columns, least, strict=True)):
        column.width = Pt(size * (width + spare))
        for cells in rows:
            cells[j].width, cells[j].paragraphs[0].style = column.width, _TEXT

    depth = len(table.groups)
    for cells, level in zip(rows, table.headings(), strict=False):
        for heading in level:
            if heading.label:
                paragraph = cells[heading.start].merge(cells[heading.stop - 1]).paragraphs[0]
                paragraph.text, paragraph.style = heading.label, _HEADING
    for cells, row in zip(rows[depth:], table.all_rows[depth:], strict=True):
        for j, (cell, text) in enumerate(zip(cells, row, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph.text = text
            if not table.is_left(j):
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                paragraph.paragraph_format.right_indent = Pt(size * STAR * table.padding(text, j))
    _rule(document.element.body.tbl_lst[-1], depth, padding=size * _PADDING)


def _rule(table: Any, depth: int, padding: float) -> None:
    """Add to a table's XML what python-docx has no names for: rules, padding, repeated headers."""
    from docx.oxml.ns import qn

    margins = _add(table.tblPr, "tblCellMar")
    for side in ("left", "right"):
        _add(margins, side, w=int(20 * padding), type="dxa")
    table.tblPr.remove(table.tblPr.find(qn("w:tblLook")))  # it is idle, and would have to follow
    rows = table.tr_lst
    for i, side, weight in [(0, "top", _THICK), (depth, "bottom", _THIN), (-1, "bottom", _THICK)]:
        for cell in rows[i].tc_lst:
            properties = cell.get_or_add_tcPr()
            borders = properties.find(qn("w:tcBorders"))
            if borders is None:
                borders = _add(properties, "tcBorders")
            _add(borders, side, val="single", sz=weight)
    for row in rows[: depth + 1]:
        _add(row.get_or_add_trPr(), "tblHeader")


def _add(parent: Any, tag: str, **attributes: object) -> Any:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    child = OxmlElement(f"w:{tag}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})
    parent.append(child)
    return child
