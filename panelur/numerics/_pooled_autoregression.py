"""Autoregressions of many series, each shrunk towards what the series have in common."""

import numpy as np

from panelur.numerics._autoregression import (
    STATIONARY,
    ar_residuals,
    partial_autocorrelations,
    yule_walker,
)
from panelur.numerics._types import Bools, Floats, Ints

# In standard errors: a mean or a spread closer to zero is zero, and a series farther from the
# mean is left alone.
_SIGNIFICANT = 2.0
_OUTLYING = 3.5


@np.errstate(all="ignore")
def pooled_yule_walker(
    u: Floats,
    orders: Ints,
    lengths: Ints,
    demeaned: bool,
    like: Floats | None = None,
    own: Floats | None = None,
) -> Floats:
    """Fit stationary autoregressions to ``u`` (..., series, periods), zero outside their spans.

    At each lag the partial autocorrelations are freed of their bias and of the part of their
    spread that is sampling noise. Their mean is replaced by zero, or by that of the
    autoregression ``like``, if it cannot be told from the nearer of the two. Returns coefficients
    (lag, ..., series), like ``yule_walker``. ``own`` replaces the series' separate fits.
    """
    own = yule_walker(u, orders) if own is None else own
    z = ar_residuals(u, own)
    z /= np.linalg.norm(z, axis=-1, keepdims=True)
    phi, tail = np.zeros_like(own), np.zeros(1, bool)
    guesses = np.zeros(len(own)) if like is None else partial_autocorrelations(like)
    for k, partial in enumerate(partial_autocorrelations(own)):
        lag, used = k + 1, k < orders
        # To first order an estimate is too low by a constant, and too near zero by a factor.
        partial = partial + (demeaned + (lag % 2 == 0)) / lengths
        factor = 1 + (demeaned + 2 * lag + 1) / lengths
        mean, error, deviation = _shrink(partial, z[..., lag:] * z[..., :-lag], used)
        guess = guesses[k] / factor
        guess = np.where(np.abs(mean - guess) < np.abs(mean), guess, 0)
        distinct = np.abs(mean - guess) > _SIGNIFICANT * error
        # A moving average has a tail of small terms, so the lag after a clear one is kept too.
        partial = np.where(distinct | tail, mean, guess) * factor + deviation
        tail = distinct
        partial = np.where(used, np.clip(partial, -STATIONARY, STATIONARY), 0)
        phi[:k] -= partial * phi[:k][::-1]
        phi[k] = partial
    return phi


def _shrink(estimates: Floats, terms: Floats, used: Bools) -> tuple[Floats, Floats, Floats]:
    """Return the mean of ``estimates`` (..., series), its standard error and shrunk deviations.

    The estimates' errors are the sums over time of ``terms``. Squaring those date by date allows
    for dependence between the series and for variances that change. The weights give the
    deviations the spread of the true values, which a posterior mean would understate.
    """
    common = (used / used.sum())[None] @ terms
    noise = np.vecdot(terms - common, terms - common)
    mean = _mean(estimates, used)
    deviation = estimates - mean
    spread = _mean(deviation**2 - noise, used)
    spread *= spread > _SIGNIFICANT * np.sqrt(2 * _mean(noise**2, used) / used.sum())
    weight = np.where(deviation**2 >= _OUTLYING**2 * noise, 1, np.sqrt(spread / (spread + noise)))
    return mean, np.linalg.norm(common, axis=-1), weight * deviation


def _mean(values: Floats, used: Bools) -> Floats:
    return values.mean(axis=-1, keepdims=True, where=used)
