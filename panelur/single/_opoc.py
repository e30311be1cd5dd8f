"""The optimal point optimal covariate test of Juhl and Xiao (2003)."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np

from panelur._note import Note
from panelur._options import check_choice, check_integer, check_number
from panelur.core._case import Setup, Verdict
from panelur.core._lag_option import LagCost, LagOption, Lags, describe_lags
from panelur.core._model import Unusable
from panelur.core._sample import Sample
from panelur.core._single_test import UnitResults
from panelur.exceptions import PanelError, _warn_ignored
from panelur.inference._laws import Law
from panelur.inference._opoc_law import PointOptimalLaw
from panelur.inference._var_sampler import null_series
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._regression import least_squares
from panelur.numerics._types import N_TERMS, Bools, Floats, Trend
from panelur.numerics._var import VAROrder, var_columns
from panelur.single._covariate_case import CovariateCase
from panelur.single._covariate_test import CovariateTest, Units, covariate_description
from panelur.single._opoc_kernel import OPOCKernel
from panelur.single._selection import FORWARD_CAP, MAX_EXHAUSTIVE, RULES, NullVAR, Rule

_MAX_LAGS = 4
_MAX_FACTORS = 4
_LONG_SAMPLE = 500
_RULE_NAMES = {
    "power": "asymptotic power",
    "adjusted_r2": "adjusted R2",
    "single": "the single best",
    "factor": "principal components",
}


class OPOCCase(CovariateCase):
    """What is particular to OPOC's p-values and results."""

    kernel: OPOCKernel
    undefined = (
        "and its covariates form a singular system: they are collinear, or its differences are "
        "explosive or perfectly predictable. Use other covariates or fewer lags."
    )

    def var_order(self) -> VAROrder:
        return VAROrder(int(self.rule.orders[0]), self.rule.criterion)

    def limit_laws(self) -> dict[str, Law]:
        details = self.output.details
        return {"Lambda": PointOptimalLaw(self.data.trend, details["cbar"], details["r2"])}

    def used(self) -> Bools:
        return super().used() if self.kernel.select == "factor" else self.value("chosen")

    def chosen_names(self) -> list[Hashable]:
        chosen, names = np.flatnonzero(self.value("chosen")), self.sample.names
        return [f"factor {j + 1}" if self.kernel.select == "factor" else names[j] for j in chosen]

    def residuals(self) -> Floats:
        trend = self.data.trend
        by_factors = self.kernel.select == "factor"
        panels = self.kernel.covariates(self.panels)[0] if by_factors else self.panels
        w = null_series(panels, trend)[:, np.r_[True, self.value("chosen")]]
        columns, size = ols_detrend(var_columns(w, self.order), trend), w.shape[1]
        if not self.order:
            return columns[0, 0]
        return least_squares(columns[:, -size], columns[:, :-size]).resid[0]

    def figures(self) -> dict[str, Any]:
        names = [name for name in ("r2", "cbar", "score") if name in self.output.details]
        return {name: float(self.value(name)) for name in names} | {
            "n_candidates": len(self.sample.covariates),
            "n_covariates": int(self.value("chosen").sum()),
        }

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes, r2 = super().doubts(verdict), self.value("r2")
        if r2 > 0.99:
            notes.append(
                Note(
                    f"The long-run R-squared is {r2:.4f}, so the system is nearly singular and the "
                    "p-value fragile. Check that no covariate is pegged to the tested series, or "
                    "built from it.",
                    "near_singular",
                )
            )
        asymptotic = verdict.method == "asymptotic"
        if asymptotic and verdict.pvalue <= 0.10 and self.data.n_periods < _LONG_SAMPLE:
            notes.append(
                Note(
                    f"With {self.data.n_periods} periods the asymptotic p-value is too small, "
                    "above all when the covariates explain little. Confirm it with "
                    'fit("bootstrap").',
                    "limit_law",
                )
            )
        return notes

    def lines(self) -> dict[str, str]:
        settings, order = super().lines(), self.var_order()
        names, candidates = self.chosen_names(), len(self.sample.covariates)
        if order.criterion:
            end = order.largest(1 + len(names), self.data.n_periods - 1, self.data.trend)
            search = describe_lags(LagRule.common(end, 1, order.criterion))
            settings["Lags"] = f"{self.order} ({search})"
        settings["Covariates"] = self.covariate_line(names)
        if self.kernel.select is not None:
            cap = f", at most {self.kernel.most}" if 1 < self.kernel.most < candidates else ""
            settings["Chosen by"] = f"{_RULE_NAMES[self.kernel.select]}, among {candidates:,}{cap}"
        optimal = " (optimal)" if self.kernel.cbar is None else ""
        return settings | {
            "Long-run R2": f"{self.value('r2'):.3f}",
            "c-bar": f"{self.value('cbar'):.2f}{optimal}",
        }


class OPOCResults(UnitResults):
    """The outcome of :class:`OPOC`: it adds ``covariates``, ``r2``, ``cbar`` and ``lags``."""

    _case: OPOCCase

    @property
    def covariates(self) -> list[Hashable]:
        """The units and extra variables chosen; under the factor rule ``"factor 1"``, and so on."""
        return self._case.chosen_names()

    @property
    def r2(self) -> float:
        """The long-run R-squared of the differences on the covariates. A search inflates it."""
        return float(self._case.value("r2"))

    @property
    def cbar(self) -> float:
        """The test is most powerful against the root 1 - cbar / T."""
        return float(self._case.value("cbar"))


class OPOC(CovariateTest):
    r"""The point optimal unit root test with covariates, chosen from the other units.

    The null hypothesis is that the series has a unit root, the alternative that it is stationary.
    This is Elliott and Jansson's likelihood ratio test, tuned as Juhl and Xiao propose, with the
    rules of Kurozumi, Yamazaki and Hadri for choosing covariates. The more of the unit's shocks the
    others explain, the more powerful it is.

    The series may start and end at different dates. The test takes no holes and no seasons.

    Parameters
    ----------
    $unit
    $covariates
    select : {"power", "adjusted_r2", "single", "factor", None}
        Which of those to use: the set with the highest asymptotic power or adjusted long-run
        R-squared, both of which charge for degrees of freedom; the single best; their leading
        principal components; or, with None, all of them.
    max_covariates : int, optional
        The most covariates, or factors, to choose. With up to 10 candidates every subset is tried.
        With more they are added one at a time, by default up to 3, since more make the test reject
        too often; the number of candidates, or any larger one, lifts that cap. Factors are by
        default at most 4, and never more than half the candidates.
    lags : int, mapping or {"bic", "aic", "hqic", "t-stat"}
        The order of the VAR of the differences and the covariates. A search starts at 1 and is
        repeated for each set of covariates.
    max_lags : int, optional
        The end of the search, by default 4. It is lowered for sets too large to afford it.
    cbar : "optimal" or float
        The local alternative. ``"optimal"`` depends on the estimated R-squared; Elliott and Jansson
        use 7 with an intercept and 13.5 with a trend.

    Notes
    -----
    For a root :math:`r`, stack the quasi-difference :math:`y_t - r y_{t-1}` and the :math:`m`
    covariates, and remove their deterministic terms jointly by GLS. Let :math:`u_t(r)` be the
    result, and :math:`\hat\Sigma(r)` the residual covariance matrix of its VAR. At
    :math:`\bar r = 1 - \bar c / T`,

    .. math::

        u_t(r) = \sum_{j=1}^{p} A_j u_{t-j}(r) + e_t, \qquad
        \Lambda = T \big( \mathrm{tr}[\hat\Sigma(1)^{-1} \hat\Sigma(\bar r)] - m - \bar r \big).

    Asymptotic p-values come from the limit law at the estimated R-squared, and are too small in
    samples of a hundred periods or so. ``fit("bootstrap")`` and ``fit("simulated")`` draw from the
    VAR of the differences and all candidates, with its own residuals or with Gaussian shocks, and
    repeat the choice of covariates, lags and ``cbar`` in every draw.

    References
    ----------
    Elliott, G. and Jansson, M. (2003). Testing for unit roots with stationary covariates. Journal
    of Econometrics 115, 75-89.

    Juhl, T. and Xiao, Z. (2003). Power functions and envelopes for unit root tests. Econometric
    Theory 19, 240-253.

    Kurozumi, E., Yamazaki, D. and Hadri, K. (2013). Covariate unit root test for cross-sectionally
    dependent panel data. Hi-Stat discussion paper, Hitotsubashi University.

    Examples
    --------
    >>> import panelur as pu
    >>> res = pu.OPOC.from_formula(
    ...     "log(pl_con) ~ 1", pu.datasets.load_pwt(), entity="isocode", time="year",
    ...     unit="AUT", covariates=["CAN", "DEU", "JPN"], select="single",
    ... ).fit()
    >>> res.covariates, res.r2 > 0.8
    (['DEU'], True)
    """

    _description = covariate_description(
        "Point optimal covariate unit root test",
        {"Lambda": "left"},
    )
    _case_type = OPOCCase
    _results = OPOCResults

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
        select: Rule | None = "power",
        max_covariates: int | None = None,
        lags: Lags = "bic",
        max_lags: int | None = None,
        cbar: Literal["optimal"] | float = "optimal",
    ) -> None:
        self._covariates, self._stationary = covariates, stationary
        self._select = check_choice("select", select, (*RULES, None))
        self._searches = select not in (None, "factor")
        if max_covariates is not None:
            max_covariates = check_integer("max_covariates", max_covariates, 1)
        self._max_covariates, self._cbar = max_covariates, read_cbar(cbar)
        if max_covariates is not None and select == "single":
            remedy = "Use select='power' to choose several."
            _warn_ignored(["max_covariates"], "select='single' takes one covariate", remedy)
        least = int(isinstance(lags, str))
        option = LagOption(lags, max_lags, minimum=least, default=lambda _: np.full(1, _MAX_LAGS))
        self._build(data, trend, demean, unusable, unit, option.without_maic("OPOC"))

    def _most(self, candidates: int) -> int:
        """Return the largest number of covariates that the statistic may use."""
        given = self._max_covariates
        if self._select is None:
            if given is not None and given < candidates:
                raise PanelError(
                    f"select=None uses all {candidates:,} covariates, more than max_covariates="
                    f"{given}. Leave max_covariates out, or use select='power'."
                )
            return candidates
        if self._select == "factor":
            # As many factors as candidates would only span them, and IC2 would always take all.
            return max(min(given or _MAX_FACTORS, candidates // 2), 1)
        if self._select == "single":
            return 1
        return min(
            given or (FORWARD_CAP if candidates > MAX_EXHAUSTIVE else candidates), candidates
        )

    def _needs(self, sample: Sample) -> LagCost:
        count = max(len(sample.covariates), 1)
        size = 1 + (1 if self._searches else self._most(count))
        return LagCost(N_TERMS[sample.panel.trend] + size, size + 1)

    def _make_kernel(self, setup: Setup) -> OPOCKernel:
        assert setup.panels.x is not None
        most = self._most(setup.panels.x.shape[1])
        self._settings["max_covariates"] = most
        order = VAROrder(int(setup.rule.orders[0]), setup.rule.criterion)
        return OPOCKernel(NullVAR(setup.data.trend, order), self._select, most, self._cbar)


def read_cbar(cbar: Any) -> float | None:
    """Return the ``cbar`` option as a number, or None for the optimal one."""
    if isinstance(cbar, str):
        check_choice("cbar", cbar, ["optimal"])
        return None
    return check_number("cbar", cbar, 0, 100)
