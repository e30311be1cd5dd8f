"""The right side of a formula, where +, -, *, /, : and ** combine terms and are no arithmetic."""

import re
from collections.abc import Iterator
from typing import Any

from panelur._note import Note
from panelur.exceptions import PanelError

STRING = r"""'[^']*'|"[^"]*\""""  # in quotes, within a formula
Term = tuple[str, ...]  # the expressions that are multiplied; the intercept has none


def read_terms(right: str, formula: str) -> tuple[list[Term], tuple[Note, ...]]:
    """Return the terms, and a note on each operator that looks like arithmetic and is none."""
    from patsy.parse_formula import parse_formula

    if re.search(r"[\w)]#+\w", re.sub(STRING, "", right)):
        raise PanelError(f"In the formula {formula!r}, write a:b for a#b and a*b for a##b.")
    try:
        (tree,) = parse_formula(f"~ {right}").args
        terms = _terms(tree)
    except Exception as error:  # patsy lets the tokenizer's own errors through
        reason = getattr(error, "message", None) or "it is not valid"
        raise PanelError(
            f"The right side of the formula {formula!r} cannot be read: {reason}. Join terms "
            "with +, as in 'y ~ 1 + trend + x'; put arithmetic inside I(...) and dates in quotes."
        ) from error
    return terms, tuple(_doubts(tree))


def _terms(node: Any) -> list[Term]:
    from patsy import ModelDesc
    from patsy.infix_parser import ParseNode

    description = ModelDesc.from_formula(ParseNode("~", None, [node], node.origin))
    return [tuple(factor.code for factor in term.factors) for term in description.rhs_termlist]


def _doubts(node: Any) -> Iterator[Note]:
    """Refuse a power that patsy would drop; note a minus or a slash that is no arithmetic."""
    for child in node.args:
        yield from _doubts(child)
    if len(node.args) < 2 or node.type == "+":
        return
    left, right = node.args
    idle = set(_terms(node)) == set(_terms(left))
    if node.type == "-" and not (idle and any(_terms(right))):
        return
    if right.type == "ONE" or not (idle or node.type == "/"):
        return
    first = _last(left)
    if node.type == "**":
        meant = f"{first}**{right.token.extra}"
    else:
        meant = f"{first} {'*' if node.type == ':' else node.type} {_last(right)}"
    lead = f"On the right of a formula, {node.type} combines terms and is no arithmetic"
    if node.type not in ("-", "/"):
        remedy = "The tests allow a linear trend." if first == "trend" else f"Write I({meant})."
        raise PanelError(f"{lead}: {meant} would be plain {first}. {remedy}")
    effect = "the second term is left out" if node.type == "-" else "a / b stands for a + a:b"
    yield Note(f"{lead}: {effect}. For the number write I({meant}).", "formula_operator")


def _last(node: Any) -> str:
    """Name the last term of a part of the formula."""
    return " * ".join([(), *_terms(node)][-1]) or "1"
