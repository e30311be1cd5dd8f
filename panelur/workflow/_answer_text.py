"""A variable's answer in two or three sentences."""

from panelur.core._summary import format_pvalue
from panelur.workflow._answer import rejects
from panelur.workflow._battery import Outcome
from panelur.workflow._findings import Findings


def describe_answer(name: str, found: Findings) -> str:
    """Say which order the variable has, how firm that is, and why."""
    answer = found.answer
    test = "bootstrap IPS" if answer.test.label == "IPS" else "Union test"
    test = f"The {test} with intercepts" if found.panel.trend == "n" else f"The {test}"
    if answer.is_dummy:
        return (
            f"{name}: no order. It is a dummy with two values, and only a continuous series has an "
            "order of integration."
        )
    if answer.order is None:
        return f"{name}: order unknown, because t{test[1:]} cannot run: see the notes."
    levels, differences = _p(answer.levels), _p(answer.differences)
    if answer.order == 0:
        return f"{name}: order 0, {_firmness(found, f'{test} rejects a unit root ({levels})')}"
    if answer.order == 2:
        return (
            f"{name}: order 2, which means no rejection even in first differences. {test} gives "
            f"{levels} in levels and {differences} in differences. The series may be I(2), or the "
            "sample too short to tell."
        )
    lead = f"{name}: order 1. {test} does not reject a unit root in levels ({levels})"
    if rejects(answer.differences):
        lead += f", and rejects it in first differences ({differences})."
    elif not rejects(answer.unlagged):
        lead += (
            f". The first differences are far from persistent, and {answer.unlagged_share:.0%} of "
            "the units reject theirs on their own."
        )
    else:
        lead += (
            ". The first differences are far from persistent, and IPS without lags rejects theirs "
            f"({_p(answer.unlagged)})."
        )
    return f"{lead} {_second_opinion(found)}".strip()


def _firmness(found: Findings, rejection: str) -> str:
    answer = found.answer
    if answer.firm:
        return (
            f"and that is firm. {rejection}, and so does the wide Union test ({_p(answer.union)}), "
            "which allows for noise and for shared trends. So some units are stationary, not "
            "necessarily all."
        )
    if answer.union.bootstrap is None:
        doubt = "The wide Union test, which would confirm it, cannot run: see the notes."
    elif rejects(answer.union):
        doubt = "The units are faintly correlated, and one faint common trend would look the same."
    else:
        doubt = (
            f"The wide Union test does not ({_p(answer.union)}): units that share a stochastic "
            "trend, or random walks with much noise, could look the same."
        )
    return (
        f"but that is not firm. {rejection}, which suggests that some units are stationary, not "
        f"necessarily all. {doubt}"
    )


def _second_opinion(found: Findings) -> str:
    answer = found.answer
    if rejects(answer.union):
        return (
            f"The Union test, which often has more power, does reject in levels "
            f"({_p(answer.union)}), so some units may be stationary."
        )
    by_factors = [
        entry.label
        for entry in found.plan.entries
        if entry.removes_factors and rejects(found.outcomes["levels", entry.label])
    ]
    if by_factors:
        return (
            f"Only the factor tests reject in levels ({', '.join(by_factors)}), so some units may "
            "be stationary apart from common components."
        )
    if answer.union is answer.levels or answer.union.bootstrap is None:
        return ""
    return f"The Union test, which often has more power, agrees ({_p(answer.union)})."


def _p(outcome: Outcome) -> str:
    text = format_pvalue(outcome.pvalue, outcome.bootstrap.reps if outcome.bootstrap else None)
    return f"p{text}" if text.startswith("<") else f"p={text}"
