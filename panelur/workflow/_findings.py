"""Everything that a report finds out about one variable."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from panelur.classify._data import with_found_seasons
from panelur.core._model import attempt, case_of
from panelur.core._results import Results
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.factor import PANIC
from panelur.factor._count import FactorCount, count_factors
from panelur.independent import IPS, PesaranCD
from panelur.numerics._terms import Terms
from panelur.workflow._answer import Answer, find_answer
from panelur.workflow._battery import Drawing, Entry, Outcome, needs_block, run_all
from panelur.workflow._variables import Changes, TrendChoice, settle_terms, with_intercept

Form = Literal["levels", "differences"]
FORMS: tuple[Form, ...] = ("levels", "differences")


@dataclass(frozen=True, eq=False)
class Plan:
    """What a report does with each variable."""

    trend: TrendChoice
    decider: Entry
    entries: list[Entry]
    drawing: Drawing

    @property
    def steps(self) -> int:
        return len(FORMS) * (len(self.entries) + 1) + 1


@dataclass(frozen=True, eq=False)
class Findings:
    """One variable's sample, its dependence, the outcome of each test, and the answer."""

    plan: Plan
    panel: Grid
    decided_on: Grid  # the same with an intercept; its notes hold what any test dropped
    cd: Results | None
    factors: FactorCount | None
    outcomes: dict[tuple[Form, str], Outcome]
    answer: Answer

    @property
    def deciding(self) -> dict[Form, Outcome]:
        return {"levels": self.answer.levels, "differences": self.answer.differences}

    @property
    def factors_on_block(self) -> bool:
        return needs_block(PANIC, self.panel)


def examine(
    panel: Grid, name: str, plan: Plan, changes: Changes, advance: Callable[[], object]
) -> Findings:
    """Run the battery on one variable, calling ``advance`` after each of the plan's steps."""
    given = settle_terms(panel, plan.trend)
    panel = _screened(given)
    changes.warn(name, panel.notes[len(given.notes) :])
    decided_on = with_found_seasons(with_intercept(panel)) if panel.trend == "n" else panel
    deciding, outcomes, dropped = {}, {}, []
    others = [
        entry
        for entry in plan.entries
        if entry.kind is not plan.decider.kind or entry.options or decided_on is not panel
    ]
    jobs = [(plan.decider, decided_on), *((entry, panel) for entry in others)]
    for form in FORMS:
        fitted = run_all(jobs, plan.drawing, differenced=form == "differences")
        deciding[form] = next(fitted)
        dropped += changes.warn(name, deciding[form].dropped, form)
        advance()
        for entry in plan.entries:
            outcome = deciding[form]
            if entry in others:
                outcome = next(fitted)
                dropped += changes.warn(name, outcome.dropped, f"{entry.label} in {form}")
            outcomes[form, entry.label] = outcome
            advance()
    levels, differences = deciding.values()
    answer = find_answer(plan.decider, levels, differences, decided_on, plan.drawing)
    advance()
    decided_on = replace(decided_on, notes=(*decided_on.notes, *dropped))
    return Findings(plan, panel, decided_on, *_dependence(panel), outcomes, answer)


def cd_test(panel: Grid) -> Results | None:
    """Return Pesaran's CD test, or None if it cannot run."""
    return attempt(PesaranCD, _with_dependence(panel), unusable="drop")


def _with_dependence(panel: Grid) -> Grid:
    """Return the panel before any demeaning hides its dependence."""
    panel = panel.without_x().with_settings(demean=False)
    return panel.with_terms(Terms(panel.trend, panel.terms.seasons))  # CD and PANIC take no breaks


def _dependence(panel: Grid) -> tuple[Results | None, FactorCount | None]:
    """Return the CD test and the number of factors."""
    cd, panel = cd_test(panel), _with_dependence(panel)
    try:
        sample = panel.balance() if needs_block(PANIC, panel) else panel
        return cd, count_factors(with_intercept(sample))
    except PanelError:
        return cd, None


def _screened(panel: Grid) -> Grid:
    """Drop the units that even IPS cannot use, so that all tests start from one sample."""
    try:
        kept = case_of(IPS(with_intercept(panel.without_x()), unusable="drop")).data
    except PanelError:
        return panel  # each test will give its own reason
    if kept.n_units == panel.n_units and not panel.empty:
        return panel
    return replace(panel.select(panel.units.isin(kept.units)), notes=kept.notes)
