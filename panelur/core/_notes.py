"""Sentences on why a p-value may mislead on the data at hand. Each has a code."""

import numpy as np
from scipy import special

from panelur._note import Note
from panelur.core._case import Case, Verdict
from panelur.core._diagnostics import closed_residuals
from panelur.core._summary import format_pvalue
from panelur.data._grid import Grid
from panelur.exceptions import _listing
from panelur.inference._laws import Empirical
from panelur.numerics._detrend import differences
from panelur.numerics._long_run import autocovariance_sums
from panelur.numerics._types import Floats, Ints

_HARMLESS_RATIO = 1.3
_LONG_GAP, _LONG_GAP_SHARE = 6, 0.15  # in periods, and as a share of the unit's span


def assumption_notes(case: Case, verdict: Verdict) -> list[Note]:
    """Check what the description assumes, but for serial correlation."""
    assumes, notes = case.description.assumes, []
    if verdict.method == "bootstrap":
        return _short_bootstrap_note(case, verdict) if assumes.independence else []
    if assumes.independence:
        notes += dependence_note(case, assumes.independence)
    if verdict.method == "asymptotic" and case.treatment.deseason:
        text = 'The published law does not allow for removing seasonal means. Use fit("simulated").'
        notes.append(Note(text, "limit_law"))
    if assumes.constant_variance:
        notes += variance_note(case)
    if assumes.start_near_zero and case.data.trend == "n":
        notes += _origin_note(case.panels.y[0], case.panels.spans.lengths)
    return notes


def serial_notes(case: Case, verdict: Verdict) -> list[Note]:
    """Check that the residuals are white noise, and that a search missed no lags."""
    assumes = case.description.assumes
    notes = serial_correlation_note(case, assumes.white_noise) if assumes.white_noise else []
    searched = case.rule.criterion and case.rule.orders.any() and "lags" in case.output.units
    if assumes.search_finds_lags and searched and verdict.method != "bootstrap":
        notes += _search_note(case)
    return notes


def x_only_note(data: Grid) -> list[Note]:
    """Say that some units have values of the extra variables only."""
    if not data.x_only:
        return []
    text = (
        f"{_listing(data.x_only)} have no value of the tested series, so they enter through the "
        "extra variables only. Remove their rows to leave them out."
    )
    return [Note(text, "x_only", data.x_only)]


def long_gap_note(data: Grid) -> list[Note]:
    """Name the units with a hole that takes up a good part of their span."""
    spans = data.spans
    if not spans.has_holes:
        return []
    longest = data.longest_gaps
    long = longest >= np.maximum(_LONG_GAP, _LONG_GAP_SHARE * (spans.stop - spans.start))
    if not long.any():
        return []
    text = (
        f"There are long gaps, of up to {longest[long].max():,} periods, in "
        f"{_listing(data.units[long])}. The test takes each as one large step, which makes its "
        "p-value less exact, and wrong if a series was rebased in between. Compare gaps='longest', "
        "or drop those units."
    )
    return [Note(text, "long_gap", data.units[long])]


def _short_bootstrap_note(case: Case, verdict: Verdict) -> list[Note]:
    """Say that drifts which are estimated from few periods make the bootstrap cautious."""
    periods = np.median(case.panels.spans.lengths)
    short = case.data.trend == "ct" and periods < min(30, case.data.n_units)
    if not short or verdict.rejects or strongly_correlated(case):
        return []
    return [
        Note(
            "With trends, few periods and many units that are nearly independent, the bootstrap "
            'rejects too seldom. Compare fit("simulated").',
            "short_bootstrap",
        )
    ]


def dependence_note(case: Case, remedy: str) -> list[Note]:
    """Say that the units are correlated, for a p-value that assumes they are not."""
    diagnostics = case.diagnostics
    observed, chance = diagnostics["mean_abs_correlation"], diagnostics["chance_abs_correlation"]
    size = f"their mean absolute correlation is {observed:.2f}, against {chance:.2f} by chance"
    consequence = f"This p-value assumes independent units and can be far too small. {remedy}"
    # Demeaning forces CD below zero, so it says nothing then.
    if diagnostics["cd_pvalue"] < 0.05 and not case.data.demean:
        return [
            Note(
                "Pesaran's CD test rejects cross-sectional independence of the residuals (CD = "
                f"{diagnostics['cd']:.2f}, p-value {format_pvalue(diagnostics['cd_pvalue'])}): "
                f"{size}. {consequence}",
                "dependence",
            )
        ]
    if strongly_correlated(case):
        return [
            Note(
                "The residuals are correlated across units with both signs, which Pesaran's CD "
                f"test cannot judge: {size}. {consequence}",
                "dependence",
            )
        ]
    return []


def leftover_note(case: Case, verdict: Verdict, removed: int, remedy: str) -> list[Note]:
    """Say that more correlation is left than removing ``removed`` factors brings about."""
    if verdict.method == "bootstrap" or not strongly_correlated(case, removed):
        return []
    diagnostics = case.diagnostics
    return [
        Note(
            "The defactored residuals are still correlated across units (mean absolute correlation "
            f"{diagnostics['mean_abs_correlation']:.2f}, against "
            f"{diagnostics['chance_abs_correlation']:.2f} by chance), and this p-value assumes "
            f"that they are not. {remedy}",
            "leftover_dependence",
        )
    ]


def strongly_correlated(case: Case, removed: int = 0) -> bool:
    """Tell whether residuals are more correlated than chance and ``removed`` factors explain."""
    n, removed, diagnostics = case.data.n_units, removed + case.data.demean, case.diagnostics
    if n <= max(removed, 1):
        return False
    induced = np.sqrt(removed) / (n - removed)
    expected = np.hypot(diagnostics["chance_abs_correlation"], induced)
    margin = 0.25 + 2.5 / np.sqrt(n * (n - 1) / 2)  # a quarter more, plus three standard errors
    return bool(diagnostics["mean_abs_correlation"] > expected * (1 + margin))


def serial_correlation_note(case: Case, remedy: str) -> list[Note]:
    """Say that many more units than chance have serial correlation left."""
    share, n_units = case.diagnostics["serial_correlation_share"], case.data.n_units
    if not share > 0.2 or special.bdtrc(round(share * n_units) - 1, n_units, 0.05) > 0.01:
        return []
    return [
        Note(
            f"The residuals of {share:.0%} of the units are serially correlated (Ljung-Box test at "
            f"5%), which distorts the p-value. {remedy}",
            "serial_correlation",
        )
    ]


def _search_note(case: Case) -> list[Note]:
    """Say that a search gave many units no lag, although their differences need one.

    Without lags the first two autocorrelations of the differences obey r2 = r1 (1 + 2 r1), whatever
    the root. The residuals would show much less, because the estimated root absorbs a missed lag.
    """
    spans, lags = case.panels.spans, case.output.units["lags"][0]
    steps = differences(case.panels.y[0], case.fitted_terms, spans)
    steps, _ = closed_residuals(steps, spans.differenced())
    sums, lengths = autocovariance_sums(steps, 2), spans.lengths
    r1, r2 = (sums[:, 1:] / sums[:, :1]).T
    gap = np.mean(r2 - r1 * (1 + 2 * r1) + 2 * (1 - 2 * r1**2) / lengths)  # with r1's variance
    chance = 3 * _pooled_error(case) + np.mean(1 / lengths)
    if (share := np.mean(lags == 0)) < 0.15 or not abs(gap) > chance:
        return []
    sign, way = ("negatively", "down") if gap > 0 else ("positively", "up")
    return [
        Note(
            f"Taken together the units' shocks are {sign} autocorrelated, yet the search gave "
            f"{share:.0%} of them no lag. Pooling adds up those errors and pushes the p-value "
            f'{way}. Use a fixed order, such as lags=1, or fit("bootstrap").',
            "missed_lags",
        )
    ]


def variance_note(case: Case) -> list[Note]:
    """Say that the variance moves over time, for a p-value that assumes it does not."""
    ratio = case.diagnostics["variance_ratio"]
    # The log ratio of two variances over thirds has 12 / T where an autocorrelation has 1 / T.
    chance = np.exp(3 * np.sqrt(12) * _pooled_error(case))
    # In a short sample the leverage of regressors that all units share moves the ratio too.
    limit = max(chance, _HARMLESS_RATIO, 1 + 15 / np.median(case.data.spans.lengths))
    if not (ratio > limit or ratio < 1 / limit):
        return []
    remedy = "Test the calm and the volatile years apart."
    if "bootstrap" in case.description.methods:
        remedy = 'Use fit("bootstrap").'
    return [
        Note(
            f"The typical unit's residual variance in the first third of its sample is {ratio:.2g} "
            f"times that in the last. This p-value assumes a constant variance. {remedy}",
            "changing_variance",
        )
    ]


def _origin_note(y: Floats, lengths: Ints) -> list[Note]:
    """Say that series (units, periods) tested without an intercept start far from zero."""
    dy = np.diff(y)
    distance = np.median(np.abs(y[:, 0]) / np.sqrt(np.vecdot(dy, dy) / (lengths - 1)))
    if not distance > 3:
        return []
    return [
        Note(
            f"With trend='n' this p-value assumes that the series start near zero, and the typical "
            f"unit starts {distance:,.0f} of its usual steps away. Use trend='c'.",
            "far_start",
        )
    ]


def draws_notes(law: Empirical, pvalue: float, pvalue_se: float) -> list[Note]:
    """Say what the number of draws leaves open."""
    notes, reps = [], len(law.draws)
    if law.failed:
        notes.append(
            Note(
                f"The statistic was undefined in {law.failed:,} of {reps + law.failed:,} draws, "
                "and the p-value rests on the others. Use fewer lags or a longer sample.",
                "failed_draws",
            )
        )
    if reps < 99:
        notes.append(
            Note(f"{reps} draws cannot locate the 1% critical value. Raise reps.", "few_draws")
        )
    elif abs(pvalue - 0.05) < 2 * pvalue_se:
        notes.append(
            Note(
                f"The p-value is within two Monte Carlo standard errors ({pvalue_se:.4f} each) of "
                "0.05, so another seed could change the verdict. Raise reps.",
                "close_call",
            )
        )
    return notes


def _pooled_error(case: Case) -> float:
    """Return the standard error of the typical unit's autocorrelation, if all are white noise.

    Units that are correlated count as fewer, and a median is noisier than a mean by pi / 2.
    """
    diagnostics, panel = case.diagnostics, case.data
    shared = diagnostics["mean_abs_correlation"] ** 2 - diagnostics["chance_abs_correlation"] ** 2
    weight = min(np.pi / 2 / panel.n_units + np.fmax(shared, 0), 1)
    return float(np.sqrt(weight / np.median(panel.spans.lengths)))
