"""The stationarity test of Nazlioglu and Karul (2017)."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_integer
from panelur.breaks._kpss_case import (
    ASSUMES,
    REFUSES,
    ROUNDING,
    KPSSCase,
    default_bandwidth,
    has_residuals,
)
from panelur.breaks._results import BreakResults
from panelur.core._bandwidth_option import Bandwidth, BandwidthOption, bandwidth_setting
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description, Hypotheses, Null
from panelur.core._lag_option import LagCost
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Normal
from panelur.numerics._kpss import partial_sum_squares
from panelur.numerics._long_run import KernelName, LongRun
from panelur.numerics._terms import Terms
from panelur.numerics._types import N_TERMS, Floats, Trend

_HIGHEST_FREQUENCY = 5
_LIMIT_PERIODS = 400  # the moments are then within 0.1% of their limits


def less_curve(y: Floats, trend: Trend, k: int) -> Floats:
    """Remove the intercept, any trend, and the sine and cosine of k cycles from (..., periods)."""
    n_periods = y.shape[-1]
    terms = Terms(trend, fourier=(k,), fourier_periods=n_periods)
    basis, y = np.linalg.qr(terms.columns(n_periods).T)[0], y - y[..., :1]
    return y - y @ basis @ basis.T


@functools.cache
def fourier_moments(trend: Trend, k: int) -> tuple[float, float]:
    """Return the limit's mean tr A and variance 2 tr A^2, where A = M C'C M / T^2.

    M makes the residuals, and C their partial sums.
    """
    cm = less_curve(np.tri(_LIMIT_PERIODS), trend, k) / _LIMIT_PERIODS
    return float(np.sum(cm**2)), float(2 * np.sum((cm.T @ cm) ** 2))


@dataclass(frozen=True, eq=False)
class FourierKPSSKernel:
    """The mean KPSS ratio around a Fourier curve and the cross-section mean, standardised."""

    trend: Trend
    k: int
    long_run: LongRun

    def deviations(self, y: Floats) -> Floats:
        """Return the residuals of each unit's regression."""
        e = less_curve(y, self.trend, self.k)
        factor = e.mean(axis=-2, keepdims=True)
        size = np.linalg.norm(factor, axis=-1, keepdims=True)
        # Data that were demeaned beforehand have no mean to take out.
        present = size > ROUNDING * np.abs(y).max(axis=(-2, -1), keepdims=True)
        factor = factor / np.where(present, size, np.inf)
        return e - np.vecdot(e, factor)[..., None] * factor

    def __call__(self, panels: Panels, /) -> Output:
        y, (n_units, n_periods) = panels.y, panels.y.shape[1:]
        e = self.deviations(y)
        variance, bandwidth = self.long_run(e, panels.spans.lengths)
        ratio = np.where(
            has_residuals(e, y), partial_sum_squares(e) / n_periods**2 / variance, np.nan
        )
        mean, spread = fourier_moments(self.trend, self.k)
        fz = (ratio.mean(axis=-1) - mean) * np.sqrt(n_units / spread)
        dates = np.empty((*ratio.shape, 0), np.intp)
        return Output({"FZ": fz}, {"statistic": ratio, "bandwidth": bandwidth}, {"dates": dates})


class FourierKPSSCase(KPSSCase):
    """What is particular to FourierKPSS's p-values and results."""

    kernel: FourierKPSSKernel

    @property
    def long_run(self) -> LongRun:
        return self.kernel.long_run

    def deviations(self, y: Floats) -> Floats:
        return self.kernel.deviations(y)

    def paths(self) -> Floats:
        y = self.panels.y[0]
        return y - less_curve(y, self.kernel.trend, self.kernel.k)

    def lines(self) -> dict[str, str]:
        return {"Breaks": f"smooth, with the frequency {self.kernel.k}"} | super().lines()

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict)
        if verdict.rejects:
            text = (
                "A sharp break in stationary data also makes this test reject. Look at "
                'plot("breaks"), and compare PanelKPSS.'
            )
            notes.append(Note(text, "missed_breaks"))
        return notes


class FourierKPSS(PanelTest):
    r"""Nazlioglu and Karul's test of stationarity around smooth breaks and a common factor.

    The null hypothesis is that every unit is stationary around a Fourier curve, apart from one
    factor. The alternative is that some units have a unit root. The panel must be balanced, and
    cannot be demeaned.

    Parameters
    ----------
    $panel
    k : int
        The curve's cycles over the sample, from 1 to 5.
    bandwidth : int or {"auto", "andrews"}, optional
        The truncation lag of the long-run variance, or Newey and West's or Andrews's rule for it.
        By default 4 (T/100)^(2/9), rounded.
    $kernel

    Notes
    -----
    With :math:`S_{it}` the partial sums of the residuals, :math:`\hat\omega_i^2` their long-run
    variance, and :math:`\xi` and :math:`\zeta^2` the mean and variance of a ratio's limit,

    .. math::

        y_{it} = a_i + b_i t + c_i \sin\frac{2\pi k t}{T} + d_i \cos\frac{2\pi k t}{T}
            + \lambda_i \bar y_t + e_{it}, \qquad
        FZ = \frac{\sqrt{N}}{\zeta} \left( \frac{1}{N} \sum_i
            \frac{\sum_t S_{it}^2}{T^2 \hat\omega_i^2} - \xi \right).

    The trend :math:`b_i t` enters only under ``"ct"``.

    The default p-value comes from panels with the fitted terms and first-order autoregressive
    errors. The test mistakes a sharp break for a unit root: use :class:`PanelKPSS` for those. It
    does not test the factor, and ``break_dates`` has no columns.

    The moments are computed, and the article's were simulated. So FZ differs from that of other
    programs by a few percent; ``diagnostics["mean_kpss"]`` does not.

    References
    ----------
    Nazlioglu, S. and Karul, C. (2017). A panel stationarity test with gradual structural shifts:
    re-investigate the international commodity price shocks. Economic Modelling 61, 181-192.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> y = np.random.default_rng(0).standard_normal((60, 10))
    >>> y += 3 * np.sin(2 * np.pi * np.arange(60) / 60)[:, None]
    >>> pu.Hadri(y).fit().reject(), pu.FourierKPSS(y).fit(reps=199).reject()
    (True, False)
    """

    _description = Description(
        "Fourier panel KPSS stationarity test",
        {"FZ": "right"},
        Hypotheses(
            Null.STATIONARY,
            "Every unit is stationary around a smooth curve and a factor",
            "Some units have a unit root",
        ),
        default_method="simulated",
        limit=Normal(),
        refuses=REFUSES | {"demean": "its regressions hold the cross-section mean already."},
        assumes=replace(ASSUMES, no_break=True),
    )
    _case_type = FourierKPSSCase
    _results = BreakResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        k: int = 1,
        bandwidth: Bandwidth | None = None,
        kernel: KernelName = "bartlett",
    ) -> None:
        self._k = check_integer("k", k, 1)
        if self._k > _HIGHEST_FREQUENCY:
            raise PanelError(
                f"k={k} is a cycle, not a smooth break. Choose k from 1 to {_HIGHEST_FREQUENCY}, "
                "and use seasons() for a seasonal pattern."
            )
        self._bandwidth = BandwidthOption(bandwidth, kernel)
        self._build(data, trend, demean, unusable)

    def _needs(self, data: Grid) -> Needs:
        # Besides its terms and the mean, a wave needs more than two periods for each cycle.
        return Needs(LagCost(max(N_TERMS[data.trend] + 3, 2 * self._k)), dof=2)

    def _make_kernel(self, setup: Setup) -> FourierKPSSKernel:
        long_run = self._bandwidth.resolve(default_bandwidth(setup.data.n_periods))
        self._settings["bandwidth"] = bandwidth_setting(long_run, setup.data)
        return FourierKPSSKernel(setup.data.trend, self._k, long_run)
