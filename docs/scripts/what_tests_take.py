"""Rebuild the table in docs/choosing.md from each test's own description."""

import re
from pathlib import Path

import panelur  # noqa: F401  (defining the tests fills the catalogue)
from panelur.core._description import CATALOGUE, Listed, Shape

PAGE = Path(__file__).parents[1] / "choosing.md"
HEADER = ["Test", "Null", "Panels", "`trend`", "Other terms", "`demean`", "`x`", "Methods"]
SHAPES = {Shape.BALANCED: "balanced", Shape.RAGGED: "unbalanced", Shape.HOLED: "with holes"}


def row(test: Listed) -> list[str]:
    """Return what one test takes. Its default method is in bold."""
    takes = test.description
    seasons = "none" if "seasons" in takes.refuses else "seasons"
    return [
        f"`{test.name}`",
        takes.hypotheses.kind.value,
        f"one unit{', with holes' if takes.shape is Shape.HOLED else ''}"
        if test.of_one_unit
        else SHAPES[takes.shape],
        "always ct" if takes.always_a_trend else ", ".join(takes.trends),
        "all" if takes.fits_terms else seasons,
        "no" if "demean" in takes.refuses else "yes",
        "yes" if takes.extra_variables else "no",
        ", ".join(f"**{m}**" if m == takes.default_method else m for m in takes.methods),
    ]


def table() -> str:
    """Return the table as Markdown: the panel tests, then those of one unit."""
    tests = sorted(CATALOGUE.values(), key=lambda test: (test.of_one_unit, test.name.lower()))
    rows = [HEADER, ["---"] * len(HEADER), *map(row, tests)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in rows)


if __name__ == "__main__":
    text = PAGE.read_text("utf-8")
    PAGE.write_text(re.sub(r"^\| Test \| Null \|.*\n(\|.*\n)*", table(), text, flags=re.M), "utf-8")
