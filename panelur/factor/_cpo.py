"""Moon, Perron and Phillips's (2007, 2014) common point optimal test, on defactored data."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_flag, check_number
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import IN_DIFFERENCES, defactored, short_panel_note
from panelur.factor._components import (
    COMPONENTS_ASSUMES,
    ComponentsCase,
    FactorResults,
    components_needs,
)
from panelur.factor._factor_rule import FactorOption, FactorRule, NFactors
from panelur.factor._ploberger_phillips import standardised_levels
from panelur.factor._pooled import total
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.inference._schemes import Scheme
from panelur.numerics._detrend import deterministic_terms
from panelur.numerics._types import Floats, Trend


def quasi_difference_rss(w: Floats, root: float, trend: Trend) -> Floats:
    """Return -2 log likelihood at ``root``, maximised over each unit's deterministic terms."""

    def quasi_difference(x: Floats) -> Floats:
        return np.concatenate([x[..., :1], x[..., 1:] - root * x[..., :-1]], axis=-1)

    basis = np.linalg.qr(quasi_difference(deterministic_terms(w.shape[-1], trend)).T)[0]
    q = quasi_difference(w)
    fitted = q @ basis
    return total(q, q) - total(fitted, fitted)


def trend_centring(periods: int) -> tuple[float, float]:
    """Return the coefficients of a^2 and a^4 in the centring; they tend to -1/6 and 1/45."""
    s = np.arange(periods) / periods
    later = s[::-1].cumsum()[::-1] - s
    products = np.sum(s**3 + 2 * s**2 * later) / periods**2  # the mean of s s' min(s, s')
    second = np.mean(s**2)
    return float(2 * second - s.mean() - 1 / 3), float(products - 2 / 3 * second + 1 / 9)


@dataclass(frozen=True, eq=False)
class CPOKernel:
    """Centres and scales the likelihood ratio against one common root just below one."""

    trend: Trend
    factors: FactorRule
    c: float
    serial: bool

    def __call__(self, panels: Panels, /) -> Output:
        w, h, details = standardised_levels(panels.y, self.trend, self.factors, self.serial)
        n, periods, c = w.shape[1], w.shape[2] - 1, self.c
        a = c / n ** (1 / 4 if self.trend == "ct" else 1 / 2)
        ratio = quasi_difference_rss(w, 1 - a / periods, self.trend)
        ratio -= quasi_difference_rss(w, 1, self.trend)
        if self.trend == "ct":
            w2, w4 = trend_centring(periods)
            centred = ratio + a * h.sum(axis=-1) + n * (a**2 * w2 + a**4 * w4)
            return Output({"CPO": centred / np.sqrt(c**4 / 45)}, details=details)
        centred = ratio - c**2 / 2 - a * (1 - h).sum(axis=-1)
        return Output({"CPO": centred / np.sqrt(2 * c**2)}, details=details)


class CPOCase(ComponentsCase):
    """What is particular to CPO's p-values and results."""

    kernel: CPOKernel

    def resampler(self, scheme: Scheme) -> Sampler:
        return self.sieve(scheme, orders=int(self.kernel.serial), pooled=True)

    def lines(self) -> dict[str, str]:
        errors = "serially correlated" if self.kernel.serial else "white noise"
        return super().lines() | {"Point alternative": f"c = {self.kernel.c:g}", "Errors": errors}

    def doubts(self, verdict: Verdict) -> list[Note]:
        return super().doubts(verdict) + short_panel_note(self, verdict, 2, "CPO")


class CPO(PanelTest):
    r"""Moon, Perron and Phillips's common point optimal test, on defactored data.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary; both concern what is left once common factors are removed. The statistic is the
    likelihood ratio against the root 1 - c / (T N^(1/2)), or 1 - c / (T N^(1/4)) with trends.
    The panel must be balanced; ``trend`` must be ``"c"`` or ``"ct"``.

    Parameters
    ----------
    $panel
    $factors
    c : float
        The distance of that alternative from one. The test is not sensitive to it.
    serial : bool
        Allow for serial correlation, as in the 2014 paper. False is the 2007 test, which needs
        white-noise errors.

    Notes
    -----
    Let :math:`w_{it}` be the standardised, defactored levels of :class:`PlobergerPhillips`, with
    the drift removed only under ``"ct"``, and :math:`d_t` the deterministic terms. With the first
    row left in levels,

    .. math::

        S(\rho) = \sum_i \min_{\beta_i} \sum_t
        \big( w_{it} - \rho w_{i,t-1} - \beta_i' (d_t - \rho d_{t-1}) \big)^2.

    With :math:`h_i` a unit's short-run variance over its long-run one, the ``"c"`` form is

    .. math::

        CPO = \frac{S(1 - a/T) - S(1) - c^2/2 - a \sum_i (1 - h_i)}{\sqrt{2 c^2}},
        \qquad a = c / \sqrt{N}.

    ``serial=False`` has the scaling, moments and centring of Perron's MATLAB program ``mpp.m``
    (2005), but counts T in steps where that counts periods. The corrected form was derived for
    this package and not checked against its article. With normal p-values it rejects less often
    than the version in Pesaran, Smith and Yamagata (2013).

    References
    ----------
    Moon, H. R., Perron, B. and Phillips, P. C. B. (2007). Incidental trends and the power of panel
    unit root tests. Journal of Econometrics 141, 416-459.

    Moon, H. R., Perron, B. and Phillips, P. C. B. (2014). Point-optimal panel unit root tests with
    serially correlated errors. Econometrics Journal 17, 338-372.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> shocks = rng.standard_normal((100, 15)) + 2 * rng.standard_normal((100, 1))
    >>> pu.CPO(shocks.cumsum(axis=0)).fit().reject()
    False
    """

    _description = Description(
        "Moon-Perron-Phillips common point optimal panel unit root test",
        {"CPO": "left"},
        defactored(),
        limit=Normal(),
        refuses=IN_DIFFERENCES,
        assumes=COMPONENTS_ASSUMES,
    )
    _case_type = CPOCase
    _results = FactorResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        n_factors: NFactors = "ic2",
        max_factors: int | None = None,
        standardize: bool = False,
        c: float = 1.0,
        serial: bool = True,
    ) -> None:
        self._factors = FactorOption(n_factors, max_factors, standardize)
        self._c = check_number("c", c, 0.01, 100)
        self._serial = check_flag("serial", serial)
        if not self._serial:
            assumes = replace(COMPONENTS_ASSUMES, white_noise="Use serial=True.")
            self._description = replace(self._description, assumes=assumes)
        self._build(data, trend, demean, unusable)

    def _make_kernel(self, setup: Setup) -> CPOKernel:
        return CPOKernel(
            setup.data.trend, self._factors.resolve(setup, self._settings), self._c, self._serial
        )

    def _needs(self, data: Grid) -> Needs:
        return components_needs(data)
