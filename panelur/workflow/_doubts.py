"""Merging many results' notes so that each doubt is stated once."""

from collections.abc import Hashable, Iterable

from panelur._note import Note, headed

_MAX_SOURCES = 6
# Under these codes each text is a matter of its own.
_PARTICULAR = ("cannot_run", "data_lost")


def gist(note: Note) -> Hashable:
    """Return what two statements of one doubt have in common."""
    return (note.code, str(note)) if note.code in _PARTICULAR else note.code


def merge_notes(notes: Iterable[tuple[str, Note]]) -> list[Note]:
    """Turn pairs of a source and its note into one note a doubt, headed by its sources."""
    doubts: dict[Hashable, dict[str, Note]] = {}
    for source, note in notes:
        doubts.setdefault(gist(note), {}).setdefault(source, note)
    merged = []
    for by_source in doubts.values():
        (first, note), *others = by_source.items()
        sources = _join(list(by_source))
        if any(text != note for _, text in others):
            sources = f"{first} (likewise {_join([name for name, _ in others])})"
        units = dict.fromkeys(unit for each in by_source.values() for unit in each.units)
        merged.append(headed(Note(note, note.code, units), sources))
    return merged


def _join(sources: list[str]) -> str:
    shown, more = ", ".join(sources[:_MAX_SOURCES]), len(sources) - _MAX_SOURCES
    return f"{shown} and {more:,} more" if more > 0 else shown
