"""The layout of a report's summary."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

from panelur._note import Note
from panelur.core._summary import (
    describe_deterministic,
    describe_sample,
    format_number,
    format_pvalue,
    make_summary,
)
from panelur.core._table import Table
from panelur.workflow._answer_text import describe_answer
from panelur.workflow._battery import Outcome
from panelur.workflow._findings import FORMS, Findings, Form

if TYPE_CHECKING:
    from panelur.core._render import Summary

FORM_TITLES = {"levels": "Levels", "differences": "First differences"}
_COLUMNS = ["Null", "Statistic", "Published p", "Bootstrap p"]


def report_summary(
    findings: Mapping[Hashable, Findings], notes: list[Note], unprinted: int
) -> Summary:
    """Lay out the answers, then each variable's sample and tests, then the notes."""
    blocks: list[Table | str] = []
    for name, found in findings.items():
        blocks.append(describe_answer(str(name), found))
    for name, found in findings.items():
        series = [("Series", str(name))] if len(findings) > 1 else []
        blocks.append(Table([*series, *_head(found).items()]))
        blocks += [_tests(found, form) for form in FORMS]
    reps = next(iter(findings.values())).plan.drawing.reps
    blocks.append(f"The bootstrap ({reps:,} draws) allows for dependence between the units.")
    summary = make_summary("Panel unit root report", blocks, notes)
    if unprinted:
        count = "1 remark" if unprinted == 1 else f"{unprinted:,} remarks"
        summary.add_extra_txt([f'For {count} on single tests, see summary(notes="all").'])
    return summary


def _head(found: Findings) -> dict[str, str]:
    panel = found.panel
    head = {"Sample": f"{describe_sample(panel)}, {panel.nobs:,} observations"}
    on_block = [outcome for outcome in found.outcomes.values() if outcome.on_block]
    if (found.factors and found.factors_on_block) or any(o.either for o in on_block):
        head["Balanced block"] = describe_sample(panel.balance())
    head["Deterministic terms"] = describe_deterministic(panel)
    if found.plan.trend == "auto":
        head["Deterministic terms"] += " (by a test for drift)"
    if panel.demean:
        head["Cross-section means"] = "removed, except by the tests that model them"
    if panel.x_names:
        head["Extra variables"] = f"{', '.join(panel.x_names)} (for the tests that take them)"
    return head | {"Dependence": f"{_correlation(found)}; {_factors(found)}"}


def _correlation(found: Findings) -> str:
    if (cd := found.cd) is None:
        return "the CD test cannot run"
    return (
        f"CD = {cd.statistic:.2f} (p-value {format_pvalue(cd.pvalue, cd.reps)}), mean absolute "
        f"correlation {cd.diagnostics['mean_abs_correlation']:.2f}"
    )


def _factors(found: Findings) -> str:
    if found.factors is None:
        return "the factors cannot be counted"
    count, most = found.factors
    text = "1 factor by IC2" if count == 1 else f"{count} factors by IC2"
    if found.factors_on_block:
        text += " on the block"
    return f"{text}, the most tried" if count == most else text


def _tests(found: Findings, form: Form) -> Table:
    rows = [
        [f"{test} (balanced)" if outcome.on_block else test, *_cells(outcome)]
        for (its_form, test), outcome in found.outcomes.items()
        if its_form == form
    ]
    return Table(rows, [FORM_TITLES[form], *_COLUMNS], text_columns=2)


def _cells(outcome: Outcome) -> list[str]:
    if (results := outcome.either) is None:
        return ["cannot run", "", "", ""]
    fitted = (outcome.published, outcome.bootstrap)
    pvalues = [format_pvalue(r.pvalue, r.reps) if r else "" for r in fitted]
    return [results.null.value, format_number(results.statistic), *pvalues]
