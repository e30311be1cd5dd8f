"""Several results side by side."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import as_list, check_flag, known_keywords
from panelur.core._model import Model
from panelur.core._results import Results
from panelur.core._stars import STARS_KEY, check_precision, starred, stars
from panelur.core._summary import Displayed, format_number, format_pvalue, make_summary
from panelur.core._table import Table
from panelur.exceptions import PanelError
from panelur.workflow._doubts import merge_notes

if TYPE_CHECKING:
    from panelur.core._render import Summary

_DECIMALS = 3
_COLUMNS_IN_BLOCK = 5  # more do not fit on a page
_SHARED = ("Series", "Null", "Extra variables")  # long entries, stated once if all agree


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """Results side by side, as returned by :func:`compare`."""

    _results: Mapping[Hashable, Results]
    _stars: bool
    _precision: int

    @property
    def results(self) -> dict[Hashable, Results]:
        """The results, by label."""
        return dict(self._results)

    @property
    def table(self) -> pd.DataFrame:
        """One row for each result, by label.

        The columns are ``test``, ``series``, ``null_hypothesis``, ``name`` (of the headline
        statistic), ``statistic``, ``pvalue``, ``stars``, ``method``, ``reps``, ``trend``,
        ``n_units``, ``n_periods`` and ``nobs``.
        """
        labels = pd.Index(list(self._results), tupleize_cols=False)
        return pd.DataFrame([_row(r) for r in self._results.values()], labels).astype(
            {"reps": "Int64"}
        )

    @property
    def notes(self) -> list[Note]:
        """The results' notes, each doubt once."""
        return merge_notes(
            (" ".join(_levels(label)), note)
            for label, results in self._results.items()
            for note in results.notes
        )

    def summary(self) -> Summary:
        """Lay out one column for each result, with significance stars.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``.
        """
        *groups, labels = _header(self._results)
        columns = [_column(r, self._value(r)) for r in self._results.values()]
        names = [name for name in columns[0] if any(column[name] for column in columns)]
        shared = [n for n in _SHARED if n in names and len({column[n] for column in columns}) == 1]
        names = [name for name in names if name not in shared]
        blocks: list[Table | str] = [Table([(n, columns[0][n]) for n in shared])] if shared else []
        for first in range(0, len(labels), _COLUMNS_IN_BLOCK):
            part = slice(first, first + _COLUMNS_IN_BLOCK)
            rows = [[name, *(column[name] for column in columns[part])] for name in names]
            above = [["", *level[part]] for level in groups if any(level[part])]
            blocks.append(Table(rows, ["", *labels[part]], groups=above))
        if self._stars:
            blocks.append(STARS_KEY)
        return make_summary("Comparison of tests", blocks, self.notes)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self._results)} results>"

    def _value(self, results: Results) -> str:
        if self._stars:
            return starred(results.statistic, results.pvalue, self._precision)
        return format_number(results.statistic, self._precision)


@known_keywords
def compare(
    results: Mapping[Any, Results] | Iterable[Results],
    *,
    stars: bool = True,
    precision: int | Literal["pvalues"] = _DECIMALS,
) -> Comparison:
    """Set the headline statistics of several results side by side, with significance stars.

    Parameters
    ----------
    results : mapping or sequence of Results
        A mapping gives the labels, and tuples such as ``("Levels", "IPS")`` become levels of the
        header. In a sequence each result is labelled by its test, and by its series, method or
        position where that is needed to tell two apart.
    stars : bool
        Whether the summary marks rejections at 10%, 5% and 1%.
    precision : int or "pvalues"
        The decimals of the statistics in the summary. ``"pvalues"``, as linearmodels spells it,
        gives the default: the p-values are always shown.

    Returns
    -------
    Comparison
        With ``table`` and ``summary()``.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> noise = np.random.default_rng(0).standard_normal((60, 10))
    >>> walks = noise.cumsum(axis=0)
    >>> both = pu.compare({"levels": pu.IPS(walks).fit(), "changes": pu.IPS(noise).fit()})
    >>> both.table["stars"].to_dict()
    {'levels': '', 'changes': '***'}
    """
    stars = check_flag("stars", stars)
    if isinstance(precision, str) and precision != "pvalues":
        raise PanelError(
            f"precision is the number of decimals, not {precision!r}. These tests have no standard "
            "errors, and their p-values are always shown."
        )
    digits = _DECIMALS if isinstance(precision, str) else check_precision(precision)
    if isinstance(results, Mapping):
        labelled = dict(zip(results, _checked(results.values()), strict=True))
        return Comparison(labelled, stars, digits)
    items = _checked(as_list(results))
    return Comparison(dict(zip(_labels(items), items, strict=True)), stars, digits)


def _levels(label: Hashable) -> list[str]:
    return [str(part) for part in label] if isinstance(label, tuple) and label else [str(label)]


def _header(labels: Iterable[Hashable]) -> list[list[str]]:
    """Return the levels of the header, the top one first. A short label is blank at the top."""
    paths = list(map(_levels, labels))
    depth = max(map(len, paths))
    padded = [[""] * (depth - len(path)) + path for path in paths]
    return [list(level) for level in zip(*padded, strict=True)]


def _checked(results: Iterable[Any]) -> list[Results]:
    items = list(results)
    if not items:
        raise PanelError("There is nothing to compare. Pass a list or a dict of results.")
    for item in items:
        if not isinstance(item, Results):
            remedy = "Call its fit() first." if isinstance(item, Model) else ""
            raise PanelError(
                f"compare takes the Results of tests, and got a {type(item).__name__}. "
                + (remedy or "Pass a list such as [IPS(panel).fit(), CIPS(panel).fit()].")
            )
    return items


def _labels(items: list[Results]) -> list[str]:
    labels = [r.test for r in items]
    series, methods = [r.series for r in items], [str(r.method) for r in items]
    for details in (series, methods, [f"({i})" for i in range(1, len(items) + 1)]):
        pairs = list(zip(labels, details, strict=True))
        variants = Counter(label for label, _ in set(pairs))
        labels = [f"{label} {detail}" if variants[label] > 1 else label for label, detail in pairs]
    return labels


def _row(results: Results) -> dict[str, Any]:
    return {
        "test": results.test,
        "series": results.series,
        "null_hypothesis": results.null_hypothesis,
        "name": results.critical_values.name,
        "statistic": results.statistic,
        "pvalue": results.pvalue,
        "stars": stars(results.pvalue),
    } | {
        n: getattr(results, n) for n in ("method", "reps", "trend", "n_units", "n_periods", "nobs")
    }


def _column(results: Results, value: str) -> dict[str, str]:
    lags, demeaned = results.lags, results.settings["demean"]
    return {
        "Test": results.test,
        "Series": results.series,
        "Null": results.null.value,
        "Statistic": results.critical_values.name,
        "Value": value,
        "p-value": format_pvalue(results.pvalue),
        "Method": results.method,
        "Draws": f"{results.reps:,}" if results.reps else "",
        "Trend": f"{results.trend}, demeaned" if demeaned else results.trend,
        "Extra variables": ", ".join(results.x_names),
        "Mean lags": "" if lags is None else f"{np.mean(lags):.2f}",
        "Units": f"{results.n_units:,}",
        "Periods": f"{results.n_periods:,}",
        "Observations": f"{results.nobs:,}",
    }
