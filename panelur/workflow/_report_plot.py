"""The picture of a report."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from panelur._figures import (
    DATA,
    NEUTRAL,
    add_legend,
    draw_pvalue_scale,
    label_units,
    on_pvalue_scale,
    plain,
    subplots,
)
from panelur.core._description import Null
from panelur.data._plot import draw_series
from panelur.workflow._answer import LEVEL
from panelur.workflow._findings import FORMS, Findings, Form
from panelur.workflow._report_text import FORM_TITLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    add_legend(figure, None, among=grid[:, -2:].ravel())
    return figure


def _draw_pvalues(axes: Any, found: Findings, form: Form) -> None:
    outcomes = {test: o for (its_form, test), o in found.outcomes.items() if its_form == form}
    for height, outcome in enumerate(outcomes.values()):
        if outcome.published:
            style = {"color": NEUTRAL, "fillstyle": "none", "markersize": 9, "label": "published"}
            axes.plot(on_pvalue_scale(outcome.published.pvalue), height, "o", **style)
        if outcome.bootstrap:
            style = {"color": DATA, "markersize": 5.5, "label": "bootstrap"}
            axes.plot(on_pvalue_scale(outcome.bootstrap.pvalue), height, "o", **style)
        if outcome.either is None:
            axes.text(0.003, height, "cannot run", color=NEUTRAL, ha="center", va="center")
        elif (null := outcome.either.null) not in (Null.UNIT_ROOT, Null.DEFACTORED_UNIT_ROOT):
            axes.text(0.00015, height - 0.2, f"null: {null.value}", color=NEUTRAL, fontsize=8)
    axes.axvline(LEVEL, color=NEUTRAL, linestyle="dashed", linewidth=1, label="5% level")
    draw_pvalue_scale(axes)
    axes.set_title(FORM_TITLES[form])
    axes.grid(axis="y", color="0.93")
    label_units(axes, outcomes)
