"""The notes behind the table: on each variable's data, and on single tests."""

from collections.abc import Iterable, Sequence

from panelur._note import Note, combined, headed, units_of
from panelur.classify._data import notes_on_data
from panelur.core._description import Null
from panelur.core._dominance import DOMINANT
from panelur.core._results import own_notes
from panelur.data._checks import Code
from panelur.workflow._doubts import merge_notes
from panelur.workflow._paper._rows import Row


def on_data(row: Row) -> list[Note]:
    """Return what was found in a variable or dropped from it, one note for each code."""
    if row.panel is None:
        return []
    levels = [results for column, results in row.fitted() if column.form == "levels"]
    root_stands = any(r.reject() == (r.null is Null.STATIONARY) for r in levels)
    # A drift is no fault of the table if some of its columns allow for it.
    panel = next((p for p in row.panels.values() if p.trend == "ct"), row.panel)
    notes = notes_on_data(panel, unit_root_stands=root_stands)
    notes += [note for outcome in row.outcomes.values() for note in outcome.dropped]
    notes += [
        note for _, results in row.fitted() for note in own_notes(results) if note.code == DOMINANT
    ]
    return _by_code(notes)


def all_notes(rows: Sequence[Row]) -> list[Note]:
    """Return the notes on the data, then each reason and doubt about the tests once."""
    data = [headed(note, str(row.label)) for row in rows for note in on_data(row)]
    doubts = []
    for row in rows:
        for column, outcome in row.outcomes.items():
            source = f"{column.entry.label} on {row.label} in {column.form}"
            ran = outcome.either
            notes = own_notes(ran) if ran else [Note(outcome.reason, "cannot_run")]
            doubts += [(source, note) for note in notes if note.code != DOMINANT]
    return [*data, *merge_notes(doubts)]


def _by_code(notes: Iterable[Note]) -> list[Note]:
    alike: dict[str, list[Note]] = {}
    for note in notes:
        alike.setdefault(note.code, []).append(note)
    # Each loss is a matter of its own. Under any other code the first text stands for all.
    return [
        combined(group) if code == Code.DATA_LOST else Note(group[0], code, units_of(group))
        for code, group in alike.items()
    ]
