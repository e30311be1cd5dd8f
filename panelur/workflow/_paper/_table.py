"""What ``unit_root_table`` returns."""

import textwrap
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import check_flag, known_keywords
from panelur.core._formats._html import html_table
from panelur.core._formats._latex import latex_float
from panelur.core._formats._markdown import markdown_table, markdown_text
from panelur.core._formats._text import text_lines, text_width
from panelur.core._results import Results
from panelur.core._stars import stars
from panelur.core._table import Table, printable
from panelur.workflow._paper._excel import write_excel
from panelur.workflow._paper._footnote import footnote
from panelur.workflow._paper._layout import SAMPLE_HEADINGS, Style, body, headings, lay_out
from panelur.workflow._paper._notes import all_notes
from panelur.workflow._paper._office import File
from panelur.workflow._paper._rows import Column, Plan, Row
from panelur.workflow._paper._word import write_word

_TITLE = "Panel unit root tests"
_NARROWEST, _ROOM = 60, 88  # characters of plain text: in a line, and beside the labels


@dataclass(frozen=True, eq=False, repr=False)
class UnitRootTable:
    """The table that :func:`unit_root_table` makes. It prints as text, and shows in a notebook.

    Labels and captions are plain text in every format: nothing in them is read as markup or as a
    formula.
    """

    _rows: tuple[Row, ...]
    _plan: Plan
    _style: Style

    @property
    def cells(self) -> pd.DataFrame:
        """The formatted text, a row for each variable.

        The columns are ``N``, ``T`` and ``CD``, and then the tests by form, terms and test. A cell
        that could not be computed reads ``n/a``, with the number of its reason in the footnote.
        """
        paths = [(name, "", "") for name in SAMPLE_HEADINGS] + headings(self._plan)
        texts = [[str(cell) for cell in row] for row in body(self._rows, self._style)]
        index = pd.Index([row.label for row in self._rows], name="variable", tupleize_cols=False)
        return pd.DataFrame(texts, index, _column_index(paths))

    @property
    def footnote(self) -> str:
        """The null hypotheses, p-values and lags, and in short what is odd in the data."""
        return footnote(self._rows, self._plan, self._style)

    @property
    def notes(self) -> list[Note]:
        """All notes in full, with their remedies: on the data, and then on single tests."""
        return all_notes(self._rows)

    @property
    def results(self) -> dict[tuple[Hashable, str, str, str], Results]:
        """The Results behind each cell, by (variable, form, trend, test)."""
        return {
            (row.label, column.form, results.trend, column.entry.label): results
            for row in self._rows
            for column, results in row.fitted()
        }

    def to_frame(self) -> pd.DataFrame:
        """Return the numbers, a row for each cell of a test.

        Returns
        -------
        DataFrame
            ``variable``, ``form`` (levels or differences), ``trend`` and ``test`` name the cell.
            Then come its ``statistic``, ``pvalue``, ``stars``, ``method``, ``reps``, ``n_units``,
            ``n_periods``, ``nobs`` and ``sample`` (full, or a balanced block); the variable's
            ``cd`` and ``cd_pvalue``; and the ``reason`` if the test could not run.
        """
        frame = pd.DataFrame([_record(row, c) for row in self._rows for c in row.outcomes])
        return frame.astype(dict.fromkeys(("reps", "n_units", "n_periods", "nobs"), "Int64"))

    @known_keywords
    def restyle(
        self,
        *,
        pvalues: bool | None = None,
        stars: bool | None = None,
        precision: int | None = None,
    ) -> "UnitRootTable":
        """Return the same results written another way, without running the tests again.

        Parameters
        ----------
        pvalues, stars, precision : optional
            As in :func:`unit_root_table`. One that is left out stays as it is.

        Returns
        -------
        UnitRootTable
        """
        style = Style.of(
            self._style.pvalues if pvalues is None else pvalues,
            self._style.stars if stars is None else stars,
            self._style.precision if precision is None else precision,
        )
        return replace(self, _style=style)

    @known_keywords
    def to_latex(
        self, caption: str | None = None, label: str | None = None, *, notes: bool = True
    ) -> str:
        """Return a numbered LaTeX table that fits the page. It needs the booktabs package.

        Parameters
        ----------
        caption : str, optional
            Plain text; by default "Panel unit root tests".
        label : str, optional
            The name to refer to it by, such as ``"tab:unit-roots"``.
        notes : bool
            Whether to add the footnote.

        Returns
        -------
        str
        """
        note = self._note(notes)
        return latex_float(_caption(caption), label, [self._laid_out], [note] if note else [])

    @known_keywords
    def to_html(self, caption: str | None = None, *, notes: bool = True) -> str:
        """Return an HTML table.

        Parameters
        ----------
        caption, notes
            As in :meth:`to_latex`.

        Returns
        -------
        str
        """
        return html_table(replace(self._laid_out, title=_caption(caption)), self._note(notes))

    @known_keywords
    def to_markdown(self, caption: str | None = None, *, notes: bool = True) -> str:
        """Return a Markdown table. It has one row of headings, so each names form, terms and test.

        Parameters
        ----------
        caption : str, optional
            Plain text to go above it, in bold; by default there is none.
        notes : bool
            Whether to add the footnote.

        Returns
        -------
        str
        """
        title = f"**{markdown_text(_caption(caption).strip())}**" if caption else ""
        parts = [title, markdown_table(self._laid_out), markdown_text(self._note(notes))]
        return "\n\n".join(filter(None, parts))

    @known_keywords
    def to_excel(self, path: File, caption: str | None = None, *, notes: bool = True) -> None:
        """Write an Excel workbook: the table on one sheet, and ``to_frame()`` on a second.

        This needs openpyxl, which is in the ``office`` extra.

        Parameters
        ----------
        path : str, Path or binary file
            The .xlsx file. One that exists is replaced.
        caption, notes
            As in :meth:`to_latex`.
        """
        write_excel(path, _caption(caption), self._laid_out, self._note(notes), self.to_frame())

    @known_keywords
    def to_docx(self, path: File, caption: str | None = None, *, notes: bool = True) -> None:
        """Write a Word document that holds the table.

        This needs python-docx, which is in the ``office`` extra.

        Parameters
        ----------
        path : str, Path or binary file
            The .docx file. One that exists is replaced.
        caption, notes
            As in :meth:`to_latex`.
        """
        write_word(path, _caption(caption), self._laid_out, self._note(notes))

    def __repr__(self) -> str:
        table = self._laid_out
        widest = max(len(row[0]) for row in table.all_rows) + _ROOM
        parts = table.split(lambda part: text_width(part) <= widest)
        width = max(_NARROWEST, *map(text_width, parts))
        lines = [_TITLE.center(width).rstrip(), "=" * width]
        for part in parts:
            lines += [*text_lines(part, width), "-" * width]
        return "\n".join(lines + textwrap.wrap(self.footnote, width, break_on_hyphens=False))

    def _repr_html_(self) -> str:
        return self.to_html()

    @property
    def _laid_out(self) -> Table:
        return lay_out(self._rows, self._plan, self._style)

    def _note(self, wanted: bool) -> str:
        return self.footnote if check_flag("notes", wanted) else ""


def _column_index(paths: list[tuple[str, str, str]]) -> pd.MultiIndex:
    """Keep the levels in the table's order: with sorted ones pandas warns at each selection."""
    factors = [pd.factorize(pd.Index(names)) for names in zip(*paths, strict=True)]
    codes, levels = zip(*factors, strict=True)
    return pd.MultiIndex(levels, codes, names=["form", "terms", "test"])


def _caption(caption: str | None) -> str:
    return _TITLE if caption is None else printable(str(caption))


def _record(row: Row, column: Column) -> dict[str, Any]:
    outcome = row.outcomes[column]
    results = outcome.either
    sizes = ("method", "reps", "n_units", "n_periods", "nobs")
    return {
        "variable": row.label,
        "form": column.form,
        "trend": results.trend if results else column.tested_trend,
        "test": column.entry.label,
        "statistic": results.statistic if results else np.nan,
        "pvalue": outcome.pvalue,
        "stars": stars(outcome.pvalue),
        **{name: getattr(results, name) if results else None for name in sizes},
        "sample": "balanced block" if outcome.on_block else "full",
        "cd": row.cd.statistic if row.cd else np.nan,
        "cd_pvalue": row.cd.pvalue if row.cd else np.nan,
        "reason": outcome.reason,
    }
