"""The covariate augmented Dickey-Fuller test of Hansen (1995)."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_choice, check_flag, check_integer
from panelur.core._case import Setup, Verdict
from panelur.core._lag_option import LagCost, LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._sample import Sample
from panelur.core._single_test import UnitResults
from panelur.inference._hansen_law import HansenLaw
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Law
from panelur.inference._var_sampler import null_series
from panelur.numerics._adf_regression import Nested
from panelur.numerics._andrews import automatic_kernel_sum, prewhitened_kernel_sum
from panelur.numerics._cholesky import factor_columns
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import Candidates, LagRule
from panelur.numerics._long_run import KERNELS, KernelName
from panelur.numerics._regression import least_squares
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend
from panelur.numerics._var import COLLINEAR, VAROrder, standardise
from panelur.single._covariate_case import CovariateCase
from panelur.single._covariate_test import CovariateTest, Units, covariate_description

_ROWS_PER_REGRESSOR = 5


@dataclass(frozen=True, eq=False)
class CovariateADFKernel:
    """An ADF regression with the covariates, and the long-run correlation that its law needs."""

    trend: Trend
    rule: LagRule
    x_lags: int
    x_leads: int
    kernel: KernelName
    prewhite: bool

    def __call__(self, panels: Panels, /) -> Output:
        y, x = self.series(panels)
        lags, (t, slope, rho2, bandwidth) = self._choose(y, x), np.empty((4, len(y)))
        for p in np.unique(lags):
            at = lags == p
            t[at], slope[at], rho2[at], bandwidth[at] = self._fit(self.columns(y[at], x[at], p), p)
        units = {"statistic": t[:, None], "lags": lags[:, None], "rho": 1 + slope[:, None]}
        w = null_series(panels, self.trend)
        return Output({"t": t}, units, {"rho2": rho2, "bandwidth": bandwidth, "null_series": w})

    def series(self, panels: Panels) -> tuple[Floats, Floats]:
        assert panels.x is not None
        return standardise(panels.y, self.trend), standardise(panels.x, self.trend)

    def columns(self, y: Floats, x: Floats, p: int) -> Floats:
        """Stack the covariates, y(t-1), p lagged differences and the response, all detrended."""
        first, stop = max(p + 1, self.x_lags), y.shape[-1] - self.x_leads
        dy = np.diff(y, prepend=0)
        shifted = [(x, j) for j in range(-self.x_leads, self.x_lags + 1)] + [(y, 1)]
        shifted += [(dy, j) for j in (*range(1, p + 1), 0)]
        columns = np.concatenate([z[..., first - j : stop - j] for z, j in shifted], axis=1)
        return ols_detrend(columns, self.trend)

    def _choose(self, y: Floats, x: Floats) -> Ints:
        most = int(self.rule.orders[0])
        if self.rule.criterion is None:
            return np.full(len(y), most, np.intp)
        columns = self.columns(y, x, most)
        width, rows = columns.shape[1:]
        # Net of the covariates, this is the factor of a plain ADF regression.
        lower = factor_columns(columns[None])[-most - 2 :, -most - 2 :]
        nested = Nested.of(lower)
        dof = rows - N_TERMS[self.trend] - (width - 1) + np.arange(most, -1, -1)[:, None, None]
        candidates = Candidates(
            rss=nested.rss,
            last_lag_t2=lower[-1, :-1] ** 2 * dof / nested.rss,
            level_fit=(nested.slope * lower[0, 0]) ** 2,
            rows=rows,
        )
        return candidates.choose(self.rule.criterion)[0]

    def _fit(self, columns: Floats, p: int) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the t-ratio, the level's coefficient, rho^2 and its bandwidth."""
        response, regressors = columns[:, -1], columns[:, :-1]
        width, rows = regressors.shape[1:]
        level = width - p - 1
        fit = least_squares(response, regressors)
        rss = np.where(fit.rss > COLLINEAR**2 * np.vecdot(response, response), fit.rss, np.nan)
        variance = rss / (rows - width - N_TERMS[self.trend]) * fit.inverse_gram()[:, level, level]
        # v is the shock of the plain ADF regression. The covariates in it are detrended, not just
        # demeaned, or one with a trend would swamp its long-run variance.
        v = fit.resid + np.einsum("bk,bkn->bn", fit.coef[:, :level], regressors[:, :level])
        estimate = prewhitened_kernel_sum if self.prewhite else automatic_kernel_sum
        omega, bandwidth = estimate(np.stack([fit.resid, v], axis=1), self.kernel)
        rho2 = np.minimum(omega[:, 0, 1] ** 2 / (omega[:, 0, 0] * omega[:, 1, 1]), 1)
        # Covariates that explain nothing at all leave v equal to the residual.
        rho2 = np.where(np.isnan(rho2) & np.isfinite(rss), 1, rho2)
        return fit.coef[:, level] / np.sqrt(variance), fit.coef[:, level], rho2, bandwidth


class CovariateADFResults(UnitResults):
    """The outcome of :class:`CovariateADF`: it adds ``covariates``, ``rho2`` and ``lags``."""

    @property
    def covariates(self) -> list[Hashable]:
        """The names of the units and extra variables in the regression."""
        return self._case.sample.names

    @property
    def rho2(self) -> float:
        """The long-run squared correlation of the shocks with and without the covariates.

        It is near 1 if the covariates are useless, and near 0 if they explain nearly everything.
        """
        return float(self._case.value("rho2"))


class CovariateADFCase(CovariateCase):
    """What is particular to CovariateADF's p-values and results."""

    kernel: CovariateADFKernel
    undefined = "is fitted perfectly, or has collinear regressors. Use fewer covariates or lags."

    def limit_laws(self) -> dict[str, Law]:
        return {"t": HansenLaw(self.data.trend, self.output.details["rho2"])}

    def var_order(self) -> VAROrder:
        most = max(int(self.rule.orders[0]), self.kernel.x_lags, self.kernel.x_leads, 1)
        return VAROrder(most, "bic" if self.rule.criterion else None)

    def _columns(self) -> Floats:
        return self.kernel.columns(*self.kernel.series(self.panels), self.order)[0]

    def residuals(self) -> Floats:
        columns = self._columns()
        return least_squares(columns[None, -1], columns[None, :-1]).resid[0]

    def figures(self) -> dict[str, Any]:
        return {name: float(self.value(name)) for name in ("rho2", "bandwidth")}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict)
        width, rows = self._columns()[:-1].shape
        if verdict.method == "asymptotic" and _ROWS_PER_REGRESSOR * width > rows:
            notes.append(
                Note(
                    f"The regression has {width} regressors for {rows} rows, so the covariates "
                    "seem to explain more than they do and the test can reject too often. Use "
                    'fit("bootstrap"), or fewer covariates.',
                    "many_regressors",
                )
            )
        return notes

    def lines(self) -> dict[str, str]:
        kernel = self.kernel
        estimator = f"{kernel.kernel} kernel{', prewhitened' if kernel.prewhite else ''}"
        return super().lines() | {
            "Covariates": self.covariate_line(self.sample.names),
            "Their lags and leads": f"{kernel.x_lags} and {kernel.x_leads}",
            "Long-run rho2": f"{self.value('rho2'):.3f} ({estimator})",
        }


class CovariateADF(CovariateTest):
    r"""Hansen's covariate ADF test: a Dickey-Fuller regression with stationary covariates.

    The null hypothesis is that the series has a unit root, the alternative that it is stationary.
    Covariates that move with its shocks shrink the residual variance, which raises the power. All
    covariates are used: :class:`OPOC` can choose among them. This is not Pesaran's
    cross-sectionally augmented test, which is :class:`CIPS`.

    The series may start and end at different dates. The test takes no holes and no seasons.

    Parameters
    ----------
    $unit
    $covariates
    $lags
    x_lags, x_leads : int
        Past and future values of each covariate, besides the current one.
    $kernel
    prewhite : bool
        Filter by a VAR(1) before the kernel estimate of ``rho2``. R's CADFtest uses
        ``kernel="qs"`` with ``prewhite=True``; the defaults here are Hansen's.

    Notes
    -----
    With deterministic terms :math:`d_t` and covariates :math:`x_t`, at :math:`q_1` lags and
    :math:`q_2` leads,

    .. math::

        \Delta y_t = d_t + b y_{t-1} + \sum_{j=1}^{p} c_j \Delta y_{t-j}
        + \sum_{j=-q_2}^{q_1} g_j' x_{t-j} + e_t, \qquad t = \hat b / \mathrm{se}(\hat b).

    The limit is :math:`\rho \, \mathrm{DF} + \sqrt{1 - \rho^2} \, Z`, a mixture of the
    Dickey-Fuller law and the normal. ``rho2`` estimates :math:`\rho^2`, the long-run squared
    correlation of :math:`e_t` with :math:`e_t + \sum_j g_j' x_{t-j}`. ``fit("bootstrap")`` and
    ``fit("simulated")`` draw from the VAR of the differences and the covariates, with its own
    residuals or with Gaussian shocks.

    References
    ----------
    Hansen, B. E. (1995). Rethinking the univariate approach to unit root testing: using covariates
    to increase power. Econometric Theory 11, 1148-1171.

    Examples
    --------
    >>> import panelur as pu
    >>> res = pu.CovariateADF.from_formula(
    ...     "log(pl_con) ~ 1", pu.datasets.load_pwt(), entity="isocode", time="year",
    ...     unit="GBR", covariates=["DEU", "FRA"], lags=1,
    ... ).fit()
    >>> res.covariates, res.rho2 < 0.7
    (['DEU', 'FRA'], True)
    """

    _description = covariate_description(
        "Covariate augmented Dickey-Fuller test",
        {"t": "left"},
    )
    _case_type = CovariateADFCase
    _results = CovariateADFResults
    _fewer = "Name fewer covariates, or let OPOC choose among them."

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        unit: Hashable | None = None,
        covariates: Units = None,
        stationary: Units = (),
        lags: Lags = "bic",
        max_lags: int | None = None,
        x_lags: int = 0,
        x_leads: int = 0,
        kernel: KernelName = "parzen",
        prewhite: bool = False,
    ) -> None:
        self._covariates, self._stationary = covariates, stationary
        self._x_lags = check_integer("x_lags", x_lags)
        self._x_leads = check_integer("x_leads", x_leads)
        self._kernel_name = check_choice("kernel", kernel, KERNELS)
        self._prewhite = check_flag("prewhite", prewhite)
        self._build(data, trend, demean, unusable, unit, LagOption(lags, max_lags))

    def _needs(self, sample: Sample) -> LagCost:
        x_lags, x_leads = self._x_lags, self._x_leads
        columns = max(len(sample.covariates), 1) * (x_lags + x_leads + 1)
        return LagCost(3 + N_TERMS[sample.panel.trend] + columns + max(x_lags - 1, 0) + x_leads)

    def _make_kernel(self, setup: Setup) -> CovariateADFKernel:
        return CovariateADFKernel(
            setup.data.trend,
            setup.rule,
            x_lags=self._x_lags,
            x_leads=self._x_leads,
            kernel=self._kernel_name,
            prewhite=self._prewhite,
        )
