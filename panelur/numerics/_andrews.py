"""Andrews's (1991) bandwidth and prewhitening, with the conventions of R's sandwich."""

import numpy as np

from panelur.numerics._detrend import ols_detrend
from panelur.numerics._long_run import (
    KernelName,
    ar1_smoothness,
    kernel_sum_matrix,
    plug_in_bandwidth,
)
from panelur.numerics._regression import least_squares
from panelur.numerics._types import Floats


def andrews_bandwidth(u: Floats, kernel: KernelName) -> Floats:
    """Return the bandwidth for ``u`` (..., series, periods), from an AR(1) for each series."""
    now, before = ols_detrend(u[..., 1:], "c"), ols_detrend(u[..., :-1], "c")
    slope = np.vecdot(now, before) / np.vecdot(before, before)
    resid = now - slope[..., None] * before
    weight = np.vecdot(resid, resid) ** 2 / (1 - slope) ** 4
    alpha = np.vecdot(weight, ar1_smoothness(kernel, slope)) / weight.sum(axis=-1)
    return plug_in_bandwidth(kernel, alpha, u.shape[-1])


def automatic_kernel_sum(u: Floats, kernel: KernelName) -> tuple[Floats, Floats]:
    """Return the kernel sum (..., series, series) at that bandwidth, and the bandwidth."""
    bandwidth = andrews_bandwidth(u, kernel)
    return kernel_sum_matrix(u, kernel, bandwidth), bandwidth


def prewhitened_kernel_sum(u: Floats, kernel: KernelName) -> tuple[Floats, Floats]:
    """Return the same after prewhitening by a VAR(1), as in Andrews and Monahan (1992)."""
    var = least_squares(u[..., 1:], u[..., None, :, :-1])
    white, bandwidth = automatic_kernel_sum(var.resid, kernel)
    # A collinear system has NaN residuals, which carry through whatever stands in for its slopes.
    colour = np.linalg.inv(np.eye(u.shape[-2]) - np.nan_to_num(var.coef))
    return colour @ white @ colour.mT, bandwidth
