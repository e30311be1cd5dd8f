"""The fixed-T test of Harris and Tzavalis (1999)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur.core._case import Setup, Verdict
from panelur.core._description import COMMON_ROOT, USE_BOOTSTRAP, Assumptions, Description
from panelur.core._model import Unusable
from panelur.core._panel_test import PanelTest
from panelur.core._pooled_root import effective_units, pooled_root_notes
from panelur.independent._lagless import LaglessCase
from panelur.inference._kernel import Columns, Panels, PooledKernel
from panelur.inference._laws import Normal
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats, Trend


def _moments(trend: Trend, n: int) -> tuple[float, float]:
    """Return the null mean of the root, and its variance times N, for n regression rows."""
    if trend == "n":
        return 1, 2 / (n * (n - 1))
    if trend == "c":
        return 1 - 3 / (n + 1), 3 * (17 * n**2 - 20 * n + 17) / (5 * (n - 1) * (n + 1) ** 3)
    return 1 - 7.5 / (n + 2), 15 * (193 * n**2 - 728 * n + 1147) / (112 * (n - 2) * (n + 2) ** 3)


@dataclass(frozen=True, eq=False)
class HarrisTzavalisKernel(PooledKernel):
    """Standardises the within estimator of a common root by its exact fixed-T moments."""

    trend: Trend
    rows: int

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        fit = panels.adf(self.trend, LagRule.common(0, panels.spans.n_units))
        terms = {"xx": fit.level_ss, "xy": (1 + fit.slope) * fit.level_ss}
        return terms, {"statistic": fit.tstat(), "rho": 1 + fit.slope}

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        mean, variance = _moments(self.trend, self.rows)
        return {"z": (means["xy"] / means["xx"] - mean) * np.sqrt(n_units / variance)}


class HarrisTzavalisCase(LaglessCase):
    """What is particular to HarrisTzavalis's p-values and results."""

    def figures(self) -> dict[str, Any]:
        means = self.output.details
        return {
            "rho": float(means["xy"][0] / means["xx"][0]),
            "effective_units": effective_units(self.panels.y[0]),
        }

    def doubts(self, verdict: Verdict) -> list[Note]:
        return pooled_root_notes(self, verdict)


class HarrisTzavalis(PanelTest):
    r"""Harris and Tzavalis's test for panels with many units and few periods.

    The null hypothesis is that every unit has a unit root, the alternative that all units are
    stationary with one common root. The panel must be balanced. Except under
    ``fit("bootstrap")``, errors must be serially uncorrelated and independent across units, with
    one variance. The moments use T - 1 rows, as Stata's ``altt`` option does.

    Parameters
    ----------
    $panel

    Notes
    -----
    With each unit's own deterministic terms :math:`d_{it}`, and the exact mean :math:`\mu` and
    variance :math:`\sigma^2` that the estimate has under the null for this many periods,

    .. math::

        y_{it} = d_{it} + \rho y_{i,t-1} + e_{it}, \qquad z = \sqrt{N} (\hat\rho - \mu) / \sigma.

    References
    ----------
    Harris, R. D. F. and Tzavalis, E. (1999). Inference for unit roots in dynamic panels where the
    time dimension is fixed. Journal of Econometrics 91, 201-226.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> noise = np.random.default_rng(0).standard_normal((8, 200))
    >>> pu.HarrisTzavalis(noise).fit().reject()
    True
    """

    _description = Description(
        "Harris-Tzavalis panel unit root test",
        {"z": "left"},
        COMMON_ROOT,
        limit=Normal(),
        assumes=Assumptions(
            USE_BOOTSTRAP, 'This test has no lags: use fit("bootstrap"), or IPS with lags.'
        ),
    )
    _case_type = HarrisTzavalisCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
    ) -> None:
        self._build(data, trend, demean, unusable)

    def _make_kernel(self, setup: Setup) -> HarrisTzavalisKernel:
        return HarrisTzavalisKernel(setup.data.trend, setup.data.n_periods - 1)
