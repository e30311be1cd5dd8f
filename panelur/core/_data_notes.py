"""Which findings about the data bear on a test's result."""

from panelur._note import Note
from panelur.core._case import Case, Verdict
from panelur.core._description import Null
from panelur.core._dominance import Outcome, dominant_unit_notes
from panelur.core._lag_budget import lag_budget_notes
from panelur.data._checks import Code, data_notes

_ABOUT_ROOTS = (Null.UNIT_ROOT, Null.DEFACTORED_UNIT_ROOT, Null.STATIONARY)


def notes_on_data(case: Case, verdict: Verdict, *, findings: bool) -> list[Note]:
    """Return what in the data would mislead this test; ``findings`` adds those of the checks."""
    description, codes = case.description, set(Code) if findings else set()
    kind = description.hypotheses.kind
    # A break looks like a unit root, so it matters only where the test has found one.
    finds_root = kind in _ABOUT_ROOTS and verdict.rejects == (kind is Null.STATIONARY)
    if not (finds_root and description.assumes.no_break):
        codes.discard(Code.BREAK)
    if kind not in _ABOUT_ROOTS:
        codes.discard(Code.DRIFT)
    notes = []
    if kind in _ABOUT_ROOTS:
        notes += dominant_unit_notes(case.data, _outcome(case, verdict))
    notes += data_notes(case.data, codes)
    if case.lag_cost is not None:
        notes += lag_budget_notes(case.data, case.rule, case.lag_cost)
    return notes


def _outcome(case: Case, verdict: Verdict) -> Outcome:
    x, own = [extra.values[None] for extra in case.data.extras], case.output.units.get("statistic")
    resampled = verdict.method == "bootstrap"
    return Outcome(
        case.statistic,
        verdict.law,
        case.tail,
        rerun=lambda y: case.on(y, x).statistic,
        null_is_stationary=case.description.hypotheses.kind is Null.STATIONARY,
        unit_statistics=None if own is None else own[0],
        unit_pvalues=lambda: None if resampled else case.unit_pvalues(verdict.method),
    )
