"""The multivariate ADF test of Taylor and Sarno (1998)."""

import numpy as np

from panelur._note import Note
from panelur.core._case import Verdict
from panelur.core._description import SOME_STATIONARY
from panelur.exceptions import _listing
from panelur.inference._kernel import Columns
from panelur.numerics._types import Floats
from panelur.system._base import SystemCase, system_description
from panelur.system._sur import GLS, SUR_ASSUMES, Equations, SURKernel, SURTest


class MADFKernel(SURKernel):
    """The Wald statistic of all roots, with the covariance of the unrestricted residuals."""

    unit_root = False

    def statistics(self, equations: Equations, covariance: Floats, gls: GLS) -> Columns:
        return {"MADF": gls.form(gls.slopes, gls.slopes)}


class MADFCase(SystemCase):
    """What is particular to MADF's p-values and results."""

    def doubts(self, verdict: Verdict) -> list[Note]:
        t = self.output.units["statistic"][0]
        if not verdict.rejects or np.sum(t[t > 0] ** 2) <= np.sum(t[t < 0] ** 2):
            return []
        return [
            Note(
                "MADF also rejects for roots above one, and here those carry most of the evidence "
                f"({_listing(self.data.units[t > 0])}), so it does not show stationarity. Use the "
                "one-sided t_GT or K_GT of ChangSUR, and trend='ct' if the series grow.",
                "explosive_units",
                self.data.units[t > 0],
            )
        ]


class MADF(SURTest):
    r"""Taylor and Sarno's multivariate ADF test: the Wald statistic of all the units' roots.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. The units' shocks may have any covariance matrix. The panel must be balanced and
    have more periods than units, and cannot be demeaned. P-values come from the bootstrap.

    Parameters
    ----------
    $panel
    $lags

    Notes
    -----
    The units' regressions, with deterministic terms :math:`d_{it}`, are fitted together by GLS:

    .. math::

        \Delta y_{it} = d_{it} + b_i y_{i,t-1} + \sum_{j=1}^{p_i} c_{ij} \Delta y_{i,t-j} + e_{it},
        \qquad \mathrm{MADF} = \hat b' \, \mathrm{var}(\hat b)^{-1} \hat b.

    The statistic is not chi-square, and an explosive unit makes it reject too. It follows Stata's
    ``madfuller``, whose ``lags(k)`` counts lagged levels and is ``lags=k - 1`` here. ``units``
    holds each unit's GLS root and t-ratio. The limits are 1,000 units, and 3,000 for the units
    times one more than the lags.

    References
    ----------
    Taylor, M. P. and Sarno, L. (1998). The behavior of real exchange rates during the
    post-Bretton Woods period. Journal of International Economics 46, 281-312.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> noise = rng.standard_normal((80, 5)) + rng.standard_normal((80, 1))
    >>> pu.MADF(noise, lags=1).fit(reps=199).reject()
    True
    """

    _description = system_description(
        "Taylor-Sarno multivariate ADF test",
        {"MADF": "right"},
        SOME_STATIONARY,
        SUR_ASSUMES,
    )
    _case_type = MADFCase
    _kernel_class = MADFKernel
