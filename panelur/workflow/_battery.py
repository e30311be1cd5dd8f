"""Which tests a report runs, and running one on whatever part of a panel it can take."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from panelur import factor, independent, stationarity, system
from panelur._note import Note
from panelur._options import suggest
from panelur.core._description import Shape
from panelur.core._model import case_of, description_of
from panelur.core._panel_test import PanelTest
from panelur.core._results import Results
from panelur.data._grid import Grid
from panelur.exceptions import PanelError

TestChoice = str | type[PanelTest] | functools.partial[Any]

DEFAULT_TESTS = ("IPS", "LLC", "CIPS", "HadriKurozumi")


@dataclass(frozen=True, eq=False)
class Entry:
    """One test of the battery."""

    label: str
    kind: type[PanelTest]
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Outcome:
    """What came of one test on one series."""

    published: Results | None = None
    bootstrap: Results | None = None
    on_block: bool = False
    reason: str = ""  # why a p-value is missing, if the test should have had one
    dropped: tuple[Note, ...] = ()  # what the test left out of the sample that it was given

    @property
    def either(self) -> Results | None:
        return self.published or self.bootstrap


def read_tests(tests: TestChoice | Iterable[TestChoice] | None) -> list[Entry]:
    """Check the ``tests`` option. A test that is named twice runs once."""
    if tests is None:
        tests = DEFAULT_TESTS
    many = isinstance(tests, Iterable) and not isinstance(tests, str)
    choices: Any = tests if many else [tests]
    entries = {entry.label: entry for entry in map(_entry, choices)}
    if not entries:
        raise PanelError("tests is empty. Name some, such as ['IPS', 'CIPS'], or leave it out.")
    return list(entries.values())


def _entry(choice: Any) -> Entry:
    known = {
        name: kind
        for family in (independent, factor, system, stationarity)
        for name, kind in vars(family).items()
        if isinstance(kind, type) and issubclass(kind, PanelTest)
    }
    kind, options = choice, {}
    if isinstance(choice, functools.partial) and not choice.args:
        kind, options = choice.func, choice.keywords
    elif isinstance(choice, str):
        kind = {name.lower(): test for name, test in known.items()}.get(choice.lower())
    if not (isinstance(kind, type) and issubclass(kind, PanelTest)):
        name = getattr(kind, "__name__", choice)
        raise PanelError(
            f"tests takes panel tests as names, classes or functools.partial(test, ...), and "
            f"{name!r} is none of those. {suggest(name, known)}"
        )
    valid = list(inspect.signature(kind).parameters)[1:]
    for option in options:
        if option not in valid:
            raise PanelError(f"{kind.__name__} has no option {option!r}. {suggest(option, valid)}")
    given = ", ".join(f"{name}={value!r}" for name, value in options.items())
    return Entry(kind.__name__ + f"({given})" * bool(given), kind, options)


def run(entry: Entry, panel: Grid, differenced: bool, fit: Callable[..., Results]) -> Outcome:
    """Fit a test by its published method and by the bootstrap, or say why not."""
    kind, description = entry.kind, description_of(entry.kind)
    on_block = description.shape is Shape.BALANCED and not panel.is_balanced
    try:
        panel = panel if description.extra_variables else panel.without_x()
        panel = panel.with_settings(demean=False) if "demean" in description.refuses else panel
        # The block is cut before differencing, so that both forms have the same units.
        panel = panel.balance() if on_block else panel
        options: dict[str, Any] = {"unusable": "drop"} | entry.options
        panel = panel.diff() if differenced else panel
        model = kind(panel, **options)
    except PanelError as error:
        return Outcome(on_block=on_block, reason=str(error))
    case, fitted, reason = case_of(model), {}, ""
    default = case.default_method()
    for method in dict.fromkeys([default, "bootstrap"]):
        try:
            if method in description.methods:
                fitted[method] = fit(model, method)
        except PanelError as error:
            reason = str(error)
    dropped = case.data.notes[len(panel.notes) :]
    return Outcome(fitted.get(default), fitted.get("bootstrap"), on_block, reason, dropped)
