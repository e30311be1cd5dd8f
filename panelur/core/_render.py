"""Summaries as text, HTML, LaTeX and CSV. Whatever a name contains, it stays text."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Sequence

from statsmodels.iolib import summary, table

from panelur.core._table import Table

_WIDTH = 78
_PAGE_ROWS = 40
_LATEX = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: "{" + char + "}" for char in "[]*"}  # after \\ they would start an argument
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "\n": " ",
    }
)
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?\**")


class _EscapingTable(table.SimpleTable):
    """An entry of ``Summary.tables``. SimpleTable itself would pass names on as markup."""

    def __init__(self, block: Table) -> None:
        header = block.header and list(block.header)
        super().__init__([list(row) for row in block.rows], header, title=block.title)
        self._block = block

    def as_html(self, **_: object) -> str:
        return _html(self._block)

    def as_latex_tabular(self, center: bool = True, **_: object) -> str:
        return _tabular(self._block)

    def as_csv(self, **_: object) -> str:
        return _csv(_all_rows(self._block))


class Summary(summary.Summary):
    """A statsmodels Summary that escapes names and wraps its notes."""

    def __init__(self, title: str, blocks: Sequence[Table | str]) -> None:
        super().__init__()
        self._title, self._blocks = title, blocks
        self.tables = [_EscapingTable(b) for b in blocks if isinstance(b, Table) and b.rows]

    def as_text(self) -> str:
        """Return plain text."""
        grids = [b for b in self._blocks if isinstance(b, Table) and b.header]
        width = max([_WIDTH] + [sum(_widths(b)) + 2 * (len(_widths(b)) - 1) for b in grids])
        lines = [self._title.center(width).rstrip(), "=" * width]
        for block in self._all_blocks():
            if isinstance(block, str):
                indent = "    " * block.startswith("[")
                lines += textwrap.wrap(
                    block, width, subsequent_indent=indent, break_on_hyphens=False
                )
            else:
                lines += [] if lines[-1].startswith(("==", "--")) else ["-" * width]
                lines += [*_text_table(block, width), "-" * width]
        return "\n".join(lines)

    def as_html(self) -> str:
        """Return an HTML fragment."""
        parts = [f"<p><strong>{html.escape(self._title)}</strong></p>"]
        for block in self._all_blocks():
            parts.append(f"<p>{html.escape(block)}</p>" if isinstance(block, str) else _html(block))
        return "\n".join(parts)

    def as_latex(self) -> str:
        """Return a LaTeX fragment; its tables need the booktabs package."""
        parts = [rf"\begin{{center}}\textbf{{{_latex(self._title)}}}\end{{center}}"]
        for block in self._all_blocks():
            parts.append(
                rf"\noindent {_latex(block)}" if isinstance(block, str) else _tabular(block)
            )
        return "\n\n".join(parts)

    def as_csv(self) -> str:
        """Return CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        rows: list[Sequence[str]] = [[self._title]]
        for block in self._all_blocks():
            if isinstance(block, str):
                rows.append([block])
            else:
                rows += [[block.title]] * bool(block.title) + _all_rows(block)
        return _csv(rows)

    def __repr__(self) -> str:
        return self.as_text()

    def _all_blocks(self) -> list[Table | str]:
        """Include what ``add_extra_txt`` added."""
        return [*self._blocks, *(self.extra_txt or "").splitlines()]


def _all_rows(block: Table) -> list[Sequence[str]]:
    return [block.header, *block.rows] if block.header else list(block.rows)


def _widths(block: Table) -> list[int]:
    return [max(map(len, column)) for column in zip(*_all_rows(block), strict=True)]


def _is_left(block: Table) -> list[bool]:
    return [not block.header or j < block.text_columns for j in range(len(_widths(block)))]


def _text_table(block: Table, width: int) -> list[str]:
    lines, widths = [block.title] * bool(block.title), _widths(block)
    if not block.header:
        for label, value in block.rows:
            lead = f"{label}:".ljust(widths[0] + 3)
            lines += textwrap.wrap(
                value, width, initial_indent=lead, subsequent_indent=" " * len(lead)
            )
        return lines
    gaps = max(len(widths) - 1, 1)
    gap, spare = divmod(width - sum(widths), gaps)
    widths[0] += spare
    for row in _all_rows(block):
        cells = zip(row, widths, _is_left(block), strict=True)
        padded = (cell.ljust(w) if left else cell.rjust(w) for cell, w, left in cells)
        lines.append((" " * gap).join(padded).rstrip())
    lines.insert(1 + bool(block.title), "-" * width)
    return lines


def _html(block: Table) -> str:
    lines, sides = ['<table class="simpletable">'], _is_left(block)
    lines += [f"<caption>{html.escape(block.title)}</caption>"] * bool(block.title)
    for i, row in enumerate(_all_rows(block)):
        cells = []
        for j, cell in enumerate(row):
            tag = "th" if j == 0 or (block.header and i == 0) else "td"
            side = "left" if sides[j] else "right"
            cells.append(f'<{tag} style="text-align: {side}">{html.escape(cell)}</{tag}>')
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</table>"])


def _latex(text: str) -> str:
    return "$-$" + _latex(text[1:]) if text[:1] == "-" else text.translate(_LATEX)


def _tabular(block: Table) -> str:
    """Return a table; a long one comes in parts, since a tabular cannot break across pages."""
    rows = [" & ".join(map(_latex, row)) + r" \\" for row in _all_rows(block)]
    spec, head = r"lp{0.65\linewidth}", []
    if block.header:
        spec = "".join("l" if left else "r" for left in _is_left(block))
        head = [rows.pop(0), r"\midrule"]
    wide = block.header is not None and sum(_widths(block)) + 2 * len(block.header) > 70
    lines = [r"\begin{center}" + r"\footnotesize\setlength{\tabcolsep}{4pt}" * wide]
    lines += [rf"{_latex(block.title)}\par\smallskip"] * bool(block.title)
    for first in range(0, max(len(rows), 1), _PAGE_ROWS):
        lines += [rf"\begin{{tabular}}{{{spec}}}", r"\toprule", *head]
        lines += [*rows[first : first + _PAGE_ROWS], r"\bottomrule", r"\end{tabular}\par"]
    return "\n".join([*lines, r"\end{center}"])


def _csv(rows: Sequence[Sequence[str]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return out.getvalue()


def _inert(cell: str) -> str:
    runs = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
    return "'" + cell if runs else cell
