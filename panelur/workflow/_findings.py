"""Everything that a report finds out about one variable."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from panelur.core._model import attempt, case_of
from panelur.core._results import Results
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.factor import PANIC, FactorResults
from panelur.independent import IPS, PesaranCD
from panelur.workflow._battery import Entry, Outcome, run
from panelur.workflow._variables import Changes

Form = Literal["levels", "differences"]
FORMS: tuple[Form, ...] = ("levels", "differences")
LEVEL = 0.05

_IPS = Entry("IPS", IPS, {})


@dataclass(frozen=True, eq=False)
class Findings:
    """One variable's sample, its dependence, and the outcome of each test in each form."""

    panel: Grid
    cd: Results | None
    factors: FactorResults | None
    deciding: dict[Form, Outcome]  # the IPS tests behind the order
    outcomes: dict[tuple[Form, str], Outcome]

    def deciding_pvalue(self, form: Form) -> float:
        results = self.deciding[form].bootstrap
        return np.nan if results is None else results.pvalue

    @property
    def order(self) -> int | None:
        """The differences taken before the bootstrap IPS rejects; None if it could not run."""
        for order, form in enumerate(FORMS):
            if np.isnan(pvalue := self.deciding_pvalue(form)):
                return None
            if pvalue <= LEVEL:
                return order
        return len(FORMS)


def examine(
    panel: Grid,
    name: str,
    entries: list[Entry],
    fit: Callable[..., Results],
    changes: Changes,
    bar: Any,
) -> Findings:
    """Run the battery on one variable, advancing ``bar`` once for each test and form."""
    before, panel = panel, _screened(panel)
    changes.add(name, panel.notes[len(before.notes) :])
    deciding, outcomes = {}, {}
    for form in FORMS:
        differenced = form == "differences"
        deciding[form] = run(_IPS, _with_intercept(panel), differenced, fit)
        changes.add(name, deciding[form].dropped, form)
        bar.update()
        for entry in entries:
            if entry.kind is IPS and not entry.options and panel.trend != "n":
                outcome = deciding[form]
            else:
                outcome = run(entry, panel, differenced, fit)
                changes.add(name, outcome.dropped, f"{entry.label} in {form}")
            outcomes[form, entry.label] = outcome
            bar.update()
    return Findings(panel, *_dependence(panel), deciding, outcomes)


def _dependence(panel: Grid) -> tuple[Results | None, FactorResults | None]:
    """Return the CD test and the principal components, before any demeaning hides them."""
    panel = panel.without_x().with_settings(demean=False)
    block = _with_intercept(panel.balance())
    # Only the number of factors is wanted, so PANIC is spared its simulation.
    factors = attempt(PANIC, block, unusable="drop", lags=0, unit_pvalues="limit")
    return attempt(PesaranCD, panel, unusable="drop"), factors


def _with_intercept(panel: Grid) -> Grid:
    return panel.with_settings(trend="c") if panel.trend == "n" else panel


def _screened(panel: Grid) -> Grid:
    """Drop the units that even IPS cannot use, so that all tests start from one sample."""
    try:
        kept = case_of(IPS(_with_intercept(panel.without_x()), unusable="drop")).data
    except PanelError:
        return panel  # each test will give its own reason
    return replace(panel.select(panel.units.isin(kept.units)), notes=kept.notes)
