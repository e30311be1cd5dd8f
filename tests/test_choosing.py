import runpy
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def test_the_table_of_what_each_test_takes_is_current():
    table = runpy.run_path(str(DOCS / "scripts/what_tests_take.py"))["table"]()
    assert "| `CSB` | unit root |" in table
    assert table in (DOCS / "choosing.md").read_text("utf-8"), "run docs/scripts/what_tests_take.py"
