"""Split a formula into the series, the deterministic terms and the extra variables."""

import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from panelur._note import Note
from panelur.data._expressions import Evaluator
from panelur.data._grid import Grid
from panelur.data._layouts import Variable
from panelur.data._operators import STRING, read_terms
from panelur.data._stacking import Rows
from panelur.data._syntax import Expression
from panelur.data._terms import is_term, with_terms
from panelur.exceptions import PanelError, _outside_caller
from panelur.numerics._types import Trend


@dataclass(frozen=True)
class Formula:
    """A parsed formula. Each extra variable is the product of the expressions in its term."""

    series: Expression
    terms: tuple[tuple[Expression, ...], ...]
    trend: Trend
    demean: bool
    deterministic: tuple[str, ...]  # the calls of seasons(), level_shift() and so on
    notes: tuple[Note, ...]

    @property
    def expressions(self) -> list[Expression]:
        return [self.series, *(expression for term in self.terms for expression in term)]

    @property
    def variables(self) -> list[str]:
        """The names that may be columns, those of the series first."""
        return [name for expression in self.expressions for name in expression.variables]

    def configure(self, grid: Grid) -> Grid:
        """Give a grid the deterministic terms and the time effects."""
        grid = grid.with_settings(trend=self.trend, demean=self.demean)
        return with_terms(grid, self.deterministic, _callers_variables())

    def trading_days(self, rows: Rows) -> Rows:
        """Take the days on which the series has no data out of a daily calendar."""
        if not rows.table.calendar.frequency.daily:
            return rows
        present = Evaluator(rows, {}, [self.series]).present
        return replace(rows, table=rows.table.without_holidays(present))

    def evaluate(self, rows: Rows) -> tuple[Variable, list[Variable]]:
        """Compute the series and the extra variables. The series carries the notes."""
        table, evaluator = rows.table, Evaluator(rows, _callers_variables(), self.expressions)

        def variable(term: tuple[Expression, ...]) -> Variable:
            name = ":".join(expression.code for expression in term)
            with np.errstate(over="ignore", invalid="ignore"):
                values = np.prod([evaluator.evaluate(expression) for expression in term], axis=0)
            return Variable(name, table.to_grid(values, repr(name)), table.units)

        def extra(term: tuple[Expression, ...]) -> Variable:
            if len(term) > 1:
                return variable(term)
            table.refuse_key(term[0].code)
            return evaluator.callers_table(term[0].code) or variable(term)

        table.refuse_key(self.series.code)
        series, extras = variable((self.series,)), [extra(term) for term in self.terms]
        return replace(series, notes=(*self.notes, *evaluator.notes)), extras


def parse_formula(formula: Any) -> Formula:
    """Parse ``series ~ terms``. The left side is plain arithmetic; patsy reads the right."""
    if not isinstance(formula, str):
        raise PanelError(
            f"The formula must be a string such as 'log(gdp) ~ 1 + trend', not a "
            f"{type(formula).__name__}. The order is from_formula(formula, data)."
        )
    left, right = _split(formula)
    if not left:
        raise PanelError(f"The formula {formula!r} has no series. Name it on the left: 'y ~ 1'.")
    terms, notes = read_terms(right or "1", formula)
    intercept = () in terms or ("EntityEffects",) in terms
    if ("trend",) in terms and not intercept:
        raise PanelError(
            f"The formula {formula!r} has a trend but no intercept, which no test allows. "
            "Write '1 + trend'."
        )
    trend: Trend = "ct" if ("trend",) in terms else "c" if intercept else "n"
    special = [(), ("trend",), ("EntityEffects",), ("TimeEffects",)]
    calls = tuple(term[0] for term in terms if len(term) == 1 and is_term(term[0]))
    special += [(call,) for call in calls]
    extras = tuple(tuple(map(Expression.parse, term)) for term in terms if term not in special)
    return Formula(Expression.parse(left), extras, trend, ("TimeEffects",) in terms, calls, notes)


def _split(formula: str) -> tuple[str, str]:
    """Split at the first tilde outside brackets and quotes, and turn `a b` into Q('a b')."""
    formula = re.sub(
        rf"{STRING}|`([^`]*)`", lambda m: m[0] if m[1] is None else f"Q({m[1]!r})", formula
    )
    depth = 0
    for token in re.finditer(rf"{STRING}|[][(){{}}~]", formula):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == "~" and depth == 0:
            return formula[: token.start()].strip(), formula[token.end() :].strip()
    return formula.strip(), ""


def _callers_variables() -> Mapping[str, Any]:
    """Return the variables of the first caller outside the package."""
    frame, _ = _outside_caller()
    return {} if frame is None else ChainMap(dict(frame.f_locals), frame.f_globals)
