"""Andrews and Monahan's (1992) long-run variance, in the conventions of Moon and Perron (2004)."""

from dataclasses import dataclass

import numpy as np

from panelur.numerics._long_run import ar1_smoothness, kernel_sum, plug_in_bandwidth
from panelur.numerics._types import Floats

_MAX_ROOT = 0.97


@dataclass(frozen=True, eq=False)
class Variances:
    """Variances of many series."""

    short_run: Floats  # sigma^2
    long_run: Floats  # omega^2
    bandwidth: Floats

    @property
    def one_sided(self) -> Floats:
        """Lambda: the sum of the autocovariances at positive lags."""
        return (self.long_run - self.short_run) / 2


def _ar1_slope(u: Floats) -> Floats:
    return np.vecdot(u[..., 1:], u[..., :-1]) / np.vecdot(u[..., :-1], u[..., :-1])


def prewhitened_variances(u: Floats) -> Variances:
    """Return the variances of ``u`` (..., periods), which is not demeaned.

    An AR(1) filter whitens each series, the quadratic spectral kernel with Andrews's bandwidth
    sums what is left, and the filter is undone. Every divisor is the length of ``u``.
    """
    periods = u.shape[-1]
    root = np.clip(_ar1_slope(u), -_MAX_ROOT, _MAX_ROOT)
    v = u[..., 1:] - root[..., None] * u[..., :-1]
    bandwidth = plug_in_bandwidth("qs", ar1_smoothness("qs", _ar1_slope(v)), periods)
    long_run = kernel_sum(v, "qs", bandwidth) / (periods * (1 - root) ** 2)
    return Variances(np.vecdot(u, u) / periods, long_run, bandwidth)
