"""The one place where matplotlib is imported, and what all plots share."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREY, LIGHT = "#0072B2", "#D55E00", "#777777", "#C9CED3"

_ROWS_IN_COLUMN = 50
_MAX_COLUMNS = 4
_MAX_LABEL = 24
_MAX_TICKS = 8


def subplots(*args: Any, **kwargs: Any) -> tuple["Figure", Any]:
    """Call ``pyplot.subplots``, or say what to install."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib: run `pip install matplotlib`, or install panelur's plot extra."
        ) from error
    figure, axes = pyplot.subplots(*args, layout="constrained", **kwargs)
    for each in figure.axes:
        each.spines[["top", "right"]].set_visible(False)
    if "inline" in pyplot.get_backend():
        vars(figure).update(_repr_mimebundle_=partial(_shown, figure))
    return figure, axes


def _shown(figure: "Figure", **_: Any) -> dict[str, Any]:
    """Close a figure that a notebook shows as a cell's value, or the cell's end would repeat it."""
    from matplotlib import pyplot

    pyplot.close(figure)
    return {}


def plain(label: object) -> str:
    """Return a label that matplotlib will not read as mathematics."""
    return str(label).replace("$", r"\$")


def short(label: object) -> str:
    """Return a plain label that is short enough for a tick or a legend."""
    text = str(label)
    return plain(text if len(text) <= _MAX_LABEL else text[: _MAX_LABEL - 1] + "…")


def label_units(axes: Any, units: Iterable[object]) -> None:
    """Name the rows 0, 1, ... from the top down: all of them if they fit, else every few."""
    names = list(units)
    rows = range(0, len(names), -(-len(names) // _ROWS_IN_COLUMN))
    axes.set_yticks(rows, [short(names[i]) for i in rows], fontsize=9 if len(rows) < 26 else 7)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(names) - 0.4, -0.6)


def unit_rows(units: Sequence[object] | pd.Index) -> tuple["Figure", list[tuple[Any, slice]]]:
    """Return a figure with one named row for each unit, and its axes with the units of each.

    Up to 200 units are wrapped into columns that share their horizontal scale, so that every name
    can be read. Within each axes the rows are at heights 0, 1, ... from the top.
    """
    n = len(units)
    columns = -(-n // _ROWS_IN_COLUMN) if n <= _ROWS_IN_COLUMN * _MAX_COLUMNS else 1
    rows = -(-n // columns)
    size = (max(6.8, 2.9 * columns), float(np.clip(1.7 + 0.2 * rows, 2.8, 7.8)))
    figure, grid = subplots(1, columns, sharex=True, squeeze=False, figsize=size)
    parts = [(axes, slice(j * rows, (j + 1) * rows)) for j, axes in enumerate(grid[0])]
    for axes, part in parts:
        label_units(axes, units[part])
        axes.set_ylim(rows - 0.4, -0.6)
        axes.grid(axis="y", color="0.93")
        axes.set_axisbelow(True)
    return figure, parts


def label_periods(axes: Any, periods: pd.Index, most: int = _MAX_TICKS) -> None:
    """Name the horizontal positions 0, 1, ... by a few round periods."""
    from matplotlib.ticker import MaxNLocator

    values: Any = periods
    if isinstance(periods, pd.DatetimeIndex | pd.PeriodIndex):
        values = periods.year if periods.year[-1] - periods.year[0] > 3 else None
    elif not pd.api.types.is_integer_dtype(periods.dtype):
        values = None
    if values is None:
        ticks = np.unique(np.linspace(0, len(periods) - 1, min(most, 5)).round().astype(int))
        labels = periods[ticks].astype(str)
    else:
        values = np.asarray(values)
        locator = MaxNLocator(most, integer=True, steps=[1, 2, 5, 10])
        wanted = np.asarray(locator.tick_values(values[0], values[-1]))
        ticks = np.unique(np.searchsorted(values, wanted[wanted >= values[0]]))
        ticks = ticks[ticks < len(values)]
        labels = values[ticks]
    axes.set_xticks(ticks, [short(label) for label in labels])


def legend_below(figure: "Figure", columns: int = 4, among: Any = None) -> None:
    """Put one legend under the figure, for all its axes or ``among`` some, each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes if among is None else among:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )
