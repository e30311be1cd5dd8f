"""Andrews and Monahan's (1992) long-run variance, in the conventions of Moon and Perron (2004)."""

from dataclasses import dataclass

import numpy as np

from panelur.numerics._long_run import ar1_smoothness, kernel_sum, plug_in_bandwidth
from panelur.numerics._types import Bools, Floats, Ints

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


def _pairs(u: Floats, used: Bools | None) -> tuple[Floats, Floats]:
    """Return u(t) and u(t-1), both zero where u(t) is not ``used``."""
    return u[..., 1:], u[..., :-1] if used is None else u[..., :-1] * used[:, 1 - u.shape[-1] :]


def _slope(current: Floats, lagged: Floats) -> Floats:
    return np.vecdot(current, lagged) / np.vecdot(lagged, lagged)


def prewhitened_variances(u: Floats, lengths: Ints | None = None) -> Variances:
    """Return the variances of ``u`` (..., periods), which is not demeaned.

    An AR(1) filter whitens each series, the quadratic spectral kernel with Andrews's bandwidth
    sums what is left, and the filter is undone. Every divisor is the length of ``u``, or each
    series' own among ``lengths``; ``u`` is zero beyond those.
    """
    periods = u.shape[-1] if lengths is None else lengths
    inside = np.arange(u.shape[-1]) < np.reshape(periods, (-1, 1))
    used = None if inside.all() else inside
    current, lagged = _pairs(u, used)
    root = np.clip(_slope(current, lagged), -_MAX_ROOT, _MAX_ROOT)
    v = current - root[..., None] * lagged
    bandwidth = plug_in_bandwidth("qs", ar1_smoothness("qs", _slope(*_pairs(v, used))), periods)
    long_run = kernel_sum(v, "qs", bandwidth) / (periods * (1 - root) ** 2)
    return Variances(np.vecdot(u, u) / periods, long_run, bandwidth)
