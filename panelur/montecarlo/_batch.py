"""What a design has drawn, checked and laid out for the kernels."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from panelur.data import PanelData
from panelur.data._formula import parse_formula
from panelur.data._panel import grid_of, panel_of
from panelur.data._terms import with_terms
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Floats, Trend

Drawn = ArrayLike | Mapping[str, ArrayLike]

_FREQUENCIES = {4: "Q", 12: "M"}  # by the periods in a year
_FIRST_YEAR = "2000"


@dataclass(frozen=True)
class Layout:
    """How a design's values become a PanelData: its deterministic terms and its calendar."""

    trend: Trend
    terms: str = ""  # further ones, as on the right of a formula
    seasons: int = 0

    def periods(self, count: int) -> pd.Index:
        """Return quarters or months if the seasons are such, and else positions."""
        if self.seasons in _FREQUENCIES:
            return pd.period_range(_FIRST_YEAR, periods=count, freq=_FREQUENCIES[self.seasons])
        return pd.RangeIndex(count)

    def panel(self, y: Floats, x: Mapping[str, Floats]) -> PanelData:
        """Label one replication (units, periods), and keep every observation of it."""
        periods = self.periods(y.shape[-1])
        extras = {
            name: pd.Series(v[0], periods) if len(v) == 1 else pd.DataFrame(v.T, periods)
            for name, v in x.items()
        }
        panel = PanelData(pd.DataFrame(y.T, periods), x=extras, trend=self.trend, gaps="keep")
        if not self.terms:
            return panel
        formula = parse_formula(f"y ~ {self.terms}")
        if formula.terms or formula.demean or formula.trend != "c":
            raise PanelError(
                f"terms={self.terms!r} may hold only seasons(), level_shift(), slope_shift() and "
                "fourier(), joined by +. Set the trend with trend=, and demean= on the test."
            )
        return panel_of(with_terms(grid_of(panel), formula.deterministic, {}))


@dataclass(frozen=True, eq=False)
class Batch:
    """Raw panels (replications, units, periods); a common extra variable has one unit."""

    y: Floats
    x: dict[str, Floats]
    layout: Layout

    @classmethod
    def read(cls, drawn: Drawn, size: int, layout: Layout, design: str) -> Self:
        named = drawn if isinstance(drawn, Mapping) else {"y": drawn}
        if "y" not in named:
            raise PanelError(
                f"{design} drew {_listing(named)}, and none is named 'y'. Give the series to test "
                "that name."
            )
        arrays = {name: _array(values, size, design, name) for name, values in named.items()}
        y = arrays.pop("y")
        for name, x in arrays.items():
            if x.shape[1:] not in (y.shape[1:], (1, y.shape[2])):
                raise PanelError(
                    f"{design} drew {name!r} with {x.shape[2]} periods and {x.shape[1]} units. It "
                    f"needs the series' {y.shape[2]} periods, and its {y.shape[1]} units or one."
                )
        return cls(y, arrays, layout)

    @property
    def size(self) -> int:
        return len(self.y)

    def panel(self, replication: int, x: Iterable[str] | None = None) -> PanelData:
        """Return one replication, with the extra variables ``x`` (all by default)."""
        extras = {name: self.x[name][replication] for name in (self.x if x is None else x)}
        return self.layout.panel(self.y[replication], extras)

    def complete(self, first: "Batch", design: str) -> np.ndarray:
        """Mark the replications that are finite exactly where the one in ``first`` is."""
        complete = np.ones(self.size, bool)
        for values, model in zip(self._series(), first._series(), strict=True):
            missing = np.isnan(model)
            if values.shape[1:] != model.shape[1:] or np.isfinite(values[:, missing[0]]).any():
                raise PanelError(
                    f"The panels of {design} differ in their shape or in which values are missing. "
                    "A study needs one pattern a design: choose it outside the draw."
                )
            complete &= (np.isfinite(values) | missing).all(axis=(1, 2))
        return complete

    def _series(self) -> list[Floats]:
        return [self.y, *self.x.values()]


def _array(values: Any, size: int, design: str, name: str) -> Floats:
    expected = "A batch is numbers shaped (size, periods, units), and one panel (periods, units)."
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        raise PanelError(
            f"{design} drew {name!r} with uneven shapes, or not as numbers. {expected}"
        ) from None
    if array.ndim not in (2, 3) or len(array) != size or not array.size:
        raise PanelError(f"{design} drew {name!r} as {array.shape} for size={size}. {expected}")
    array = np.ascontiguousarray(np.atleast_3d(array).swapaxes(1, 2)).view()
    array.flags.writeable = False  # every test of a study reads the same values
    return array
