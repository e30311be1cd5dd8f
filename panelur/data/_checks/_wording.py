"""State the findings: as a table with a row for each, and as one note for each code."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import pandas as pd

from panelur._note import Note, combined
from panelur.data._checks._finding import Code, Finding, literal
from panelur.data._checks._inspection import inspect
from panelur.data._dates import as_typed
from panelur.data._grid import Grid
from panelur.data._values import bare, quote
from panelur.data._words import counted
from panelur.exceptions import _listing

_MAX_EXAMPLES = 3


@dataclass(frozen=True)
class _Text:
    """What some units have, as in "3 units have ...", and what to do about it."""

    have: str
    remedy: str


_DROP = "PanelData.drop(units)"
_TEXTS = {
    Code.AGGREGATE: _Text(
        "the look of an aggregate",
        f"An aggregate counts its members twice: leave it out with {_DROP}.",
    ),
    Code.MIXED_MEASURES: _Text(
        "another measure than the rest",
        f"Test one measure at a time: filter the rows, or use {_DROP}.",
    ),
    Code.IDENTICAL: _Text(
        "the same series as another",
        f"Copies count as fresh evidence: leave them out with {_DROP}.",
    ),
    Code.MISSING_CODE: _Text(
        "what looks like a code for a missing value",
        "Set such codes to NaN, as pandas' na_values= does, and use gaps='keep'.",
    ),
    Code.OUTLIER: _Text(
        "outliers",
        "Outliers can decide a test. Correct them (a jump may be a change of currency or base), or "
        f"set them to NaN and use gaps='keep'. If they are real, compare the result after {_DROP}.",
    ),
    Code.STALE: _Text(
        "values that stay unchanged",
        "Set values that were filled in back to NaN, and use gaps='keep'. For a peg, test only the "
        f"other periods, or leave the unit out with {_DROP}.",
    ),
    Code.INTERPOLATED: _Text(
        "values that look interpolated",
        f"Set interpolated values back to NaN and use gaps='keep', or use {_DROP}.",
    ),
    Code.FEW_VALUES: _Text(
        "very few distinct values",
        "The tests are for continuous series: a dummy has no order of integration, and coarse "
        f"rounding looks like mean reversion. Get more digits, or use {_DROP}.",
    ),
}


def all_findings(grid: Grid) -> list[Finding]:
    """List the findings in units and in the whole panel, by code, unit and period."""
    found = inspect(grid)
    findings = list(found.findings)
    if found.seasons:
        what = (
            f"The series have a seasonal pattern of {found.seasons} periods, which looks like mean "
            f"reversion. Add seasons({found.seasons}) to the formula, or use adjusted data."
        )
        findings.append(Finding(Code.SEASONS, None, what))
    if found.drifts and grid.trend != "ct":
        what = (
            "The series drift, and without a trend term a test cannot tell a trend from a unit "
            "root. Use trend='ct'."
        )
        findings.append(Finding(Code.DRIFT, None, what))
    if found.shift:
        kind = "slope" if found.shift.in_slope else "level"
        term = literal(f"{kind}_shift(after={as_typed(grid.periods[found.shift.date])})")
        model = "trend" if found.shift.in_slope else "level"
        what = (
            f"The series seem to shift in {kind} after {{first}}, and a break looks like a unit "
            f"root. Try PanelLM(model={model!r}), or add {term} to the formula."
        )
        findings.append(Finding(Code.BREAK, None, what, (found.shift.date,)))
    rank = {code: place for place, code in enumerate(Code)}
    return sorted(findings, key=lambda f: (rank[f.code], f.row or 0, f.dates[:1]))


def findings_frame(grid: Grid) -> pd.DataFrame:
    """Return a row for each finding. ``unit`` and ``period`` are None where it is about all."""
    rows: list[tuple[str, Hashable, Hashable, str]] = []
    for finding in all_findings(grid):
        unit = None if finding.row is None else grid.units[finding.row]
        period = grid.periods[finding.dates[0]] if finding.dates else None
        message = _sentence(finding, grid)
        if finding.row is not None:
            message += f". {_TEXTS[finding.code].remedy}"
        rows.append((finding.code.value, unit, period, message))
    for note in _losses(grid):
        rows += [(Code.DATA_LOST.value, unit, None, str(note)) for unit in note.units or [None]]
    # As objects, so that years stay whole numbers beside None.
    frame = pd.DataFrame(rows, columns=["code", "unit", "period", "message"], dtype=object)
    return frame.astype({"code": str, "message": str})


def data_notes(grid: Grid, codes: Iterable[str] | None = None) -> list[Note]:
    """Return one note for each kind of finding, or for those among ``codes``."""
    wanted = set(Code) if codes is None else {Code(code) for code in codes}
    by_code: dict[Code, list[Finding]] = {}
    for finding in all_findings(grid) if wanted - {Code.DATA_LOST} else []:
        if finding.code in wanted:
            by_code.setdefault(finding.code, []).append(finding)
    notes = [_note(code, findings, grid) for code, findings in by_code.items()]
    if Code.DATA_LOST in wanted and (losses := _losses(grid)):
        notes.append(combined(losses))
    return notes


def _note(code: Code, findings: list[Finding], grid: Grid) -> Note:
    if findings[0].row is None:
        return Note(_sentence(findings[0], grid), code.value)
    units = grid.units[list(dict.fromkeys(finding.row for finding in findings))].tolist()
    count = counted(len(units), "unit has", "units have")
    examples = _examples(findings, grid)
    if len(units) > 1 and len({(f.what, f.dates) for f in findings}) == 1:
        examples = f"{_listing(units, _MAX_EXAMPLES)}; each {_predicate(findings[0], grid)}"
    return Note(
        f"{count} {_TEXTS[code].have}: {examples}. {_TEXTS[code].remedy}", code.value, units
    )


def _examples(findings: list[Finding], grid: Grid) -> str:
    """State all findings if they are few, and else the worst of the worst units."""
    if len(findings) <= _MAX_EXAMPLES:
        return "; ".join(_sentence(finding, grid) for finding in findings)
    worst: dict[int | None, Finding] = {}
    for finding in sorted(findings, key=lambda finding: -finding.weight):
        worst.setdefault(finding.row, finding)
    shown = [_sentence(finding, grid) for finding in list(worst.values())[:_MAX_EXAMPLES]]
    return "; ".join([*shown, "PanelData.check() lists the rest"])


def _sentence(finding: Finding, grid: Grid) -> str:
    what = _predicate(finding, grid)
    return what if finding.row is None else f"{quote(grid.units[finding.row])} {what}"


def _predicate(finding: Finding, grid: Grid) -> str:
    if not finding.dates:
        return finding.what.format()
    first, last = (bare(grid.periods[finding.dates[end]]) for end in (0, -1))
    return finding.what.format(first=first, last=last)


def _losses(grid: Grid) -> list[Note]:
    return [note for note in grid.notes if note.code == Code.DATA_LOST]
