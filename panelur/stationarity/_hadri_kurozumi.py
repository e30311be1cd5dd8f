"""The stationarity test of Hadri and Kurozumi (2012), which allows for one common factor."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur.core._case import Setup, Verdict
from panelur.core._description import SOME_INTEGRATED, Description
from panelur.core._lag_option import LagCost, LagOption, Lags, short_order
from panelur.core._model import Unusable
from panelur.core._notes import leftover_note
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.inference._schemes import Scheme
from panelur.numerics._adf import adf, adf_residuals
from panelur.numerics._adf_data import ADFData
from panelur.numerics._adf_regression import ADFRegression
from panelur.numerics._detrend import deterministic_terms, differences, ols_detrend
from panelur.numerics._kpss import partial_sum_squares, standardise_kpss
from panelur.numerics._lags import LagRule
from panelur.numerics._means import sum_of_units
from panelur.numerics._regression import lag_windows, stack_columns
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import N_TERMS, Floats, Trend
from panelur.stationarity._base import NEEDS_LEVEL, StationarityCase
from panelur.stationarity._sieve import stationary_sieve


@dataclass(frozen=True, eq=False)
class HadriKurozumiKernel:
    """Averages KPSS statistics of the units net of the cross-section mean and its lags."""

    trend: Trend
    rule: LagRule  # of the autoregressions in levels

    def takes_single(self, spans: Spans) -> bool:
        return True

    def __call__(self, panels: Panels, /) -> Output:
        y, (n, periods) = ols_detrend(panels.y, self.trend), panels.y.shape[1:]
        mean = sum_of_units(y)[:, None] / n
        # y(t) on p own lags and the mean at t, ..., t-p is the CADF regression of order p - 1.
        rule = LagRule(self.rule.orders - 1, self.rule.criterion)
        fit = adf(y, panels.spans, self.trend, rule, mean)
        lags, root = fit.lags + 1, 1 + fit.slope
        data = ADFData.of(y, panels.spans, Terms(self.trend), mean, levels=True)
        numerator, augmented_root = np.empty((2, *lags.shape))
        for p in np.flatnonzero(np.bincount(lags.ravel())).tolist():
            units = np.flatnonzero((lags == p).any(axis=0))
            chosen, some = lags[:, units] == p, data if len(units) == n else data.take(units)
            resid = self._net_of_mean(some.y[..., p:], mean, p)
            numerator[lags == p] = partial_sum_squares(resid)[chosen] / periods**2
            # One own lag more than is needed. Its coefficient stays out of the sum, and is minus
            # that of the last lagged difference.
            coef = ADFRegression(some, p, common_lags=p - 1).coefficients()
            augmented_root[lags == p] = (1 + coef[0] + coef[-1])[chosen]
        scaled = numerator * fit.rows / fit.rss
        # Sul, Phillips and Choi's bound keeps the variance finite under a unit root.
        spc = scaled * (1 - np.minimum(root, 1 - 1 / np.sqrt(fit.rows))) ** 2
        la = scaled * (1 - augmented_root) ** 2
        statistics = {
            "ZA_spc": standardise_kpss(spc.mean(axis=-1), n, self.trend),
            "ZA_la": standardise_kpss(la.mean(axis=-1), n, self.trend),
        }
        units_table = {"statistic": spc, "lags": lags, "rho": root, "statistic_la": la}
        return Output(statistics, units_table, {"usable": np.isfinite(la)})

    def _net_of_mean(self, y: Floats, mean: Floats, p: int) -> Floats:
        """Remove the deterministic terms and the mean at t, ..., t-p from y(t)."""
        shared = stack_columns(
            deterministic_terms(y.shape[-1], self.trend), lag_windows(mean[:, 0], p)
        )
        basis = np.linalg.qr(shared.mT)[0].astype(y.dtype)
        fitted = np.empty_like(y)
        np.matmul(basis, basis.mT @ y.mT, out=fitted.mT)
        return y - fitted


class HadriKurozumiCase(StationarityCase):
    """What is particular to HadriKurozumi's p-values and results."""

    def resampler(self, scheme: Scheme) -> Sampler:
        if scheme != "sieve_wild":
            raise PanelError(
                f"{self.name} does not take scheme={scheme!r}: its draws are stationary "
                "autoregressions with random signs. Use scheme='sieve_wild'."
            )
        return stationary_sieve(self.deviations(), self.panels.spans, self.data.trend)

    def own_part(self, e: Floats) -> Floats:
        mean = e.mean(axis=1, keepdims=True)
        return e - (np.vecdot(e, mean) / np.vecdot(mean, mean))[..., None] * mean

    def residuals(self) -> tuple[Floats, Spans]:
        y, spans, lags = self.panels.y, self.panels.spans, self.output.units["lags"]
        resid = adf_residuals(y, spans, self.data.trend, lags - 1, y.mean(axis=1, keepdims=True))
        return resid[0], spans.without_first(lags[0])

    def doubts(self, verdict: Verdict) -> list[Note]:
        remedy = (
            "There may be more factors than the one that the mean can absorb. Use "
            'fit("bootstrap"), or HarrisLeybourneMcCabe.'
        )
        notes = leftover_note(self, verdict, 1, remedy)
        if verdict.method == "asymptotic" and self.diagnostics["null_root"] > 0.3:
            notes.append(
                Note(
                    "On units as persistent as these the normal p-value of ZA_spc is too large, "
                    "which costs power, and that of ZA_la can err either way. Use "
                    'fit("simulated").',
                    "limit_law",
                )
            )
        return (notes or self.many_units_note(verdict)) + super().doubts(verdict)


class HadriKurozumi(PanelTest):
    r"""Hadri and Kurozumi's test: the mean of KPSS statistics augmented by the cross-section mean.

    The null hypothesis is that every unit is stationary, the alternative that some units have a
    unit root. The units may be autoregressions and share one stationary factor. The panel must be
    balanced and cannot be demeaned; ``trend`` must be ``"c"`` or ``"ct"``.

    Parameters
    ----------
    $panel
    lags : int, mapping or {"aic", "bic", "hqic", "maic", "t-stat"}
        The order of the autoregression in levels, at least 1: one order, an order for each unit,
        or a search in each unit.
    max_lags : int, optional
        The end of a search. By default the integer part of 4 (T/100)^(1/4), and less in very
        short samples.

    Notes
    -----
    With :math:`\bar y_t` the cross-section mean and :math:`d_{it}` the deterministic terms, each
    unit's autoregression is

    .. math::

        y_{it} = d_{it} + \sum_{j=1}^{p_i} \phi_{ij} y_{i,t-j}
        + \sum_{j=0}^{p_i} \psi_{ij} \bar y_{t-j} + u_{it}.

    Let :math:`\hat\sigma_i^2` be its error variance, :math:`\hat\phi_i` the sum of its
    autoregressive coefficients, and :math:`e_{it}` the residuals without the unit's own lags. With
    :math:`m` and :math:`v` the mean and variance of the KPSS limit,

    .. math::

        \eta_i = \frac{(1 - \hat\phi_i)^2}{T^2 \hat\sigma_i^2}
        \sum_t \Big(\sum_{s \le t} e_{is}\Big)^2,
        \qquad Z_A = \sqrt{N}\,(\bar\eta - m) / \sqrt{v}.

    ``ZA_spc``, the headline, holds :math:`\hat\phi_i` at or below :math:`1 - 1 / \sqrt{T - p_i}`;
    ``ZA_la`` estimates it with one lag too many. The mean removes the factor whether or not it is
    stationary, so a unit root that is only in the factor goes unseen.

    ``fit("bootstrap")`` allows for more factors and for changing variances. It draws from
    stationary autoregressions of the factors and of the rest, with one random sign a date, and
    takes only ``scheme="sieve_wild"``.

    References
    ----------
    Hadri, K. and Kurozumi, E. (2012). A simple panel stationarity test in the presence of serial
    correlation and a common factor. Economics Letters 115, 31-34.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> noise = rng.standard_normal((200, 10)) + rng.standard_normal((200, 1))
    >>> pu.HadriKurozumi(noise).fit().reject()
    False
    >>> pu.HadriKurozumi(noise.cumsum(axis=0)).fit().reject()
    True
    """

    _description = Description(
        "Hadri-Kurozumi panel stationarity test",
        {"ZA_spc": "right", "ZA_la": "right"},
        SOME_INTEGRATED,
        limit=Normal(),
        refuses=NEEDS_LEVEL
        | {"demean": "the mean that it needs would be zero, and it already absorbs time effects."},
    )
    _case_type = HadriKurozumiCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags = 1,
        max_lags: int | None = None,
    ) -> None:
        option = LagOption(lags, max_lags, minimum=1, default=short_order)
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> HadriKurozumiKernel:
        steps = differences(setup.panels.y[0], setup.data.trend)
        if not np.linalg.norm(steps.mean(axis=0)) > 1e-10 * np.linalg.norm(steps, axis=-1).max():
            raise PanelError(
                "The cross-section mean is constant or a straight line, so it cannot stand for a "
                "factor. Do not demean the data beforehand."
            )
        return HadriKurozumiKernel(setup.data.trend, setup.rule)

    def _needs(self, data: Grid) -> Needs:
        return Needs(LagCost(3 + N_TERMS[data.trend], 3))
