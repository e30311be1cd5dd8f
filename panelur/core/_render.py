"""Summaries as text, HTML, LaTeX and CSV. Whatever a name contains, it stays text."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Sequence

from statsmodels.iolib import summary, table

from panelur._options import check_flag, known_keywords
from panelur.core._formats._html import html_table
from panelur.core._formats._latex import latex_float, latex_fragment, latex_table
from panelur.core._formats._text import text_lines, text_width
from panelur.core._table import Table, printable

_WIDTH = 78
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?\**")


class _EscapingTable(table.SimpleTable):
    """An entry of ``Summary.tables``. SimpleTable itself would pass names on as markup."""

    def __init__(self, block: Table) -> None:
        header = block.header and block.flat_header
        super().__init__([list(row) for row in block.rows], header, title=block.title)
        self._block = block

    def as_html(self, **_: object) -> str:
        return html_table(self._block)

    def as_latex_tabular(self, center: bool = True, **_: object) -> str:
        return latex_table(self._block)

    def as_csv(self, **_: object) -> str:
        return _csv(self._block.all_rows)


class Summary(summary.Summary):
    """A statsmodels Summary that escapes names and wraps its notes."""

    def __init__(
        self, title: str, blocks: Sequence[Table | str], notes: Sequence[str] = ()
    ) -> None:
        super().__init__()
        self._title, self._own_notes = printable(title), list(map(printable, notes))
        self._blocks = [printable(b) if isinstance(b, str) else b.mapped(printable) for b in blocks]
        self.tables = [_EscapingTable(b) for b in self._blocks if isinstance(b, Table) and b.rows]

    def as_text(self) -> str:
        """Return plain text."""
        grids = [b for b in self._blocks if isinstance(b, Table) and b.header]
        width = max([_WIDTH, *map(text_width, grids)])
        lines = [self._title.center(width).rstrip(), "=" * width]
        for block in [*self._blocks, *self._notes()]:
            if isinstance(block, str):
                indent = "    " if block.startswith("[") else ""
                lines += textwrap.wrap(
                    block, width, subsequent_indent=indent, break_on_hyphens=False
                )
            else:
                lines += [] if lines[-1].startswith(("==", "--")) else ["-" * width]
                lines += [*text_lines(block, width), "-" * width]
        return "\n".join(lines)

    def as_html(self) -> str:
        """Return an HTML fragment."""
        parts = [f"<p><strong>{html.escape(self._title)}</strong></p>"]
        for block in [*self._blocks, *self._notes()]:
            parts.append(
                f"<p>{html.escape(block)}</p>" if isinstance(block, str) else html_table(block)
            )
        return "\n".join(parts)

    @known_keywords
    def as_latex(
        self, *, caption: str | None = None, label: str | None = None, notes: bool = True
    ) -> str:
        """Return LaTeX that fits the page; its tables need the booktabs package.

        Parameters
        ----------
        caption, label : str, optional
            Either one makes it a numbered table. The caption is plain text, by default the title.
        notes : bool
            Whether to print the numbered notes.

        Returns
        -------
        str
        """
        shown = self._notes() if check_flag("notes", notes) else []
        if caption is None and label is None:
            return latex_fragment(self._title, self._blocks, shown)
        caption = self._title if caption is None else str(caption)
        return latex_float(caption, label, self._blocks, shown)

    def as_csv(self) -> str:
        """Return CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        rows: list[Sequence[str]] = [[self._title]]
        for block in [*self._blocks, *self._notes()]:
            if isinstance(block, str):
                rows.append([block])
            else:
                rows += [[block.title], *block.all_rows] if block.title else block.all_rows
        return _csv(rows)

    def __repr__(self) -> str:
        return self.as_text()

    def _notes(self) -> list[str]:
        """Include what ``add_extra_txt`` added."""
        return [*self._own_notes, *map(printable, (self.extra_txt or "").splitlines())]


def _csv(rows: Sequence[Sequence[str]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return out.getvalue()


def _inert(cell: str) -> str:
    runs = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
    return "'" + cell if runs else cell
