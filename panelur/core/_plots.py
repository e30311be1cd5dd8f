"""The plots that every result offers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from panelur._figures import (
    BACKGROUND,
    DATA,
    NEUTRAL,
    OTHER_NULL_REJECTED,
    STATIONARITY_REJECTED,
    UNIT_ROOT_REJECTED,
    add_legend,
    add_title,
    plain,
    subplots,
    unit_rows,
)
from panelur.core._case import Case, Verdict
from panelur.core._description import Null
from panelur.core._summary import format_number, format_pvalue
from panelur.exceptions import PanelError
from panelur.inference._laws import Empirical, Law, Tail
from panelur.numerics._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CELLS = 240
_MAX_STRETCH = 1.5  # how many of its own widths the null gives up to keep the statistic in view
_REJECTED = {
    Null.UNIT_ROOT: UNIT_ROOT_REJECTED,
    Null.DEFACTORED_UNIT_ROOT: UNIT_ROOT_REJECTED,
    Null.STATIONARY: STATIONARITY_REJECTED,
}


def rejection_colour(null: Null) -> str:
    """Return the colour that marks a rejection of this kind of null hypothesis."""
    return _REJECTED.get(null, OTHER_NULL_REJECTED)


def plot_null(case: Case, verdict: Verdict, ax: Axes | None) -> Figure:
    """Draw the headline statistic against its null distribution and 5% rejection region."""
    figure, axes = subplots(ax=ax, figsize=(7, 4))
    rejected = rejection_colour(case.description.hypotheses.kind)
    critical, tail = verdict.law.critical_values(case.tail)[1], case.tail
    below = {"left": critical, "right": -np.inf, "both": -critical}[tail]
    above = np.inf if tail == "left" else critical
    cuts = np.array([cut for cut in (below, above) if np.isfinite(cut)])
    edges, density = _density(verdict.law, cuts, tail)
    if len(density):
        middle = (edges[1:] + edges[:-1]) / 2
        rejects = (middle < below) | (middle > above)
        axes.stairs(density, edges, fill=True, color=BACKGROUND, label=f"null: {verdict.source}")
        axes.stairs(density * rejects, edges, fill=True, color=rejected, label="rejects at 5%")
        axes.set_ylim(0, 1.2 * density.max())
    for cut in cuts:
        axes.axvline(cut, color=rejected, linewidth=0.8, linestyle="dashed")
    _mark_statistic(axes, case.statistic, verdict.pvalue, np.concatenate([edges, cuts]))
    axes.set(xlabel=plain(case.headline), ylabel="density", title=plot_title(case))
    add_legend(figure, ax, 2)
    return figure


def plot_units(case: Case, units: pd.DataFrame, ax: Axes | None) -> Figure:
    """Draw the sorted unit statistics, marking those that reject on their own."""
    if "statistic" not in units:
        raise PanelError(
            f"{case.name} pools the units, so it has no unit statistics to "
            "draw. Use plot('null'), or Classify to see which units are stationary."
        )
    units = units.sort_values("statistic", kind="stable")
    values = units["statistic"].to_numpy()
    groups = [(np.ones(len(units), bool), DATA, "")]
    if "pvalue" in units:
        rejects = (units["pvalue"] <= 0.05).to_numpy()
        groups = [
            (
                rejects,
                rejection_colour(case.description.hypotheses.kind),
                "own p-value at most 0.05",
            ),
            (~rejects, NEUTRAL, "own p-value above 0.05"),
        ]
    figure, parts = unit_rows(units.index, ax)
    for axes, part in parts:
        for mask, colour, label in groups:
            if (rows := np.flatnonzero(mask[part])).size:
                axes.plot(values[part][rows], rows, "o", color=colour, markersize=4.5, label=label)
        axes.axvline(values.mean(), color=NEUTRAL, linestyle="dashed", linewidth=0.8, label="mean")
        axes.set_xlabel("unit statistic")
    add_title(figure, ax, plot_title(case))
    add_legend(figure, ax)
    return figure


def plot_title(case: Case) -> str:
    """Name the test and the series."""
    return plain(f"{case.description.title}: {case.series}")


def _density(law: Law, cuts: Floats, tail: Tail) -> tuple[Floats, Floats]:
    """Return cells, with an edge at each critical value, and the law's density in them."""
    low, lower, upper, high = np.ravel(law.quantile(np.array([0.001, 0.25, 0.75, 0.999])))
    # A long tail on the side that does not reject is cut short.
    low = max(low, lower - 3 * (upper - lower)) if tail == "right" else low
    high = min(high, upper + 3 * (upper - lower)) if tail == "left" else high
    if not low < high:
        return np.empty(0), np.empty(0)
    cells = int(np.clip(np.sqrt(len(law.draws)), 8, 60)) if isinstance(law, Empirical) else _CELLS
    edges = np.linspace(low, high, cells + 1)
    cuts = cuts[(cuts > low) & (cuts < high)]
    edges[np.abs(edges[:, None] - cuts).argmin(axis=0)] = cuts
    return edges, np.maximum(np.diff(law.cdf(edges)), 0) / np.diff(edges)


def _mark_statistic(axes: Any, value: float, pvalue: float, shown: Floats) -> None:
    """Draw the statistic as a line, or as an arrow off the edge if it would crush the null."""
    low, high = (shown.min(), shown.max()) if len(shown) else (value, value)
    width = high - low or 1.0
    label = f"statistic {format_number(value)}, p-value {format_pvalue(pvalue)}"
    if low - _MAX_STRETCH * width <= value <= high + _MAX_STRETCH * width:
        axes.axvline(value, color="black", linewidth=2, label=label)
        low, high = min(low, value), max(high, value)
    else:
        left = value < low
        low, high = (low - 0.5 * width, high) if left else (low, high + 0.5 * width)
        axes.annotate(
            f"{format_number(value)}\n(off the scale)",
            xy=(0 if left else 1, 0.5),
            xytext=(0.17 if left else 0.83, 0.5),
            xycoords="axes fraction",
            ha="center",
            va="center",
            arrowprops={"arrowstyle": "-|>", "color": "black", "linewidth": 2},
        )
        axes.plot([], [], color="black", linewidth=2, label=label)
    axes.set_xlim(low - 0.04 * width, high + 0.04 * width)
