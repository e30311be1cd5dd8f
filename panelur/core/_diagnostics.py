"""Checks of a test's residuals: dependence between units, serial correlation, changing variance."""

import numpy as np
from scipy import special

from panelur.numerics._correlation import cd_statistic, pair_correlations
from panelur.numerics._holes import close_up
from panelur.numerics._long_run import autocovariance_sums
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats

# Means over pairs take time in the square of the units, so they use at most this many units.
_PAIR_UNITS = 1_000
_LJUNG_BOX_LAGS = 4
_MIN_THIRD = 4


@np.errstate(all="ignore")
def residual_diagnostics(resid: Floats, spans: Spans) -> dict[str, float]:
    """Describe residuals (units, periods), which are zero outside their spans."""
    cd = float(cd_statistic(resid, spans)[0])
    closed = closed_residuals(resid, spans)
    return {
        "cd": cd,
        "cd_pvalue": float(2 * special.ndtr(-abs(cd))),
        **_mean_correlations(resid, spans),
        "serial_correlation_share": serial_correlation_share(*closed),
        "variance_ratio": variance_ratio(*closed),
    }


def closed_residuals(resid: Floats, spans: Spans) -> tuple[Floats, Spans]:
    """Close up any holes in residuals (..., units, periods), which stay zero outside the spans."""
    if not spans.has_holes:
        return resid, spans
    closed = spans.closed()
    return closed.clear_outside(close_up(resid, spans, "n")), closed


def _mean_correlations(resid: Floats, spans: Spans) -> dict[str, float]:
    if spans.n_units > _PAIR_UNITS:
        # Evenly spaced in an order that depends on neither the labels nor the scales.
        order = np.argsort(resid.max(axis=-1) / np.linalg.norm(resid, axis=-1))
        units = order[np.linspace(0, spans.n_units - 1, _PAIR_UNITS).astype(int)]
        resid, spans = resid[units], spans.take(units)
    observed = expected = np.float64(0)  # which gives NaN if there is no pair
    pairs = 0
    for r, shared in pair_correlations(resid, spans):
        n = shared[np.isfinite(r)]
        # The mean absolute correlation of n independent normal pairs.
        chance = np.exp(special.gammaln((n - 1) / 2) - special.gammaln(n / 2)) / np.sqrt(np.pi)
        observed += np.nansum(np.abs(r))
        expected += chance.sum()
        pairs += len(n)
    return {
        "mean_abs_correlation": float(observed / pairs),
        "chance_abs_correlation": float(expected / pairs),
    }


@np.errstate(all="ignore")
def serial_correlation_share(resid: Floats, spans: Spans) -> float:
    """Return the share of units whose Ljung-Box test rejects at 5%; NaN if all are too short."""
    n = spans.lengths[:, None]
    lag = np.arange(1, _LJUNG_BOX_LAGS + 1)
    used = lag <= n // 5
    sums = autocovariance_sums(resid, _LJUNG_BOX_LAGS)
    q = np.where(used, n * (n + 2) * (sums[:, 1:] / sums[:, :1]) ** 2 / (n - lag), 0).sum(axis=-1)
    tested = used[:, 0]
    rejects = special.chdtrc(used.sum(axis=-1)[tested], q[tested]) < 0.05
    return float(rejects.sum() / tested.sum())


@np.errstate(all="ignore")
def variance_ratio(resid: Floats, spans: Spans) -> float:
    """Return the median unit's residual variance in its first third over that in its last.

    NaN if no unit has four periods in a third.
    """
    third = spans.lengths // 3
    if third.max() < _MIN_THIRD:
        return np.nan
    square = resid * resid
    first = np.einsum(
        "it,it->i", square, Spans(spans.start, spans.start + third, spans.n_periods).mask()
    )
    last = np.einsum("it,it->i", square, spans.mask(spans.lengths - third))
    return float(np.median((first / last)[third >= _MIN_THIRD]))
