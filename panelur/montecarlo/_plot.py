"""Plots of power curves."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from panelur._figures import DISTINCT, add_legend, plain, subplots
from panelur.exceptions import PanelError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DASHES = ("solid", "dashed", "dotted", "dashdot")


def plot_power(
    curves: pd.DataFrame | Mapping[Any, pd.DataFrame], *, ax: Axes | None = None
) -> Figure:
    """Draw power curves. This needs matplotlib, which is the ``plot`` extra.

    Parameters
    ----------
    curves : DataFrame, or mapping from title to DataFrame
        One curve in each column, as from :func:`opoc_power` and :func:`panel_power`; join frames
        to compare them. A mapping gives one plot for each entry. Columns whose names agree up to
        the first comma share a colour.
    ax : matplotlib.axes.Axes, optional
        Where to draw a single frame; by default in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> c = [0, 2, 4, 8]
    >>> figure = mc.plot_power(mc.opoc_power(c=c).join(mc.panel_power(4, c=c)))
    >>> len(figure.axes[0].lines)
    7
    """
    frames = dict(curves) if isinstance(curves, Mapping) else {"": curves}
    if not frames or not all(isinstance(f, pd.DataFrame) and f.size for f in frames.values()):
        raise PanelError("curves must be a DataFrame of power curves, or a mapping of such frames.")
    columns = min(len(frames), 2)
    rows = -(-len(frames) // columns)
    size = (7, 4.8) if len(frames) == 1 else (11, 3.8 * rows)
    figure, grid = subplots(rows, columns, ax=ax, sharey=True, squeeze=False, figsize=size)
    for axes, (title, frame) in zip(grid.flat, frames.items(), strict=False):
        _draw(axes, frame)
        axes.set_title(plain(title))
        if len(frames) > 1:
            axes.legend(fontsize=7, frameon=False, loc="lower right")
    for axes in grid.flat[len(frames) :]:
        axes.remove()
    if len(frames) == 1:
        add_legend(figure, ax, 3)
    return figure


def _draw(axes: Any, frame: pd.DataFrame) -> None:
    families = [str(name).split(",")[0] for name in frame.columns]
    for j, (name, curve) in enumerate(frame.sort_index().items()):
        colour = DISTINCT[list(dict.fromkeys(families)).index(families[j]) % len(DISTINCT)]
        dash = _DASHES[families[:j].count(families[j]) % len(_DASHES)]
        axes.plot(curve.index, curve.to_numpy(), color=colour, linestyle=dash, label=plain(name))
    axes.set(xlabel=plain(frame.index.name or ""), ylabel="power", ylim=(0, 1.02))
