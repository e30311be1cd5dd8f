"""What ``Classify.fit()`` returns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from panelur._figures import plain
from panelur._note import Note
from panelur._options import known_keywords
from panelur.classify._data import notes_on_data
from panelur.classify._labelling import (
    LABELS,
    STATIONARY,
    UNDECIDED,
    Labelling,
    Procedure,
    UnitTest,
)
from panelur.classify._plot import Evidence, plot_labels
from panelur.core._stars import STARS_KEY, starred
from panelur.core._summary import (
    Displayed,
    describe_deterministic,
    describe_sample,
    format_number,
    format_pvalue,
    make_summary,
)
from panelur.core._table import Table
from panelur.data._grid import Grid
from panelur.inference._bootstrap import RATIOS
from panelur.numerics._types import Trend

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from panelur.core._render import Summary

_PROCEDURES = {
    "stepdown": "bootstrap step-down, family-wise error rate {:g}",
    "fdr": "Benjamini-Hochberg, false discovery rate {:g}",
    "covariate": "iterated OPOC tests, each at the level {:g}",
}
_NEARLY_ALL = 0.9
_UNDECIDED = "An undecided unit rejects neither a unit root nor stationarity."


@dataclass(frozen=True, eq=False, repr=False)
class Classification(Displayed):
    """The labels that :class:`Classify` gave to the units, and the tests behind them."""

    _data: Grid
    _procedure: Procedure
    _unit_test: UnitTest
    _alpha: float
    _reps: int | None
    _labelling: Labelling

    @property
    def units(self) -> pd.DataFrame:
        """By unit: ``label``, which is ``"I(0)"``, ``"I(1)"`` or ``"undecided"``, and its evidence.

        Every procedure gives ``nobs``, ``kpss`` and ``kpss_pvalue``. Under the bootstrap
        procedures ``statistic``, ``pvalue``, ``adjusted_pvalue``, ``lags`` and ``rho`` belong to
        the ADF test, and there is a ``kpss_adjusted_pvalue``. With ``unit_test="union"`` the
        p-values belong to the strongest of ``statistic``, ``gls`` and, under a factor, ``plain``,
        which is without the covariate; there is no ``rho``.

        Under ``"covariate"``, ``statistic``, ``pvalue``, ``n_covariates``, ``covariates`` and
        ``r2`` belong to the unit's last OPOC test. ``round`` says when it became I(0), 0 being the
        screen by ``dfgls`` and ``dfgls_pvalue``. ``slope_pvalue`` tests ``slope`` against a fall.
        """
        return self._labelling.units.copy()

    @property
    def stationary(self) -> list[Hashable]:
        """The units labelled I(0)."""
        return self._data.units[self._labelling.units["label"] == STATIONARY].tolist()

    @property
    def counts(self) -> pd.Series:
        """The number of units with each of the three labels."""
        return self._labelling.units["label"].value_counts().reindex(LABELS, fill_value=0)

    @property
    def min_stationary_share(self) -> float | None:
        """A lower bound on the share of stationary units, with confidence 1 - ``alpha``.

        It pools the units' evidence, so it can be far above the share of I(0) labels, but does not
        say which units they are. It is None under ``"covariate"``.
        """
        fewest = self._labelling.fewest_stationary
        return None if fewest is None else fewest / self.n_units

    @property
    def notes(self) -> list[Note]:
        """What is odd in the data and why the labels may mislead, each with its remedy."""
        data = notes_on_data(self._data, unit_root_stands=len(self.stationary) < self.n_units)
        return [*data, *self._labelling.notes, *self._undecided_note()]

    @property
    def procedure(self) -> Procedure:
        """The procedure: ``"stepdown"``, ``"fdr"`` or ``"covariate"``."""
        return self._procedure

    @property
    def unit_test(self) -> UnitTest:
        """The unit root test of the bootstrap procedures: ``"adf"`` or ``"union"``."""
        return self._unit_test

    @property
    def alpha(self) -> float:
        """The error rate, or the level of each OPOC test."""
        return self._alpha

    @property
    def reps(self) -> int | None:
        """The bootstrap draws; None under ``"covariate"``."""
        return self._reps

    @property
    def n_units(self) -> int:
        """The number of units classified."""
        return self._data.n_units

    @property
    def n_periods(self) -> int:
        """The length of their calendar."""
        return self._data.n_periods

    @property
    def nobs(self) -> int:
        """The observations of all units together."""
        return self._data.nobs

    @property
    def trend(self) -> Trend:
        """The deterministic terms: ``"n"``, ``"c"`` or ``"ct"``."""
        return self._data.trend

    def summary(self) -> Summary:
        """Lay out the counts, and each unit's label with its tests.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``.
        """
        data = self._data
        head = {
            "Series": f"{data.name}, less cross-section means" if data.demean else data.name,
            "Sample": describe_sample(data),
            "Deterministic terms": describe_deterministic(data),
            "Procedure": _PROCEDURES[self.procedure].format(self.alpha),
            **self._labelling.settings,
            "Labels": ", ".join(f"{count:,} {label}" for label, count in self.counts.items()),
        }
        if (fewest := self._labelling.fewest_stationary) is not None:
            head["Stationary units"] = (
                f"at least {fewest:,} ({fewest / self.n_units:.0%}), with "
                f"{100 * (1 - self.alpha):g}% confidence"
            )
        units = self._labelling.units
        tables = _bootstrap_table(units, self.reps) if self.reps else _covariate_table(units)
        blocks = [Table(list(head.items())), *tables]
        return make_summary("Classification of units", blocks, self.notes)

    @known_keywords
    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Draw the two p-values that decide each unit's label. This needs matplotlib.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.figure.Figure
        """
        evidence = Evidence.of(self._labelling.units, self.alpha, self.procedure == "covariate")
        procedure = _PROCEDURES[self.procedure].format(self.alpha)
        return plot_labels(evidence, f"{plain(self._data.name)}: {procedure}", ax)

    def __repr__(self) -> str:
        return f"<Classification ({self.procedure}): {self.counts.to_dict()}>"

    def _undecided_note(self) -> list[Note]:
        """Say why hardly any unit has a label, or none is I(0) although some must be."""
        fewest = self._labelling.fewest_stationary
        if self.stationary or not (fewest or self.counts[UNDECIDED] >= _NEARLY_ALL * self.n_units):
            return []
        periods = np.median(self._data.spans.lengths)
        text = f"No unit is labelled I(0): {periods:.0f} periods give one unit's test little power"
        remedies = []
        if self.procedure != "covariate" and self.n_units > 1:
            text += f", and allowing for {self.n_units:,} tests leaves less"
            if self.unit_test == "adf" and self.trend != "n":
                remedies.append("unit_test='union'")
            if self.procedure == "stepdown":
                remedies.append("procedure='fdr'")
        if fewest:
            text += f". Together the units do show that at least {fewest:,} must be stationary"
        remedies.append("a larger alpha" if fewest else "a test of the whole panel")
        text += f". Try {', '.join(remedies)}, or a longer sample."
        return [Note(text, "undecided")]


def _bootstrap_table(units: pd.DataFrame, reps: int) -> list[Table | str]:
    ratios = {"statistic": "ADF"}
    if "gls" in units:
        titles = dict(zip(RATIOS, ("OLS", "GLS", "Plain"), strict=True))
        ratios = {name: title for name, title in titles.items() if name in units}
    header = ["Unit", "Label", *ratios.values(), "Lags", "p-value", "Adj. p", "KPSS", "KPSS adj. p"]
    rows = [
        [
            str(u.Index),
            u.label,
            *(format_number(getattr(u, name)) for name in ratios),
            str(u.lags),
            format_pvalue(u.pvalue, reps),
            format_pvalue(u.adjusted_pvalue, reps),
            format_number(u.kpss),
            format_pvalue(u.kpss_adjusted_pvalue),
        ]
        for u in _rows(units.sort_values(["adjusted_pvalue", "statistic"]))
    ]
    key = "The adjusted p-values allow for testing all units, and decide the labels."
    return [Table(rows, header, text_columns=2), f"{key} {_UNDECIDED}"]


def _rows(units: pd.DataFrame) -> list[Any]:
    return list(units.itertuples())


def _covariate_table(units: pd.DataFrame) -> list[Table | str]:
    """Follow Table 5(b) of Kurozumi, Yamazaki and Hadri."""
    header = ["Unit", "Label", "DF-GLS", "KPSS", "Cov.", "R2", "OPOC", "Slope", "Slope p"]
    key = (
        f"{STARS_KEY} Cov. is the number of covariates and R2 their long-run R-squared. The slope "
        "is estimated in levels for an I(0) unit and otherwise in differences; a small p-value "
        "says that it is negative."
    )
    rows = [_covariate_row(u) for u in _rows(units)]
    return [Table(rows, header, text_columns=2), f"{key} {_UNDECIDED}"]


def _covariate_row(u: Any) -> list[str]:
    return [
        str(u.Index),
        u.label,
        starred(u.dfgls, u.dfgls_pvalue),
        starred(u.kpss, u.kpss_pvalue),
        "" if pd.isna(u.n_covariates) else str(u.n_covariates),
        format_number(u.r2),
        starred(u.statistic, u.pvalue),
        "" if np.isnan(u.slope) else f"{u.slope:.3g}",
        format_pvalue(u.slope_pvalue),
    ]
