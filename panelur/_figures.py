"""The one place where matplotlib is imported, and what all plots share."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from panelur.exceptions import PanelError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Draws in the user's axes, or else in a new figure.
Plot = Callable[["Axes | None"], "Figure"]

# Each colour has one meaning in all plots. The hues are from Okabe and Ito's palette, which
# colour-blind readers can tell apart.
DATA = "#0072B2"  # blue: series, and figures from them that carry no verdict
UNIT_ROOT_REJECTED = "#D55E00"  # orange
STATIONARITY_REJECTED = "#009E73"  # green
OTHER_NULL_REJECTED = "#6A3D9A"  # violet: as in the tests of correlation and of a slope
FLAGGED = "#CC79A7"  # pink: holes, and values that look wrong
NEUTRAL = "#777777"  # grey: no rejection, and lines that guide the eye
BACKGROUND = "#C9CED3"  # light grey: null distributions, and what is absent or left over
# For lines that only need telling apart, so none has the colour of a verdict or a flag.
DISTINCT = (
    DATA, "#000000", "#56B4E9", "#8C564B", "#C9B400", "#332288", "#999999", "#666600", "#17BECF",
    "#D2B48C",
)  # fmt: skip

_ROWS_IN_COLUMN = 50
_MAX_COLUMNS = 4
_MAX_LABEL = 24
_MAX_TICKS = 8
_LEAST_PVALUE = 1e-4  # smaller ones are drawn here


def subplots(
    rows: int = 1, columns: int = 1, *, ax: "Axes | None" = None, **options: Any
) -> tuple["Figure", Any]:
    """Call ``pyplot.subplots``, or say what to install. The user's ``ax`` serves one panel."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib: run `pip install matplotlib`, or install panelur's plot extra."
        ) from error
    if ax is not None:
        users = _users_figure(ax, rows * columns)
        return users, ax if options.get("squeeze", True) else np.array([[ax]])
    figure, axes = pyplot.subplots(rows, columns, layout="constrained", **options)
    for each in figure.axes:
        each.spines[["top", "right"]].set_visible(False)
    if "inline" in pyplot.get_backend():
        figure.__dict__.update(_repr_mimebundle_=partial(_shown, figure))
    return figure, axes


def _users_figure(ax: Any, panels: int) -> "Figure":
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise PanelError(
            f"ax must be one matplotlib Axes, not a {type(ax).__name__}. From a grid of axes pass "
            "one, such as axes[0]."
        )
    if panels > 1:
        raise PanelError("This plot has several panels, and ax= holds one. Leave ax out.")
    figure: Any = ax.figure
    return figure.figure  # the whole figure, if the axes are in a subfigure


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


def unit_rows(
    units: Sequence[object] | pd.Index, ax: "Axes | None" = None
) -> tuple["Figure", list[tuple[Any, slice]]]:
    """Return a figure with one named row for each unit, and its axes with the units of each.

    Up to 200 units are wrapped into columns that share their horizontal scale, so that every name
    can be read; the user's ``ax`` is one column. Within each axes the rows are at heights 0, 1, ...
    from the top.
    """
    n = len(units)
    columns = -(-n // _ROWS_IN_COLUMN) if ax is None and n <= _ROWS_IN_COLUMN * _MAX_COLUMNS else 1
    rows = -(-n // columns)
    size = (max(6.8, 2.9 * columns), float(np.clip(1.7 + 0.2 * rows, 2.8, 7.8)))
    figure, grid = subplots(1, columns, ax=ax, sharex=True, squeeze=False, figsize=size)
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


def draw_pvalue_scale(axes: Any, label: str = "p-value") -> None:
    """Make the horizontal axis a logarithmic scale of p-values."""
    axes.set(xscale="log", xlim=(_LEAST_PVALUE / 2, 1.6), xlabel=label)
    ticks = [_LEAST_PVALUE, 0.001, 0.01, 0.1, 1]
    axes.set_xticks(ticks, ["≤0.0001", "0.001", "0.01", "0.1", "1"], size=8)
    axes.minorticks_off()


def on_pvalue_scale(pvalues: Any) -> Any:
    """Move p-values that lie beyond that scale to its end."""
    return np.maximum(pvalues, _LEAST_PVALUE)


def add_title(figure: "Figure", ax: "Axes | None", title: str) -> None:
    """Put a title over a figure of ours, or over the user's axes alone."""
    if ax is None:
        figure.suptitle(title)
    else:
        ax.set_title(title, fontsize="medium")


def add_legend(figure: "Figure", ax: "Axes | None", columns: int = 4, among: Any = None) -> None:
    """Add one legend, each label once: under a figure of ours, or within the user's axes.

    It covers all the figure's axes, or those ``among``.
    """
    entries: dict[str, Any] = {}
    if among is None:
        among = figure.axes if ax is None else [ax]
    for axes in among:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries and ax is not None:
        ax.legend(entries.values(), entries, fontsize="small")
    elif entries:
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )
