import re
from pathlib import Path

from panelur.core._panel_test import PanelTest
from tests.catalogue import TESTS

PAGE = (Path(__file__).parents[2] / "docs/choosing.md").read_text("utf-8")


def test_the_table_of_assumptions_agrees_with_the_classes():
    rows = re.findall(r"^\| `(\w+)` \|.*\| (yes|no) \| (.*) \| (\w+) \|$", PAGE, re.MULTILINE)
    assert {name: tuple(facts) for name, *facts in rows} == {
        test.__name__: (
            "yes" if test._unbalanced else "no",
            ", ".join(trend for trend in ("n", "c", "ct") if trend not in test._refused_trends),
            test._default_method,
        )
        for test in TESTS
        if issubclass(test, PanelTest) and test.__name__ != "PesaranCD"
    }
