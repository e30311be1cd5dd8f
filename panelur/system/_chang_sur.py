"""The system tests of Chang (2004)."""

import numpy as np

from panelur.core._description import SOME_STATIONARY
from panelur.inference._kernel import Columns
from panelur.numerics._types import Floats
from panelur.system._base import factor_each, invert_each, system_description
from panelur.system._sur import GLS, SUR_ASSUMES, Equations, SURKernel, SURTest


class ChangSURKernel(SURKernel):
    """Pooled t, Wald and one-sided Wald statistics, from GLS and from OLS."""

    unit_root = True

    def statistics(self, equations: Equations, covariance: Floats, gls: GLS) -> Columns:
        a, ones = gls.slopes, np.ones_like(gls.slopes)
        # The OLS slopes are h over the levels' sums of squares, and h has covariance matrix m.
        h = np.vecdot(equations.level, equations.response)
        m = covariance * (equations.level @ equations.level.mT)
        whitener = invert_each(factor_each(m))

        def wald(x: Floats) -> Floats:
            return (np.vecdot(whitener, x[:, None]) ** 2).sum(axis=-1)

        return {
            "t_GT": gls.form(ones, a) / np.sqrt(gls.form(ones, ones)),
            "F_GT": gls.form(a, a),
            "K_GT": gls.form(np.minimum(a, 0), np.minimum(a, 0)),
            "t_OT": h.sum(axis=-1) / np.sqrt(m.sum(axis=(-2, -1))),
            "F_OT": wald(h),
            "K_OT": wald(np.minimum(h, 0)),
        }


class ChangSUR(SURTest):
    r"""Chang's bootstrap tests on the units' ADF regressions, estimated as one system.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. The units' shocks may have any covariance matrix. The panel must be balanced and
    have more periods than units, and cannot be demeaned. P-values come from the bootstrap.

    Parameters
    ----------
    $panel
    $lags

    Notes
    -----
    Let :math:`\hat b` hold the estimates, and :math:`H` the inverse of their covariance matrix, in

    .. math::

        \Delta y_{it} = d_{it} + b_i y_{i,t-1} + \sum_{j=1}^{p_i} c_{ij} \Delta y_{i,t-j} + e_{it}.

    With :math:`\iota` a vector of ones,

    .. math::

        t_{GT} = \frac{\iota' H \hat b}{\sqrt{\iota' H \iota}}, \qquad F = \hat b' H \hat b.

    ``GT`` statistics come from GLS and ``OT`` ones from OLS. ``t`` tests one common root, ``F``
    is the Wald statistic of the units' own roots, and ``K`` is ``F`` with the estimates above one
    set to one. ``t_GT`` is the headline. ``t_OT`` is the pooled OLS slope over a standard error
    that allows for the covariances, and it alone depends on the units' scales. ``units`` holds
    each unit's GLS root and t-ratio.

    The formulas were checked by derivation and against a plain GLS, not against the article. Its
    resampling scheme is ``fit(scheme="sieve")``. The limits are 1,000 units, and 3,000 for the
    units times one more than the lags.

    References
    ----------
    Chang, Y. (2004). Bootstrap unit root tests in panels with cross-sectional dependency. Journal
    of Econometrics 120, 263-293.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> noise = rng.standard_normal((80, 5)) + rng.standard_normal((80, 1))
    >>> result = pu.ChangSUR(noise, lags=1).fit(reps=199)
    >>> result.reject(), list(result.statistics.index)
    (True, ['t_GT', 'F_GT', 'K_GT', 't_OT', 'F_OT', 'K_OT'])
    """

    _description = system_description(
        "Chang system panel unit root tests",
        {
            "t_GT": "left",
            "F_GT": "right",
            "K_GT": "right",
            "t_OT": "left",
            "F_OT": "right",
            "K_OT": "right",
        },
        SOME_STATIONARY,
        SUR_ASSUMES,
    )
    _kernel_class = ChangSURKernel
