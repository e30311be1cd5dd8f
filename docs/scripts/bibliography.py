"""Rebuild docs/bibliography.md from the References sections of the public docstrings."""

import inspect
import re
import textwrap
from pathlib import Path

import panelur as pu

PAGE = Path(__file__).parents[1] / "bibliography.md"
INTRODUCTION = """\
# Bibliography

The works behind each public name. Citing one does not mean that the code was checked against it:
[What was checked](checked.md) says which were.
"""
SECTION = re.compile(r"^References\n-+\n(.*?)(?=^[\w ]+\n-+$|\Z)", re.MULTILINE | re.DOTALL)
AUTHORS_YEAR_TITLE = re.compile(r".*?\(\d{4}\)\. [^.]*")


def page() -> str:
    """Return the page: each work once, in its shortest form, with the names that cite it."""
    works: dict[str, list[tuple[str, str]]] = {}
    for module in (pu, pu.datasets, pu.montecarlo):
        for name in module.__all__:
            for section in SECTION.findall(inspect.getdoc(getattr(module, name)) or ""):
                for entry in section.strip().split("\n\n"):
                    text = " ".join(entry.replace("*", "").split())
                    key = AUTHORS_YEAR_TITLE.match(text)
                    works.setdefault(key[0] if key else text, []).append((text, name))
    items = []
    for _, cited in sorted(works.items()):
        names = ", ".join(f"`{name}`" for name in sorted({name for _, name in cited}))
        item = f"- {min((text for text, _ in cited), key=len)} ({names})"
        items.append(textwrap.fill(item, 100, subsequent_indent="  ", break_on_hyphens=False))
    return INTRODUCTION + "\n" + "\n".join(items) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
