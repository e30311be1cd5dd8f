"""A remark on the data or on a p-value, which programs can tell apart without reading it."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Self


class Note(str):
    """A sentence about the data or a p-value, with a code that says which kind it is.

    It is a ``str``, so it prints and compares as its text. The wording may change between
    releases, and the code does not: decide on ``code``.

    Parameters
    ----------
    text : str
        The cause and the remedy.
    code : str
        The kind of note, such as ``"dependence"`` or ``"outlier"``.
    units : iterable of labels
        All the units that it is about, also where the text names only a few.

    Examples
    --------
    >>> import panelur as pu
    >>> note = pu.Note("Qatar's series is constant from 1981.", "stale", ["QAT"])
    >>> note.code, note.units, note.startswith("Qatar")
    ('stale', ('QAT',), True)
    """

    _code: str
    _units: tuple[Hashable, ...]

    def __new__(cls, text: str, code: str, units: Iterable[Hashable] = ()) -> Self:
        note = super().__new__(cls, text)
        note._code, note._units = code, tuple(units)
        return note

    @property
    def code(self) -> str:
        """The kind of note."""
        return self._code

    @property
    def units(self) -> tuple[Hashable, ...]:
        """The units that it is about; empty if it is about the whole panel."""
        return self._units

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.code, self.units)


def headed(note: Note, source: str) -> Note:
    """Return the note with its source in front, if there is one."""
    return Note(f"{source}: {note}", note.code, note.units) if source else note


def combined(notes: Sequence[Note]) -> Note:
    """Join notes of one code into one, with each text and each unit once."""
    return Note(" ".join(dict.fromkeys(notes)), notes[0].code, units_of(notes))


def units_of(notes: Iterable[Note]) -> list[Hashable]:
    """Return the units that the notes are about, each once."""
    return list(dict.fromkeys(unit for note in notes for unit in note.units))
