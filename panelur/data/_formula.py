"""Split a formula into the series, the deterministic terms and the extra variables."""

import re
import sys
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from types import FrameType
from typing import Any

import numpy as np

from panelur.data._expressions import Evaluator
from panelur.data._extras import align
from panelur.data._grid import Grid
from panelur.data._layouts import Variable
from panelur.data._long import Long
from panelur.data._terms import is_term, with_terms
from panelur.exceptions import PanelError
from panelur.numerics._types import Trend

_STRING = r"""'[^']*'|"[^"]*\""""


@dataclass(frozen=True)
class Formula:
    """A parsed formula. Each extra variable is the product of the expressions in its term."""

    series: str
    terms: tuple[tuple[str, ...], ...]
    trend: Trend
    demean: bool
    deterministic: tuple[str, ...]  # the calls of seasons(), level_shift() and so on

    def configure(self, grid: Grid) -> Grid:
        """Give a grid the deterministic terms and the time effects."""
        grid = grid.with_settings(trend=self.trend, demean=self.demean)
        return with_terms(grid, self.deterministic, _callers_variables())

    def trading_days(self, table: Long) -> Long:
        """Take the days on which the series has no data out of a daily calendar."""
        if not table.calendar.frequency.daily:
            return table
        return table.without_holidays(Evaluator(table, {}, [self.series]).present)

    def evaluate(self, table: Long) -> tuple[Variable, list[Variable]]:
        """Compute the series and the extra variables on a table."""
        codes = [self.series, *(code for term in self.terms for code in term)]
        evaluator = Evaluator(table, _callers_variables(), codes)

        def variable(term: tuple[str, ...]) -> Variable:
            name = ":".join(term)
            with np.errstate(over="ignore", invalid="ignore"):
                rows = np.prod([evaluator.rows(code) for code in term], axis=0)
            return Variable(
                name, table.to_grid(rows, repr(name)), table.units, tuple(evaluator.notes)
            )

        def extra(term: tuple[str, ...]) -> Variable:
            if len(term) == 1:
                table.refuse_key(term[0])
                if (outside := evaluator.callers_table(term[0])) is not None:
                    return align(outside, term[0], table)
            return variable(term)

        table.refuse_key(self.series)
        return variable((self.series,)), [extra(term) for term in self.terms]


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
    terms = _right_side(right or "1", formula)
    intercept = () in terms or ("EntityEffects",) in terms
    if ("trend",) in terms and not intercept:
        raise PanelError(
            f"The formula {formula!r} has a trend but no intercept, which no test allows. "
            "Write '1 + trend'."
        )
    trend: Trend = "ct" if ("trend",) in terms else "c" if intercept else "n"
    special = ((), ("trend",), ("EntityEffects",), ("TimeEffects",))
    calls = tuple(term[0] for term in terms if len(term) == 1 and is_term(term[0]))
    extras = tuple(t for t in terms if t not in special and not (len(t) == 1 and t[0] in calls))
    return Formula(left, extras, trend, ("TimeEffects",) in terms, calls)


def _split(formula: str) -> tuple[str, str]:
    """Split at the first tilde outside brackets and quotes, and turn `a b` into Q('a b')."""
    formula = re.sub(
        rf"{_STRING}|`([^`]*)`", lambda m: m[0] if m[1] is None else f"Q({m[1]!r})", formula
    )
    depth = 0
    for token in re.finditer(rf"{_STRING}|[][(){{}}~]", formula):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == "~" and depth == 0:
            return formula[: token.start()].strip(), formula[token.end() :].strip()
    return formula.strip(), ""


def _right_side(right: str, formula: str) -> list[tuple[str, ...]]:
    """Return the expressions of each term; the intercept has none."""
    import patsy

    try:
        description = patsy.ModelDesc.from_formula(f"~ {right}")
    except Exception as error:  # patsy lets the tokenizer's own errors through
        reason = getattr(error, "message", None) or "it is not valid"
        raise PanelError(
            f"The right side of the formula {formula!r} cannot be read: {reason}. Join terms "
            "with +, as in 'y ~ 1 + trend + x'; put arithmetic inside I(...) and dates in quotes."
        ) from error
    return [tuple(factor.code for factor in term.factors) for term in description.rhs_termlist]


def _callers_variables() -> Mapping[str, Any]:
    """Return the variables of the first caller outside the package."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("panelur."):
        frame = frame.f_back
    return {} if frame is None else ChainMap(dict(frame.f_locals), frame.f_globals)
