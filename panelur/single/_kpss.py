"""The KPSS test with the bias correction of Kurozumi and Tanaka (2010)."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._options import check_number
from panelur.core._lag_option import LagCost, LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._results import Results
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._kpss_law import KPSSLaw
from panelur.inference._laws import Law
from panelur.inference._samplers import GaussianNull
from panelur.numerics._lags import schwert_order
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
from panelur.single._sample import Sample
from panelur.single._unit_test import UnitTest, without_maic

_BIAS_CONSTANT: dict[Trend, float] = {"c": 5 / 3, "ct": 19 / 15}


@dataclass(frozen=True, eq=False)
class KPSSKernel:
    """The corrected sum of squared partial sums, over an autoregressive long-run variance."""

    trend: Trend
    order: VAROrder
    boundary: float

    def __call__(self, panels: Panels, /) -> Output:
        u, periods = standardise(panels.y, self.trend), panels.spans.n_periods
        best = self._choose(u)
        lags, (rho, variance, moment) = best.copy(), np.zeros((3, len(u)))
        for p in range(best.max(), -1, -1):
            if (mine := lags == p).any():
                rho[mine], variance[mine], moment[mine] = self._fit(u[mine], p)
                if self.order.criterion and p:  # a search steps down from an explosive order
                    lags[mine & np.isnan(moment)] -= 1
        numerator = (u[:, 0].cumsum(axis=-1) ** 2).sum(axis=-1) / periods**2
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


class KPSS(UnitTest):
    """The KPSS stationarity test, with Kurozumi and Tanaka's correction of its bias.

    The null hypothesis is that the series is stationary around its mean (``trend="c"``) or trend
    (``"ct"``), the alternative that it has a unit root. The long-run variance comes from an
    autoregression, not from a kernel, so the statistic differs from that of statsmodels' ``kpss``
    unless ``lags=0``. It rejects a persistent stationary series far less often than that one does.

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

    _title = "Bias-corrected KPSS stationarity test"
    _tails = {"KPSS": "right"}
    _null_hypothesis = "The series is stationary"
    _alternative_hypothesis = "The series has a unit root"
    _refused_trends = {"n": "the bias correction assumes an intercept. Use trend='c'."}
    _refused_methods = {"bootstrap": "the schemes impose a unit root, which is the alternative."}
    _undefined = (
        "has an autoregression that fits perfectly or is explosive, so the bias correction is "
        "undefined. Use fewer lags, or lags='bic'."
    )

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
        option = without_maic(LagOption(lags, max_lags), "KPSS")
        super().__init__(data, trend, demean, unusable, unit, option)

    def _lag_cost(self, sample: Sample) -> LagCost:
        return LagCost(1 + N_TERMS[sample.panel.trend])

    def _default_lags(self, lengths: Ints) -> Ints:
        return schwert_order(lengths, 12)

    def _make_kernel(self) -> KPSSKernel:
        order = VAROrder(int(self._rule.orders[0]), self._rule.criterion, least=0)
        return KPSSKernel(self._data.trend, order, self._boundary)

    def _limit_laws(self, output: Output) -> dict[str, Law]:
        return {"KPSS": KPSSLaw(self._data.trend)}

    def _null_sampler(self) -> Sampler:
        return GaussianNull(self._panels.spans, stationary=True)

    def _residuals(self) -> Floats:
        u = standardise(self._panels.y, self._data.trend)
        return _autoregression(u, self._lags).resid[0] if self._lags else u[0, 0]

    def _own_diagnostics(self) -> dict[str, Any]:
        binds = bool(self._value("rho") > self._boundary)
        return {"bias_correction": float(self._value("correction")), "boundary_binds": binds}

    def _own_notes(self, results: Results) -> list[str]:
        correction, notes = self._value("correction"), []
        if (best := self._value("best")) > self._lags:
            notes.append(
                f"The search chose {best} lags, but that autoregression is explosive or fits "
                f"perfectly, so {self._lags} are used. Check the series, or lower max_lags."
            )
        if correction > results.critical_values[0.05]:
            notes.append(
                f"The bias correction alone ({correction:.3f}) exceeds the 5% critical value, so "
                "any series this short and this persistent is rejected. Use a longer sample, or "
                "rely on a unit root test such as DFGLS."
            )
        elif results.diagnostics["boundary_binds"]:
            notes.append(
                f"The autoregressive coefficients sum to {self._value('rho'):.3f} and were held at "
                f"the boundary {self._boundary:g}. The test then rejects a stationary series that "
                "is more persistent than that too often, and misses many unit roots. Compare DFGLS."
            )
        return notes

    def _settings(self) -> dict[str, str]:
        return super()._settings() | {"Boundary": f"{self._boundary:g}"}
