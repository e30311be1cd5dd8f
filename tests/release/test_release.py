"""Calls of the first release give the numbers that they gave then, seeded p-values included."""

import gzip
import json

import pytest

from tests.release.cases import STORED, all_calls
from tests.release.corrections import CORRECTIONS

RELEASED = json.loads(gzip.decompress(STORED.read_bytes()))
CALLS = all_calls()

# Another processor or BLAS moves the last few digits; one different draw moves the second or third.
TOLERANCE = {"rel": 1e-6, "abs": 1e-9, "nan_ok": True}


def changed_figures(subject):
    """Yield the case, the name, the released values and today's of each figure that differs."""
    for case, released in RELEASED[subject].items():
        today = CALLS[subject][case]()
        for figure, values in released.items():
            expected = values if isinstance(values[0], str) else pytest.approx(values, **TOLERANCE)
            if today.get(figure) != expected:
                yield case, figure, values, today.get(figure)


@pytest.mark.filterwarnings("ignore::panelur.PanelWarning")
@pytest.mark.parametrize("subject", CALLS)
def test_released_numbers_hold(subject):
    assert RELEASED[subject]
    changed = list(changed_figures(subject))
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
