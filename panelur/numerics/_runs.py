"""Unbroken runs of True in the rows of a mask."""

import numpy as np

from panelur.numerics._types import Bools, Ints


def runs(mask: Bools) -> tuple[Ints, Ints, Ints]:
    """Return the row, start and stop of every run, by row and then by start."""
    padded = np.zeros((len(mask), mask.shape[1] + 2), bool)
    padded[:, 1:-1] = mask
    row, edge = np.divmod(np.flatnonzero(padded[:, 1:] != padded[:, :-1]), mask.shape[1] + 1)
    return row[::2], edge[::2], edge[1::2]
