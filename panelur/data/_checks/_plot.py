"""The series that the checks flag, with the places marked."""

from typing import TYPE_CHECKING, Any

import numpy as np

from panelur._figures import (
    DATA,
    FLAGGED,
    NEUTRAL,
    add_title,
    label_periods,
    plain,
    short,
    subplots,
)
from panelur.data._checks._finding import Code, Finding
from panelur.data._checks._rows import centred, normalised, row_mean, standardised
from panelur.data._checks._wording import all_findings
from panelur.data._grid import Grid
from panelur.numerics._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_PLOTS, _COLUMNS = 12, 3
_MAX_CLOUD = 100  # series behind a finding about the whole panel


def plot_findings(grid: Grid, ax: "Axes | None") -> "Figure":
    """Draw the worst units of each code, and all units for a finding about the whole panel."""
    findings = all_findings(grid)
    shared = [finding for finding in findings if finding.row is None]
    by_row: dict[int, list[Finding]] = {}
    for finding in _in_turns(findings):
        if finding.row is not None:
            by_row.setdefault(finding.row, []).append(finding)
    overview = 1 if shared or not by_row else 0
    rows = list(by_row)[: _MAX_PLOTS - overview]
    count = overview + len(rows)
    columns = min(count, 2 if count == 4 else _COLUMNS)
    lines = -(-count // columns)
    size = (max(3.3 * columns, 6.0), 0.7 + max(2.1 * lines, 2.8))
    figure, grid_of_axes = subplots(lines, columns, ax=ax, squeeze=False, figsize=size)
    plots = list(grid_of_axes.flat)
    if overview:
        _draw_panel(plots[0], grid.values, shared)
    for axes, row in zip(plots[overview:], rows, strict=False):
        _draw_unit(axes, grid.values[row], by_row[row], short(grid.units[row]))
    for axes in plots[:count]:
        axes.set_xlim(-0.02 * grid.n_periods - 0.5, 1.02 * grid.n_periods - 0.5)
        label_periods(axes, grid.periods, 3 if columns > 1 else 6)
        axes.tick_params(labelsize=8)
    for axes in plots[count:]:
        axes.remove()

    title = f"{len(by_row):,} of {grid.n_units:,} units flagged" if findings else "nothing found"
    if len(rows) < len(by_row):
        title += f", {len(rows)} shown"
    own = "" if ax is None else f"\n{ax.get_title()}"
    add_title(figure, ax, f"{plain(grid.name)}: {title}{own}")
    return figure


def _in_turns(findings: list[Finding]) -> list[Finding]:
    """Order the findings so that the codes take turns, each with its worst first."""
    ranked = []
    for code in Code:
        own = sorted((f for f in findings if f.code == code), key=lambda f: -f.weight)
        ranked += list(enumerate(own))
    return [finding for _, finding in sorted(ranked, key=lambda pair: pair[0])]


def _draw_unit(axes: Any, values: Floats, findings: list[Finding], name: str) -> None:
    marked = sorted({date for finding in findings for date in finding.dates})
    whole = any(not finding.dates for finding in findings)
    # Dots too, or a value between two holes would not show.
    axes.plot(values, ".-", color=FLAGGED if whole else DATA, linewidth=1.1, markersize=2)
    axes.plot(marked, values[marked], "o", color=FLAGGED, markersize=3.5)
    codes = dict.fromkeys(finding.code.value for finding in findings)
    axes.set_title(f"{name}\n{', '.join(codes)}", fontsize=9)


def _draw_panel(axes: Any, values: Floats, findings: list[Finding]) -> None:
    with np.errstate(all="ignore"):
        scaled = standardised(centred(normalised(values)))
        mean = row_mean(scaled.T)
    axes.plot(scaled[:: -(-len(scaled) // _MAX_CLOUD)].T, color=NEUTRAL, linewidth=0.5, alpha=0.35)
    axes.plot(mean, color=FLAGGED if findings else DATA, linewidth=1.4)
    for finding in findings:
        if finding.dates:
            axes.axvline(finding.dates[0] + 0.5, color="black", linestyle="--", linewidth=1)
    codes = ", ".join(finding.code.value for finding in findings)
    axes.set_title(f"All units, standardised, and their mean\n{codes}".strip(), fontsize=9)
