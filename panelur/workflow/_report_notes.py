"""A report's notes: those on the data and the verdict, and those on single tests."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Self

from panelur._note import Note, headed
from panelur.classify._data import notes_on_data
from panelur.core._results import own_notes
from panelur.workflow._battery import Outcome
from panelur.workflow._doubts import merge_notes
from panelur.workflow._findings import Findings

# The answer itself says what these codes say of the Union test.
_IN_THE_ANSWER = ("faint_factor", "missed_lags")
# These are about the draws behind one p-value, so another method does not cure them.
_ABOUT_DRAWS = ("close_call", "failed_draws", "few_draws")


@dataclass(frozen=True)
class ReportNotes:
    """The notes that every summary prints, and the rest."""

    main: list[Note]
    rest: list[Note]

    @classmethod
    def of(cls, findings: Mapping[Hashable, Findings], left_out: list[Note]) -> Self:
        data, main, rest = list(left_out), [], []
        for name, found in findings.items():
            variable = str(name) if len(findings) > 1 else ""
            on_data = notes_on_data(found.decided_on, unit_root_stands=found.answer.order != 0)
            data += [headed(note, variable) for note in on_data]
            on_verdict = list(_on_verdict(found))
            main += _with_sources(on_verdict, variable)
            rest += _with_sources([n for n in _on_tests(found) if n not in on_verdict], variable)
        return cls([*data, *merge_notes(main)], merge_notes(rest))


@dataclass(frozen=True)
class _Remark:
    test: str
    form: str
    note: Note


def _on_verdict(found: Findings) -> Iterator[_Remark]:
    """Yield the doubts of the tests that the answer rests on, and why any test could not run."""
    answer = found.answer
    decisive = [(answer.test.label, "levels", answer.levels)]
    if answer.order == 0:
        decisive.append(("The wide Union", "levels", answer.union))
    else:
        decisive.append((answer.test.label, "differences", answer.differences))
    for test, form, outcome in [] if answer.is_dummy else decisive:
        notes = [*_reason(outcome), *own_notes(outcome.bootstrap)]
        yield from (_Remark(test, form, note) for note in notes if note.code not in _IN_THE_ANSWER)
    for (form, test), outcome in found.outcomes.items():
        yield from (_Remark(test, form, note) for note in _reason(outcome))


def _on_tests(found: Findings) -> Iterator[_Remark]:
    answer = found.answer
    for (form, test), outcome in found.outcomes.items():
        drawn = own_notes(outcome.bootstrap)
        published = own_notes(outcome.published)
        if outcome.bootstrap:
            alike = {note.code for note in drawn}.union(_ABOUT_DRAWS)
            published = [note if note.code in alike else _cured(note) for note in published]
        yield from (_Remark(test, form, note) for note in [*published, *drawn])
    if answer.union is not answer.levels:
        notes = [*answer.union.dropped]
        if answer.order != 0:
            notes += [*_reason(answer.union), *own_notes(answer.union.bootstrap)]
        yield from (_Remark("Union", "levels", note) for note in notes)


def _reason(outcome: Outcome) -> list[Note]:
    return [Note(f"No p-value. {outcome.reason}", "cannot_run")] if outcome.reason else []


def _cured(note: Note) -> Note:
    """Replace the remedy, a note's last sentence, for a doubt that the bootstrap does not share."""
    cause = note.rpartition(". ")[0] or note.rstrip(".")
    return Note(f"{cause}. That concerns the published p-value only.", note.code, note.units)


def _with_sources(remarks: list[_Remark], variable: str) -> list[tuple[str, Note]]:
    """Name each note's test and variable, and its form unless it holds in both."""
    forms: dict[tuple[str, str], set[str]] = {}
    for remark in remarks:
        forms.setdefault((remark.test, remark.note.code), set()).add(remark.form)
    pairs = []
    for remark in remarks:
        source = f"{remark.test} on {variable}" if variable else remark.test
        if len(forms[remark.test, remark.note.code]) == 1:
            source += f" in {remark.form}"
        pairs.append((source, remark.note))
    return pairs
