"""Everything that a report finds out about one variable."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from panelur.core._results import Results
from panelur.data import PanelData
from panelur.exceptions import PanelError
from panelur.independent import IPS, PesaranCD
from panelur.workflow._battery import Entry, Outcome, run, without_x
from panelur.workflow._variables import Changes

Form = Literal["levels", "differences"]
FORMS: tuple[Form, ...] = ("levels", "differences")
LEVEL = 0.05

_IPS = Entry("IPS", IPS, {})


@dataclass(frozen=True, eq=False)
class Findings:
    """One variable's sample, its dependence, and the outcome of each test in each form."""

    panel: PanelData
    cd: Results | None
    n_factors: int | None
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
    panel: PanelData,
    name: str,
    entries: list[Entry],
    fit: Callable[..., Results],
    changes: Changes,
    bar: Any,
) -> Findings:
    """Run the battery on one variable, advancing ``bar`` once for each test and form."""
    with changes.recorded(name):
        panel = _screened(panel)
    deciding, outcomes = {}, {}
    for form in FORMS:
        differenced = form == "differences"
        with changes.recorded(name, form):
            deciding[form] = run(_IPS, _with_intercept(panel), differenced, fit)
        bar.update()
        for entry in entries:
            if entry.label == _IPS.label and entry.kind is IPS and panel.trend != "n":
                outcomes[form, entry.label] = deciding[form]
            else:
                with changes.recorded(name, f"{entry.label} in {form}"):
                    outcomes[form, entry.label] = run(entry, panel, differenced, fit)
            bar.update()
    # Demeaning would hide the dependence that these two describe.
    raw = without_x(panel)._replace(demean=False)
    with changes.recorded(name, "CD test"):
        cd = _cd_test(raw)
    return Findings(panel, cd, _count_factors(raw), deciding, outcomes)


def _with_intercept(panel: PanelData) -> PanelData:
    return panel._replace(trend="c") if panel.trend == "n" else panel


def _screened(panel: PanelData) -> PanelData:
    """Drop the units that even IPS cannot use, so that all tests start from one sample."""
    try:
        kept = IPS(_with_intercept(without_x(panel)), unusable="drop").data.units
    except PanelError:
        return panel  # each test will give its own reason
    return panel._select(panel.units.isin(kept))


def _cd_test(panel: PanelData) -> Results | None:
    try:
        return PesaranCD(panel, unusable="drop").fit()
    except PanelError:
        return None


def _count_factors(panel: PanelData) -> int | None:
    return None
