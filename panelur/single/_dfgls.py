"""The DF-GLS test of Elliott, Rothenberg and Stock (1996)."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_flag
from panelur.core._case import Setup, Verdict
from panelur.core._description import SERIES_STATIONARY, Assumptions, Description, Shape
from panelur.core._lag_option import LagOption, Lags, long_order
from panelur.core._model import Unusable
from panelur.core._single_test import SingleCase, SingleTest
from panelur.inference._dfgls_law import DFGLSLaw
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Law
from panelur.inference._schemes import Scheme, resampler
from panelur.inference._var_sampler import VARSampler, null_series
from panelur.numerics._adf import adf, adf_residuals, choose_lags
from panelur.numerics._detrend import gls_detrend, ols_detrend
from panelur.numerics._holes import without_holes
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend
from panelur.numerics._var import VAROrder

_SHORT_SAMPLE = 100


def _closed(panels: Panels, trend: Trend) -> Panels:
    """Join the observations on either side of each hole."""
    return Panels(*without_holes(panels.y, panels.spans, trend))


@dataclass(frozen=True, eq=False)
class DFGLSKernel:
    """An ADF regression without deterministic terms, on the GLS-detrended series."""

    trend: Trend
    rule: LagRule
    perron_qu: bool

    def __call__(self, panels: Panels, /) -> Output:
        # The replications stand in as the units of one panel.
        y = _closed(panels, self.trend).y.swapaxes(0, 1)
        spans, u = Spans.full(*y.shape[1:]), gls_detrend(y, self.trend)
        search = LagRule.common(self.rule.orders[0], spans.n_units, self.rule.criterion)
        lags = choose_lags(ols_detrend(y, self.trend) if self.perron_qu else u, spans, "n", search)
        units = {k: v.T for k, v in adf(u, spans, "n", LagRule(lags[0])).columns().items()}
        return Output({"t": units["statistic"][:, 0]}, units)


class DFGLSCase(SingleCase):
    """What is particular to DFGLS's p-values and results."""

    def limit_laws(self) -> dict[str, Law]:
        return {"t": DFGLSLaw(self.data.trend)}

    def resampler(self, scheme: Scheme) -> Sampler:
        if scheme == "ar_wild":
            return super().resampler(scheme)
        # A sieve as long as the default search would reproduce the mean reversion of a stationary
        # series in the draws, and leave the test almost no power. So BIC picks its order.
        order = VAROrder(int(self.rule.orders[0]), "bic" if self.rule.criterion else None, least=0)
        trend = self.data.trend
        steps = null_series(_closed(self.panels, trend), trend)
        if not self.panels.spans.has_holes:
            return VARSampler(steps, trend, order, scheme)
        orders = np.median(order.choose(steps, trend), keepdims=True).astype(np.intp)
        return resampler(scheme, self.panels, trend, orders, terms=self.data.terms)

    def residuals(self) -> Floats:
        closed = _closed(self.panels, self.data.trend)
        u = gls_detrend(closed.y, self.data.trend)
        resid = adf_residuals(u, closed.spans, "n", np.array([[self.order]]))
        return resid[0, 0, self.order + 1 :]

    def doubts(self, verdict: Verdict) -> list[Note]:
        if verdict.method != "asymptotic" or self.data.nobs >= _SHORT_SAMPLE:
            return []
        return [
            Note(
                f"With {self.data.nobs} periods the limit law is a rough guide to this "
                'statistic. Use fit("simulated"), which allows for the length and the lags.',
                "short_sample",
            )
        ]


class DFGLS(SingleTest):
    r"""Elliott, Rothenberg and Stock's test: a Dickey-Fuller test after GLS detrending.

    The null hypothesis is that the series has a unit root, the alternative that it is stationary
    around its mean (``trend="c"``) or trend (``"ct"``).

    The series may have holes: the observations on either side are joined, under ``"ct"`` after
    taking out the line through the first and the last. Seasons in a formula are removed first.

    Parameters
    ----------
    $unit
    lags : int, mapping or {"maic", "aic", "bic", "hqic", "t-stat"}
        Lagged differences: an order, an order for each unit, or a search. The default is Ng and
        Perron's modified AIC.
    max_lags : int, optional
        The end of the search. By default the integer part of 12 (T/100)^(1/4), and less in very
        short samples.
    perron_qu : bool
        Search on the OLS-detrended series, as Perron and Qu propose. That keeps the modified AIC
        from choosing many lags, and losing power, when the series is far from a unit root.

    Notes
    -----
    Let :math:`u_t` be the series less its deterministic terms, estimated from the
    quasi-differences :math:`y_t - (1 - \bar c / T) y_{t-1}`, with :math:`\bar c = 7` under ``"c"``
    and :math:`13.5` under ``"ct"``. Then

    .. math::

        \Delta u_t = b u_{t-1} + \sum_{j=1}^{p} c_j \Delta u_{t-j} + e_t,
        \qquad t = \hat b / \mathrm{se}(\hat b).

    Asymptotic p-values come from the limit law itself, by numerical inversion. Where the lags are
    searched, the sieve of the bootstrap takes its own order from BIC.

    References
    ----------
    Elliott, G., Rothenberg, T. J. and Stock, J. H. (1996). Efficient tests for an autoregressive
    unit root. Econometrica 64, 813-836.

    Ng, S. and Perron, P. (2001). Lag length selection and the construction of unit root tests
    with good size and power. Econometrica 69, 1519-1554.

    Perron, P. and Qu, Z. (2007). A simple modification to improve the finite sample properties of
    Ng and Perron's unit root tests. Economics Letters 94, 12-19.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> noise = np.random.default_rng(0).standard_normal(200)
    >>> pu.DFGLS(noise, lags=1).fit().reject(), pu.DFGLS(noise.cumsum()).fit().reject()
    (True, False)
    """

    _description = Description(
        "DF-GLS unit root test",
        {"t": "left"},
        SERIES_STATIONARY,
        refuses={"n": "there is then nothing to detrend. Use trend='c'."},
        shape=Shape.HOLED,
        assumes=Assumptions(white_noise="Use more lags."),
    )
    _case_type = DFGLSCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        unit: Hashable | None = None,
        lags: Lags = "maic",
        max_lags: int | None = None,
        perron_qu: bool = False,
    ) -> None:
        self._perron_qu = check_flag("perron_qu", perron_qu)
        option = LagOption(lags, max_lags, default=long_order)
        self._build(data, trend, demean, unusable, unit, option)

    def _make_kernel(self, setup: Setup) -> DFGLSKernel:
        return DFGLSKernel(setup.data.trend, setup.rule, self._perron_qu)
