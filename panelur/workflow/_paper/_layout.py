"""The headings and the cells of the table, as text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from panelur._options import check_flag
from panelur.core._results import Results
from panelur.core._stars import check_precision, starred
from panelur.core._summary import format_number
from panelur.core._table import Table, printable
from panelur.workflow._paper._rows import Plan, Row
from panelur.workflow._report_text import FORM_TITLES
from panelur.workflow._variables import TrendChoice

MISSING = "n/a"
SAMPLE_HEADINGS = ("N", "T", "CD")
_TREND_HEADINGS: dict[TrendChoice, str] = {
    "n": "No intercept",
    "c": "Intercept",
    "ct": "With trend",
    "auto": "Chosen terms",
    None: "Own terms",
}
_LEAST_PVALUE = 0.001


@dataclass(frozen=True)
class Cell:
    """A cell's text, and its p-value if that is shown."""

    text: str
    pvalue: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.pvalue}".strip()


@dataclass(frozen=True)
class Style:
    """How the results are written."""

    pvalues: bool
    stars: bool
    precision: int

    @classmethod
    def of(cls, pvalues: bool, stars: bool, precision: int) -> Self:
        pvalues, stars = check_flag("pvalues", pvalues), check_flag("stars", stars)
        return cls(pvalues, stars, check_precision(precision))

    def cell(self, results: Results) -> Cell:
        text = format_number(results.statistic, self.precision)
        if self.stars:
            text = starred(results.statistic, results.pvalue, self.precision)
        if not self.pvalues:
            return Cell(text)
        small = results.pvalue < _LEAST_PVALUE
        return Cell(text, f"(<{_LEAST_PVALUE})" if small else f"({results.pvalue:.3f})")


def headings(plan: Plan) -> list[tuple[str, str, str]]:
    """Return the form, the terms and the test of each column of tests."""
    return [
        (FORM_TITLES[column.form], _TREND_HEADINGS[column.tested_trend], column.entry.label)
        for column in plan.columns
    ]


def reasons(rows: Sequence[Row]) -> dict[str, int]:
    """Number the reasons why cells are empty, each once."""
    found = (o.reason for row in rows for o in row.outcomes.values() if o.either is None)
    return {reason: number for number, reason in enumerate(dict.fromkeys(found), 1)}


def body(rows: Sequence[Row], style: Style) -> list[list[Cell]]:
    """Return N, T, the CD test and the tests for each variable."""
    numbers = reasons(rows)
    return [
        [
            *_sample(row),
            style.cell(row.cd) if row.cd else Cell(MISSING),
            *(
                style.cell(o.either) if o.either else Cell(f"{MISSING} [{numbers[o.reason]}]")
                for o in row.outcomes.values()
            ),
        ]
        for row in rows
    ]


def lay_out(rows: Sequence[Row], plan: Plan, style: Style) -> Table:
    """Return the table as it is printed, with the p-values in rows of their own."""
    paths = [("", "", name) for name in ("Variable", *SAMPLE_HEADINGS)] + headings(plan)
    *groups, header = zip(*paths, strict=True)
    lines = []
    for row, cells in zip(rows, body(rows, style), strict=True):
        lines.append([str(row.label), *(cell.text for cell in cells)])
        if any(cell.pvalue for cell in cells):
            lines.append(["", *(cell.pvalue for cell in cells)])
    return Table(lines, header, groups=groups).mapped(printable)


def _sample(row: Row) -> list[Cell]:
    if (lengths := row.lengths) is None:
        return [Cell(MISSING), Cell(MISSING)]
    shortest, longest = lengths.min(), lengths.max()
    periods = f"{longest}" if shortest == longest else f"{shortest}-{longest}"
    return [Cell(f"{len(lengths)}"), Cell(periods)]
