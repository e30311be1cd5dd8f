"""The picture of a report."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from panelur._figures import BLUE, GREY, RED, label_units, legend_below, plain, subplots
from panelur.core._description import Null
from panelur.data._plot import draw_series
from panelur.workflow._answer import LEVEL
from panelur.workflow._findings import FORMS, Findings, Form
from panelur.workflow._report_text import FORM_TITLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FLOOR = 1e-4  # smaller p-values are drawn here


def plot_report(findings: Mapping[Hashable, Findings], with_series: bool) -> Figure:
    """Draw each variable's series, and its p-values in levels and in differences."""
    widths = [4.6, 3.1, 3.1] if with_series else [3.1, 3.1]
    n_tests = len(next(iter(findings.values())).outcomes) // len(FORMS)
    size = (sum(widths) + 0.6, 0.4 + len(findings) * max(2.8, 1 + 0.3 * n_tests))
    figure, grid = subplots(
        len(findings), len(widths), figsize=size, width_ratios=widths, squeeze=False
    )
    for row, (name, found) in zip(grid, findings.items(), strict=True):
        for axes, form in zip(row[-2:], FORMS, strict=True):
            _draw_pvalues(axes, found, form)
        row[-1].tick_params(labelleft=False)
        order = found.answer.order
        title = f"{plain(name)}: order {'unknown' if order is None else order}"
        if with_series:
            draw_series(row[0], found.panel)
        row[0].set_title(title if with_series else f"{title}. Levels")
    legend_below(figure, among=grid[:, -2:].ravel())
    return figure


def _draw_pvalues(axes: Any, found: Findings, form: Form) -> None:
    outcomes = {test: o for (its_form, test), o in found.outcomes.items() if its_form == form}
    for height, outcome in enumerate(outcomes.values()):
        if outcome.published:
            style = {"color": GREY, "fillstyle": "none", "markersize": 9, "label": "published"}
            axes.plot(max(outcome.published.pvalue, _FLOOR), height, "o", **style)
        if outcome.bootstrap:
            style = {"color": BLUE, "markersize": 5.5, "label": "bootstrap"}
            axes.plot(max(outcome.bootstrap.pvalue, _FLOOR), height, "o", **style)
        if outcome.either is None:
            axes.text(0.003, height, "cannot run", color=GREY, ha="center", va="center")
        elif (null := outcome.either.null) not in (Null.UNIT_ROOT, Null.DEFACTORED_UNIT_ROOT):
            axes.text(1.5 * _FLOOR, height - 0.2, f"null: {null.value}", color=GREY, fontsize=8)
    axes.axvline(LEVEL, color=RED, linestyle="dashed", linewidth=1, label="5% level")
    axes.set(xscale="log", xlim=(_FLOOR / 2, 1.6), xlabel="p-value", title=FORM_TITLES[form])
    axes.set_xticks([_FLOOR, 0.001, 0.01, 0.1, 1], ["≤0.0001", "0.001", "0.01", "0.1", "1"], size=8)
    axes.minorticks_off()
    axes.grid(axis="y", color="0.93")
    label_units(axes, outcomes)
