"""What ``fit()`` returns."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from panelur._figures import Plot
from panelur._note import Note
from panelur._options import check_choice, check_number, known_keywords
from panelur._spellings import missing_attribute, point_to_levels
from panelur.core._case import Case, Verdict
from panelur.core._data_notes import notes_on_data
from panelur.core._description import Method, Null
from panelur.core._notes import draws_notes
from panelur.core._plots import plot_null, plot_units
from panelur.core._summary import (
    Displayed,
    describe_deterministic,
    describe_sample,
    format_number,
    format_pvalue,
    make_summary,
)
from panelur.core._table import Table
from panelur.inference._laws import LEVELS, Empirical
from panelur.inference._schemes import Scheme
from panelur.numerics._types import Trend

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from panelur.core._render import Summary


@dataclass(frozen=True, eq=False, repr=False)
class Results(Displayed):
    """The outcome of a test, as returned by its ``fit()``.

    ``statistic``, ``pvalue`` and ``critical_values`` belong to the headline statistic, the first
    row of ``statistics``. Results are frozen values. They can be pickled to move them between
    processes. A pickle is not storage, since another version may not read it: store ``to_frame()``.
    """

    _case: Case
    _verdict: Verdict
    _settings: dict[str, Any]

    @property
    def statistic(self) -> float:
        """The headline statistic."""
        return self._case.statistic

    @property
    def pvalue(self) -> float:
        """Its p-value."""
        return self._verdict.pvalue

    @property
    def critical_values(self) -> pd.Series:
        """Its critical values, indexed 0.01, 0.05 and 0.10."""
        values = np.array(self._verdict.law.critical_values(self._case.tail))
        levels = pd.Index(LEVELS.copy(), name="level")
        return point_to_levels(pd.Series(values, levels, name=self._case.headline))

    @property
    def statistics(self) -> pd.DataFrame:
        """All statistics by name: ``statistic``, ``pvalue``, ``cv_1``, ``cv_5`` and ``cv_10``."""
        values, tails = self._case.output.statistics, self._case.description.tails
        pvalues, laws = self._verdict.pvalues, self._verdict.laws
        rows = [
            [values[name][0], pvalues[name], *laws[name].critical_values(tails[name])]
            for name in values
        ]
        return pd.DataFrame(rows, list(values), ["statistic", "pvalue", "cv_1", "cv_5", "cv_10"])

    @property
    def units(self) -> pd.DataFrame:
        """By unit: ``nobs`` and, where they exist, ``statistic``, ``pvalue``, ``lags``, ``rho``."""
        return self._units.set_axis(self._units.index.copy()).copy()

    @property
    def diagnostics(self) -> pd.Series:
        """Checks of the residuals, then the test's own figures; computed on first use.

        ``cd`` and ``cd_pvalue`` are Pesaran's CD test. ``mean_abs_correlation`` is between units,
        and ``chance_abs_correlation`` its value for independent ones; both use at most 1,000
        units. ``serial_correlation_share`` is the share of units whose Ljung-Box test rejects at
        5%. ``variance_ratio`` compares the first third of the median unit's sample with its last.
        """
        return pd.Series(self._case.diagnostics, dtype=object, name="diagnostics")

    @property
    def notes(self) -> list[Note]:
        """What is odd in the data and why the p-value may mislead, each with its remedy."""
        return list(self._notes)

    @property
    def test(self) -> str:
        """The name of the test's class."""
        return self._case.name

    @property
    def series(self) -> str:
        """The name of the tested series, with its unit if only one was tested."""
        return self._case.series

    @property
    def x_names(self) -> tuple[str, ...]:
        """The names of the extra variables."""
        return self._case.data.x_names

    @property
    def lags(self) -> int | pd.Series | None:
        """The lags used: an integer if all units share it, else a Series; None without lags."""
        lags = self._case.lags
        if lags is None:
            return None
        if lags.min() == lags.max():
            return int(lags[0])
        return pd.Series(lags, self._case.data.units.copy(), name="lags", copy=True)

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every option of the test and of ``fit`` as it was resolved, the seed too; read-only."""
        return MappingProxyType(copy.deepcopy(self._settings))

    @property
    def null(self) -> Null:
        """The kind of null hypothesis, a member of :class:`Null`."""
        return self._case.description.hypotheses.kind

    @property
    def null_hypothesis(self) -> str:
        """The null hypothesis, in words."""
        return self._case.description.hypotheses.null

    @property
    def alternative_hypothesis(self) -> str:
        """The alternative hypothesis, in words."""
        return self._case.description.hypotheses.alternative

    @property
    def n_units(self) -> int:
        """The number of units tested."""
        return self._case.data.n_units

    @property
    def n_periods(self) -> int:
        """The length of their calendar."""
        return self._case.data.n_periods

    @property
    def nobs(self) -> int:
        """The observations of the tested series, before any are lost to lags."""
        return self._case.data.nobs

    @property
    def trend(self) -> Trend:
        """The deterministic terms: ``"n"``, ``"c"`` or ``"ct"``."""
        return self._case.data.trend

    @property
    def method(self) -> Method:
        """Where the p-values come from: ``"asymptotic"``, ``"simulated"`` or ``"bootstrap"``."""
        return self._verdict.method

    @property
    def scheme(self) -> Scheme | None:
        """The bootstrap scheme; None for the other methods."""
        return self._verdict.scheme

    @property
    def reps(self) -> int | None:
        """The draws behind the p-value; None if it is asymptotic."""
        return self._verdict.reps

    @property
    def pvalue_se(self) -> float | None:
        """The Monte Carlo standard error of the p-value; None if it is asymptotic."""
        law, tail = self._verdict.law, self._case.tail
        return law.pvalue_se(self.statistic, tail) if isinstance(law, Empirical) else None

    def reject(self, alpha: float = 0.05) -> bool:
        """Tell whether the headline statistic rejects the null hypothesis.

        Parameters
        ----------
        alpha : float
            The significance level.

        Returns
        -------
        bool
        """
        return self.pvalue <= check_number("alpha", alpha, 0, 1)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each statistic, in a form that concatenates across tests.

        Returns
        -------
        DataFrame
            The columns of ``statistics``, and ``test``, ``series``, ``trend``, ``method``,
            ``reps``, ``n_units``, ``n_periods`` and ``nobs``.
        """
        names = ("test", "series", "trend", "method", "reps", "n_units", "n_periods", "nobs")
        frame = self.statistics.assign(**{name: getattr(self, name) for name in names})
        return frame.astype({"reps": "Int64"})

    def summary(self) -> Summary:
        """Lay out the hypotheses, the sample, the statistics, the conclusion and the notes.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``.
        """
        tails = self._case.description.tails
        rows = [
            [name, format_number(value), format_pvalue(p, self.reps), tails[name]]
            + [format_number(point) for point in points]
            for name, value, p, *points in self.statistics.itertuples()
        ]
        header = ["", "Statistic", "p-value", "Tail", "Crit. 1%", "Crit. 5%", "Crit. 10%"]
        blocks = [Table(list(self._head().items())), Table(rows, header), *self._findings()]
        return make_summary(self._case.description.title, blocks, self.notes)

    @known_keywords
    def plot(self, kind: str | None = None, *, ax: Axes | None = None) -> Figure:
        """Draw the result. This needs matplotlib, which is the ``plot`` extra.

        Parameters
        ----------
        kind : {"null", "units"}, optional
            The headline statistic against its null distribution (the default), or the sorted unit
            statistics. PANIC also has ``"factors"`` and ``"scree"``, ChangIV ``"intervals"``,
            and the tests with breaks ``"breaks"``.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot that has one panel; by default in a new figure.

        Returns
        -------
        matplotlib.figure.Figure
        """
        plots = self._plots()
        return plots[check_choice("kind", kind, (*plots, None)) or next(iter(plots))](ax)

    def _plots(self) -> dict[str, Plot]:
        """Return the plots by kind, the default first."""
        return {
            "null": lambda ax: plot_null(self._case, self._verdict, ax),
            "units": lambda ax: plot_units(self._case, self.units, ax),
        }

    def __repr__(self) -> str:
        return (
            f"<{self.test} results: {self._case.headline} = {format_number(self.statistic)}, "
            f"{self.method} p-value {format_pvalue(self.pvalue, self.reps)}>"
        )

    def _head(self) -> dict[str, str]:
        data = self._case.data
        head = {
            "Null hypothesis": self.null_hypothesis,
            "Alternative": self.alternative_hypothesis,
            "Series": data.tested_name,
            "Sample": f"{describe_sample(data, name_lone_unit=True)}, {data.nobs:,} observations",
            "Deterministic terms": describe_deterministic(data),
        }
        if data.x_names:
            head["Extra variables"] = ", ".join(data.x_names)
        return head | self._case.lines() | {"P-values": self._verdict.source}

    def _findings(self) -> list[Table | str]:
        """Return what follows the table of statistics."""
        if self.reject():
            alternative = self.alternative_hypothesis
            verdict = f"rejects the null hypothesis: {alternative[0].lower()}{alternative[1:]}."
        else:
            verdict = "does not reject the null hypothesis, which is not proof that it holds."
        return [f"At the 5% level {self._case.headline} {verdict}"]

    @cached_property
    def _units(self) -> pd.DataFrame:
        pvalues = self._verdict.unit_pvalues
        if pvalues is None:
            pvalues = self._case.unit_pvalues(self.method)
        return self._case.unit_table(pvalues)

    @cached_property
    def _notes(self) -> list[Note]:
        return self._noted(findings=True)

    @cached_property
    def _own_notes(self) -> list[Note]:
        return self._noted(findings=False)

    def _noted(self, *, findings: bool) -> list[Note]:
        case, verdict = self._case, self._verdict
        notes = notes_on_data(case, verdict, findings=findings) + case.notes(verdict)
        if isinstance(verdict.law, Empirical):
            notes += draws_notes(verdict.law, self.pvalue, self.pvalue_se or 0.0)
        return notes

    if not TYPE_CHECKING:  # type checkers would take any attribute for granted

        def __getattr__(self, name: str) -> Any:
            if hasattr(type(self), name):  # a property raised the error: let it show
                return object.__getattribute__(self, name)
            raise missing_attribute(self, name)


def own_notes(results: Results | None) -> list[Note]:
    """Return a test's notes less the findings in the data, which are then not looked for."""
    return list(results._own_notes) if results else []
