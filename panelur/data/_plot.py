"""Plots of a panel: its series, and which values it has."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from panelur._figures import (
    BACKGROUND,
    DATA,
    DISTINCT,
    FLAGGED,
    add_legend,
    add_title,
    label_periods,
    plain,
    short,
    subplots,
    unit_rows,
)
from panelur.data._grid import Grid
from panelur.numerics._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OBSERVED, _HOLE = 1, 2  # in the picture of the spans; the rest is 0


def plot_series(panel: Grid, ax: Axes | None) -> Figure:
    """Draw every unit's series."""
    figure, axes = subplots(ax=ax, figsize=(7.5, 4.2))
    draw_series(axes, panel)
    return figure


def draw_series(axes: Any, panel: Grid) -> None:
    """Draw a few units by name, or many as a cloud around their median."""
    from matplotlib.collections import LineCollection

    wide, n = panel.to_wide(), panel.n_units
    values = wide.to_numpy()
    if n <= len(DISTINCT):
        lines = axes.plot(values, linewidth=1.2)
        for line, colour in zip(lines, DISTINCT, strict=False):
            line.set_color(colour)
        legend = axes.legend(
            lines, ["unit"] * n, loc="upper left", bbox_to_anchor=(1, 1), frameon=False
        )
        # Named afterwards, since matplotlib 3.9 skips labels that start with an underscore.
        for text, unit in zip(legend.get_texts(), panel.units, strict=True):
            text.set_text(short(unit))
        _draw_lone_values(axes, values, [line.get_color() for line in lines], 1)
    else:
        points = np.stack(np.broadcast_arrays(np.arange(len(values)), values.T), axis=-1)
        opacity = float(np.clip(2.2 / np.sqrt(n), 0.03, 0.55))
        cloud = LineCollection(
            list(points), colors=DATA, linewidths=0.7, alpha=opacity, label=f"{n:,} units"
        )
        axes.add_collection(cloud)
        _draw_lone_values(axes, values, [DATA] * n, opacity)
        axes.plot(wide.median(axis=1).to_numpy(), color="black", linewidth=1.6, label="median")
        legend = axes.legend(frameon=False, loc="upper left", ncols=2)
        legend.legend_handles[0].set_alpha(1)
        low, high = np.nanmin(values), np.nanmax(values)
        room = high - low or 1.0
        axes.set_ylim(low - 0.04 * room, high + 0.18 * room)  # the legend goes above the lines
    axes.margins(x=0.01)
    label_periods(axes, panel.periods)
    axes.set_title(plain(panel.tested_name))


def _draw_lone_values(axes: Any, values: Floats, colours: list[Any], opacity: float) -> None:
    """Mark the values (periods, units) between two holes, which no line reaches."""
    seen = np.pad(~np.isnan(values), ((1, 1), (0, 0)))
    t, unit = np.nonzero(seen[1:-1] & ~seen[:-2] & ~seen[2:])
    if len(t):
        axes.scatter(t, values[t, unit], 5, [colours[i] for i in unit], alpha=opacity, lw=0)


def plot_missing(panel: Grid, ax: Axes | None) -> Figure:
    """Draw the periods in which each unit is observed."""
    spans = panel.spans
    order = np.lexsort((-spans.stop, spans.start))
    kinds = np.where(spans.mask(), _OBSERVED, _HOLE * spans.filled().mask())
    observed = np.vstack([kinds[order], np.zeros((len(panel.empty), spans.n_periods))])
    figure, parts = unit_rows([*panel.units[order], *panel.empty], ax)

    from matplotlib.colors import ListedColormap

    colours = ListedColormap([BACKGROUND, DATA, FLAGGED])
    for axes, part in parts:
        limits = axes.get_ylim()
        axes.imshow(observed[part], colours, vmin=0, vmax=2, aspect="auto", interpolation="nearest")
        axes.set_ylim(limits)
        axes.grid(False)
        if (rows := len(observed[part])) <= 50:
            axes.hlines(np.arange(rows + 1) - 0.5, -0.5, spans.n_periods - 0.5, "white", lw=1)
        label_periods(axes, panel.periods, 8 if len(parts) == 1 else 4)
    key = {"observed": DATA, "missing or dropped": BACKGROUND}
    if spans.has_holes:
        key["hole"] = FLAGGED
    for label, colour in key.items():
        axes.fill([], [], color=colour, label=label)
    if ax is None:
        add_legend(figure, ax, 3)
    else:  # the picture leaves no corner free
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)
    add_title(
        figure, ax, f"{plain(panel.name)}: {panel.nobs:,} of {observed.size:,} values observed"
    )
    return figure
