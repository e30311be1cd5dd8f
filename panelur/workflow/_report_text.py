"""The words and tables of a report's summary."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from panelur._note import Note
from panelur.classify._drift import drift_note
from panelur.core._results import Results
from panelur.core._summary import (
    TREND_NAMES,
    describe_sample,
    format_number,
    format_pvalue,
    make_summary,
)
from panelur.core._table import Table
from panelur.workflow._battery import Outcome
from panelur.workflow._doubts import gist, merge_notes
from panelur.workflow._findings import FORMS, Findings, Form

if TYPE_CHECKING:
    from panelur.core._render import Summary

FORM_TITLES = {"levels": "Levels", "differences": "First differences"}
_COLUMNS = ["Null", "Statistic", "Published p", "Bootstrap p"]


def report_summary(findings: Mapping[Hashable, Findings], notes: list[Note]) -> Summary:
    """Lay out the variables one after another, then what applies to all."""
    blocks: list[Table | str] = []
    for name, found in findings.items():
        blocks.append(Table([("Series", str(name)), *_head(found).items()]))
        blocks += [_tests(found, form) for form in FORMS]
    return make_summary("Panel unit root report", [*blocks, _reading(findings)], notes)


def report_notes(findings: Mapping[Hashable, Findings]) -> list[Note]:
    """Return why tests could not run and what they doubt, each reason once."""
    notes = []
    for name, found in findings.items():
        notes += [(str(name), note) for note in drift_note(found.panel)]
        on = f" on {name}" * (len(findings) > 1)
        for test, outcomes in _by_test(found).items():
            by_form = {form: _notes(outcome) for form, outcome in outcomes.items()}
            in_both = set.intersection(*({*map(gist, own)} for own in by_form.values()))
            for form, own in by_form.items():
                notes += [(test + on + f" in {form}" * (gist(n) not in in_both), n) for n in own]
    return merge_notes(notes)


def _by_test(found: Findings) -> dict[str, dict[Form, Outcome]]:
    """Return each test's outcomes, with the bootstrap IPS even if it is not listed."""
    tests: dict[str, dict[Form, Outcome]] = {}
    for (form, test), outcome in found.outcomes.items():
        tests.setdefault(test, {})[form] = outcome
    if tests.get("IPS") != found.deciding:
        unlisted = {f: replace(outcome, published=None) for f, outcome in found.deciding.items()}
        tests["The bootstrap IPS"] = unlisted
    return tests


def _notes(outcome: Outcome) -> list[Note]:
    fitted = filter(None, (outcome.published, outcome.bootstrap))
    reason = [Note(f"No p-value. {outcome.reason}", "cannot_run")] if outcome.reason else []
    return reason + [note for results in fitted for note in results.notes]


def _head(found: Findings) -> dict[str, str]:
    panel = found.panel
    head = {"Sample": f"{describe_sample(panel)}, {panel.nobs:,} observations"}
    if not panel.is_balanced:
        head["Balanced block"] = describe_sample(panel.balance())
    head["Deterministic terms"] = TREND_NAMES[panel.trend]
    if panel.demean:
        head["Cross-section means"] = "removed, except by the tests that model them"
    if panel.x_names:
        head["Extra variables"] = f"{', '.join(panel.x_names)} (for CIPS and CSB)"
    head["Dependence"] = _dependence(found.cd)
    head["Common factors"] = _factors(found)
    return head | {"Order of integration": _verdict(found)}


def _dependence(cd: Results | None) -> str:
    if cd is None:
        return "the CD test cannot run"
    return (
        f"CD = {cd.statistic:.2f} (p-value {format_pvalue(cd.pvalue)}), mean absolute "
        f"correlation {cd.diagnostics['mean_abs_correlation']:.2f}"
    )


def _factors(found: Findings) -> str:
    if found.factors is None:
        return "cannot be estimated"
    count, most = found.factors.n_factors, found.factors.settings["max_factors"]
    block = ", on the balanced block" * (not found.panel.is_balanced)
    return f"{count}{', the most tried' * (count == most)} (Bai and Ng's IC2{block})"


def _verdict(found: Findings) -> str:
    levels, differences = (format_pvalue(found.deciding_pvalue(form)) for form in FORMS)
    test = "The bootstrap IPS" + " with intercepts" * (found.panel.trend == "n")
    return {
        0: f"0. {test} rejects a unit root in levels (p-value {levels}): some units are "
        "stationary, not necessarily all.",
        1: f"1. {test} does not reject a unit root in levels (p-value {levels}), and rejects it "
        f"in first differences ({differences}).",
        2: f"2, which means no rejection even in first differences. {test} has p-values of "
        f"{levels} in levels and {differences} in differences. The series may be I(2), or the "
        "sample too short to tell.",
        None: "unknown, because the bootstrap IPS cannot run: see the notes.",
    }[found.order]


def _tests(found: Findings, form: Form) -> Table:
    rows = []
    for (its_form, test), outcome in found.outcomes.items():
        if its_form == form:
            rows.append([test + " (balanced)" * outcome.on_block, *_cells(outcome)])
    return Table(rows, [FORM_TITLES[form], *_COLUMNS], text_columns=2)


def _cells(outcome: Outcome) -> list[str]:
    if (results := outcome.either) is None:
        return ["cannot run", "", "", ""]
    return [
        results.null.value,
        format_number(results.statistic),
        *(format_pvalue(r.pvalue) if r else "" for r in (outcome.published, outcome.bootstrap)),
    ]


def _reading(findings: Mapping[Hashable, Findings]) -> str:
    outcomes = [o for f in findings.values() for o in (*f.deciding.values(), *f.outcomes.values())]
    reps = max((o.bootstrap.reps or 0 for o in outcomes if o.bootstrap), default=0)
    text = (
        "The order rests on the bootstrap IPS at 5% alone. Its rejection means that some units "
        "are stationary; Classify says which. A published p-value follows the test's paper. The "
        f"bootstrap ({reps:,} draws) keeps the dependence between units"
    )
    if any(o.published and not (o.bootstrap or o.reason) for o in outcomes):
        return f"{text}, and is blank for a test that it does not suit."
    return f"{text}."
