"""Counts, ranges and lists as messages and summaries write them."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike


def counted(number: int, one: str, many: str | None = None) -> str:
    """Put a count before its words: ``1 unit``, ``1,200 units``; ``many`` is any other plural."""
    return f"1 {one}" if number == 1 else f"{number:,} {many or f'{one}s'}"


def extent(values: ArrayLike, suffix: str = "") -> str:
    """Give the one value, or the least and the largest and then ``suffix``: ``2 to 4 by unit``."""
    low, high = np.min(values), np.max(values)
    return f"{low}" if low == high else f"{low} to {high}{suffix}"


def joined(items: Iterable[object], word: str = "and") -> str:
    """List one item or more: ``A, B and C``."""
    *first, last = map(str, items)
    return f"{', '.join(first)} {word} {last}" if first else last


def examples(shown: Sequence[str], total: int, more: str = "more") -> str:
    """List clauses on the first few of ``total`` cases: ``A; B; and 3 more``."""
    text = "; ".join(shown)
    return text if total <= len(shown) else f"{text}; and {total - len(shown):,} {more}"
