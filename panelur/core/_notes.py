"""Sentences on why a p-value may mislead on the data at hand. Each function gives none or one."""

import numpy as np
import pandas as pd
from scipy import special

from panelur.core._summary import format_pvalue
from panelur.data._grid import Grid
from panelur.inference._laws import Empirical
from panelur.numerics._long_run import autocovariance_sums
from panelur.numerics._types import Floats, Ints

_HARMLESS_RATIO = 1.3


def dependence_note(diagnostics: pd.Series, panel: Grid, remedy: str) -> list[str]:
    """Say that the units are correlated, for a p-value that assumes they are not."""
    observed, chance = diagnostics["mean_abs_correlation"], diagnostics["chance_abs_correlation"]
    size = f"their mean absolute correlation is {observed:.2f}, against {chance:.2f} by chance"
    consequence = f"This p-value assumes independent units and can be far too small. {remedy}"
    # Demeaning forces CD below zero, so it says nothing then.
    if diagnostics["cd_pvalue"] < 0.05 and not panel.demean:
        return [
            f"Pesaran's CD test rejects cross-sectional independence of the residuals (CD = "
            f"{diagnostics['cd']:.2f}, p-value {format_pvalue(diagnostics['cd_pvalue'])}): {size}. "
            f"{consequence}"
        ]
    if strongly_correlated(diagnostics, panel):
        return [
            "The residuals are correlated across units with both signs, which Pesaran's CD test "
            f"cannot judge: {size}. {consequence}"
        ]
    return []


def leftover_note(diagnostics: pd.Series, panel: Grid, removed: int, remedy: str) -> list[str]:
    """Say that more correlation is left than removing ``removed`` factors brings about."""
    if not strongly_correlated(diagnostics, panel, removed):
        return []
    return [
        "The defactored residuals are still correlated across units (mean absolute correlation "
        f"{diagnostics['mean_abs_correlation']:.2f}, against "
        f"{diagnostics['chance_abs_correlation']:.2f} by chance), and this p-value assumes that "
        f"they are not. {remedy}"
    ]


def strongly_correlated(diagnostics: pd.Series, panel: Grid, removed: int = 0) -> bool:
    """Tell whether residuals are more correlated than chance and ``removed`` factors explain."""
    n, removed = panel.n_units, removed + panel.demean
    if n <= max(removed, 1):
        return False
    induced = np.sqrt(removed) / (n - removed)
    expected = np.hypot(diagnostics["chance_abs_correlation"], induced)
    margin = 0.25 + 2.5 / np.sqrt(n * (n - 1) / 2)  # a quarter more, plus three standard errors
    return bool(diagnostics["mean_abs_correlation"] > expected * (1 + margin))


def serial_correlation_note(diagnostics: pd.Series, n_units: int, remedy: str) -> list[str]:
    """Say that many more units than chance have serial correlation left, if that has a remedy."""
    share = diagnostics["serial_correlation_share"]
    if (
        not remedy
        or not share > 0.2
        or special.bdtrc(round(share * n_units) - 1, n_units, 0.05) > 0.01
    ):
        return []
    return [
        f"The residuals of {share:.0%} of the units are serially correlated (Ljung-Box test at "
        f"5%), which distorts the p-value. {remedy}"
    ]


def search_note(diagnostics: pd.Series, panel: Grid, steps: Floats, lags: Ints) -> list[str]:
    """Say that a search gave many units no lag, although their differences ``steps`` need one.

    Without lags the first two autocorrelations of the differences obey r2 = r1 (1 + 2 r1), whatever
    the root. The residuals would show much less, because the estimated root absorbs a missed lag.
    """
    sums, lengths = autocovariance_sums(steps, 2), panel.spans.lengths
    r1, r2 = (sums[:, 1:] / sums[:, :1]).T
    gap = np.mean(r2 - r1 * (1 + 2 * r1) + 2 * (1 - 2 * r1**2) / lengths)  # with r1's variance
    chance = 3 * _pooled_error(diagnostics, panel) + np.mean(1 / lengths)
    if (share := np.mean(lags == 0)) < 0.15 or not abs(gap) > chance:
        return []
    sign, way = ("negatively", "down") if gap > 0 else ("positively", "up")
    return [
        f"Taken together the units' shocks are {sign} autocorrelated, yet the search gave "
        f"{share:.0%} of them no lag. Pooling adds up those errors and pushes the p-value "
        f'{way}. Use a fixed order, such as lags=1, or fit("bootstrap").'
    ]


def variance_note(diagnostics: pd.Series, panel: Grid, has_bootstrap: bool) -> list[str]:
    """Say that the variance moves over time, for a p-value that assumes it does not."""
    ratio = diagnostics["variance_ratio"]
    # The log ratio of two variances over thirds has 12 / T where an autocorrelation has 1 / T.
    chance = np.exp(3 * np.sqrt(12) * _pooled_error(diagnostics, panel))
    # In a short sample the leverage of regressors that all units share moves the ratio too.
    limit = max(chance, _HARMLESS_RATIO, 1 + 15 / np.median(panel.spans.lengths))
    if not (ratio > limit or ratio < 1 / limit):
        return []
    remedy = (
        'Use fit("bootstrap").' if has_bootstrap else "Test the calm and the volatile years apart."
    )
    return [
        f"The typical unit's residual variance in the first third of its sample is {ratio:.2g} "
        f"times that in the last. This p-value assumes a constant variance. {remedy}"
    ]


def origin_note(y: Floats, lengths: Ints) -> list[str]:
    """Say that series (units, periods) tested without an intercept start far from zero."""
    dy = np.diff(y)
    distance = np.median(np.abs(y[:, 0]) / np.sqrt(np.vecdot(dy, dy) / (lengths - 1)))
    if not distance > 3:
        return []
    return [
        f"With trend='n' this p-value assumes that the series start near zero, and the typical "
        f"unit starts {distance:,.0f} of its usual steps away. Use trend='c'."
    ]


def draws_notes(law: Empirical, pvalue: float, pvalue_se: float) -> list[str]:
    """Say what the number of draws leaves open."""
    notes, reps = [], len(law.draws)
    if law.failed:
        notes.append(
            f"The statistic was undefined in {law.failed:,} of {reps + law.failed:,} draws, and "
            "the p-value rests on the others. Use fewer lags or a longer sample."
        )
    if reps < 99:
        notes.append(f"{reps} draws cannot locate the 1% critical value. Raise reps.")
    elif abs(pvalue - 0.05) < 2 * pvalue_se:
        notes.append(
            f"The p-value is within two Monte Carlo standard errors ({pvalue_se:.4f} each) of "
            "0.05, so another seed could change the verdict. Raise reps."
        )
    return notes


def _pooled_error(diagnostics: pd.Series, panel: Grid) -> float:
    """Return the standard error of the typical unit's autocorrelation, if all are white noise.

    Units that are correlated count as fewer, and a median is noisier than a mean by pi / 2.
    """
    shared = diagnostics["mean_abs_correlation"] ** 2 - diagnostics["chance_abs_correlation"] ** 2
    weight = min(np.pi / 2 / panel.n_units + np.fmax(shared, 0), 1)
    return float(np.sqrt(weight / np.median(panel.spans.lengths)))
