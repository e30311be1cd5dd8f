"""Calls of the first release give the numbers that they gave then, seeded p-values included."""

import contextlib
import gzip
import json

import pytest

from tests.helpers import in_double
from tests.release.cases import STORED, all_calls
from tests.release.corrections import CORRECTIONS

RELEASED = json.loads(gzip.decompress(STORED.read_bytes()))
CALLS = all_calls()

# Another processor or BLAS moves the last few digits; one different draw moves the second or third.
TOLERANCE = {"rel": 1e-6, "abs": 1e-9, "nan_ok": True}

# Draws in single precision move a critical value in its fourth or fifth digit. Its Monte Carlo
# error, from these 39 draws, is in the first. Statistics and p-values get no such allowance.
ROUNDED_DRAWS = {"rel": 1e-3, "abs": 1e-3}
IN_SINGLE = ("LLC", "IPS", "CIPS", "HadriKurozumi")


def holds(today, released, rounded):
    if today is None or isinstance(released[0], str):
        return today == released
    if not rounded:
        return today == pytest.approx(released, **TOLERANCE)
    exact = today[:2] == pytest.approx(released[:2], **TOLERANCE)
    return exact and today[2:] == pytest.approx(released[2:], **ROUNDED_DRAWS)


def changed_figures(subject, in_single):
    """Yield the case, the name, the released values and today's of each figure that differs."""
    for case, released in RELEASED[subject].items():
        today = CALLS[subject][case]()
        for figure, values in released.items():
            is_statistic = figure != "headline" and not figure.startswith("units.")
            rounded = in_single and is_statistic and not case.endswith("asymptotic")
            if not holds(today.get(figure), values, rounded):
                yield case, figure, values, today.get(figure)


@pytest.mark.filterwarnings("ignore::panelur.PanelWarning")
@pytest.mark.parametrize(
    ("subject", "precision"),
    [*((name, "default") for name in CALLS), *((name, "double") for name in IN_SINGLE)],
)
def test_released_numbers_hold(subject, precision):
    assert RELEASED[subject]
    with in_double() if precision == "double" else contextlib.nullcontext():
        changed = list(changed_figures(subject, subject in IN_SINGLE and precision == "default"))
    unexplained = [
        f"{case} {figure}: {released} became {today}"
        for case, figure, released, today in changed
        if not any(correction.covers(subject, case, figure) for correction in CORRECTIONS)
    ]
    assert not unexplained, "\n".join([f"{len(unexplained)} figures changed", *unexplained[:20]])
    for correction in CORRECTIONS:
        if correction.subject == subject:
            used = any(correction.covers(subject, case, figure) for case, figure, *_ in changed)
            assert used, f"{correction} excuses nothing"
