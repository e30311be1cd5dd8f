"""The tests of Breitung (2000) and Breitung and Das (2005)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_flag
from panelur.core._case import Setup, Verdict
from panelur.core._description import COMMON_ROOT, INDEPENDENT_UNITS, Assumptions, Description
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._panel_test import PanelTest
from panelur.exceptions import PanelError
from panelur.independent._lagless import LaglessCase
from panelur.inference._kernel import Columns, Kernel, Output, Panels, PooledKernel
from panelur.inference._laws import Normal
from panelur.numerics._adf import choose_lags
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._regression import lag_windows, least_squares
from panelur.numerics._types import Floats, Ints, Trend


def _without_trend(y: Floats, p: int, trend: Trend) -> tuple[Floats, Floats, Floats]:
    """Return the response, the regressor and the error variance of series (count, periods)."""
    dy = lag_windows(np.diff(y), p)
    pair = np.array([dy[:, 0], y[:, p:-1] - (y[:, p, None] if trend == "c" else 0)])
    r, x = least_squares(pair, dy[None, :, 1:]).resid if p else pair
    return r, x, np.vecdot(r, r) / (r.shape[-1] - 1)


def _with_trend(y: Floats, p: int) -> tuple[Floats, Floats, Floats]:
    """Do the same under a trend, with forward orthogonal deviations in place of an intercept."""
    dy = ols_detrend(lag_windows(np.diff(y), p), "c")
    g = least_squares(dy[:, 0], dy[:, 1:]).resid if p else dy[:, 0]
    total = np.cumsum(g, axis=-1)[:, :-1]
    ahead = np.arange(g.shape[-1] - 1, 0, -1)
    # As g sums to zero, the mean of what lies ahead is minus the running total over its count.
    r = np.sqrt(ahead / (ahead + 1)) * (g[:, :-1] + total / ahead)
    return r, total - g[:, :-1], np.vecdot(g, g) / (g.shape[-1] - 1)


@dataclass(frozen=True, eq=False)
class _Transformed:
    """The response and the regressor (replications, units, rows), zero before a unit's rows."""

    r: Floats
    x: Floats
    xr: Floats  # each unit's sums of products, over its error variance
    xx: Floats
    lags: Ints

    def columns(self) -> Columns:
        return {"statistic": self.xr / np.sqrt(self.xx), "lags": self.lags}


@dataclass(frozen=True, eq=False)
class BreitungKernel(PooledKernel):
    """Pools a response and a regressor that are orthogonal under the null, so it has no bias."""

    trend: Trend
    rule: LagRule

    def transform(self, panels: Panels) -> _Transformed:
        y = panels.y
        lags = choose_lags(y, panels.spans, self.trend, self.rule)
        r, x = np.zeros((2, *lags.shape, y.shape[-1] - 1 - (self.trend == "ct")))
        s2 = np.empty(lags.shape)
        for p in np.unique(lags):
            at = lags == p
            parts = (
                _with_trend(y[at], p)
                if self.trend == "ct"
                else _without_trend(y[at], p, self.trend)
            )
            r[at, p:], x[at, p:], s2[at] = parts
        return _Transformed(r, x, xr=np.vecdot(x, r) / s2, xx=np.vecdot(x, x) / s2, lags=lags)

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        units = self.transform(panels)
        return {"xr": units.xr, "xx": units.xx}, units.columns()

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        return {"lambda": means["xr"] * np.sqrt(n_units / means["xx"])}


@dataclass(frozen=True, eq=False)
class BreitungDasKernel:
    """The same regression, unscaled, with panel-corrected standard errors."""

    plain: BreitungKernel

    def __call__(self, panels: Panels) -> Output:
        units = self.plain.transform(panels)
        r, x, slope = units.r, units.x, units.xr.sum(axis=-1) / units.xx.sum(axis=-1)
        u = r - slope[:, None, None] * x
        rows = panels.spans.n_periods - 1 - units.lags.mean(axis=-1)
        # The sum of x(t)' Omega x(t), with Omega = sum of u(t) u(t)' / (rows - 1).
        variance = ((u @ u.mT) * (x @ x.mT)).sum(axis=(1, 2)) / (rows - 1)
        statistic = np.vecdot(x, r).sum(axis=-1) / np.sqrt(variance)
        return Output({"lambda": statistic}, units.columns())


class BreitungCase(LaglessCase):
    """What is particular to Breitung's p-values and results."""

    @property
    def robust(self) -> bool:
        return isinstance(self.kernel, BreitungDasKernel)

    def lines(self) -> dict[str, str]:
        form = "robust (Breitung-Das)" if self.robust else "independent units"
        return super().lines() | {"Standard error": form}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes, data = [], self.data
        if verdict.method == "asymptotic" and self.robust and data.n_periods < 4 * data.n_units:
            notes.append(
                Note(
                    "With so many units for its periods the robust form rejects too rarely and has "
                    'little power. Use fit("simulated") or fit("bootstrap").',
                    "limit_law",
                )
            )
        if (
            self.robust
            and verdict.method != "bootstrap"
            and self.diagnostics["mean_abs_correlation"] > 0.4
        ):
            notes.append(
                Note(
                    "The robust form allows only weak correlation between units, and here its mean "
                    f'is {self.diagnostics["mean_abs_correlation"]:.2f}. Use fit("bootstrap").',
                    "dependence",
                )
            )
        lagged = self.rule.orders.any() and np.sqrt(data.n_units) / data.n_periods > 0.1
        if verdict.method == "asymptotic" and lagged:
            notes.append(
                Note(
                    "Estimating each unit's lags from so few periods shifts the statistic. "
                    'fit("simulated") allows for that if the errors are nearly uncorrelated, and '
                    'fit("bootstrap") otherwise.',
                    "short_sample",
                )
            )
        return notes


class Breitung(PanelTest):
    r"""Breitung's pooled test, which needs no bias adjustment.

    The null hypothesis is that every unit has a unit root, the alternative that all units are
    stationary with one common root. The panel must be balanced.

    Parameters
    ----------
    $panel
    $lags
    robust : bool
        Use Breitung and Das's form, which allows weak correlation between units. It needs at
        least as many regression rows as units, and depends on the units of measurement.

    Notes
    -----
    The prewhitened difference :math:`r_{it}` and lagged level :math:`x_{it}` are freed of the
    deterministic terms in a way that leaves them uncorrelated under the null. With
    :math:`s_i^2` the unit's error variance,

    .. math::

        \lambda = \frac{\sum_i \sum_t x_{it} r_{it} / s_i^2}{\sqrt{\sum_i \sum_t x_{it}^2 / s_i^2}}.

    The robust form drops the weights, and its denominator is
    :math:`(\sum_t x_t' \hat\Omega x_t)^{1/2}`, with :math:`\hat\Omega` the covariance matrix of
    the units' residuals.

    The default is no lags, as in Stata. Only ``fit("bootstrap")`` then allows for serial
    correlation.

    References
    ----------
    Breitung, J. (2000). The local power of some unit root tests for panel data. Advances in
    Econometrics 15, 161-177.

    Breitung, J. and Das, S. (2005). Panel unit root tests under cross-sectional dependence.
    Statistica Neerlandica 59, 414-433.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> noise = np.random.default_rng(0).standard_normal((60, 10))
    >>> pu.Breitung(noise, robust=True).fit().reject()
    True
    """

    _description = Description(
        "Breitung panel unit root test",
        {"lambda": "left"},
        COMMON_ROOT,
        limit=Normal(),
        assumes=INDEPENDENT_UNITS,
    )
    _case_type = BreitungCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags = 0,
        max_lags: int | None = None,
        robust: bool = False,
    ) -> None:
        self._robust = check_flag("robust", robust)
        if robust:
            self._description = replace(self._description, assumes=Assumptions())
        self._build(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self, setup: Setup) -> Kernel:
        kernel, data = BreitungKernel(setup.data.trend, setup.rule), setup.data
        if not self._robust:
            return kernel
        rows = data.n_periods - 1 - setup.rule.orders.max()
        if rows < data.n_units:
            raise PanelError(
                f"robust=True needs at least as many regression rows as units, and there are "
                f'{rows} rows for {data.n_units} units. Use robust=False with fit("bootstrap").'
            )
        return BreitungDasKernel(kernel)
