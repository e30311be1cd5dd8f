"""Plots of estimated factors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from panelur._figures import BLUE, GREY, LIGHT, label_periods, legend_below, plain, subplots
from panelur.exceptions import PanelError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from panelur.factor._components import FactorResults
    from panelur.factor._panic_results import PANICResults

_SCREE_BARS = 15
_FACTORS_IN_COLUMN = 4


def plot_scree(results: FactorResults) -> Figure:
    """Draw the share of the variance that each principal component explains."""
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    model, kept = results._model, results.n_factors
    rule, values = model._factor_rule, model._output.details["eigenvalues"][0]
    shares = (values / values.sum())[: max(_SCREE_BARS, rule.most + 3)]
    number = np.arange(1, len(shares) + 1)
    figure, axes = subplots(figsize=(7, 4))
    if kept:
        label = f"removed: {shares[:kept].sum():.0%} of the variance"
        axes.bar(number[:kept], shares[:kept], color=BLUE, label=label)
    axes.bar(number[kept:], shares[kept:], color=LIGHT, label="left in the data")
    if rule.criterion:
        label = f"end of the {rule.criterion.upper()} search"
        axes.axvline(rule.most + 0.5, color=GREY, linestyle="dashed", linewidth=0.8, label=label)
    axes.xaxis.set_major_locator(MaxNLocator(_SCREE_BARS + 1, integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(
        xlim=(0.4, len(shares) + 0.6),
        xlabel="principal component",
        ylabel="share of the variance of the differences",
        title=plain(f"Principal components: {model.data.name}"),
    )
    legend_below(figure)
    return figure


def plot_factors(results: PANICResults) -> Figure:
    """Draw each common factor in levels."""
    count, factors = results.n_factors, results.factors
    if not count:
        raise PanelError("No factor was removed, so there is none to draw. Use plot('scree').")
    values = results._model._output.details["eigenvalues"][0]
    columns = 1 if count <= _FACTORS_IN_COLUMN else 2
    rows = -(-count // columns)
    size = (7 if columns == 1 else 10, 1.6 + 1.4 * rows)
    figure, grid = subplots(rows, columns, squeeze=False, figsize=size)
    for axes, name, value in zip(grid.flat, factors, values, strict=False):
        axes.axhline(0, color=LIGHT, linewidth=0.8)
        axes.plot(factors[name].to_numpy(), color=BLUE)
        share = f"{name}: {value / values.sum():.0%} of the variance of the differences"
        axes.set_title(share, loc="left", fontsize=10)
        label_periods(axes, factors.index)
    for axes in grid.flat[count:]:
        axes.remove()
    figure.suptitle(plain(f"Common factors: {results._model.data.name}"))
    return figure
