"""The stationarity test of Harris, Leybourne and McCabe (2005), for any dependence."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_integer
from panelur.core._bandwidth_option import (
    Bandwidth,
    BandwidthOption,
    bandwidth_setting,
    describe_long_run,
)
from panelur.core._case import Setup, Verdict
from panelur.core._description import SOME_INTEGRATED, Assumptions, Description
from panelur.core._lag_option import LagCost
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Normal
from panelur.numerics._detrend import deterministic_terms, ols_detrend
from panelur.numerics._long_run import KernelName, LongRun
from panelur.numerics._types import Trend
from panelur.stationarity._base import NEEDS_LEVEL, NO_BOOTSTRAP, StationarityCase

_MIN_PRODUCTS = 4
_POWERFUL_FROM = {"c": 50, "ct": 150}  # periods, at the default k


@dataclass(frozen=True, eq=False)
class HLMKernel:
    """Studentises the sum of the units' autocorrelations at one long lag."""

    trend: Trend
    k: int
    long_run: LongRun

    def __call__(self, panels: Panels, /) -> Output:
        periods = panels.spans.n_periods
        z = ols_detrend(panels.y - panels.y[..., :1], self.trend)
        z /= np.sqrt(np.vecdot(z, z) / periods)[..., None]
        products = z[..., self.k :] * z[..., : -self.k]
        # Detrending biases a unit's sum of products by about -trace[(d'd)^-1 K(d z)], with K the
        # kernel sum. The terms d are orthogonal, so the trace is a sum over them.
        bias = np.zeros(z.shape[:-1])
        for d in deterministic_terms(periods, self.trend):
            bias += self.long_run(d * z, np.array([periods]))[0] * periods / (d @ d)
        rows = np.array([periods - self.k])
        a = products.sum(axis=1, keepdims=True)
        variance, bandwidth = self.long_run(a, rows)
        unit_sums = products.sum(axis=-1) + bias
        statistic = unit_sums.sum(axis=-1) / np.sqrt(rows * variance[:, 0])
        units = {"autocorrelation": unit_sums / rows}
        return Output({"S": statistic}, units, {"bandwidth": bandwidth})


class HLMCase(StationarityCase):
    """What is particular to HarrisLeybourneMcCabe's p-values and results."""

    kernel: HLMKernel

    def lines(self) -> dict[str, str]:
        long_run = describe_long_run(self.kernel.long_run, self.output.details["bandwidth"])
        return {"Lag k": str(self.kernel.k), "Long-run variance": long_run}

    def figures(self) -> dict[str, Any]:
        bandwidth = int(self.output.details["bandwidth"][0, 0])
        return super().figures() | {"k": self.kernel.k, "bandwidth": bandwidth}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes, data = self.many_units_note(verdict), self.data
        if not verdict.rejects and data.n_periods < _POWERFUL_FROM[data.trend]:
            notes.append(
                Note(
                    f"With {data.n_periods} periods and trend={data.trend!r}, even random walks "
                    f"show little autocorrelation at lag {self.kernel.k}, so not rejecting says "
                    'little. Use a smaller k with fit("simulated"), or HadriKurozumi.',
                    "low_power",
                )
            )
        return notes + super().doubts(verdict)


class HarrisLeybourneMcCabe(PanelTest):
    r"""Harris, Leybourne and McCabe's test: the units' summed autocorrelations at a long lag.

    The null hypothesis is that every unit is stationary, the alternative that some units have a
    unit root. Serial correlation and dependence between the units may take any form, and there
    may be more units than periods. The panel must be balanced; ``trend`` must be ``"c"`` or
    ``"ct"``.

    Parameters
    ----------
    $panel
    k : int, optional
        The lag, at which a stationary unit must have no autocorrelation left. By default
        sqrt(3 T), rounded up.
    bandwidth : int or {"auto", "andrews"}, optional
        The truncation lag of the long-run variances, or Newey and West's (``"auto"``) or
        Andrews's rule for it. By default 12 (T/100)^(1/4), rounded up.
    $kernel

    Notes
    -----
    Let :math:`z_{it}` be the residuals of unit :math:`i` on its deterministic terms, scaled to
    variance one. With :math:`\hat\omega^2` the long-run variance of :math:`a_t`,

    .. math::

        a_t = \sum_i z_{it} z_{i,t-k}, \qquad
        S = \frac{\sum_{t > k} a_t + \sum_i c_i}{\hat\omega \sqrt{T - k}}.

    The term :math:`c_i` is the authors' correction for the bias from detrending; under ``"c"`` it
    is the long-run variance of :math:`z_{it}`. The formulas and the defaults were checked by
    derivation and simulation, not against the article. With trends the test has little power
    unless there are several hundred periods.

    References
    ----------
    Harris, D., Leybourne, S. and McCabe, B. (2005). Panel stationarity tests for purchasing power
    parity with cross-sectional dependence. Journal of Business and Economic Statistics 23,
    395-409.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> noise = rng.standard_normal((200, 10)) + rng.standard_normal((200, 1))
    >>> pu.HarrisLeybourneMcCabe(noise).fit().reject()
    False
    >>> pu.HarrisLeybourneMcCabe(noise.cumsum(axis=0)).fit().reject()
    True
    """

    _description = Description(
        "Harris-Leybourne-McCabe panel stationarity test",
        {"S": "right"},
        SOME_INTEGRATED,
        limit=Normal(),
        refuses=NO_BOOTSTRAP | NEEDS_LEVEL,
        assumes=Assumptions(white_noise=None),
    )
    _case_type = HLMCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        k: int | None = None,
        bandwidth: Bandwidth | None = None,
        kernel: KernelName = "bartlett",
    ) -> None:
        self._k = None if k is None else check_integer("k", k, 1)
        self._bandwidth = BandwidthOption(bandwidth, kernel)
        self._build(data, trend, demean, unusable)

    def _make_kernel(self, setup: Setup) -> HLMKernel:
        periods = setup.data.n_periods
        k = self._k or math.ceil(math.sqrt(3 * periods))
        if periods < k + _MIN_PRODUCTS:
            raise PanelError(
                f"k={k} needs at least {k + _MIN_PRODUCTS} periods, and the panel has {periods}. "
                "Use a smaller k."
            )
        default = np.array([math.ceil(12 * (periods / 100) ** 0.25)])
        long_run = self._bandwidth.resolve(default)
        self._settings |= {"k": k, "bandwidth": bandwidth_setting(long_run, setup.data)}
        return HLMKernel(setup.data.trend, k, long_run)

    def _needs(self, data: Grid) -> Needs:
        return Needs(LagCost(9))  # the default k leaves enough products from ten periods on
