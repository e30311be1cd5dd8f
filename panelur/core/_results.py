"""What ``fit()`` returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from panelur._options import check_choice, check_number, known_keywords
from panelur.core._notes import draws_notes
from panelur.core._plots import plot_null, plot_units
from panelur.core._summary import Displayed, Table, format_number, format_pvalue, make_summary
from panelur.inference._laws import LEVELS, Empirical, Law, Tail
from panelur.numerics._types import Floats, Trend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from panelur.core._model import Method, Model
    from panelur.core._render import Summary
    from panelur.inference._schemes import Scheme

TREND_NAMES = {"n": "none", "c": "intercept", "ct": "intercept and trend"}
_TAIL_NAMES = {"left": "below", "right": "above", "both": "outside +/-"}


@dataclass(frozen=True, eq=False, repr=False)
class Results(Displayed):
    """The outcome of a test, as returned by its ``fit()``.

    ``statistic``, ``pvalue`` and ``critical_values`` belong to the headline statistic, the first
    row of ``statistics``. Results can be pickled to move them between processes. A pickle is not
    storage, since another version may not read it: store the DataFrames.
    """

    _model: Model
    _method: Method
    _laws: Mapping[str, Law]
    _scheme: Scheme | None = None
    _unit_pvalues: Floats | None = None

    @property
    def statistic(self) -> float:
        """The headline statistic."""
        return float(self._model._output.statistics[self._headline][0])

    @property
    def pvalue(self) -> float:
        """Its p-value."""
        return self._pvalues[self._headline]

    @property
    def critical_values(self) -> pd.Series:
        """Its critical values, indexed 0.01, 0.05 and 0.10."""
        values = np.array(self._law.critical_values(self._tail))
        return pd.Series(values, pd.Index(LEVELS.copy(), name="level"), name=self._headline)

    @property
    def statistics(self) -> pd.DataFrame:
        """All statistics by name: ``statistic``, ``pvalue``, ``cv_1``, ``cv_5`` and ``cv_10``."""
        values, tails = self._model._output.statistics, self._model._tails
        rows = [
            [values[name][0], self._pvalues[name], *self._laws[name].critical_values(tails[name])]
            for name in values
        ]
        return pd.DataFrame(rows, list(values), ["statistic", "pvalue", "cv_1", "cv_5", "cv_10"])

    @property
    def units(self) -> pd.DataFrame:
        """By unit: ``nobs`` and, where they exist, ``statistic``, ``pvalue``, ``lags``, ``rho``."""
        return self._units.copy()

    @property
    def diagnostics(self) -> pd.Series:
        """Checks of the residuals, then the test's own figures; computed on first use.

        ``cd`` and ``cd_pvalue`` are Pesaran's CD test. ``mean_abs_correlation`` is between units,
        and ``chance_abs_correlation`` its value for independent ones; both use at most 1,000
        units. ``serial_correlation_share`` is the share of units whose Ljung-Box test rejects at
        5%. ``variance_ratio`` compares the first third of the median unit's sample with its last.
        """
        return pd.Series(self._diagnostics, dtype=object, name="diagnostics")

    @property
    def notes(self) -> list[str]:
        """Why the p-value may mislead on these data, each reason with its remedy."""
        notes = self._model._notes(self)
        if isinstance(self._law, Empirical):
            notes += draws_notes(self._law, self.pvalue, self.pvalue_se or 0.0)
        return notes

    @property
    def null_hypothesis(self) -> str:
        """The null hypothesis, in words."""
        return self._model._null_hypothesis

    @property
    def alternative_hypothesis(self) -> str:
        """The alternative hypothesis, in words."""
        return self._model._alternative_hypothesis

    @property
    def n_units(self) -> int:
        """The number of units tested."""
        return self._model.data.n_units

    @property
    def n_periods(self) -> int:
        """The length of their calendar."""
        return self._model.data.n_periods

    @property
    def nobs(self) -> int:
        """The observations of the tested series, before any are lost to lags."""
        return self._model.data.nobs

    @property
    def trend(self) -> Trend:
        """The deterministic terms: ``"n"``, ``"c"`` or ``"ct"``."""
        return self._model.data.trend

    @property
    def method(self) -> Method:
        """Where the p-values come from: ``"asymptotic"``, ``"simulated"`` or ``"bootstrap"``."""
        return self._method

    @property
    def scheme(self) -> Scheme | None:
        """The bootstrap scheme; None for the other methods."""
        return self._scheme

    @property
    def reps(self) -> int | None:
        """The draws behind the p-value; None if it is asymptotic."""
        return len(self._law.draws) if isinstance(self._law, Empirical) else None

    @property
    def pvalue_se(self) -> float | None:
        """The Monte Carlo standard error of the p-value; None if it is asymptotic."""
        law = self._law
        return law.pvalue_se(self.statistic, self._tail) if isinstance(law, Empirical) else None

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

    def summary(self) -> Summary:
        """Lay out the hypotheses, the sample, the statistics, the conclusion and the notes.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``.
        """
        tails = self._model._tails
        rows = [
            [name, format_number(value), format_pvalue(p), _TAIL_NAMES[tails[name]]]
            + [format_number(point) for point in points]
            for name, value, p, *points in self.statistics.itertuples()
        ]
        header = ["", "Statistic", "p-value", "Rejects", "1%", "5%", "10%"]
        blocks = [Table(list(self._head().items())), Table(rows, header), *self._findings()]
        return make_summary(self._model._title, blocks, self.notes)

    @known_keywords
    def plot(self, kind: str | None = None) -> Figure:
        """Draw the result. This needs matplotlib, which is the ``plot`` extra.

        Parameters
        ----------
        kind : {"null", "units"}, optional
            The headline statistic against its null distribution (the default), or the sorted unit
            statistics. PANIC also has ``"factors"`` and ``"scree"``, and ChangIV ``"intervals"``.

        Returns
        -------
        matplotlib.figure.Figure
        """
        plots = self._plots()
        return plots[check_choice("kind", kind, (*plots, None)) or next(iter(plots))](self)

    def _plots(self) -> dict[str, Callable[[Any], Figure]]:
        """Return the plots by kind, the default first."""
        return {"null": plot_null, "units": plot_units}

    def __repr__(self) -> str:
        return (
            f"<{type(self._model).__name__} results: {self._headline} = "
            f"{format_number(self.statistic)}, {self.method} p-value {format_pvalue(self.pvalue)}>"
        )

    def _head(self) -> dict[str, str]:
        data = self._model.data
        units = f"{data.n_units:,} units" if data.n_units > 1 else f"unit {data.units[0]}"
        shape = "" if data.is_balanced else ", unbalanced"
        head = {
            "Null hypothesis": self.null_hypothesis,
            "Alternative": self.alternative_hypothesis,
            "Series": data.name + ", less cross-section means" * data.demean,
            "Sample": f"{units}, {data.n_periods:,} periods ({data.periods[0]} to "
            f"{data.periods[-1]}){shape}, {data.nobs:,} observations",
            "Deterministic terms": TREND_NAMES[data.trend],
        }
        if data.x_names:
            head["Extra variables"] = ", ".join(data.x_names)
        return head | self._model._settings() | {"P-values": self._source()}

    def _source(self) -> str:
        scheme = f" ({self.scheme})" if self.scheme else ""
        return self.method + (f"{scheme}, {self.reps:,} draws" if self.reps else "")

    def _findings(self) -> list[Table | str]:
        """Return what follows the table of statistics."""
        if self.reject():
            alternative = self.alternative_hypothesis
            verdict = f"rejects the null hypothesis: {alternative[0].lower()}{alternative[1:]}."
        else:
            verdict = "does not reject the null hypothesis, which is not proof that it holds."
        return [f"At the 5% level {self._headline} {verdict}"]

    @property
    def _headline(self) -> str:
        return next(iter(self._model._output.statistics))

    @property
    def _law(self) -> Law:
        return self._laws[self._headline]

    @property
    def _tail(self) -> Tail:
        return self._model._tails[self._headline]

    @cached_property
    def _pvalues(self) -> dict[str, float]:
        return {
            name: float(self._laws[name].pvalue(value, self._model._tails[name])[0])
            for name, value in self._model._output.statistics.items()
        }

    @cached_property
    def _units(self) -> pd.DataFrame:
        return self._model._unit_table(self.method, self._unit_pvalues)

    @cached_property
    def _diagnostics(self) -> dict[str, Any]:
        return self._model._diagnostics()
