"""From which design each test's size comes, and the warnings where nobody can know."""

from collections.abc import Sequence
from typing import NamedTuple

from panelur.exceptions import PanelError, _listing, _warn
from panelur.montecarlo._design import Design, Hypothesis
from panelur.montecarlo._parameters import name_of, same

_CONTRARY: tuple[Hypothesis, Hypothesis] = ("unit_root", "stationary")


class _Withheld(NamedTuple):
    test: str
    design: str


def counterparts(
    designs: Sequence[Design], labels: Sequence[str], hypotheses: Sequence[Hypothesis]
) -> list[list[Design | None]]:
    """Return, by design and test, the design in which the test's null holds, if one is known."""
    found: list[list[Design | None]] = []
    unknown: list[_Withheld] = []
    contrary: list[_Withheld] = []
    for design in designs:
        nulls = {hypothesis: _under_null(design, hypothesis) for hypothesis in set(hypotheses)}
        integrated, stationary = map(nulls.get, _CONTRARY)
        claims_both = not (integrated is None or stationary is None) and same(
            integrated, stationary
        )
        found.append([])
        for label, hypothesis in zip(labels, hypotheses, strict=True):
            null = nulls[hypothesis]
            if null is None:
                unknown.append(_Withheld(label, name_of(design)))
            elif claims_both and hypothesis in _CONTRARY:
                contrary.append(_Withheld(label, name_of(design)))
                null = None
            found[-1].append(null)
    _announce(
        unknown,
        "no counterpart is known in which the null hypothesis holds",
        "Define under_null for a design of your own, or give FunctionDesign null=.",
    )
    _announce(
        contrary,
        "the same panels cannot both have a unit root and be stationary",
        "Give the design a parameter root instead, or study the two kinds of test apart.",
    )
    return found


def _under_null(design: Design, hypothesis: Hypothesis) -> Design | None:
    null = design.under_null(hypothesis)
    if not (null is None or isinstance(null, Design)):
        raise PanelError(
            f"under_null of {name_of(design)} returned {type(null).__name__}. Return a design, or "
            "None if there is no counterpart."
        )
    return null


def _announce(withheld: list[_Withheld], reason: str, remedy: str) -> None:
    if withheld:
        tests = _listing(dict.fromkeys(cell.test for cell in withheld))
        designs = _listing(dict.fromkeys(cell.design for cell in withheld))
        _warn(
            f"The size of {tests} on {designs} is left out, because {reason}. The column 'power' "
            f"has the design's own rejection rate. {remedy}"
        )
