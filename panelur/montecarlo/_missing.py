"""Which values of a design are missing: a share of them at random, or a given pattern."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._options import check_number
from panelur.exceptions import PanelError
from panelur.numerics._types import Bools


@dataclass(frozen=True, repr=False)
class Pattern:
    """An array of bool (periods, units) that compares, hashes and fits in a table's cell."""

    shape: tuple[int, ...]
    cells: bytes

    def to_numpy(self) -> Bools:
        return np.frombuffer(self.cells, bool).reshape(self.shape)

    def __repr__(self) -> str:
        return f"<pattern: {self.to_numpy().sum():,} of {len(self.cells):,} values missing>"


def check_missing(missing: Any, shape: tuple[int, int]) -> float | Pattern:
    """Return a share, or a pattern that fits panels of this shape (periods, units)."""
    if not isinstance(missing, Pattern) and np.ndim(missing) == 0:
        share, inner = check_number("missing", missing), 1 - 2 / shape[0]
        if share < 0 or (share > 0 and share >= inner):
            raise PanelError(
                f"missing must be a share from 0 to below {inner:.3g}, since the first and last "
                f"periods are kept, not {missing!r}. Write 0.1 for 10%."
            )
        return share
    cells = missing.to_numpy() if isinstance(missing, Pattern) else np.asarray(missing)
    if cells.dtype != bool or cells.shape != shape:
        raise PanelError(
            f"missing must be a share, or an array of bool shaped (periods, units) = {shape}, not "
            f"of {cells.dtype} shaped {cells.shape}. For several designs use grid()."
        )
    if cells.all(axis=0).any() or cells[0].all() or cells[-1].all():
        raise PanelError(
            "missing leaves a unit, the first period or the last without any value. It is True "
            "where a value is missing; leave out such units and periods."
        )
    return Pattern(shape, cells.tobytes())


def missing_cells(missing: Any, shape: tuple[int, int]) -> Bools:
    """Mark the missing values (periods, units). A random pattern depends only on the arguments."""
    if isinstance(missing, Pattern):
        return missing.to_numpy()
    cells = np.zeros(shape, bool)
    if missing:
        inner = cells[1:-1].reshape(-1)
        order = np.random.default_rng(0).permutation(inner.size)
        inner[order[: round(missing * cells.size)]] = True
    return cells
