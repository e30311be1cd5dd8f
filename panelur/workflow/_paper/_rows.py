"""The columns of the table, and running their tests on one variable."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

from panelur._note import units_of
from panelur.core._results import Results
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.numerics._types import Ints
from panelur.workflow._battery import Drawing, Entry, Outcome, run_all
from panelur.workflow._findings import FORMS, Form, cd_test
from panelur.workflow._variables import Changes, TrendChoice, settle_terms

Source = Literal["bootstrap", "published"]


@dataclass(frozen=True)
class Column:
    """One test in one form. ``trend`` is that of the levels which are tested or differenced."""

    form: Form
    trend: TrendChoice
    entry: Entry

    @property
    def tested_trend(self) -> TrendChoice:
        """The deterministic terms of the regression: differences lose the trend."""
        return "c" if self.form == "differences" and self.trend in ("ct", "auto") else self.trend


@dataclass(frozen=True)
class Plan:
    """What is done with each variable."""

    trends: list[TrendChoice]
    entries: list[Entry]
    source: Source
    drawing: Drawing

    @property
    def columns(self) -> list[Column]:
        """The columns in order. Differences under "c" and "ct" are one test, and run once."""
        columns: dict[tuple[Form, TrendChoice, str], Column] = {}
        for form in FORMS:
            for trend in self.trends:
                for entry in self.entries:
                    column = Column(form, trend, entry)
                    columns.setdefault((form, column.tested_trend, entry.label), column)
        return list(columns.values())


@dataclass(frozen=True, eq=False)
class Row:
    """One variable: its panel under each trend that it can take, and the outcome in each column."""

    label: Hashable
    panels: dict[TrendChoice, Grid]
    outcomes: dict[Column, Outcome]
    cd: Results | None = None

    @property
    def panel(self) -> Grid | None:
        """The panel of the first trend; None if the variable could not be read."""
        return next(iter(self.panels.values()), None)

    @property
    def lengths(self) -> Ints | None:
        """The observations of each unit, without the units that every test in levels dropped."""
        if self.panel is None:
            return None
        dropped = [
            set(units_of(self.outcomes[column].dropped))
            for column, _ in self.fitted()
            if column.form == "levels"
        ]
        gone = set.intersection(*dropped) if dropped else set()
        return self.panel.spans.lengths[~self.panel.units.isin(gone)]

    def fitted(self) -> Iterator[tuple[Column, Results]]:
        return ((column, o.either) for column, o in self.outcomes.items() if o.either)


def unread_row(label: Hashable, reason: str, plan: Plan) -> Row:
    return Row(label, {}, dict.fromkeys(plan.columns, Outcome(reason=reason)))


def tested_row(
    label: Hashable, panel: Grid, plan: Plan, changes: Changes, advance: Callable[[], object]
) -> Row:
    """Run every column's test, calling ``advance`` after each."""
    panels, refusals, outcomes = {}, {}, {}
    for trend in plan.trends:
        try:
            panels[trend] = settle_terms(panel, trend)
        except PanelError as error:
            refusals[trend] = Outcome(reason=str(error))
    for form, columns in groupby(plan.columns, lambda column: column.form):
        alike = list(columns)
        jobs = [(c.entry, panels[c.trend]) for c in alike if c.trend in panels]
        resample = plan.source == "bootstrap"
        fitted = run_all(
            jobs,
            plan.drawing,
            differenced=form == "differences",
            published=False,
            bootstrap=resample,
        )
        for column in alike:
            outcomes[column] = outcome = refusals.get(column.trend) or next(fitted)
            changes.warn(str(label), outcome.dropped, f"{column.entry.label} in {form}")
            advance()
    row = Row(label, panels, outcomes)
    return row if row.panel is None else replace(row, cd=cd_test(row.panel))
