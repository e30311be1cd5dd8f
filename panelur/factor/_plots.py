"""Plots of estimated factors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from panelur._figures import (
    BACKGROUND,
    DATA,
    NEUTRAL,
    add_legend,
    label_periods,
    plain,
    subplots,
)
from panelur.core._case import Case
from panelur.exceptions import PanelError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SCREE_BARS = 15
_FACTORS_IN_COLUMN = 4


def plot_scree(case: Case, kept: int, most: int, criterion: str | None, ax: Axes | None) -> Figure:
    """Draw the share of the variance that each principal component explains."""
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    values = case.output.details["eigenvalues"][0]
    shares = (values / values.sum())[: max(_SCREE_BARS, most + 3)]
    number = np.arange(1, len(shares) + 1)
    figure, axes = subplots(ax=ax, figsize=(7, 4))
    if kept:
        label = f"removed: {shares[:kept].sum():.0%} of the variance"
        axes.bar(number[:kept], shares[:kept], color=DATA, label=label)
    axes.bar(number[kept:], shares[kept:], color=BACKGROUND, label="left in the data")
    if criterion:
        label = f"end of the {criterion.upper()} search"
        axes.axvline(most + 0.5, color=NEUTRAL, linestyle="dashed", linewidth=0.8, label=label)
    axes.xaxis.set_major_locator(MaxNLocator(_SCREE_BARS + 1, integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(
        xlim=(0.4, len(shares) + 0.6),
        xlabel="principal component",
        ylabel="share of the variance of the differences",
        title=plain(f"Principal components: {case.data.name}"),
    )
    add_legend(figure, ax)
    return figure


def plot_factors(case: Case, factors: pd.DataFrame, ax: Axes | None) -> Figure:
    """Draw each common factor in levels."""
    count = factors.shape[1]
    if not count:
        raise PanelError("No factor was removed, so there is none to draw. Use plot('scree').")
    titles = [plain(str(name)) for name in factors]
    if "eigenvalues" in case.output.details:
        values = case.output.details["eigenvalues"][0]
        titles = [
            f"{name}: {share:.0%} of the variance of the differences"
            for name, share in zip(titles, values / values.sum(), strict=False)
        ]
    columns = 1 if count <= _FACTORS_IN_COLUMN else 2
    rows = -(-count // columns)
    size = (7 if columns == 1 else 10, 1.6 + 1.4 * rows)
    figure, grid = subplots(rows, columns, ax=ax, squeeze=False, figsize=size)
    for axes, levels, title in zip(grid.flat, factors.to_numpy().T, titles, strict=False):
        axes.axhline(0, color=BACKGROUND, linewidth=0.8)
        dates = np.flatnonzero(np.isfinite(levels))
        axes.plot(dates, levels[dates], color=DATA)
        axes.set_title(title, loc="left", fontsize=10)
        label_periods(axes, factors.index)
    for axes in grid.flat[count:]:
        axes.remove()
    if ax is None:  # the user's axes have the factor's own title
        figure.suptitle(plain(f"Common factors: {case.data.name}"))
    return figure
