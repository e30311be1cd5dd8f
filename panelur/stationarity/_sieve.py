"""A bootstrap under stationarity: autoregressions in levels, for the factors and for the rest.

One random sign a date keeps the dependence between the units and any change in their variance.
"""

import numpy as np

from panelur.inference._differences import factor_model
from panelur.inference._sieve import Sieve, WildLevels
from panelur.numerics._autoregression import STATIONARY, ar_residuals
from panelur.numerics._burg import ar_coefficients, best_order, burg
from panelur.numerics._kpss import root_bound
from panelur.numerics._lags import schwert_order
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from panelur.numerics._types import N_TERMS, Floats, Trend

_LAG_COST = 6.0  # the squared z-score by which a further lag earns its place


@np.errstate(all="ignore")
def stationary_sieve(e: Floats, spans: Spans, trend: Trend) -> WildLevels:
    """Fit balanced, detrended panels ``e`` (replications, units, periods)."""
    steps = Steps(spans, Terms(trend))
    u = steps.differences(e)
    # Differences show the loadings better than persistent levels do.
    loadings, scale = factor_model(u, steps).loadings, u.std(axis=-1, keepdims=True)
    factors = np.linalg.pinv(loadings / scale) @ (e / scale)
    own = e - loadings @ factors
    most = 1 + int(schwert_order(spans.n_periods))
    partials = np.zeros((most, len(e), spans.n_units + factors.shape[1]))
    for i, (units, common) in enumerate(zip(own, factors, strict=True)):
        parts = [units, *common[:, None]]
        partials[:, i] = np.hstack([_partials(part, most, trend) for part in parts])
    # The coefficients sum to 1 - prod(1 - partial). Without a bound on that sum the draws
    # would follow the data all the way to a unit root.
    highest = 1 - (1 - root_bound(spans)) / np.prod(1 - partials[1:], axis=0)
    partials[0] = np.maximum(np.minimum(partials[0], highest), -STATIONARY)
    phi = ar_coefficients(partials)
    shocks = ar_residuals(np.concatenate([own, factors], axis=1), phi)
    return WildLevels(Sieve(phi, shocks, loadings), spans)


def _partials(x: Floats, most: int, trend: Trend) -> Floats:
    """Return partial autocorrelations (lag, series), zero beyond the order that ``x`` needs."""
    fit, periods, d = burg(x, np.ones(x.shape, bool), most), x.shape[-1], N_TERMS[trend]
    # To first order an estimate has mean partial (1 - (2 + d) / T) - (d + [the lag is even]) / T.
    shift, shrink = (d + np.arange(most) % 2) / periods, max(1 - (2 + d) / periods, 0.5)
    order = 1 + best_order(fit.evidence(-shift)[1:], _LAG_COST)
    values = (fit.shrunk() + shift[:, None]) / shrink
    values[order:] = 0
    return np.clip(values, -STATIONARY, STATIONARY)
