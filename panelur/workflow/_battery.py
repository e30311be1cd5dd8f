"""Which tests a report runs, and running one on whatever part of a panel it can take."""

import functools
import inspect
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any, Self

import numpy as np

from panelur import breaks, factor, independent, stationarity, system
from panelur._note import Note
from panelur._options import as_list, suggest
from panelur.core._case import DEFAULT_REPS
from panelur.core._description import Method, Shape
from panelur.core._model import Model, case_of, check_reps, description_of
from panelur.core._panel_test import PanelTest
from panelur.core._results import Results
from panelur.core._together import JointBootstrap
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.inference._runner import Runner, Seed

TestChoice = str | type[PanelTest] | functools.partial[Any]

DEFAULT_TESTS = ("IPS", "LLC", "CIPS", "HadriKurozumi")
# These take incomplete panels, but in a report they get the balanced block unless gaps="keep".
_BLOCK_BY_DEFAULT = (factor.PANIC, factor.MoonPerron)


@dataclass(frozen=True, eq=False)
class Entry:
    """One test of the battery."""

    label: str
    kind: type[PanelTest]
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def removes_factors(self) -> bool:
        return any(issubclass(self.kind, test) for test in _tests_in(factor).values())


@dataclass(frozen=True)
class Drawing:
    """The options of every ``fit`` that draws.

    One seed serves them all, so that no p-value depends on which other tests are run.
    """

    reps: int | None  # None leaves each test its own default
    seed: int
    n_jobs: int | None

    @classmethod
    def of(cls, reps: int | None, rng: Seed, runner: Runner) -> Self:
        seed = int(rng) if isinstance(rng, int | np.integer) else runner.entropy[0]
        return cls(check_reps(reps) or DEFAULT_REPS["bootstrap"], seed, runner.n_jobs)

    def fit(self, test: Model, method: Method) -> Results:
        if method == "asymptotic":
            return test.fit(method)
        return test.fit(method, reps=self.reps, rng=self.seed, n_jobs=self.n_jobs, progress=False)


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

    @property
    def pvalue(self) -> float:
        """The bootstrap's p-value if there is one, else the published one, else NaN."""
        results = self.bootstrap or self.published
        return np.nan if results is None else results.pvalue


def read_tests(tests: TestChoice | Iterable[TestChoice] | None) -> list[Entry]:
    """Check the ``tests`` option. A test that is named twice runs once."""
    if tests is None:
        tests = DEFAULT_TESTS
    entries = {entry.label: entry for entry in map(_entry, as_list(tests))}
    if not entries:
        raise PanelError("tests is empty. Name some, such as ['IPS', 'CIPS'], or leave it out.")
    return list(entries.values())


def _entry(choice: Any) -> Entry:
    known = _tests_in(independent, factor, system, stationarity, breaks)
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
    return Entry(f"{kind.__name__}({given})" if given else kind.__name__, kind, options)


def _tests_in(*families: ModuleType) -> dict[str, type[PanelTest]]:
    return {
        name: kind
        for family in families
        for name, kind in vars(family).items()
        if isinstance(kind, type) and issubclass(kind, PanelTest)
    }


def needs_block(kind: type[PanelTest], panel: Grid) -> bool:
    """Tell whether a test is given the panel's largest complete block, and not all of it."""
    if panel.is_balanced:
        return False
    if issubclass(kind, _BLOCK_BY_DEFAULT) and panel.gaps != "keep":
        return True
    return description_of(kind).shape < (Shape.HOLED if panel.spans.has_holes else Shape.RAGGED)


def run(entry: Entry, panel: Grid, drawing: Drawing, **options: bool) -> Outcome:
    """Do ``run_all`` for one test."""
    return next(run_all([(entry, panel)], drawing, **options))


def run_all(
    jobs: Iterable[tuple[Entry, Grid]],
    drawing: Drawing,
    *,
    differenced: bool = False,
    published: bool = True,
    bootstrap: bool = True,
) -> Iterator[Outcome]:
    """Fit each test by its published method, by the bootstrap or by both, or say why not.

    Without ``published``, only a test that has no bootstrap gets its published method.
    """
    built = [_build(entry, panel, differenced) for entry, panel in jobs]
    resampled = [
        test
        for test, _ in built
        if bootstrap and test is not None and "bootstrap" in case_of(test).description.methods
    ]
    joint = JointBootstrap(resampled, drawing.reps, drawing.seed, drawing.n_jobs)
    for test, outcome in built:
        if test is None:
            yield outcome
            continue
        default, fitted, reason = case_of(test).default_method(), {}, ""
        methods: set[Method] = {"bootstrap"} if test in resampled else set()
        if published or not methods:
            methods.add(default)
        for method in sorted(methods):
            try:
                shared = method == "bootstrap" and test in resampled
                fitted[method] = joint.fit(test) if shared else drawing.fit(test, method)
            except PanelError as error:
                reason = str(error)
        yield replace(
            outcome, published=fitted.get(default), bootstrap=fitted.get("bootstrap"), reason=reason
        )


def _build(entry: Entry, panel: Grid, differenced: bool) -> tuple[Model | None, Outcome]:
    """Set a test up on what it can take of a panel, and say what it left out or why it cannot."""
    description, on_block = description_of(entry.kind), needs_block(entry.kind, panel)
    try:
        panel = panel if description.extra_variables else panel.without_x()
        panel = panel.with_settings(demean=False) if "demean" in description.refuses else panel
        # The block is cut before differencing, so that both forms have the same units.
        panel = panel.balance() if on_block else panel
        panel = panel.diff() if differenced else panel
        options: dict[str, Any] = {"unusable": "drop"} | entry.options
        test = entry.kind(panel, **options)
    except PanelError as error:
        return None, Outcome(on_block=on_block, reason=str(error))
    return test, Outcome(on_block=on_block, dropped=case_of(test).data.notes[len(panel.notes) :])
