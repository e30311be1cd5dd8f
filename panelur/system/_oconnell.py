"""The pooled GLS test of O'Connell (1998)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur.core._case import Setup
from panelur.core._description import COMMON_ROOT, Assumptions
from panelur.core._lag_option import LagOption
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.inference._kernel import Output, Panels
from panelur.numerics._adf_data import ADFData
from panelur.numerics._adf_regression import ADFRegression
from panelur.numerics._cholesky import cholesky
from panelur.numerics._lags import Candidates, Criterion, LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend
from panelur.system._base import (
    SystemCase,
    check_system,
    factor_each,
    invert_each,
    system_description,
    system_needs,
    system_search_end,
    system_steps,
)


@dataclass(frozen=True, eq=False)
class OConnellKernel:
    """Whitens the units, then pools their ADF regressions with common coefficients."""

    trend: Trend
    rule: LagRule

    def __call__(self, panels: Panels, /) -> Output:
        y = panels.y if self.trend == "n" else panels.y - panels.y[..., :1]
        steps = system_steps(y, self.trend)
        y = invert_each(factor_each(steps @ steps.mT)) @ y
        lags = self._choose_lags(y, panels.spans)
        slope, t = np.empty((2, len(y)))
        for p in np.unique(lags):
            chosen = lags == p
            slope[chosen], level_ss, rss = _fit(self._pooled_gram(y[chosen], panels.spans, p), p)
            t[chosen] = slope[chosen] * np.sqrt(level_ss * self._dof(panels.spans, p, p) / rss)
        units = {"lags": np.repeat(lags[:, None], panels.spans.n_units, axis=1)}
        return Output({"t": t}, units, {"rho": 1 + slope})

    def _pooled_gram(self, y: Floats, spans: Spans, lags: int) -> Floats:
        """Return the Gram matrix of the level, the lags and the difference, summed over units."""
        lower = ADFRegression(ADFData(y, spans, Terms(self.trend)), lags).lower
        return np.einsum("ikru,jkru->ijr", lower, lower)

    def _dof(self, spans: Spans, skip: int, lags: Any) -> Any:
        return spans.n_units * (spans.n_periods - 1 - skip - N_TERMS[self.trend]) - lags - 1

    def _choose_lags(self, y: Floats, spans: Spans) -> Ints:
        """Search on the pooled regression, so that mixing the units cannot change the order."""
        most = int(self.rule.orders[0])
        if self.rule.criterion is None:
            return np.full(len(y), most)
        gram = self._pooled_gram(y, spans, most)
        slope, _, rss = np.stack([_fit(gram, p) for p in range(most + 1)], axis=1)
        gain = -np.diff(rss, axis=0, prepend=rss[:1])
        last_lag_t2 = gain / rss * self._dof(spans, most, np.arange(most + 1)[:, None])
        rows = spans.n_units * (spans.n_periods - 1 - most)
        return Candidates(rss, last_lag_t2, slope**2 * gram[0, 0], rows).choose(self.rule.criterion)


def _fit(gram: Floats, lags: int) -> Floats:
    """Return the level's coefficient, its net sum of squares and the RSS with the first lags."""
    order = np.r_[1 : lags + 1, 0, -1]
    (level, _), (cross, resid) = cholesky(gram[order[:, None], order])[-2:, -2:]
    return np.array([cross / level, level**2, resid**2])


class OConnellCase(SystemCase):
    """What is particular to OConnell's p-values and results."""

    def figures(self) -> dict[str, Any]:
        return {"rho": float(self.output.details["rho"][0])}


class OConnell(PanelTest):
    r"""O'Connell's test: the pooled GLS t-ratio of one root that all units share.

    The null hypothesis is that every unit has a unit root, the alternative that all units are
    stationary with one common root. The units' shocks may have any covariance matrix, but their
    lag coefficients are taken to be the same. The panel must be balanced and have more periods
    than units, and cannot be demeaned. P-values come from the bootstrap.

    Parameters
    ----------
    $panel
    lags : int or {"aic", "bic", "hqic", "maic", "t-stat"}
        Lagged differences: one order for all units, or a search on the pooled regression.
    max_lags : int, optional
        The end of the search. By default the integer part of 4 (T/100)^(1/4), at most 8, and less
        in very short samples.

    Notes
    -----
    The statistic is the GLS t-ratio of :math:`b`, with the covariance matrix of the units'
    differences for that of :math:`e_t`, in

    .. math::

        \Delta y_{it} = d_{it} + b y_{i,t-1} + \sum_{j=1}^{p} c_j \Delta y_{i,t-j} + e_{it}.

    No invertible mixing of the units changes the statistic, so a test of real exchange rates does
    not depend on the numeraire. For the same reason ``fit("simulated")`` holds under any
    covariance matrix. The formulas were checked by derivation and against a plain GLS, not
    against the article. The limit is 1,000 units.

    References
    ----------
    O'Connell, P. G. J. (1998). The overvaluation of purchasing power parity. Journal of
    International Economics 44, 1-19.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> noise = rng.standard_normal((80, 5)) + rng.standard_normal((80, 1))
    >>> pu.OConnell(noise, lags=1).fit(reps=199).reject()
    True
    """

    _description = system_description(
        "O'Connell GLS panel unit root test",
        {"t": "left"},
        COMMON_ROOT,
        Assumptions(),
    )
    _case_type = OConnellCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: int | Criterion = "bic",
        max_lags: int | None = None,
    ) -> None:
        option = LagOption(lags, max_lags, per_unit=False, default=system_search_end)
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> OConnellKernel:
        check_system(setup)
        return OConnellKernel(setup.data.trend, setup.rule)

    def _needs(self, data: Grid) -> Needs:
        return system_needs(data)
