"""Ploberger and Phillips's (2002) optimal invariant test, on defactored data."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import defactored, short_panel_note
from panelur.factor._components import (
    COMPONENTS_ASSUMES,
    ComponentsCase,
    FactorResults,
    components_needs,
)
from panelur.factor._factor_rule import FactorOption, FactorRule, NFactors
from panelur.factor._pooled import total
from panelur.inference._kernel import Columns, Output, Panels
from panelur.inference._laws import Normal
from panelur.numerics._prewhitened import prewhitened_variances
from panelur.numerics._series import (
    cumulate,
)
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats, Trend


def standardised_levels(
    y: Floats, trend: Trend, factors: FactorRule, serial: bool
) -> tuple[Floats, Floats, Columns]:
    """Return defactored levels w of unit long-run variance, sigma^2 / omega^2, and the details.

    The levels start at zero and, under ``"ct"``, end there; both tests ignore what that removes.
    """
    steps = Steps(Spans.full(*y.shape[1:]), Terms(trend))
    split, details = factors.decompose(steps.differences(factors.weigh(y, steps)), steps)
    omega2 = details["sigma"] ** 2
    if serial:
        variances = prewhitened_variances(split.residual)
        details, omega2 = details | {"bandwidth": variances.bandwidth}, variances.long_run
    w = cumulate(split.residual / np.sqrt(omega2)[..., None])
    return w, details["sigma"] ** 2 / omega2, details


@dataclass(frozen=True, eq=False)
class PlobergerPhillipsKernel:
    """Compares the mean square of the detrended levels with that of a Brownian bridge."""

    factors: FactorRule

    def __call__(self, panels: Panels, /) -> Output:
        w, _, details = standardised_levels(panels.y, "ct", self.factors, serial=True)
        n, periods = w.shape[1], w.shape[2] - 1
        gap = total(w, w) / (n * periods**2) - (1 - 1 / periods**2) / 6
        return Output({"PP": np.sqrt(45 * n) * gap}, details=details)


class PlobergerPhillipsCase(ComponentsCase):
    """What is particular to PlobergerPhillips's p-values and results."""

    def doubts(self, verdict: Verdict) -> list[Note]:
        return super().doubts(verdict) + short_panel_note(self, verdict, 10, "PP")


class PlobergerPhillips(PanelTest):
    r"""Ploberger and Phillips's optimal invariant test for panels with trends, on defactored data.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary around their trends; both concern what is left once common factors are removed.
    The panel must be balanced, and ``trend`` must be ``"ct"``.

    Parameters
    ----------
    $panel
    $factors

    Notes
    -----
    Principal components split each unit's :math:`T` differences, and the remainder is cumulated
    and divided by its long-run standard deviation :math:`\omega_i`:

    .. math::

        \Delta y_{it} = \beta_i + \lambda_i' f_t + e_{it}, \qquad
        w_{it} = \sum_{s \le t} \hat e_{is} / \hat\omega_i.

    The statistic compares the mean square of :math:`w_{it}` with that of a Brownian bridge:

    .. math::

        PP = \sqrt{45 N} \left( \frac{\sum_{i,t} w_{it}^2}{N T^2} - \frac{1 - T^{-2}}{6} \right).

    The formula was derived for this package and not checked against the original paper. With
    normal p-values it rejects less often than the version in Pesaran, Smith and Yamagata (2013).

    References
    ----------
    Ploberger, W. and Phillips, P. C. B. (2002). Optimal testing for unit roots in panel data.
    Unpublished.

    Moon, H. R., Perron, B. and Phillips, P. C. B. (2007). Incidental trends and the power of panel
    unit root tests. Journal of Econometrics 141, 416-459.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> trending = np.arange(100)[:, None] + rng.standard_normal((100, 15))
    >>> pu.PlobergerPhillips(trending, trend="ct").fit().reject()
    True
    """

    _description = Description(
        "Ploberger-Phillips panel unit root test",
        {"PP": "left"},
        defactored(),
        limit=Normal(),
        refuses=dict.fromkeys(
            ("n", "c"), "it is built for trending series. Pass trend='ct', or use CPO or PANIC."
        ),
        assumes=COMPONENTS_ASSUMES,
    )
    _case_type = PlobergerPhillipsCase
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
    ) -> None:
        self._factors = FactorOption(n_factors, max_factors, standardize)
        self._build(data, trend, demean, unusable)

    def _make_kernel(self, setup: Setup) -> PlobergerPhillipsKernel:
        return PlobergerPhillipsKernel(self._factors.resolve(setup, self._settings))

    def _needs(self, data: Grid) -> Needs:
        return components_needs(data)
