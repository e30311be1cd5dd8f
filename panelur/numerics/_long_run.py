"""Kernel estimates of long-run variances, with fixed and automatic bandwidths.

A *bandwidth* b gives lag j the weight w(j / b). A *truncation lag* K, which is what users and
most programs state, means b = K + 1.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from panelur.numerics._single import by_date, by_series, dot, is_single, like
from panelur.numerics._types import Floats, Ints

KernelName = Literal["bartlett", "parzen", "qs"]
KERNELS: tuple[KernelName, ...] = get_args(KernelName)
BandwidthRule = Literal["auto", "andrews"]
BANDWIDTH_RULES: tuple[BandwidthRule, ...] = get_args(BandwidthRule)

# Each kernel's order, its constant in the optimal bandwidth (Andrews 1991), and the growth rate
# of the pilot truncation (Newey and West 1994).
_ORDER = {"bartlett": 1, "parzen": 2, "qs": 2}
_CONSTANT = {"bartlett": 1.1447, "parzen": 2.6614, "qs": 1.3221}
_PILOT_RATE = {"bartlett": 2 / 9, "parzen": 4 / 25, "qs": 2 / 25}

# Beyond this many lags a Fourier transform is quicker than one product for each lag.
_DIRECT_LAGS = 40


@np.errstate(all="ignore")
def kernel_weights(kernel: KernelName, bandwidth: Floats | float, periods: int) -> Floats:
    """Return the weights (..., lags) of lags 1, 2, ..., as far as any can be nonzero."""
    bandwidth = np.asarray(bandwidth, float)
    lags = periods - 1
    if kernel != "qs":
        lags = int(min(lags, max(np.ceil(np.nan_to_num(bandwidth).max()) - 1, 0)))
    x = np.arange(1, lags + 1) / bandwidth[..., None]
    if kernel == "bartlett":
        return np.maximum(1 - x, 0)
    if kernel == "parzen":
        return np.where(x <= 0.5, 1 - 6 * x * x * (1 - x), 2 * np.maximum(1 - x, 0) ** 3)
    a = 1.2 * np.pi * x
    weights = np.where(a < 1e-3, 1 - a * a / 10, 3 * (np.sin(a) / a - np.cos(a)) / (a * a))
    return np.where(np.isinf(a), 0, weights)


def autocovariance_sums(u: Floats, lags: int) -> Floats:
    """Return the sums of u(t) u(t-j) for j = 0..lags, (..., lags + 1)."""
    periods = u.shape[-1]
    if lags > _DIRECT_LAGS:
        size = fft.next_fast_len(periods + lags, real=True)
        spectrum = fft.rfft(u, size)
        return fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., : lags + 1]
    if is_single(u):
        padded = np.zeros((periods + lags, *u.shape[:-1]), u.dtype)
        padded[:periods] = by_date(u)
        windows = sliding_window_view(padded, periods, axis=0)
        return by_series(np.einsum("j...t,...t->j...", windows, u))
    padded = np.zeros((*u.shape[:-1], periods + lags))
    padded[..., :periods] = u
    return np.vecdot(sliding_window_view(padded, periods, axis=-1), u[..., None, :])


def kernel_sum(u: Floats, kernel: KernelName, bandwidth: Floats | float) -> Floats:
    """Return sum u(t)^2 + 2 sum_j w(j) sum u(t) u(t-j) for ``u`` (..., periods), not demeaned."""
    weights = kernel_weights(kernel, bandwidth, u.shape[-1])
    sums = autocovariance_sums(u, weights.shape[-1])
    return sums[..., 0] + 2 * dot(sums[..., 1:], like(weights, u))


def kernel_sum_matrix(u: Floats, kernel: KernelName, bandwidth: Floats | float) -> Floats:
    """Return the same for vector series ``u`` (..., series, periods), as (..., series, series)."""
    # By polarisation: K(a, b) = (K(a + b) - K(a - b)) / 4, on series of equal length.
    scale = np.linalg.norm(u, axis=-1, keepdims=True)
    unit = u / np.where(scale > 0, scale, 1)
    i, j = np.triu_indices(u.shape[-2], 1)
    a, b = unit[..., i, :], unit[..., j, :]
    width = np.asarray(bandwidth, float)[..., None]
    out = kernel_sum(unit, kernel, width)[..., None] * np.eye(u.shape[-2])
    if len(i):
        cross = (kernel_sum(a + b, kernel, width) - kernel_sum(a - b, kernel, width)) / 4
        out[..., i, j] = out[..., j, i] = cross
    return out * scale * scale.mT


def plug_in_bandwidth(kernel: KernelName, alpha: Floats, rows: Floats | Ints | int) -> Floats:
    """Return the optimal bandwidth, given Andrews's smoothness measure alpha."""
    return _CONSTANT[kernel] * (alpha * rows) ** (1 / (2 * _ORDER[kernel] + 1))


def ar1_smoothness(kernel: KernelName, slope: Floats) -> Floats:
    """Return Andrews's alpha for a first-order autoregression."""
    return 4 * slope**2 / ((1 - slope**2) ** 2 if _ORDER[kernel] == 1 else (1 - slope) ** 4)


@dataclass(frozen=True, eq=False)
class LongRun:
    """A long-run variance estimator: a kernel, with truncation lags by unit or a rule."""

    kernel: KernelName
    truncation: Ints | BandwidthRule

    def __call__(self, u: Floats, rows: Floats | Ints) -> tuple[Floats, Floats]:
        """Return variances and truncation lags for ``u`` (..., units, periods), zero-padded."""
        lags = self._automatic(u, rows) if isinstance(self.truncation, str) else self.truncation
        variance = kernel_sum(u, self.kernel, np.add(lags, 1.0)) / rows
        if self.kernel == "qs" and not np.all(lags):  # no lags means none, for every kernel
            variance = np.where(lags == 0, dot(u, u) / rows, variance)
        return variance, np.broadcast_to(lags, variance.shape).astype(float)

    def _automatic(self, u: Floats, rows: Floats | Ints) -> Floats:
        if self.truncation == "andrews":
            sums = autocovariance_sums(u, 1)
            alpha = ar1_smoothness(self.kernel, sums[..., 1] / sums[..., 0])
        else:
            pilot = np.floor(4 * (np.asarray(rows) / 100) ** _PILOT_RATE[self.kernel])
            j = np.arange(1, int(pilot.max()) + 1)
            sums = autocovariance_sums(u, len(j))
            kept = 2 * sums[..., 1:] * (j <= pilot[..., None])
            alpha = (kept @ j ** _ORDER[self.kernel] / (sums[..., 0] + kept.sum(axis=-1))) ** 2
        return np.minimum(np.floor(plug_in_bandwidth(self.kernel, alpha, rows)), rows - 1)
