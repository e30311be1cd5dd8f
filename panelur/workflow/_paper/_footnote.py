"""The table's one footnote, written for the readers of a paper."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from panelur._note import Note
from panelur.core._dominance import DOMINANT
from panelur.core._lag_option import criterion_name
from panelur.core._results import Results, own_notes
from panelur.core._stars import STARS_KEY
from panelur.core._summary import TREND_NAMES
from panelur.core._table import printable
from panelur.data._checks import Code
from panelur.data._terms import further_terms
from panelur.data._words import extent, joined
from panelur.workflow._paper._layout import Style, reasons
from panelur.workflow._paper._notes import on_data
from panelur.workflow._paper._rows import Column, Plan, Row
from panelur.workflow._variables import TrendChoice

_MOST_UNITS = 3  # named in one remark
_WITH_TERMS: dict[TrendChoice, str] = {
    "n": "without an intercept",
    "c": "with an intercept",
    "ct": "with a trend",
}
_FINDINGS = {
    Code.AGGREGATE: "what looks like an aggregate",
    Code.MIXED_MEASURES: "mixed measures",
    Code.IDENTICAL: "identical series",
    Code.MISSING_CODE: "what looks like a code for missing values",
    Code.OUTLIER: "outliers",
    Code.STALE: "stretches without change",
    Code.INTERPOLATED: "values that look interpolated",
    Code.FEW_VALUES: "very few distinct values",
    Code.SEASONS: "a seasonal pattern that the tests do not allow for",
    Code.DRIFT: "a drift that the tests do not allow for",
    Code.BREAK: "signs of a break",
    Code.DATA_LOST: "observations left out",
    DOMINANT: "a unit that alone moves a result",
}


def footnote(rows: Sequence[Row], plan: Plan, style: Style) -> str:
    """State the null hypotheses, p-values, lags and terms, then what is odd and what is missing."""
    by_test: dict[str, list[Results]] = {}
    for row in rows:
        for column, results in row.fitted():
            by_test.setdefault(column.entry.label, []).append(results)
    sentences = [
        *_nulls(by_test),
        *([STARS_KEY] if style.stars else []),
        *(["P-values are in parentheses."] if style.pvalues else []),
        _methods(by_test, plan),
        *_dependence(rows),
        *_lags(by_test),
        *_terms(rows, plan),
        _sample(rows, plan),
        *(sentence for row in rows for sentence in [*_other_samples(row), *_findings(row)]),
        *(f"[{number}] {reason}" for reason, number in reasons(rows).items()),
    ]
    return printable(" ".join(["Notes:", *sentences]))


def _grouped(pairs: Iterable[tuple[Hashable, str]]) -> dict[str, str]:
    """Turn pairs of a name and a statement into each statement once, with its names in words."""
    names: dict[str, dict[Hashable, None]] = {}
    for name, statement in pairs:
        names.setdefault(statement, {})[name] = None
    return {statement: joined(own) for statement, own in names.items()}


def _nulls(by_test: dict[str, list[Results]]) -> list[str]:
    nulls = _grouped((test, fits[0].null_hypothesis) for test, fits in by_test.items())
    return [
        f"Null hypothesis of {tests}: {null[0].lower()}{null[1:]}." for null, tests in nulls.items()
    ]


def _methods(by_test: dict[str, list[Results]], plan: Plan) -> str:
    methods = _grouped((test, _method(fits)) for test, fits in by_test.items())
    text = "; ".join(
        how if len(methods) == 1 else f"for {who}, {how}" for how, who in methods.items()
    )
    drawn = any(results.reps for fits in by_test.values() for results in fits)
    return f"P-values: {text}; seed {plan.drawing.seed}." if drawn else f"P-values: {text}."


def _method(fits: list[Results]) -> str:
    return " or ".join(dict.fromkeys(map(_source, fits)))


def _source(results: Results) -> str:
    if not results.reps:
        return results.method
    draws = f"{results.settings['reps']:,} draws"
    if results.method == "bootstrap":
        return f"bootstrap ({draws}), which allows for dependence between the units"
    return f"{results.method} ({draws})"


def _dependence(rows: Sequence[Row]) -> Iterator[str]:
    """Say where a p-value assumes what the data deny."""
    doubted = [
        (column.entry.label, row.label)
        for row in rows
        for column, results in row.fitted()
        if any(note.code == "dependence" for note in own_notes(results))
    ]
    if doubted:
        tests, variables = (joined(dict.fromkeys(names)) for names in zip(*doubted, strict=True))
        yield (
            f"The p-values of {tests} assume independent units, and can be far too small for "
            f"{variables}, whose units are correlated."
        )


def _lags(by_test: dict[str, list[Results]]) -> Iterator[str]:
    rules = _grouped((test, rule) for test, fits in by_test.items() if (rule := _lag_rule(fits)))
    if rules:
        yield f"Lags: {'; '.join(f'{rule} for {tests}' for rule, tests in rules.items())}."


def _lag_rule(fits: list[Results]) -> str:
    """Describe one test's lags over all its cells. The rule is shared; its orders depend on T."""
    if not (fits := [results for results in fits if results.lags is not None]):
        return ""
    criterion = fits[0].settings.get("lags")
    if not isinstance(criterion, str):
        return extent(np.hstack([np.asarray(results.lags) for results in fits]))
    ends = (results.settings["max_lags"] for results in fits)
    most = np.hstack([list(end.values()) if isinstance(end, dict) else end for end in ends])
    return f"chosen by {criterion_name(criterion)} (at most {extent(most)})"


def _terms(rows: Sequence[Row], plan: Plan) -> Iterator[str]:
    """Name the deterministic terms and extra variables that the headings do not show."""
    pairs = []
    for row in rows:
        if (panel := row.panel) is None:
            continue
        terms = [TREND_NAMES[panel.trend]] if plan.trends[0] in ("auto", None) else []
        for each in row.panels.values():
            terms += further_terms(each.terms, each.periods)
        if tests := {c.entry.label: None for c, r in row.fitted() if r.settings["demean"]}:
            terms.append(f"cross-section means removed in {joined(tests)}")
        if tests := {c.entry.label: None for c, r in row.fitted() if r.x_names}:
            terms.append(f"{joined(panel.x_names)} added to {joined(tests)}")
        if terms:
            pairs.append((row.label, ", ".join(dict.fromkeys(terms))))
    if plan.trends == ["auto"]:
        yield "A test for drift chose the terms."
    for text, variables in _grouped(pairs).items():
        yield f"Terms for {variables}: {text}."


def _sample(rows: Sequence[Row], plan: Plan) -> str:
    ragged = any(np.ptp(lengths) for row in rows if (lengths := row.lengths) is not None)
    periods = "T the fewest and most periods of a unit" if ragged else "T of periods"
    trends = dict.fromkeys(row.cd.trend for row in rows if row.cd and len(plan.trends) > 1)
    which = " or".join(f" {_WITH_TERMS[trend]}" for trend in trends)
    return (
        f"N is the number of units and {periods}. CD is Pesaran's asymptotic test of no "
        f"cross-sectional correlation, on the ADF residuals of the levels{which}."
    )


def _other_samples(row: Row) -> Iterator[str]:
    """Name the cells that rest on other units or periods than the row's N and T."""
    if (lengths := row.lengths) is None:
        return
    samples = {}
    for column, results in row.fitted():
        samples[column] = "" if results.n_units == len(lengths) else f"{results.n_units:,} units"
        if row.outcomes[column].on_block:
            periods = results.n_periods + 1 if column.form == "differences" else results.n_periods
            samples[column] = (
                f"a balanced block of {results.n_units:,} units by {periods:,} periods"
            )
    pairs = [(_cell_name(column, samples), sample) for column, sample in samples.items() if sample]
    for sample, cells in _grouped(pairs).items():
        yield f"For {row.label}, the sample of {cells} is {sample}."


def _cell_name(column: Column, samples: dict[Column, str]) -> str:
    """Name a cell as briefly as sets it apart from the same test's cells with another sample."""
    test, own = column.entry, samples[column]
    others = [c for c, sample in samples.items() if c.entry is test and sample != own]
    if not others:
        return test.label
    if all(other.form != column.form for other in others):
        return f"{test.label} in {column.form}"
    return f"{test.label} in {column.form} {_WITH_TERMS[column.tested_trend]}"


def _findings(row: Row) -> Iterator[str]:
    removed = all(panel.terms.seasons for panel in row.panels.values())
    notes = [note for note in on_data(row) if not (note.code == Code.SEASONS and removed)]
    if short := [_in_short(note) for note in notes if note.code in _FINDINGS]:
        yield f"{row.label} has {joined(short)}."
    yield from (f"{row.label}: {note}" for note in notes if note.code not in _FINDINGS)


def _in_short(note: Note) -> str:
    if not note.units:
        return _FINDINGS[note.code]
    few = len(note.units) <= _MOST_UNITS
    units = ", ".join(map(str, note.units)) if few else f"{len(note.units):,} units"
    return f"{_FINDINGS[note.code]} ({units})"
