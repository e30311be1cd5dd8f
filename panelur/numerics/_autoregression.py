"""Fitting and running autoregressions, one for each series."""

import numpy as np

from panelur.numerics._long_run import autocovariance_sums
from panelur.numerics._types import Floats, Ints


def yule_walker(u: Floats, orders: Ints) -> Floats:
    """Fit stationary autoregressions to ``u`` (..., series, periods), not demeaned.

    Returns coefficients (lag, ..., series), zero beyond each series' own order.
    """
    most = int(np.max(orders))
    sums = np.moveaxis(autocovariance_sums(u, most), -1, 0)
    phi = np.zeros((most, *u.shape[:-1]))
    variance = sums[0].copy()
    for k in range(most):  # Levinson and Durbin's recursion
        partial = (sums[k + 1] - (phi[:k] * sums[k:0:-1]).sum(axis=0)) / variance
        partial = np.where(k < orders, partial, 0)
        phi[:k] -= partial * phi[:k][::-1]
        phi[k] = partial
        variance *= 1 - partial**2
    return phi


def ar_residuals(u: Floats, phi: Floats) -> Floats:
    """Return u(t) - sum_j phi(j) u(t-j), with zeros before the first period."""
    e = u.copy()
    for lag, coef in enumerate(phi, 1):
        e[..., lag:] -= coef[..., None] * u[..., :-lag]
    return e


def autoregress(e: Floats, phi: Floats) -> Floats:
    """Run u(t) = sum_j phi(j) u(t-j) + e(t) from zeros; ``phi`` is (lag, ...) and broadcasts."""
    order = len(phi)
    if order == 0:
        return e
    batch = e.shape[:-1]
    weights = np.array([np.broadcast_to(coef, batch) for coef in phi[::-1]])
    u = np.zeros((order + e.shape[-1], *batch))  # time first: each step is one vector operation
    u[order:] = np.moveaxis(e, -1, 0)
    for t in range(1, e.shape[-1]):
        u[order + t] += np.einsum("j...,j...->...", weights, u[t : order + t])
    return np.ascontiguousarray(np.moveaxis(u[order:], 0, -1))
