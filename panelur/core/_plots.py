"""The plots that every result offers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from panelur._figures import subplots

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from panelur.core._results import Results


def plot_null(results: Results) -> Figure:
    """Draw the headline statistic against its critical values."""
    figure, axes = subplots()
    axes.vlines(results.critical_values, 0, 1, linestyles="dashed")
    axes.axvline(results.statistic)
    return figure


def plot_units(results: Results) -> Figure:
    """Draw the sorted unit statistics."""
    figure, axes = subplots()
    axes.plot(results.units["statistic"].sort_values().to_numpy(), "o")
    return figure
