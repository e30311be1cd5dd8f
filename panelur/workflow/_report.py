"""The order of integration of each variable, in one call."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import check_choice, known_keywords
from panelur.core._results import Results
from panelur.core._summary import Displayed
from panelur.data._grid import Gaps
from panelur.exceptions import PanelError, _listing
from panelur.inference._runner import Runner, Seed
from panelur.numerics._types import TRENDS
from panelur.workflow._answer import DECIDERS, Decider
from panelur.workflow._battery import Drawing, Outcome, TestChoice, read_tests
from panelur.workflow._findings import Findings, Plan, examine
from panelur.workflow._report_notes import ReportNotes
from panelur.workflow._report_plot import plot_report
from panelur.workflow._report_text import report_summary
from panelur.workflow._variables import Changes, TrendChoice, read_variables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from panelur.core._render import Summary

Key = tuple[Hashable, str, str]


@dataclass(frozen=True, eq=False, repr=False)
class Report(Displayed):
    """The outcome of :func:`report`. It can be pickled, like the Results in it."""

    _findings: Mapping[Hashable, Findings]
    _left_out: tuple[Note, ...]

    @property
    def order(self) -> pd.Series:
        """The order of integration of each variable, from the deciding test at 5%.

        It is 0 if the levels reject a unit root, 1 if only the first differences do, and 2 if
        there is no rejection even in differences. A rejection means that *some* units are
        stationary. The order is missing for a dummy, and where the deciding test cannot run.
        """
        orders = [found.answer.order for found in self._findings.values()]
        return pd.Series(orders, self._index, "Int64" if None in orders else "int64", "order")

    @property
    def firm(self) -> pd.Series:
        """For each variable of order 0, whether that is firm; missing for the others.

        It is firm if :class:`Union` rejects its wide null too, and sees no faint common factor.
        Otherwise cointegrated units, or random walks with much noise, could explain the rejection.
        """
        firm = [found.answer.firm for found in self._findings.values()]
        return pd.Series(firm, self._index, "boolean", "firm")

    @property
    def table(self) -> pd.DataFrame:
        """One row for each ``variable``, ``form`` (levels or differences) and ``test``.

        ``statistic`` is the test's headline, ``pvalue`` comes from ``method``, the method of the
        test's paper, and ``bootstrap_pvalue`` stands beside it. ``sample`` is ``"full"`` or
        ``"balanced block"``, of ``n_units`` by ``n_periods``. ``reason`` says why a test could
        not run. ``null_hypothesis`` tells unit root tests from stationarity tests.
        """
        rows = [
            dict(zip(("variable", "form", "test"), key, strict=True)) | _row(outcome)
            for key, outcome in self._outcomes()
        ]
        return pd.DataFrame(rows).astype({"n_units": "Int64", "n_periods": "Int64"})

    @property
    def samples(self) -> pd.DataFrame:
        """By variable: the sample, its dependence, and the deciding test's two p-values.

        The columns are ``n_units``, ``n_periods``, ``nobs``, ``trend``, ``cd``, ``cd_pvalue``,
        ``n_factors``, ``levels_pvalue`` and ``differences_pvalue``.
        """
        rows = [
            {n: getattr(found.panel, n) for n in ("n_units", "n_periods", "nobs", "trend")}
            | {
                "cd": found.cd.statistic if found.cd else np.nan,
                "cd_pvalue": found.cd.pvalue if found.cd else np.nan,
                "n_factors": found.factors.found if found.factors else None,
            }
            | {f"{form}_pvalue": outcome.pvalue for form, outcome in found.deciding.items()}
            for found in self._findings.values()
        ]
        return pd.DataFrame(rows, self._index).astype({"n_factors": "Int64"})

    @property
    def results(self) -> dict[Key, Results]:
        """The Results behind ``pvalue``, by (variable, form, test)."""
        return {key: o.published for key, o in self._outcomes() if o.published}

    @property
    def bootstrap_results(self) -> dict[Key, Results]:
        """The Results behind ``bootstrap_pvalue`` and ``order``, by (variable, form, test)."""
        deciding: dict[Key, Results] = {
            (variable, form, found.answer.test.label): outcome.bootstrap
            for variable, found in self._findings.items()
            for form, outcome in found.deciding.items()
            if outcome.bootstrap
        }
        return deciding | {key: o.bootstrap for key, o in self._outcomes() if o.bootstrap}

    @property
    def union_results(self) -> dict[Hashable, Results]:
        """:class:`Union` in levels, by variable: the wide null at order 0, else the standard."""
        runs = {variable: found.answer.union for variable, found in self._findings.items()}
        return {variable: run.bootstrap for variable, run in runs.items() if run.bootstrap}

    @property
    def notes(self) -> list[Note]:
        """All notes, each once: on the data, on the verdict, and then on single tests."""
        return [*self._notes.main, *self._notes.rest]

    @known_keywords
    def summary(self, notes: Literal["main", "all"] = "main") -> Summary:
        """Lay out each variable's order and how firm it is, then the samples and the tests.

        Parameters
        ----------
        notes : {"main", "all"}
            Print the notes on the data and on the verdict and count the rest, or print them all.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``.
        """
        if check_choice("notes", notes, ("main", "all")) == "all":
            return report_summary(self._findings, self.notes, 0)
        return report_summary(self._findings, self._notes.main, len(self._notes.rest))

    @known_keywords
    def plot(self, kind: Literal["overview", "pvalues"] = "overview") -> Figure:
        """Draw one row for each variable. This needs matplotlib, which is the ``plot`` extra.

        Parameters
        ----------
        kind : {"overview", "pvalues"}
            The series beside the p-values in levels and in differences, or the p-values alone.

        Returns
        -------
        matplotlib.figure.Figure
        """
        kind = check_choice("kind", kind, ("overview", "pvalues"))
        return plot_report(self._findings, with_series=kind == "overview")

    def __repr__(self) -> str:
        return f"<Report: order { ({name: f.answer.order for name, f in self._findings.items()}) }>"

    @property
    def _index(self) -> pd.Index:
        return pd.Index(list(self._findings), name="variable", tupleize_cols=False)

    @cached_property
    def _notes(self) -> ReportNotes:
        return ReportNotes.of(self._findings, list(self._left_out))

    def _outcomes(self) -> Iterator[tuple[Key, Outcome]]:
        for variable, found in self._findings.items():
            for (form, test), outcome in found.outcomes.items():
                yield (variable, form, test), outcome


@known_keywords
def report(
    data: Any,
    variables: Hashable | Iterable[Hashable] | None = None,
    *,
    entity: Hashable | None = None,
    time: Hashable | None = None,
    trend: TrendChoice = None,
    gaps: Gaps | None = None,
    verdict: Decider = "ips",
    tests: TestChoice | Iterable[TestChoice] | None = None,
    reps: int | None = None,
    rng: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Report:
    """Find each variable's order of integration, with the table of tests that a paper prints.

    Every test runs in levels and in first differences, by the method of its paper and by the
    bootstrap. The order rests on one test that is fixed in advance, at 5%, whatever ``tests``
    holds. :class:`Union` then says whether an order of 0 is firm, or whether a more powerful test
    disagrees with a higher one. Seasonal means are removed from series that have a pattern.

    Parameters
    ----------
    data : PanelData, DataFrame, Series or array
        A panel, anything that :class:`PanelData` takes, or a long frame with several variables.
    variables : str or list of str, optional
        Columns of a long frame, expressions such as ``"log(gdp)"``, or whole formulas such as
        ``"log(gdp) ~ 1 + trend"``. By default every numeric column. Values without a name, as in
        a wide frame, are called ``y``.
    entity, time : str, optional
        As in :class:`PanelData`.
    trend : {"n", "c", "ct", "auto"}, optional
        The deterministic terms of all variables in levels; differences lose the trend. By default
        those of the panel or the formula, and otherwise intercepts. ``"auto"`` gives a trend to
        each variable that a test finds drifting, and intercepts to the others.
    gaps : {"longest", "keep", "raise"}, optional
        As in :class:`PanelData`; by default ``"longest"``, or the panel's own rule. Under
        ``"keep"`` every test that can uses all observations.
    verdict : {"ips", "union"}
        The test that decides the order: the bootstrap :class:`IPS`, or the more powerful
        :class:`Union` under its standard null.
    tests : list, optional
        Panel tests as names, classes or ``functools.partial(test, **options)``. By default IPS,
        LLC, CIPS and HadriKurozumi. A test that needs a balanced panel gets the largest
        complete block, and one that cannot run is listed with the reason.
    reps : int, optional
        The draws behind each simulated or bootstrap p-value; by default 1,999.
    rng, n_jobs, progress
        As in a test's ``fit``. With an integer seed each p-value equals that of the test alone,
        at the same ``reps``.

    Returns
    -------
    Report
        With ``order``, ``firm``, ``table``, ``summary()`` and ``plot()``.

    Warns
    -----
    PanelWarning
        If units are dropped because they are constant or too short. The summary repeats it.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> walks = np.random.default_rng(0).standard_normal((60, 10)).cumsum(axis=0)
    >>> pu.report(walks, tests=["IPS", "Fisher"], reps=199).order.to_dict()
    {'y': 1}
    """
    trend = check_choice("trend", trend, (*TRENDS, "auto", None))
    decider = DECIDERS[check_choice("verdict", verdict, tuple(DECIDERS))]
    runner, changes = Runner.from_options(rng, n_jobs, progress), Changes()
    plan = Plan(trend, decider, read_tests(tests), Drawing.of(reps, rng, runner))
    panels = read_variables(data, variables, entity, time, gaps, changes)
    with runner.bar(len(panels) * plan.steps, "Report", "tests") as bar:
        findings = {
            name: examine(panel, str(name), plan, changes, bar.update)
            for name, panel in panels.items()
        }
    _refuse_empty(findings)
    return Report(findings, tuple(changes.left_out))


def _refuse_empty(findings: Mapping[Hashable, Findings]) -> None:
    outcomes = [o for f in findings.values() for o in (*f.deciding.values(), *f.outcomes.values())]
    if not any(outcome.either for outcome in outcomes):
        raise PanelError(f"No test can run on {_listing(findings)}. {outcomes[0].reason}")


def _row(outcome: Outcome) -> dict[str, Any]:
    results = outcome.either
    return {
        "statistic": results.statistic if results else np.nan,
        "pvalue": outcome.published.pvalue if outcome.published else np.nan,
        "bootstrap_pvalue": outcome.bootstrap.pvalue if outcome.bootstrap else np.nan,
        "method": outcome.published.method if outcome.published else "",
        "null_hypothesis": results.null_hypothesis if results else "",
        "sample": "balanced block" if outcome.on_block else "full",
        "n_units": results.n_units if results else None,
        "n_periods": results.n_periods if results else None,
        "reason": outcome.reason,
    }
