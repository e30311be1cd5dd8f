"""The series with their fitted regimes."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from panelur._figures import (
    DATA,
    NEUTRAL,
    add_legend,
    add_title,
    label_periods,
    plain,
    short,
    subplots,
)
from panelur.breaks._regimes import regime_ends
from panelur.core._case import Case
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._types import Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_UNITS = 30
_MAX_COLUMNS = 5


def plot_breaks(case: Case, paths: Floats, dates: Ints, ax: "Axes | None") -> "Figure":
    """Draw each unit apart; of many, those whose paths explain most of what a trend leaves."""
    data, y = case.data, case.panels.y[0]
    left = np.std(y - paths, axis=-1) / np.std(ols_detrend(y, data.trend), axis=-1)
    shown = np.sort(np.argsort(left, kind="stable")[:_MAX_UNITS])
    columns = min(math.ceil(math.sqrt(len(shown))), _MAX_COLUMNS)
    rows = math.ceil(len(shown) / columns)
    size = (max(7, 2.3 * columns), max(4, 0.9 + 1.55 * rows))
    figure, grid = subplots(rows, columns, ax=ax, sharex=True, squeeze=False, figsize=size)
    for axes, unit in zip(grid.flat, shown, strict=False):
        _draw(axes, y[unit], paths[unit], dates[unit])
        after = ", ".join(str(data.periods[date]) for date in dates[unit] if date < len(y[0]) - 1)
        if len(shown) > 1:
            name = short(data.units[unit])
            axes.set_title(plain(f"{name}: {after}") if 0 < len(after) < 18 else name, fontsize=9)
            axes.tick_params(labelsize=8)
        elif after:
            axes.set_title(plain(f"after {after}"), fontsize=10)
    for place in range(len(shown), rows * columns):
        grid.flat[place].remove()
        grid.flat[place - columns].tick_params(labelbottom=True)
    label_periods(grid[0, 0], data.periods, 4 if columns > 1 else 8)
    title = f"{case.description.title}: {case.series}"
    if len(shown) < data.n_units:
        title += f"\nthe {len(shown)} of {data.n_units:,} units that the fitted terms explain best"
    own = "" if ax is None else f"\n{ax.get_title()}".rstrip()
    add_title(figure, ax, plain(title) + own)
    add_legend(figure, ax)
    return figure


def _draw(axes: Any, y: Floats, path: Floats, dates: Ints) -> None:
    axes.plot(y, color=DATA, linewidth=1.1, label="series as tested")
    ends = np.unique(regime_ends(dates, len(y)))
    for start, stop in zip(ends[:-1] + 1, ends[1:] + 1, strict=True):
        marker = "_" if stop - start == 1 else ""
        t = np.arange(start, stop)
        axes.plot(t, path[t], color="black", linewidth=1.1, marker=marker, label="fitted")
    for date in ends[1:-1]:
        axes.axvline(date + 0.5, color=NEUTRAL, linewidth=0.8, linestyle="dashed", label="break")
