"""Fitting and running autoregressions, one for each series."""

import numpy as np

from panelur.numerics._long_run import autocovariance_sums
from panelur.numerics._single import by_date, by_series, is_single
from panelur.numerics._types import Floats, Ints

# The largest partial autocorrelation that a corrected estimate may have.
STATIONARY = 0.98


def yule_walker(u: Floats, orders: Ints) -> Floats:
    """Fit stationary autoregressions to ``u`` (..., series, periods), not demeaned.

    Returns coefficients (lag, ..., series), zero beyond each series' own order.
    """
    return levinson(np.moveaxis(autocovariance_sums(u, int(np.max(orders))), -1, 0), orders)


def levinson(sums: Floats, orders: Ints, bound: float = np.inf) -> Floats:
    """Return the coefficients that autocovariances (lag from 0, ..., series) imply.

    Autocovariances that were corrected need a ``bound`` on the partial autocorrelations.
    """
    phi = np.zeros(sums[1:].shape)
    variance = sums[0].copy()
    for k in range(len(phi)):  # Levinson and Durbin's recursion
        partial = (sums[k + 1] - (phi[:k] * sums[k:0:-1]).sum(axis=0)) / variance
        partial = np.where(k < orders, np.clip(partial, -bound, bound), 0)
        phi[:k] -= partial * phi[:k][::-1]
        phi[k] = partial
        variance *= 1 - partial**2
    return phi


def partial_autocorrelations(phi: Floats) -> Floats:
    """Run Levinson and Durbin's recursion backwards."""
    out = phi.copy()
    for k in range(len(phi) - 1, 0, -1):
        out[:k] = (out[:k] + out[k] * out[:k][::-1]) / (1 - out[k] ** 2)
    return out


def ar_residuals(u: Floats, phi: Floats) -> Floats:
    """Return u(t) - sum_j phi(j) u(t-j), with zeros before the first period."""
    e = u.copy()
    for lag, coef in enumerate(phi, 1):
        e[..., lag:] -= coef[..., None] * u[..., :-lag]
    return e


def autoregress(e: Floats, phi: Floats) -> Floats:
    """Run u(t) = sum_j phi(j) u(t-j) + e(t) from zeros; ``phi`` is (lag, ...) and broadcasts.

    Shocks in single precision are overwritten.
    """
    order = len(phi)
    if order == 0:
        return e
    weights = np.array([np.broadcast_to(coef, e.shape[:-1]) for coef in phi[::-1]], e.dtype)
    u = by_date(e) if is_single(e) else by_date(e).copy()  # each step is one vector operation
    for t in range(1, len(u)):
        u[t] += np.einsum("j...,j...->...", weights[-t:], u[max(t - order, 0) : t])
    return e if is_single(e) else np.ascontiguousarray(by_series(u))
