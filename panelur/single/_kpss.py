"""The KPSS test with the bias correction of Kurozumi and Tanaka (2010)."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_number
from panelur.core._case import Setup, Verdict
from panelur.core._description import Assumptions, Description, Hypotheses, Null, Shape
from panelur.core._lag_option import LagCost, LagOption, Lags, long_order
from panelur.core._model import Unusable
from panelur.core._sample import Sample
from panelur.core._single_test import SingleCase, SingleTest
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._kpss_law import KPSSLaw
from panelur.inference._laws import Law
from panelur.inference._samplers import GaussianNull
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._holes import close_up
from panelur.numerics._kpss import partial_sum_squares
from panelur.numerics._regression import LeastSquares, least_squares
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend
from panelur.numerics._var import (
    COLLINEAR,
    VAROrder,
    companion,
    largest_root,
    residual_log_dets,
    standardise,
    var_columns,
    var_gram,
)

_BIAS_CONSTANT: dict[Trend, float] = {"c": 5 / 3, "ct": 19 / 15}


@dataclass(frozen=True, eq=False)
class KPSSKernel:
    """The corrected sum of squared partial sums, over an autoregressive long-run variance."""

    trend: Trend
    order: VAROrder
    boundary: float

    def __call__(self, panels: Panels, /) -> Output:
        u = _deviations(panels, self.trend)
        periods = u.shape[-1]
        best = self._choose(u)
        lags, (rho, variance, moment) = best.copy(), np.zeros((3, len(u)))
        for p in range(best.max(), -1, -1):
            if (mine := lags == p).any():
                rho[mine], variance[mine], moment[mine] = self._fit(u[mine], p)
                if self.order.criterion and p:  # a search steps down from an explosive order
                    lags[mine & np.isnan(moment)] -= 1
        numerator = partial_sum_squares(u[:, 0]) / periods**2
        correction = _BIAS_CONSTANT[self.trend] / periods * moment / variance
        statistic = numerator / variance + correction
        units = {"statistic": statistic[:, None], "lags": lags[:, None], "rho": rho[:, None]}
        return Output({"KPSS": statistic}, units, {"correction": correction, "best": best})

    def _choose(self, u: Floats) -> Ints:
        most = self.order.most
        if self.order.is_settled(most):
            return np.full(len(u), most, np.intp)
        log_dets = residual_log_dets(var_gram(u, most, "n"), 1)
        return self.order.compare(log_dets, 1, u.shape[-1] - most)

    def _fit(self, u: Floats, p: int) -> tuple[Floats, Floats, Floats]:
        """Return the sum of the coefficients, the long-run variance and the sum of j gamma(j)."""
        if p == 0:
            return np.zeros(len(u)), np.mean(u[:, 0] ** 2, axis=-1), np.zeros(len(u))
        fit = _autoregression(u, p)
        s2 = np.where(fit.rss > COLLINEAR**2, fit.rss, np.nan) / (u.shape[-1] - p)
        rho, h = fit.coef.sum(axis=-1), fit.inverse_gram().sum(axis=-1)
        # Least squares subject to a sum of at most the boundary.
        phi = fit.coef - h * (np.maximum(rho - self.boundary, 0) / h.sum(axis=-1))[:, None]
        return rho, s2 / (1 - phi.sum(axis=-1)) ** 2, s2 * weighted_autocovariances(phi)


def _deviations(panels: Panels, trend: Trend) -> Floats:
    """Return the standardised residuals on the calendar's trend, with any holes closed up."""
    y, spans = panels.y, panels.spans
    if not spans.has_holes:
        return standardise(y, trend)
    return standardise(close_up(ols_detrend(y - y[..., :1], trend, spans), spans, "n"), "c")


def _autoregression(u: Floats, p: int) -> LeastSquares:
    columns = var_columns(u, p)
    return least_squares(columns[:, -1], columns[:, :-1])


def weighted_autocovariances(phi: Floats) -> Floats:
    """Return the sum of j gamma(j) over j >= 1 for autoregressions ``phi`` (batch, order).

    The shocks have variance one. The result is NaN where the process is not stationary.
    """
    p = phi.shape[-1]
    stable = np.isfinite(phi).all(axis=-1) & (largest_root(phi[:, None]) < 1 - 1e-9)
    f = companion(np.where(stable[:, None], phi, 0)[:, None])
    # Yule and Walker's equations: gamma(k) - sum_j phi(j) gamma(|k - j|) is 1 at k = 0, else 0.
    k = np.arange(p + 1)
    picks = np.abs(k[:, None] - k[1:])[..., None] == k
    system = np.eye(p + 1) - np.einsum("bj,kjl->bkl", f[:, 0], picks)
    gamma = np.linalg.solve(system, np.eye(p + 1)[0])[:, :p, None]
    gap = np.eye(p) - f  # the sum of j F^j is F (I - F)^-2
    return np.where(stable, (f @ np.linalg.solve(gap @ gap, gamma))[:, 0, 0], np.nan)


class KPSSCase(SingleCase):
    """What is particular to KPSS's p-values and results."""

    kernel: KPSSKernel
    undefined = (
        "has an autoregression that fits perfectly or is explosive, so the bias correction is "
        "undefined. Use fewer lags, or lags='bic'."
    )

    def limit_laws(self) -> dict[str, Law]:
        return {"KPSS": KPSSLaw(self.data.trend)}

    def gaussian_null(self) -> Sampler:
        return GaussianNull(self.panels.spans, stationary=True)

    def residuals(self) -> Floats:
        u = _deviations(self.panels, self.data.trend)
        return _autoregression(u, self.order).resid[0] if self.order else u[0, 0]

    def figures(self) -> dict[str, Any]:
        binds = bool(self.value("rho") > self.kernel.boundary)
        return {"bias_correction": float(self.value("correction")), "boundary_binds": binds}

    def doubts(self, verdict: Verdict) -> list[Note]:
        correction, notes = self.value("correction"), []
        if (best := self.value("best")) > self.order:
            notes.append(
                Note(
                    f"The search chose {best} lags, but that autoregression is explosive or fits "
                    f"perfectly, so {self.order} are used. Check the series, or lower max_lags.",
                    "explosive_lags",
                )
            )
        if correction > verdict.law.critical_values("right")[1]:
            notes.append(
                Note(
                    f"The bias correction alone ({correction:.3f}) exceeds the 5% critical value, "
                    "so any series this short and this persistent is rejected. Use a longer "
                    "sample, or rely on a unit root test such as DFGLS.",
                    "correction_rejects",
                )
            )
        elif self.diagnostics["boundary_binds"]:
            notes.append(
                Note(
                    f"The autoregressive coefficients sum to {self.value('rho'):.3f} and were held "
                    f"at the boundary {self.kernel.boundary:g}. The test then rejects a stationary "
                    "series that is more persistent than that too often, and misses many unit "
                    "roots. Compare DFGLS.",
                    "persistent",
                )
            )
        return notes

    def lines(self) -> dict[str, str]:
        return super().lines() | {"Boundary": f"{self.kernel.boundary:g}"}


class KPSS(SingleTest):
    r"""The KPSS stationarity test, with Kurozumi and Tanaka's correction of its bias.

    The null hypothesis is that the series is stationary around its mean (``trend="c"``) or trend
    (``"ct"``), the alternative that it has a unit root. The long-run variance comes from an
    autoregression, not from a kernel, so the statistic differs from that of statsmodels' ``kpss``
    unless ``lags=0``. It rejects a persistent stationary series far less often than that one does.

    The series may have holes: the trend is fitted on the calendar, and the residuals on either
    side of a hole are joined. Seasons in a formula are removed first.

    Parameters
    ----------
    $unit
    lags : int, mapping or {"bic", "aic", "hqic", "t-stat"}
        The order of the autoregression: a number, one for each unit, or a search. A search steps
        down from an order that is explosive, where the correction is undefined.
    max_lags : int, optional
        The end of the search. By default the integer part of 12 (T/100)^(1/4), and less in very
        short samples.
    boundary : float
        The largest sum of the autoregressive coefficients, below 1. A lower one gives more power,
        and too many rejections of stationary series that are more persistent than it.

    Notes
    -----
    The residuals :math:`u_t` of the series on its deterministic terms are fitted by an
    autoregression with error variance :math:`\sigma^2`, whose coefficients sum to at most
    ``boundary``. With :math:`\gamma_j` the autocovariances that it implies,

    .. math::

        u_t = \sum_{j=1}^{p} \phi_j u_{t-j} + e_t, \qquad
        \mathrm{KPSS} = \frac{(1 - \sum_j \hat\phi_j)^2}{\hat\sigma^2} \Big[
        \frac{1}{T^2} \sum_t \Big(\sum_{s \le t} u_s\Big)^2
        + \frac{b}{T} \sum_{j \ge 1} j \hat\gamma_j \Big].

    The last term is the correction, with :math:`b = 5/3` under ``"c"`` and :math:`19/15` under
    ``"ct"``.

    Asymptotic p-values come from the limit law itself, so they are not confined to the range of a
    table. ``fit("simulated")`` draws white noise.

    References
    ----------
    Kwiatkowski, D., Phillips, P. C. B., Schmidt, P. and Shin, Y. (1992). Testing the null
    hypothesis of stationarity against the alternative of a unit root. Journal of Econometrics 54,
    159-178.

    Kurozumi, E. and Tanaka, S. (2010). Reducing the size distortion of the KPSS test. Journal of
    Time Series Analysis 31, 415-426.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> noise = np.random.default_rng(0).standard_normal(1000)
    >>> pu.KPSS(noise).fit().reject(), pu.KPSS(noise.cumsum()).fit().reject()
    (False, True)
    """

    _description = Description(
        "Bias-corrected KPSS stationarity test",
        {"KPSS": "right"},
        Hypotheses(Null.STATIONARY, "The series is stationary", "The series has a unit root"),
        refuses={
            "n": "the bias correction assumes an intercept. Use trend='c'.",
            "bootstrap": "the schemes impose a unit root, which is the alternative.",
        },
        shape=Shape.HOLED,
        assumes=Assumptions(white_noise="Use more lags."),
    )
    _case_type = KPSSCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        unit: Hashable | None = None,
        lags: Lags = "bic",
        max_lags: int | None = None,
        boundary: float = 0.95,
    ) -> None:
        self._boundary = check_number("boundary", boundary, 0, 1)
        option = LagOption(lags, max_lags, default=long_order).without_maic("KPSS")
        self._build(data, trend, demean, unusable, unit, option)

    def _needs(self, sample: Sample) -> LagCost:
        return LagCost(1 + N_TERMS[sample.panel.trend])

    def _make_kernel(self, setup: Setup) -> KPSSKernel:
        order = VAROrder(int(setup.rule.orders[0]), setup.rule.criterion, least=0)
        return KPSSKernel(setup.data.trend, order, self._boundary)
