"""Measure Union and the report's verdict, for "Union and firm verdicts" in docs/size.md."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from rates import print_tables

import panelur as pu
from panelur.core._model import case_of
from panelur.data._grid import Grid
from panelur.data._panel import grid_of, panel_of
from panelur.montecarlo import RealisticDesign

NULL_DRAWS, POWER_DRAWS = 99, 199
HARD = ["factor", "variance_break", "gdp_blocks", "noise_05", "noise_08", "cointegrated_weak"]
HARD += ["monthly", "near_unity", "strong_factor"]


@dataclass(frozen=True)
class Cell:
    """A design, with the cells that are deleted from its panels."""

    design: RealisticDesign
    missing: str = ""
    demean: bool = False

    @cached_property
    def template(self) -> Grid:
        """One panel as read, whose values each replication replaces."""
        n, periods = self.design.n_units, self.design.n_periods
        t, unit = np.ogrid[:periods, :n]
        absent = np.random.default_rng(0).random((periods, n)) < (0.25 if self.missing else 0)
        if self.missing == "ragged":
            absent = (t < unit % 3 * periods // 6) | (t >= periods - unit % 2 * periods // 8)
        frame = self.design.sample().to_wide().mask(absent)
        return grid_of(
            pu.PanelData(frame, trend=self.design.trend, demean=self.demean, gaps="keep")
        )

    def panel(self, seed: int) -> pu.PanelData:
        """Draw one replication."""
        y = self.design.draw(np.random.default_rng([seed, *self.design.name.encode()]), 1)[0]
        values = np.where(self.template.spans.mask(), y.T, np.nan)
        return panel_of(replace(self.template, values=values))

    def outcome(self, seed: int) -> dict[str, bool]:
        """Test one replication."""
        is_null = self.design.name in RealisticDesign.NULLS
        reps = NULL_DRAWS if is_null else POWER_DRAWS
        return verdicts(self.panel(seed), reps, seed, self.design.seasons, with_firm=is_null)


def verdicts(
    panel: pu.PanelData, reps: int, seed: int, seasons: int = 1, *, with_firm: bool = True
) -> dict[str, bool]:
    """Test a panel under both nulls, and ask the report where the wide one rejects."""
    test = pu.Union(panel, null="wide")
    found, wide = case_of(test).figures(), test.fit(reps=reps, rng=seed).reject()
    # With short lags and no cointegration the two nulls are one, and so are their draws.
    standard = wide
    if found["cointegrated_null"] or found["lags_needed"] > max(seasons, 1) + 1:
        standard = pu.Union(panel).fit(reps=reps, rng=seed).reject()
    row = {"Standard": standard, "Wide": wide}
    if with_firm:
        firm = confirmed = wide and not found["faint_factor"]
        if confirmed:
            firm = pu.report(panel, tests="IPS", reps=reps, rng=seed).firm.fillna(False).item()
        row |= {"Firm, IPS": firm, "Firm, Union": confirmed and standard}
    return row


CELLS = {
    "nulls": {name: Cell(RealisticDesign(name)) for name in RealisticDesign.NULLS},
    "alternatives": {name: Cell(RealisticDesign(name)) for name in RealisticDesign.ALTERNATIVES},
    "short": {name: Cell(RealisticDesign(name, 100, 25)) for name in HARD},
    "long": {name: Cell(RealisticDesign(name, 10, 200)) for name in HARD},
    "incomplete": {
        f"{name}, {missing or 'demeaned'}": Cell(RealisticDesign(name), missing, not missing)
        for name in ("factor", "cointegrated_weak")
        for missing in ("ragged", "25% missing", "")
    },
}


def rates(table: str, reps: int) -> pd.DataFrame:
    """Return the percentage of rejections at 5%, and of firm orders 0."""
    rows = {
        label: pd.DataFrame(map(cell.outcome, range(reps))).mean()
        for label, cell in CELLS[table].items()
    }
    return (100 * pd.DataFrame(rows).T).round(1).fillna("")


def nulls(reps: int = 500) -> pd.DataFrame:
    """Measure the 34 designs with unit roots, at 20 by 60."""
    table = rates("nulls", reps)
    plain = ~table.index.str.contains("noise|cointegrated|blocks")
    table.loc[f"Mean of the {plain.sum()} without noise, cointegration or blocks"] = (
        table[plain].mean().round(1)
    )
    return table


def factor(reps: int = 3000) -> pd.DataFrame:
    """Measure the factor design more closely."""
    outcomes = pd.DataFrame(map(CELLS["nulls"]["factor"].outcome, range(reps)))
    return (100 * outcomes.mean()).round(1).to_frame("factor").T


def alternatives(reps: int = 500) -> pd.DataFrame:
    """Measure the 13 designs with stationary units, at 20 by 60."""
    return rates("alternatives", reps)


def short(reps: int = 200) -> pd.DataFrame:
    """Measure some designs at 100 by 25."""
    return rates("short", reps)


def long(reps: int = 200) -> pd.DataFrame:
    """Measure some designs at 10 by 200."""
    return rates("long", reps)


def incomplete(reps: int = 200) -> pd.DataFrame:
    """Measure ragged, holed and demeaned panels."""
    return rates("incomplete", reps)


if __name__ == "__main__":
    print_tables(__doc__, [nulls, factor, alternatives, short, long, incomplete])
