"""The functions of a formula that know the panel: along each unit's calendar, or over all rows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from panelur._options import check_integer
from panelur.numerics._types import Floats

# Applies a change of (units, periods) arrays to the argument of the function that is named.
WithinUnits = Callable[[Any, str, Callable[[Floats], Floats]], pd.Series]


@dataclass(frozen=True)
class PanelFunction:
    """A function of ours that needs all the rows at once, and knows which unit each belongs to."""

    function: Callable[..., pd.Series]

    def __call__(self, *args: Any, **kwargs: Any) -> pd.Series:
        return self.function(*args, **kwargs)


def panel_functions(within_units: WithinUnits) -> dict[str, PanelFunction]:
    """Return the functions by the names that they have in a formula."""

    def diff(z: Any, periods: int = 1) -> pd.Series:
        periods = check_integer("The periods of diff()", periods, 1)
        return within_units(z, "diff", lambda grid: grid - _shift(grid, periods))

    def lag(z: Any, periods: int = 1) -> pd.Series:
        periods = check_integer("The periods of lag()", periods)
        return within_units(z, "lag", lambda grid: _shift(grid, periods))

    def detrend(z: Any) -> pd.Series:
        return within_units(z, "detrend", _residuals_on_trend)

    def center(z: Any) -> pd.Series:
        return z - z.mean()

    def standardize(z: Any) -> pd.Series:
        return (z - z.mean()) / z.std(ddof=0)

    functions: list[Callable[..., pd.Series]] = [diff, lag, detrend, center, standardize]
    return {function.__name__: PanelFunction(function) for function in functions}


def _shift(grid: Floats, periods: int) -> Floats:
    shifted = np.full_like(grid, np.nan)
    shifted[:, periods:] = grid[:, : max(grid.shape[1] - periods, 0)]
    return shifted


def _residuals_on_trend(grid: Floats) -> Floats:
    """Return each unit's residuals from a regression on a constant and the period's number."""
    observed = ~np.isnan(grid)
    count = np.maximum(observed.sum(axis=1, keepdims=True), 1)
    t = np.where(observed, np.arange(grid.shape[1]), np.nan)
    t, z = (a - np.nansum(a, axis=1, keepdims=True) / count for a in (t, grid))
    # The sum of squares of t is zero for a single observation, and otherwise at least 1/2.
    slope = np.nansum(t * z, axis=1) / np.maximum(np.nansum(t * t, axis=1), 0.5)
    return z - slope[:, None] * t
