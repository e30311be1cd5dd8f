"""Fitting a table to a page, for a proportional font. All lengths are in em."""

import math
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from panelur.core._table import Table

STAR = 0.5
# Computer Modern's widths, rounded up. Times is narrower.
_WIDTHS = (
    dict.fromkeys("il.,:;![]'|", 0.28)
    | dict.fromkeys(" fjrstI()", 0.39)
    | dict.fromkeys("0123456789acegoz*/$?", 0.5)
    | dict.fromkeys("bdhknpquvxyJS", 0.56)
    | dict.fromkeys("m%#", 0.84)
    | dict.fromkeys("MW—…", 1.03)
)
_OTHER_WIDTH = 0.79
_LONGEST_WORD = 12.0  # a longer one may be broken
_WRAP_AT = (math.inf, 20.0, 16.0, 12.0, 9.0, 6.0)


def em_width(text: str) -> float:
    """Estimate the width of a text from above."""
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return sum(_WIDTHS.get(char, _OTHER_WIDTH) for char in text) + wide * (1 - _OTHER_WIDTH)


@dataclass(frozen=True)
class Page:
    """The room for a table, the least space between its columns, and how its text is measured."""

    room: float
    gap: float
    measure: Callable[[str], float] = em_width
    star: float = STAR

    def split(self, table: Table) -> list[Table]:
        """Return the table in as many parts, one below the other, as its width calls for."""
        return table.split(lambda part: self.total(self.widths(part)) <= self.room)

    def widths(self, table: Table) -> list[float]:
        """Return the columns' widths, with long cells wrapped no more than the room demands."""
        for limit in _WRAP_AT:
            widths = self._wrapped_at(table, limit)
            if self.total(widths) <= self.room:
                break
        return widths

    def total(self, widths: list[float]) -> float:
        return sum(widths) + self.gap * (len(widths) - 1)

    def pieces(self, word: str) -> list[str]:
        """Cut a word that is too long for a narrow column, after punctuation where it has any."""
        if self.measure(word) <= _LONGEST_WORD:
            return [word]
        pieces = [""]
        for char in word:
            last = pieces[-1]
            if last.endswith(tuple("_/+-,(")) or self.measure(last + char) > _LONGEST_WORD * 2 / 3:
                pieces.append("")
            pieces[-1] += char
        return pieces

    def _wrapped_at(self, table: Table, limit: float) -> list[float]:
        columns = zip(*table.all_rows[len(table.groups) :], strict=True)
        widths = [
            max(self._padded(table, cell, j, limit) for cell in set(column))
            for j, column in enumerate(columns)
        ]
        for level in reversed(table.headings()):
            for heading in level:
                reach = self.total(widths[heading.start : heading.stop])
                widths[heading.start] += max(self._wrapped(heading.label, limit) - reach, 0)
        return widths

    def _padded(self, table: Table, cell: str, column: int, limit: float) -> float:
        stars = table.stars_of(cell, column)
        after = self.star * (stars + table.padding(cell, column))
        return self._wrapped(cell[: len(cell) - stars], limit) + after

    def _wrapped(self, text: str, limit: float) -> float:
        if (whole := self.measure(text)) <= limit:
            return whole
        pieces = (piece for word in text.split(" ") for piece in self.pieces(word))
        return max(limit, *map(self.measure, pieces))
