"""The picture of a classification: the p-values that decide each unit's label."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from panelur._figures import (
    NEUTRAL,
    STATIONARITY_REJECTED,
    UNIT_ROOT_REJECTED,
    add_legend,
    add_title,
    draw_pvalue_scale,
    on_pvalue_scale,
    unit_rows,
)
from panelur.classify._covariate_rounds import SCREEN_LEVEL
from panelur.classify._labelling import INTEGRATED, STATIONARY, UNDECIDED

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ORDER = {STATIONARY: 0, UNDECIDED: 1, INTEGRATED: 2}


@dataclass(frozen=True, eq=False)
class Evidence:
    """By unit, the label and the p-values of the tests of a unit root and of stationarity."""

    labels: pd.Series
    unit_root: pd.Series
    stationarity: pd.Series
    alpha: float
    stationarity_level: float
    scale: str

    @classmethod
    def of(cls, units: pd.DataFrame, alpha: float, by_covariates: bool) -> Evidence:
        if not by_covariates:
            pvalues = units["adjusted_pvalue"], units["kpss_adjusted_pvalue"]
            return cls(units["label"], *pvalues, alpha, alpha, "adjusted p-value")
        # A unit that the screen settles has no OPOC test.
        pvalues = units["pvalue"].fillna(units["dfgls_pvalue"]), units["kpss_pvalue"]
        scale = "p-value: OPOC or DF-GLS, and KPSS"
        return cls(units["label"], *pvalues, alpha, min(alpha, SCREEN_LEVEL), scale)


def plot_labels(evidence: Evidence, title: str, ax: Axes | None) -> Figure:
    """Draw each unit's two p-values against the level, with the units grouped by label."""
    labels = evidence.labels.to_numpy()
    root, level = evidence.unit_root.to_numpy(), evidence.stationarity.to_numpy()
    order = np.lexsort((np.where(labels == INTEGRATED, -level, root), evidence.labels.map(_ORDER)))
    labels, root, level = labels[order], root[order], level[order]
    is_stationary, level_rejects = labels == STATIONARY, level <= evidence.stationarity_level
    marks = [
        (root, is_stationary, "o", UNIT_ROOT_REJECTED, "unit root rejected: I(0)"),
        (root, ~is_stationary, "o", NEUTRAL, "unit root not rejected"),
        (level, level_rejects, "s", STATIONARITY_REJECTED, "stationarity rejected: I(1)"),
        (level, ~level_rejects, "s", NEUTRAL, "stationarity not rejected"),
    ]
    figure, parts = unit_rows(evidence.labels.index[order], ax)
    for axes, part in parts:
        for pvalues, mask, marker, colour, name in marks:
            rows = np.flatnonzero(mask[part])
            fill = "none" if colour == NEUTRAL else "full"
            style = {"color": colour, "fillstyle": fill, "markersize": 4.5, "label": name}
            axes.plot(on_pvalue_scale(pvalues[part][rows]), rows, marker, **style)
        guide = {"color": NEUTRAL, "linewidth": 0.8}
        axes.axvline(
            evidence.alpha, linestyle="dashed", label=f"alpha = {evidence.alpha:g}", **guide
        )
        if (screen := evidence.stationarity_level) < evidence.alpha:
            name = f"DF-GLS and KPSS: {screen:g}"
            axes.axvline(screen, linestyle="dotted", label=name, **guide)
        draw_pvalue_scale(axes, evidence.scale)
        _name_groups(axes, labels[part])
    add_title(figure, ax, title)
    add_legend(figure, ax, 3)
    return figure


def _name_groups(axes: Any, labels: np.ndarray) -> None:
    """Rule off the rows of each label, and name it in the right margin."""
    for label in dict.fromkeys(labels):
        rows = np.flatnonzero(labels == label)
        if rows[0]:
            axes.axhline(rows[0] - 0.5, color="black", linewidth=0.6)
        axes.text(
            1.01, rows.mean(), label, transform=axes.get_yaxis_transform(), va="center", size=9
        )
