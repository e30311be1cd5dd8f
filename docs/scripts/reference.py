"""Rebuild docs/reference.md from the signatures and docstrings of the public names."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import panelur as pu
from panelur import (
    breaks,
    classify,
    core,
    data,
    datasets,
    exceptions,
    factor,
    independent,
    montecarlo,
    single,
    stationarity,
    system,
    workflow,
)

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
SECTIONS = {
    "Data": ("pu", data),
    "Bundled data": ("pu.datasets", datasets),
    "From tests to answers": ("pu", workflow),
    "Which units are stationary": ("pu", classify),
    "Results of every test": ("pu", core),
    "Tests for independent units": ("pu", independent),
    "Tests with common factors": ("pu", factor),
    "System and instrumental variable tests": ("pu", system),
    "Stationarity tests": ("pu", stationarity),
    "Tests with structural breaks": ("pu", breaks),
    "Tests of one unit": ("pu", single),
    "Monte Carlo studies": ("pu.montecarlo", montecarlo),
    "Errors and warnings": ("pu", exceptions),
}
INTRODUCTION = """\
# Reference

Every public name, after `import panelur as pu`. Anything that is not here may change.
`help(pu.CIPS)`, and so on, explains each option and gives an example and the references.
`python docs/scripts/reference.py` rebuilds this page.
"""


def public_names() -> Iterator[tuple[str, str, Any]]:
    """Yield the section, the dotted name and the object of everything public."""
    for section, (prefix, module) in SECTIONS.items():
        for name in module.__all__:
            yield section, f"{prefix}.{name}", getattr(module, name)


def signature(function: Any) -> str:
    """Return a signature with its defaults, and without annotations or ``self``."""
    parameters = [
        p.replace(annotation=p.empty)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]
    return str(inspect.Signature(parameters))


def call(name: str, thing: Any) -> str:
    """Return how a name is called, or nothing for a class that users only receive."""
    if isinstance(thing, type) and issubclass(thing, Exception):
        return ""
    text = signature(thing)
    return "" if re.match(r"\(_", text) else name + text


def members(kind: Any) -> dict[str, Any]:
    """Return a class's public members as written, less those that a listed parent explains."""
    listed = [thing for _, _, thing in public_names()]
    found: dict[str, Any] = {}
    for parent in getattr(kind, "__mro__", ()):
        shared = parent is not kind and (parent in listed or parent is core._model.Model)
        if shared or not parent.__module__.startswith("panelur"):
            break
        for name, value in vars(parent).items():
            if name[0] != "_" and (inspect.isroutine(value) or isinstance(value, property)):
                found.setdefault(name, value)
    return found


def member_call(kind: type, name: str) -> str:
    """Return a method with its signature, or a property's name."""
    value = getattr(kind, name)
    return name + signature(value) if callable(value) else name


def description(thing: Any, paragraphs: int = 1) -> str:
    """Return the opening of a docstring as Markdown."""
    parts = (inspect.getdoc(thing) or "").split("\n\n")[:paragraphs]
    text = " ".join(" ".join(part.split()) for part in parts if not re.search(r"\n---|\n  ", part))
    return re.sub(r":\w+:`(~panelur\.)?", "`", text).replace("``", "`")


def member_table(kind: type) -> list[str]:
    """Return the table of a class's members."""
    rows = [
        f"| `{member_call(kind, name)}` | {description(getattr(kind, name))} |"
        for name in members(kind)
    ]
    return ["\n".join(["| Member | |", "|---|---|", *rows])] * bool(rows)


def entry(name: str, thing: Any) -> list[str]:
    """Return the paragraphs on one public name."""
    parts = [f"### {name.rpartition('.')[2]}"]
    if text := call(name, thing):
        parts.append(f"```\n{textwrap.fill(text, 100, subsequent_indent='    ')}\n```")
    return [*parts, textwrap.fill(description(thing, 2), 100), *member_table(thing)]


def page() -> str:
    """Return the whole page."""
    parts, current = [INTRODUCTION.rstrip()], None
    for section, name, thing in public_names():
        if section != current:
            parts.append(f"## {section}")
            current = section
        if thing is pu.Results:
            parts += ["Every test class has these members.", *member_table(core._model.Model)]
        parts += entry(name, thing)
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
