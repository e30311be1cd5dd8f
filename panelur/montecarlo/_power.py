"""Asymptotic local power, after Kurozumi, Yamazaki and Hadri (2013) and Westerlund (2005)."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from panelur._options import (
    as_list,
    check_choice,
    check_flag,
    check_integer,
    check_number,
    known_keywords,
)
from panelur.exceptions import PanelError
from panelur.factor._pooled_df import MOMENTS
from panelur.inference._opoc_law import local_power, optimal_cbar
from panelur.montecarlo._combined_power import ScoreLaw, fisher_power, inverse_normal_power
from panelur.numerics._types import TRENDS, Floats, Trend
from panelur.single._opoc import read_cbar

_DEFAULT_C = np.arange(0, 15.5, 0.5)
_MAX_C = 50.0
_MAX_UNITS = 500


class _PooledMeans(NamedTuple):
    """The limit means A of sum dy y(-1) / T and B of sum y(-1)^2 / T^2, at the root 1 - c / T."""

    b: float  # at c = 0
    a_slope: float  # the derivatives with respect to c there
    b_slope: float


_POOLED_MEANS = {
    "n": _PooledMeans(1 / 2, -1 / 2, -1 / 3),
    "c": _PooledMeans(1 / 6, 0, -1 / 12),
    "ct": _PooledMeans(1 / 15, 0, 0),
}


@known_keywords
def opoc_power(
    r2: float | Iterable[float] = (0.3, 0.6, 0.9),
    *,
    trend: Literal["c", "ct"] = "c",
    c: float | Iterable[float] | None = None,
    cbar: Literal["optimal"] | float = "optimal",
    alpha: float = 0.05,
    envelope: bool = False,
) -> pd.DataFrame:
    """Return the limiting power of :class:`~panelur.OPOC` against the root 1 - c / T.

    The curves are computed from the limit law, without simulation.

    Parameters
    ----------
    r2 : float or list of float
        The long-run R-squared of the covariates, from 0 to below 1: one curve for each.
    trend : {"c", "ct"}
        An intercept, or an intercept and a trend.
    c : float or list of float, optional
        The alternatives, from 0 to 50. By default 0, 0.5, ..., 15.
    cbar : "optimal" or float
        As in :class:`~panelur.OPOC`.
    alpha : float
        The significance level.
    envelope : bool
        Add the Gaussian power envelope at each R-squared, which no invariant test can exceed.

    Returns
    -------
    DataFrame
        Indexed by ``c``, with one column for each curve.

    References
    ----------
    Kurozumi, E., Yamazaki, D. and Hadri, K. (2013). Covariate unit root test for cross-sectionally
    dependent panel data. Hi-Stat discussion paper, Hitotsubashi University, section 3.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> mc.opoc_power([0, 0.9], c=[0, 4]).round(3)
         OPOC, R2=0  OPOC, R2=0.9
    c
    0.0       0.050          0.05
    4.0       0.238          0.95
    """
    grid, trend = _alternatives("c", c), check_choice("trend", trend, ("c", "ct"))
    alpha, fixed = check_number("alpha", alpha, 0, 1), read_cbar(cbar)
    check_flag("envelope", envelope)
    curves = {}
    for value in _numbers("r2", r2, 0, 0.9999):
        used = optimal_cbar(trend, value) if fixed is None else fixed
        curves[f"OPOC, R2={value:g}"] = local_power(trend, used, value, grid, alpha)
        if envelope:  # at c = 0 every test has power alpha, so any cbar will do there
            tangent = np.maximum(grid, 0.01)
            curves[f"envelope, R2={value:g}"] = local_power(trend, tangent, value, grid, alpha)
    return pd.DataFrame(curves, pd.Index(grid, name="c"))


@known_keywords
def panel_power(
    n_units: int | Iterable[int] = 4,
    *,
    trend: Literal["c", "ct"] = "c",
    c: float | Iterable[float] | None = None,
    share: float | Iterable[float] = (1.0, 0.5),
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Return the limiting power of the Fisher and inverse normal tests on DF-GLS p-values.

    These are ``P`` and ``Z`` of :class:`~panelur.Fisher` with ``unit_test="dfgls"``. The units are
    independent; a share of them has the root 1 - c / T, and the rest a unit root. The curves come
    from convolving the limit law of one unit, without simulation.

    Parameters
    ----------
    n_units : int or list of int
        The number of units, at most 500.
    trend : {"c", "ct"}
        An intercept, or an intercept and a trend.
    c : float or list of float, optional
        The alternatives, from 0 to 50. By default 0, 0.5, ..., 15.
    share : float or list of float
        The share of stationary units; their number is rounded up.
    alpha : float
        The significance level.

    Returns
    -------
    DataFrame
        Indexed by ``c``, with one column for each test, number of units and share.

    References
    ----------
    Kurozumi, E., Yamazaki, D. and Hadri, K. (2013). Covariate unit root test for cross-sectionally
    dependent panel data. Hi-Stat discussion paper, Hitotsubashi University, section 3.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> mc.panel_power(4, c=4, share=0.5).round(2)
         Fisher, 2 of 4  inverse normal, 2 of 4
    c
    4.0            0.28                     0.3
    """
    grid, trend = _alternatives("c", c), check_choice("trend", trend, ("c", "ct"))
    alpha = check_number("alpha", alpha, 0, 1)
    sizes = [check_integer("n_units", n, 1) for n in as_list(n_units)]
    if not sizes or max(sizes) > _MAX_UNITS:
        raise PanelError(f"n_units must be from 1 to {_MAX_UNITS}, not {n_units!r}.")
    shares = _numbers("share", share, 0, 1)
    laws = [ScoreLaw(trend, value) for value in grid]
    curves = {}
    for n in sizes:
        for test, power in (("Fisher", fisher_power), ("inverse normal", inverse_normal_power)):
            for k in np.ceil(n * shares - 1e-9).astype(int):
                curves[f"{test}, {k} of {n}"] = [power(law, k, n, alpha) for law in laws]
    return pd.DataFrame(curves, pd.Index(grid, name="c"))


@known_keywords
def westerlund_power(
    theta: float | Iterable[float] | None = None,
    *,
    trend: Trend = "c",
    alpha: float = 0.05,
    printed: bool = False,
) -> pd.DataFrame:
    r"""Return the limiting power of :class:`~panelur.Westerlund` against roots near one.

    Unit i starts from zero and has the root :math:`1 - \theta_i / (T \sqrt{N})`. As T and then N
    grow, each statistic is normal with variance 1, and its mean is :math:`-k` times the mean of
    the :math:`\theta_i`. For ``Z_t`` and ``Z_rho``, k is 0.707 without deterministic terms, 0.342
    and 0.470 with intercepts, and 0 with trends.

    Parameters
    ----------
    theta : float or list of float, optional
        The mean of the :math:`\theta_i`, from 0 to 50. By default 0, 0.5, ..., 15.
    trend : {"c", "ct", "n"}
        The deterministic terms.
    alpha : float
        The significance level.
    printed : bool
        Add the curves of the paper's theorem as it is printed. It leaves out that the root also
        moves the bias from fitting deterministic terms, so it holds only for ``"n"``.

    Returns
    -------
    DataFrame
        Indexed by ``theta``, with one column for each curve.

    References
    ----------
    Westerlund, J. (2005). Pooled unit root tests in panels with a common factor. Working Paper
    2005:9, Department of Economics, Lund University. Equations (11) and (12), which the paper calls
    both Theorem 1 and Theorem 2.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> mc.westerlund_power([0, 4]).round(3)
             Z_t  Z_rho
    theta
    0.0    0.050  0.050
    4.0    0.391  0.592
    """
    grid, trend = _alternatives("theta", theta), check_choice("trend", trend, TRENDS)
    critical = special.ndtri(check_number("alpha", alpha, 0, 1))
    moments, means = MOMENTS[trend], _POOLED_MEANS[trend]
    # The coefficient tends to A / B and the t-ratio to A / sqrt(B). These are their derivatives.
    rho = (means.a_slope - moments.mean_rho * means.b_slope) / means.b
    t = means.a_slope / np.sqrt(means.b) - moments.mean_t * means.b_slope / (2 * means.b)
    t_sd, rho_sd = np.sqrt([moments.variance_t, moments.variance_rho])
    drifts = {"Z_t": t / t_sd, "Z_rho": rho / rho_sd}
    if check_flag("printed", printed):
        drifts |= {"Z_t, as printed": -np.sqrt(means.b) / t_sd, "Z_rho, as printed": -1 / rho_sd}
    curves = {name: special.ndtr(critical - drift * grid) for name, drift in drifts.items()}
    return pd.DataFrame(curves, pd.Index(grid, name="theta"))


def _alternatives(name: str, given: Any) -> Floats:
    return _DEFAULT_C.copy() if given is None else _numbers(name, given, 0, _MAX_C)


def _numbers(name: str, given: Any, low: float, high: float) -> Floats:
    values = np.array([check_number(name, value) for value in as_list(given)])
    if not len(values) or values.min() < low or values.max() > high:
        raise PanelError(f"{name} takes one or more numbers from {low:g} to {high:g}: {given!r}.")
    return values
