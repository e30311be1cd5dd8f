"""The pages that list what the code holds are current."""

import re
import runpy
from pathlib import Path

import panelur as pu

DOCS = Path(__file__).parents[1] / "docs"


def test_the_table_of_what_each_test_takes():
    table = runpy.run_path(str(DOCS / "scripts/what_tests_take.py"))["table"]()
    assert "| `CSB` | unit root |" in table
    assert table in (DOCS / "choosing.md").read_text("utf-8"), "run docs/scripts/what_tests_take.py"


def test_the_bibliography():
    page = runpy.run_path(str(DOCS / "scripts/bibliography.py"))["page"]()
    assert page.count("Pesaran, M. H. (2007)") == 1
    assert page == (DOCS / "bibliography.md").read_text("utf-8"), "run docs/scripts/bibliography.py"


def test_the_reference_lists_exactly_the_public_names():
    listed = re.findall(r"^   (\w+)$", (DOCS / "reference.md").read_text("utf-8"), re.MULTILINE)
    public = [name for name in pu.__all__ if callable(getattr(pu, name))]
    assert sorted(listed) == sorted([*public, *pu.datasets.__all__, *pu.montecarlo.__all__])
