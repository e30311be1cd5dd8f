"""Tables as LaTeX that needs only the booktabs package, and fits the page of ``article``."""

import math
import re
from collections.abc import Sequence

from panelur.core._formats._fitting import Page
from panelur.core._formats._latex_text import latex_text, latex_width
from panelur.core._table import Heading, Table, printable
from panelur.exceptions import PanelError

# A line of the standard classes holds 32.8 em at the normal size, and 42.3 em at \scriptsize.
_ROOMY = Page(32.8, 1.2, latex_width, 0.45)
_TIGHT = Page(42.3, 0.5, latex_width, 0.45)
_SMALLER = ("small", "footnotesize", "scriptsize")
_PAGE_LINES = 38
_VALUES = 0.62  # the share of the line for the values in a list of labels and values
_LABEL = re.compile(r"[\w:./+ -]+", re.ASCII)


def latex_fragment(title: str, blocks: Sequence[Table | str], notes: Sequence[str]) -> str:
    """Return a title, tables and paragraphs that run with the text, across pages if need be."""
    parts = [rf"\begin{{center}}\textbf{{{_breakable(title)}}}\end{{center}}"]
    return "\n\n".join([*parts, *_body(blocks, notes)])


def latex_float(
    caption: str, label: str | None, blocks: Sequence[Table | str], notes: Sequence[str]
) -> str:
    """Return a numbered table. One that is longer than a page does not float, so it can break."""
    head = rf"\caption{{{_breakable(printable(caption))}}}"
    if label is not None:
        if not (isinstance(label, str) and _LABEL.fullmatch(label)):
            raise PanelError(
                f"label={label!r} cannot be a LaTeX label. Use letters, digits and : . - _, as in "
                "'tab:unit-roots'."
            )
        head += rf"\label{{{label}}}"
    body = "\n\n".join(_body(blocks, notes))
    if sum(map(_height, [*blocks, *notes])) <= _PAGE_LINES:
        return "\n".join([r"\begin{table}[htbp]", head, body, r"\end{table}"])
    numbered = r"\expandafter\def\csname @captype\endcsname{table}"
    return "\n".join([r"\par\begingroup" + numbered, head + r"\nopagebreak", body, r"\endgroup"])


def latex_table(table: Table) -> str:
    """Return a table, centred. A wide or long one comes in parts, since a tabular cannot break."""
    if not table.header:
        rows = [
            rf"{latex_text(label)} & {_ragged(value)} \tabularnewline"
            for label, value in table.rows
        ]
        lines = _tabulars(rf"@{{}}lp{{{_VALUES}\linewidth}}@{{}}", [], rows, [1] * len(rows))
        return _centred(table.title, lines)
    return _fitted(table)


def _body(blocks: Sequence[Table | str], notes: Sequence[str]) -> list[str]:
    parts = [latex_table(b) if isinstance(b, Table) else _paragraph(b) for b in blocks]
    return [*parts, *(_paragraph(note, r"\footnotesize") for note in notes)]


def _paragraph(text: str, size: str = "") -> str:
    return rf"{{{size}\sloppy\noindent {_breakable(text)}\par}}"


def _ragged(text: str) -> str:
    return rf"\raggedright {_breakable(text)}"


def _breakable(text: str) -> str:
    words = (map(latex_text, _TIGHT.pieces(word)) for word in text.split(" "))
    return " ".join(r"\allowbreak{}".join(pieces) for pieces in words)


def _centred(title: str, lines: list[str], setup: Sequence[str] = ()) -> str:
    heading = [rf"{_breakable(title)}\par\nopagebreak\smallskip"] if title else []
    return "\n".join([r"\begin{center}", *setup, *heading, *lines, r"\end{center}"])


def _fitted(table: Table) -> str:
    """Set a table at its natural width, or else across the line in the largest type that fits."""
    if _ROOMY.total(widths := _TIGHT.widths(table)) <= _ROOMY.room:
        return _centred(table.title, _grid(table, widths), [_padding(f"{_ROOMY.gap / 2:g}em")])
    parts = [(part, _TIGHT.widths(part)) for part in _TIGHT.split(table)]
    widest = max(_TIGHT.total(widths) for _, widths in parts)
    sizes = [rf"\ifdim\linewidth<{widest:.1f}em\{size}\fi" for size in _SMALLER]
    return "\n".join(
        _centred(part.title, _grid(part, widths), [*sizes, *_spread(widths)])
        for part, widths in parts
    )


def _spread(widths: list[float]) -> list[str]:
    """Share what is left of the line among the columns."""
    least, sides = f"{_TIGHT.gap / 2:g}em", max(2 * len(widths) - 2, 1)
    share = rf"\dimexpr(\linewidth-{sum(widths) + 0.1:.1f}em)/{sides}\relax"
    return [_padding(share), rf"\ifdim\tabcolsep<{least}{_padding(least)}\fi"]


def _padding(length: str) -> str:
    return rf"\setlength{{\tabcolsep}}{{{length}}}"


def _grid(table: Table, widths: list[float]) -> list[str]:
    spec = "@{}"
    for j, stars in enumerate(table.most_stars):
        spec += "l" if table.is_left(j) else "r"
        hanging = rf"\hspace{{{stars * _TIGHT.star:g}em}}" if stars else ""
        if j == table.n_columns - 1:
            spec += f"@{{{hanging}}}"
        elif hanging:
            spec += rf"@{{{hanging}\hspace{{2\tabcolsep}}}}"
    head = [line for level in table.headings() for line in _level(level, widths)]
    header, *rows = (
        _row([_cell(table, j, cell, widths[j]) for j, cell in enumerate(row)])
        for row in [table.header or (), *table.rows]
    )
    heights = [max(map(_lines, row, widths)) for row in table.rows]
    return _tabulars(spec, [*head, header, r"\midrule"], rows, heights)


def _lines(cell: str, width: float) -> int:
    """Estimate the lines of a cell. Wrapping leaves part of each line unused."""
    length = latex_width(cell.rstrip("*"))
    return 1 if length <= width + 0.01 else math.ceil(1.25 * length / width)


def _tabulars(spec: str, head: list[str], rows: list[str], heights: list[int]) -> list[str]:
    pages: list[list[str]] = [[]]
    used = 0
    for row, height in zip(rows, heights, strict=True):
        if used + height > _PAGE_LINES - len(head):
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += height
    begin = [rf"\begin{{tabular}}{{{spec}}}", r"\toprule"]
    end = [r"\bottomrule", r"\end{tabular}\par"]
    return [line for page in pages for line in [*begin, *head, *page, *end]]


def _level(level: list[Heading], widths: list[float]) -> list[str]:
    """Return a row of headings, and the rules that show their reach."""
    cells, rules = [], []
    for heading in level:
        cell = ""
        if heading.label:
            room = _TIGHT.total(widths[heading.start : heading.stop])
            label = _boxed(heading.label, room, r"\centering", "b")
            last = heading.stop == len(widths)
            spec = "c@{}" if last else "c"
            cell = rf"\multicolumn{{{heading.stop - heading.start}}}{{{spec}}}{{{label}}}"
            rules.append(
                rf"\cmidrule({'l' if last else 'lr'}){{{heading.start + 1}-{heading.stop}}}"
            )
        cells.append(cell)
    return [_row(cells), " ".join(rules)]


def _cell(table: Table, column: int, cell: str, width: float) -> str:
    """Return a cell. Stars, and the p-values below them, hang into the space after the column."""
    if stars := table.stars_of(cell, column):
        return rf"{latex_text(cell[:-stars])}\rlap{{$^{{{cell[-stars:]}}}$}}"
    padding = table.padding(cell, column)
    alignment = r"\raggedright" if table.is_left(column) else r"\raggedleft"
    text = _boxed(cell, width - padding * _TIGHT.star, alignment, "t")
    if overhang := table.most_stars[column] - padding:
        text += rf"\hspace*{{-{overhang * _TIGHT.star:g}em}}"
    return text


def _boxed(text: str, room: float, alignment: str, position: str) -> str:
    """Wrap a text that is wider than its room."""
    if latex_width(text) <= room + 0.01:
        return latex_text(text)
    return rf"\parbox[{position}]{{{room:.2f}em}}{{{alignment} {_breakable(text)}\strut}}"


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _height(block: Table | str) -> int:
    """Estimate the lines of the page that a block takes."""
    if isinstance(block, str):
        return math.ceil(latex_width(block) / _ROOMY.room)
    lines = 0
    for part in _TIGHT.split(block):
        widths = _TIGHT.widths(part) if part.header else [_ROOMY.room, _VALUES * _ROOMY.room]
        lines += 3 + len(part.groups) + sum(max(map(_lines, row, widths)) for row in part.rows)
    return lines
