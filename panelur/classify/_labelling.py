"""What the procedures of Classify share, and the two that rest on the bootstrap."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.classify._unit_roots import UnitsCase
from panelur.core._model import attempt
from panelur.core._results import Results
from panelur.core._treatment import Treatment
from panelur.data._grid import Grid
from panelur.exceptions import _listing
from panelur.inference import _multiple_testing as multiple
from panelur.inference._kernel import Panels
from panelur.inference._runner import Runner
from panelur.inference._schemes import Scheme
from panelur.numerics._detrend import differences
from panelur.numerics._terms import Terms
from panelur.numerics._types import Bools, Floats
from panelur.single import KPSS

Procedure = Literal["stepdown", "fdr", "covariate"]
UnitTest = Literal["adf", "union"]
LABELS = STATIONARY, INTEGRATED, UNDECIDED = ("I(0)", "I(1)", "undecided")

_SHORT_SAMPLE = 150


@dataclass(frozen=True, eq=False)
class Labelling:
    """A procedure's table by unit, with its lines for the head of a summary and its notes."""

    units: pd.DataFrame
    settings: dict[str, str]
    notes: list[Note]
    fewest_stationary: int | None = None  # a lower confidence bound


def labels(stationary: Bools, integrated: Bools) -> np.ndarray:
    """Label by the rejections of a unit root and of stationarity; the first take precedence."""
    return np.select([stationary, integrated], [STATIONARY, INTEGRATED], UNDECIDED)


def as_tested(panel: Grid, *, levels: bool) -> Grid:
    """Return the panel less its cross-section and seasonal means, so that units can be taken out.

    A test of stationarity needs them fitted to the ``levels``: a mean that is built from
    differences keeps a lasting shift from every entry and exit.
    """
    spans, terms = panel.spans, panel.terms
    treatment = Treatment(terms, panel.demean, bool(terms.seasons), levels)
    y = treatment(Panels(spans.hold_flat(panel.values)[None], spans)).y[0]
    return replace(
        panel, values=np.where(spans.mask(), y, np.nan), demean=False, terms=Terms(terms.trend)
    )


def column(results: list[Any], name: str) -> Floats:
    """Collect one figure of each unit's results, with NaN where there are none."""
    return np.array([np.nan if r is None else getattr(r, name) for r in results], float)


def kpss_tests(panel: Grid) -> list[Results | None]:
    """Test each unit for stationarity, around a mean at least."""
    test = partial(KPSS, trend="ct" if panel.trend == "ct" else "c")
    panel, rows = as_tested(panel, levels=True), np.arange(panel.n_units)
    return [attempt(test, panel.select(rows == row)) for row in rows]


def too_short_for_kpss(results: list[Any]) -> Bools:
    """Mark the units that the bias correction alone would reject at 5%."""
    limit = next((r.critical_values[0.05] for r in results if r is not None), np.inf)
    return np.array([r is not None and r.diagnostics["bias_correction"] > limit for r in results])


def about(units: pd.Index, mask: Bools, code: str, sentence: str) -> list[Note]:
    """Return a note that names the marked units in place of ``{}``, if there are any."""
    named: list[Hashable] = units[mask].tolist()
    return [Note(sentence.format(_listing(named)), code, named)] if named else []


def label_by_bootstrap(
    case: UnitsCase, procedure: Procedure, alpha: float, reps: int, scheme: Scheme, runner: Runner
) -> Labelling:
    """Label I(0) by bootstrap unit root tests and I(1) by KPSS tests, each family at ``alpha``."""
    units, draws = case.data.units, case.joint_draws(reps, scheme, runner)
    adjusted = adjust_unit_roots(draws, procedure)
    kpss = kpss_tests(case.data)
    short = too_short_for_kpss(kpss)
    kpss_pvalues = np.where(short, np.nan, column(kpss, "pvalue"))
    kpss_adjusted = adjust(kpss_pvalues, procedure)
    stationary, integrated = adjusted <= alpha, kpss_adjusted <= alpha

    table = case.unit_table(multiple.own_pvalues(draws))
    table.insert(0, "label", labels(stationary, integrated))
    table.insert(4, "adjusted_pvalue", adjusted)
    table = table.assign(
        kpss=column(kpss, "statistic"), kpss_pvalue=kpss_pvalues, kpss_adjusted_pvalue=kpss_adjusted
    )
    close = np.abs(adjusted - alpha) < 2 * np.sqrt(alpha * (1 - alpha) / reps)
    notes = [
        *_serial_notes(case, stationary),
        *about(
            units,
            stationary & integrated,
            "both_rejected",
            "Both a unit root and stationarity are rejected for {}. The label is I(0), but a "
            "break or an omitted trend is likely: look at the series.",
        ),
        *about(
            units,
            np.isnan(kpss_pvalues) & ~stationary,
            "correction_rejects",
            "KPSS cannot judge {}: the series is too short for its persistence, or explosive. "
            "Only a longer sample could give the label I(1).",
        ),
        *about(
            units,
            close,
            "close_call",
            "The adjusted p-value of {} is within two Monte Carlo standard errors of alpha, so "
            "another seed could change the label. Raise reps.",
        ),
        *about(
            units,
            np.isnan(draws).mean(axis=0) > 0.01,
            "failed_draws",
            "The statistic of {} is undefined in over 1% of the draws. Use fewer lags.",
        ),
    ]
    source = {"P-values": f"bootstrap ({scheme}), {reps:,} draws; asymptotic for KPSS"}
    fewest = multiple.fewest_false_nulls(multiple.standardise(draws), alpha)
    return Labelling(table, case.lines() | source, notes, fewest)


def adjust_unit_roots(draws: Floats, procedure: Procedure) -> Floats:
    """Return adjusted p-values from t-ratios (1 + draws, units), the data's in the first row."""
    scores = multiple.standardise(draws)
    if procedure == "stepdown":
        return multiple.stepdown_pvalues(scores)
    return adjust(multiple.pooled_pvalues(scores), procedure)


def adjust(pvalues: Floats, procedure: Procedure) -> Floats:
    """Adjust for multiplicity. A missing p-value stays missing, but counts as a test."""
    from statsmodels.stats.multitest import multipletests

    method = "holm" if procedure == "stepdown" else "fdr_bh"
    adjusted = multipletests(np.nan_to_num(pvalues, nan=1.0), method=method)[1]
    return np.where(np.isnan(pvalues), np.nan, adjusted)


def _serial_notes(case: UnitsCase, stationary: Bools) -> list[Note]:
    """Warn of negative serial correlation in a short sample, which a lag search can miss."""
    panels = case.panels
    if stationary.all() or not stationary.any() or not case.rule.criterion:
        return []
    # The differences of a stationary unit are negatively correlated anyway.
    u = differences(panels.y[0], case.data.trend, panels.spans)[~stationary]
    u = u / np.abs(u).max(axis=-1, keepdims=True)
    correlation = np.median(np.vecdot(u[:, 1:], u[:, :-1]) / np.vecdot(u, u))
    if correlation > -0.15 or np.median(panels.spans.lengths) > _SHORT_SAMPLE:
        return []
    return [
        Note(
            "The differences of the units that are not labelled I(0) are negatively autocorrelated "
            f"(median {correlation:.2f}). In a sample this short a lag search then takes too few "
            "lags, and false I(0) labels are more common than alpha. Confirm them with a fixed "
            "order, such as lags=1.",
            "missed_lags",
        )
    ]
