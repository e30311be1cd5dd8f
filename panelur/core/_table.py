"""A table of text, apart from its rendering."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

_FIGURE = re.compile(r"(?P<number>[-+]?\d[\d.,]*(e[-+]?\d+)?)(?P<stars>\*{0,3})")


@dataclass(frozen=True)
class Heading:
    """A label over the columns ``start <= j < stop``."""

    label: str
    start: int
    stop: int


@dataclass(frozen=True)
class Table:
    """Rows of text. Without a header it is a list of labels and values.

    ``groups`` are further levels of the header, the top one first, with a label for each column.
    Neighbours that agree down to a level share one heading there.
    """

    rows: Sequence[Sequence[str]]
    header: Sequence[str] | None = None
    title: str = ""
    text_columns: int = 1  # these are set left, the others right
    groups: Sequence[Sequence[str]] = ()

    @property
    def n_columns(self) -> int:
        return len(self.header or self.rows[0])

    @property
    def all_rows(self) -> list[Sequence[str]]:
        """The levels of the header, then the rows."""
        return [*self.groups, self.header, *self.rows] if self.header else list(self.rows)

    @property
    def flat_header(self) -> list[str]:
        """The header in one row, each entry with its groups in front."""
        paths = zip(*self.groups, self.header or (), strict=True)
        return [", ".join(filter(None, path)) for path in paths]

    def is_left(self, column: int) -> bool:
        return not self.header or column < self.text_columns

    def headings(self) -> list[list[Heading]]:
        """Return the headings of each level of ``groups``; a blank one has a single column."""
        levels = []
        for depth, labels in enumerate(self.groups, 1):
            paths = list(zip(*self.groups[:depth], strict=True))
            starts = [j for j, path in enumerate(paths) if not path[-1] or [path] != paths[:j][-1:]]
            ends = itertools.pairwise([*starts, len(labels)])
            levels.append([Heading(labels[start], start, stop) for start, stop in ends])
        return levels

    def stars_of(self, cell: str, column: int) -> int:
        """Count the significance stars at the end of a cell of the body."""
        figure = None if self.is_left(column) else _FIGURE.fullmatch(cell)
        return len(figure["stars"]) if figure else 0

    @cached_property
    def most_stars(self) -> list[int]:
        """The stars that each column keeps room for, so that its digits line up."""
        return [
            max((self.stars_of(row[j], j) for row in self.rows), default=0)
            for j in range(self.n_columns)
        ]

    def padding(self, cell: str, column: int) -> int:
        """Count the stars' worth of space after a cell. A p-value in parentheses needs none."""
        if cell.startswith("("):
            return 0
        return self.most_stars[column] - self.stars_of(cell, column)

    def mapped(self, change: Callable[[str], str]) -> Self:
        """Apply a function to every text."""
        return replace(
            self,
            rows=[list(map(change, row)) for row in self.rows],
            header=self.header and list(map(change, self.header)),
            title=change(self.title),
            groups=[list(map(change, level)) for level in self.groups],
        )

    def split(self, fits: Callable[[Self], bool]) -> list[Self]:
        """Deal the columns to tables that fit, each with the text columns, keeping groups whole."""
        if not self.header or fits(self):
            return [self]
        parts: list[list[int]] = []
        for run in self._runs(range(self.text_columns, self.n_columns), 0, fits):
            if parts and fits(self._with(parts[-1] + run)):
                parts[-1] += run
            else:
                parts.append(run)
        first, *others = map(self._with, parts or [[]])
        return [first, *(replace(part, title="") for part in others)]

    def _runs(
        self, columns: Sequence[int], depth: int, fits: Callable[[Self], bool]
    ) -> list[list[int]]:
        """Cut the columns where their headings change, going down a level where that is too few."""
        if depth == len(self.groups):
            return [[j] for j in columns]
        runs = []
        for _, group in itertools.groupby(columns, self.groups[depth].__getitem__):
            run = list(group)
            runs += [run] if fits(self._with(run)) else self._runs(run, depth + 1, fits)
        return runs

    def _with(self, columns: Sequence[int]) -> Self:
        def kept(row: Sequence[str]) -> list[str]:
            return [*row[: self.text_columns], *(row[j] for j in columns)]

        return replace(
            self,
            rows=[kept(row) for row in self.rows],
            header=self.header and kept(self.header),
            groups=[kept(level) for level in self.groups if any(kept(level))],
        )


def printable(text: str) -> str:
    """Turn tabs and line ends into spaces, and spell out other control characters."""
    return text if text.isprintable() else "".join(map(_visible, text))


def _visible(char: str) -> str:
    if char in "\t\n\r\u2028\u2029":
        return " "
    # XML, and so Word and Excel, can hold none of these.
    if unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff":
        return char.encode("unicode_escape").decode()
    return char
