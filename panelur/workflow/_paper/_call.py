"""The call that makes the table, and the reading of its arguments."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, get_args

from panelur._note import Note
from panelur._options import as_list, check_choice, known_keywords
from panelur.data._grid import Gaps, Grid
from panelur.data._keys import UnknownName
from panelur.exceptions import PanelError, _listing, _warn_ignored
from panelur.inference._runner import Runner, Seed
from panelur.numerics._types import TRENDS
from panelur.workflow._battery import Drawing, Entry, TestChoice, read_tests
from panelur.workflow._paper._layout import Style
from panelur.workflow._paper._rows import Plan, Row, Source, tested_row, unread_row
from panelur.workflow._paper._table import UnitRootTable
from panelur.workflow._variables import Changes, TrendChoice, list_variables, read_variables

_TESTS = ("IPS", "CIPS")


@known_keywords
def unit_root_table(
    data: Any,
    variables: Hashable | Iterable[Hashable] | Mapping[Any, Hashable] | None = None,
    *,
    entity: Hashable | None = None,
    time: Hashable | None = None,
    trend: TrendChoice | Iterable[TrendChoice] = ("c", "ct"),
    tests: TestChoice | Iterable[TestChoice] | Mapping[str, TestChoice] | None = _TESTS,
    method: Source = "bootstrap",
    gaps: Gaps | None = None,
    pvalues: bool = False,
    stars: bool = True,
    precision: int = 2,
    reps: int | None = None,
    rng: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> UnitRootTable:
    """Make the unit root table of an applied paper, ready for LaTeX, Word or Excel.

    Each variable gets a row: its N and T, Pesaran's CD test, and each test in levels under each
    trend and in first differences. A cell that cannot be computed is marked, with the reason in
    the footnote. Seasonal means are removed from series that have a pattern, as in :func:`report`.

    Parameters
    ----------
    data : PanelData, DataFrame, Series or array
        A long frame with several variables, a panel, or anything that :class:`PanelData` takes.
    variables : str, list or mapping, optional
        Columns, expressions such as ``"log(gdp)"`` or whole formulas, or a mapping from the labels
        of the rows to those. By default every numeric column.
    entity, time : str, optional
        As in :class:`PanelData`.
    trend : {"n", "c", "ct", "auto", None} or a list of "n", "c" and "ct"
        The deterministic terms in levels, in place of a formula's or a panel's own; differences
        lose the trend. ``"auto"`` gives a trend to the variables that a test finds drifting, and
        None leaves each variable its own terms.
    tests : list or mapping
        Panel tests as names, classes or ``functools.partial(test, **options)``, or a mapping from
        the headings of the columns to those. A test that needs a balanced panel gets the largest
        complete block, and the footnote says so.
    method : {"bootstrap", "published"}
        Where the p-values and stars come from: the bootstrap, which allows for dependence between
        the units, or the method of each test's paper, which is its plain ``fit()``.
    gaps : {"longest", "keep", "raise"}, optional
        As in :func:`report`.
    pvalues : bool
        Whether to show each p-value, in parentheses.
    stars : bool
        Whether to mark rejections at 10%, 5% and 1%.
    precision : int
        The decimals of the statistics.
    reps, rng, n_jobs, progress
        As in a test's ``fit``. With an integer seed each cell equals the test's own ``fit``.

    Returns
    -------
    UnitRootTable
        With ``cells``, ``to_frame()``, ``to_latex()``, ``to_docx()`` and ``to_excel()``.

    Warns
    -----
    PanelWarning
        If a variable cannot be read, or units are dropped. The footnote repeats it.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> walks = np.random.default_rng(0).standard_normal((60, 10)).cumsum(axis=0)
    >>> table = pu.unit_root_table(walks, trend="c", tests="IPS", reps=199)
    >>> table.to_frame()[["form", "stars"]].to_numpy().tolist()
    [['levels', ''], ['differences', '***']]
    """
    style = Style.of(pvalues, stars, precision)
    source = check_choice("method", method, get_args(Source))
    gaps = check_choice("gaps", gaps, (*get_args(Gaps), None))
    runner, changes = Runner.from_options(rng, n_jobs, progress), Changes()
    drawing = Drawing.of(reps, rng, runner)
    if reps is None:
        drawing = replace(drawing, reps=None)
    plan = Plan(_read_trends(trend), _read_entries(tests), source, drawing)
    panels = _read_panels(data, variables, entity, time, gaps, changes)
    steps = len(plan.columns) * sum(isinstance(panel, Grid) for panel in panels.values())
    with runner.bar(steps, "Table", "tests") as bar:
        rows = [
            tested_row(label, panel, plan, changes, bar.update)
            if isinstance(panel, Grid)
            else unread_row(label, str(panel), plan)
            for label, panel in panels.items()
        ]
    _refuse_empty(rows)
    if not any(results.reps for row in rows for _, results in row.fitted()):
        given = {"reps": reps is not None, "rng": rng != 0, "n_jobs": n_jobs not in (None, 1)}
        idle = [name for name, is_set in given.items() if is_set]
        _warn_ignored(idle, "these published p-values draw nothing", 'Use method="bootstrap".')
    return UnitRootTable(tuple(rows), plan, style)


def _read_trends(trend: Any) -> list[TrendChoice]:
    given = as_list(trend)
    if not given:
        raise PanelError("trend is empty. Name some, such as ('c', 'ct'), or leave it out.")
    valid = TRENDS if len(given) > 1 else (*TRENDS, "auto", None)
    return list(dict.fromkeys(check_choice("trend", each, valid) for each in given))


def _read_entries(tests: Any) -> list[Entry]:
    if isinstance(tests, Mapping) and tests:
        entries = [replace(read_tests([t])[0], label=str(label)) for label, t in tests.items()]
    else:
        entries = read_tests(_TESTS if tests is None else tests)
    if own := [entry.label for entry in entries if "trend" in entry.options]:
        raise PanelError(
            f"The test {_listing(own)} sets its own trend, which the headings of the table would "
            "misstate. Give trend= to unit_root_table."
        )
    return entries


def _read_panels(
    data: Any, variables: Any, entity: Any, time: Any, gaps: Gaps | None, changes: Changes
) -> dict[Hashable, Grid | PanelError]:
    """Read each variable, or keep the reason why its values cannot be. A wrong name is an error."""
    if isinstance(variables, Mapping) and variables:
        named = dict(variables)
    else:
        named = {name: name for name in list_variables(data, variables, entity, time)}
    if list(named.items()) == [(None, None)]:  # the data hold a single series
        return dict(read_variables(data, None, entity, time, gaps, changes))
    panels: dict[Hashable, Grid | PanelError] = {}
    for label, variable in named.items():
        list_variables(data, [variable], entity, time)
        try:
            (panels[label],) = read_variables(
                data, [variable], entity, time, gaps, changes
            ).values()
        except UnknownName as error:
            raise PanelError(str(error)) from None
        except PanelError as error:
            if gaps == "raise":  # the user asked for errors
                raise
            panels[label] = error
    errors = {label: error for label, error in panels.items() if isinstance(error, PanelError)}
    if len(errors) == len(panels):
        raise next(iter(errors.values()))
    for label, reason in errors.items():
        changes.warn(str(label), [Note(f"Not tested. {reason}", "cannot_run")])
    return panels


def _refuse_empty(rows: list[Row]) -> None:
    if not any(any(row.fitted()) for row in rows):
        reason = next(iter(rows[0].outcomes.values())).reason
        raise PanelError(f"No test can run on {_listing(row.label for row in rows)}. {reason}")
