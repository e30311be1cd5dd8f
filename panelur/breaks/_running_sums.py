"""What makes a search for dates quick: sums over any stretch of rows, taken in small blocks."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from panelur.numerics._types import Floats, Ints

# Numbers in one array of a search. More would leave the cache, and fewer wait for Python.
_BLOCK = 32_000
_WIDE = 250  # series, from which a loop over the rows beats cumsum


def blocks(count: int, width: int, least: int = 1) -> Iterator[slice]:
    """Cut ``count`` items of ``width`` numbers each into the blocks that a search takes at once."""
    size = max(_BLOCK // width, least)
    return (slice(first, first + size) for first in range(0, count, size))


def running_sums(columns: Sequence[Floats]) -> Floats:
    """Return (columns, rows + 1, series): the sums of each column's first 0, 1, ... rows."""
    rows, width = columns[0].shape
    sums = np.zeros((rows + 1, len(columns), width))
    np.stack(columns, axis=1, out=sums[1:])
    if sums[0].size < _WIDE:
        np.cumsum(sums, axis=0, out=sums)
    else:  # NumPy cumulates one series at a time, which takes several times as long
        for before, row in itertools.pairwise(sums):
            row += before
    return np.ascontiguousarray(sums.swapaxes(0, 1))


def pick(x: Floats, rows: Ints) -> Floats:
    """Return ``x[..., rows, :]``; where it can, as a view that broadcasts to that."""
    first, steps = int(rows[0]), rows[1:] - rows[:-1]
    if not steps.any():
        return x[..., first : first + 1, :]
    return x[..., first : first + len(rows), :] if (steps == 1).all() else x.take(rows, axis=-2)


def between(sums: Floats, start: Ints, stop: Ints) -> Floats:
    """Return the sums over the rows ``start <= t < stop``, given the running sums."""
    return pick(sums, stop) - pick(sums, start) if start.any() else pick(sums, stop)
