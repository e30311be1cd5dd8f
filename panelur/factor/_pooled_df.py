"""Pooled Dickey-Fuller tests, plain or less one principal component (Westerlund 2005)."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from panelur._note import Note
from panelur._options import check_choice
from panelur.core._case import Setup, Verdict
from panelur.core._description import SOME_STATIONARY, USE_BOOTSTRAP, Assumptions, Description
from panelur.core._lag_option import LagCost
from panelur.core._model import Unusable
from panelur.core._notes import leftover_note
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import (
    MORE_FACTORS,
    DefactoringCase,
    checked_rank,
    defactored,
    defactoring_needs,
    root_mean_square,
    short_panel_note,
)
from panelur.factor._pooled import pooled_residuals, total
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.inference._schemes import Scheme
from panelur.numerics._detrend import differences, ols_detrend
from panelur.numerics._factors import Components, principal_components
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

Defactor = Literal["moon_perron", "bai_ng"] | None
_NAMES = {None: "none", "moon_perron": "Moon-Perron, one factor", "bai_ng": "Bai-Ng, one factor"}


@dataclass(frozen=True)
class Moments:
    """The limit means and variances of the pooled coefficient and t-ratio."""

    mean_rho: float
    variance_rho: float
    mean_t: float
    variance_t: float

    def standardise(
        self, a: Floats, b: Floats, s2: Floats | float, rows: Ints | int, m: int
    ) -> tuple[Floats, Floats]:
        """Return the t and rho forms for ``m`` series, from a = sum dy y(-1), b = sum y(-1)^2."""
        # The paper's (11) and (12) print these centrings upside down; its Table 1 has them right.
        t = (a / np.sqrt(b) / np.sqrt(s2) - np.sqrt(m) * self.mean_t) / np.sqrt(self.variance_t)
        return t, np.sqrt(m) * (rows * a / b - self.mean_rho) / np.sqrt(self.variance_rho)


MOMENTS: dict[Trend, Moments] = {
    "n": Moments(0, 2, 0, 1),
    "c": Moments(-3, 51 / 5, -((3 / 2) ** 0.5), 4 / 5),
    "ct": Moments(-15 / 2, 2895 / 112, -((15 / 4) ** 0.5), 277 / 448),
}
_BRIDGE = Moments(-3, 36 / 5, -((3 / 2) ** 0.5), 3 / 10)


@dataclass(frozen=True, eq=False)
class PooledDFKernel:
    """One regression of all units' differences on their lagged levels."""

    trend: Trend
    defactor: Defactor

    def regression(self, y: Floats) -> tuple[Floats, Floats, Components]:
        """Return the differences and the lagged levels as they enter, and what was removed."""
        if self.defactor == "bai_ng":
            steps = differences(y, self.trend)
            pc = principal_components(steps, 1)
            z = pc.project_out(steps)
            return z[..., 1:], z[..., :-1].cumsum(axis=-1), pc
        change, level = ols_detrend(np.diff(y), self.trend), ols_detrend(y[..., :-1], self.trend)
        if self.defactor is None:
            none = np.empty((len(y), 0))
            loadings, factors = np.empty((*y.shape[:2], 0)), change[:, :0]
            return change, level, Components(factors, loadings, none, np.zeros(len(y), np.intp))
        pc = principal_components(pooled_residuals(change, level), 1)
        return pc.project_out(change), pc.project_out(level), pc

    def __call__(self, panels: Panels, /) -> Output:
        change, level, pc = self.regression(panels.y)
        m, rows = change.shape[1] - (self.defactor is not None), change.shape[2]
        a, b = total(change, level), total(level, level)
        s2 = (total(change, change) - a * (a / b)) / (rows * m)
        moments = MOMENTS[self.trend]
        if self.defactor == "bai_ng":
            moments = _BRIDGE if self.trend == "ct" else MOMENTS["n"]
        t, rho = moments.standardise(a, b, s2, rows, m)
        details = {"loadings": pc.loadings, "sigma": root_mean_square(change)}
        if self.trend == "n":
            details["first"] = panels.y[..., 0]
        return Output({"t": t, "rho": rho}, details=details)


class PooledDFCase(DefactoringCase):
    """What is particular to PooledDF's p-values and results."""

    kernel: PooledDFKernel

    def resampler(self, scheme: Scheme) -> Sampler:
        # The statistics ignore serial correlation, so the draws must carry it.
        return self.sieve(scheme, orders=1, pooled=True)

    def residuals(self) -> tuple[Floats, Spans]:
        change, level, _ = self.kernel.regression(self.panels.y)
        resid = pooled_residuals(change, level)[0]
        return resid, Spans.full(*resid.shape)

    def lines(self) -> dict[str, str]:
        return {"Defactoring": _NAMES[self.kernel.defactor]}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = short_panel_note(self, verdict, 2, "t and rho")
        sigma = self.output.details["sigma"][0]
        spread = np.mean((sigma**2 / np.mean(sigma**2)) ** 2)
        if spread > 1.25 and verdict.method == "asymptotic":
            notes.append(
                Note(
                    "The units' error variances differ, which multiplies the variance of t and rho "
                    f'by about {spread:.1f}. Use fit("simulated"), or Westerlund.',
                    "unequal_variances",
                )
            )
        if self.kernel.defactor is not None:
            notes += leftover_note(self, verdict, 1, MORE_FACTORS)
        return notes


class PooledDF(PanelTest):
    r"""The pooled Dickey-Fuller tests with which Westerlund (2005) compares his own.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. The errors must be white noise with about the same variance in every unit, so
    these are benchmarks more than tools. The panel must be balanced.

    Parameters
    ----------
    $panel
    defactor : {None, "moon_perron", "bai_ng"}
        Remove no factor (the paper's DF); project the levels off the first principal component of
        the pooled residuals (MP); or remove that of the differences and cumulate the rest (BN).

    Notes
    -----
    Let :math:`m` be :math:`N`, or :math:`N - 1` once a factor is removed. With :math:`t_b` the
    t-ratio of :math:`b` in the pooled regression, and :math:`\mu` and :math:`v` its limit moments,

    .. math::

        \Delta y_{it} = d_{it} + b y_{i,t-1} + e_{it}, \qquad t = (t_b - \mu \sqrt{m}) / \sqrt{v}.

    ``t``, the headline, is the pooled t-ratio and ``rho`` the pooled coefficient. They are not the
    statistics of :class:`MoonPerron` or :class:`PANIC`, which allow for serial correlation.

    References
    ----------
    Westerlund, J. (2005). Pooled unit root tests in panels with a common factor. Working Paper
    2005:9, Department of Economics, Lund University.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> shocks = rng.standard_normal((100, 15)) + 2 * rng.standard_normal((100, 1))
    >>> pu.PooledDF(shocks.cumsum(axis=0), defactor="bai_ng").fit().reject()
    False
    """

    _description = Description(
        "Pooled Dickey-Fuller panel unit root test",
        {"t": "left", "rho": "left"},
        defactored(),
        limit=Normal(),
        assumes=Assumptions(white_noise="Use a test that allows for it: Westerlund, PANIC or LLC."),
    )
    _case_type = PooledDFCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        defactor: Defactor = None,
    ) -> None:
        self._defactor = check_choice("defactor", defactor, _NAMES)
        if defactor is None:
            assumes = replace(self._description.assumes, independence=USE_BOOTSTRAP)
            self._description = replace(
                self._description, hypotheses=SOME_STATIONARY, assumes=assumes
            )
        self._build(data, trend, demean, unusable)

    def _make_kernel(self, setup: Setup) -> PooledDFKernel:
        checked_rank(setup, self._needs(setup.data).units)
        return PooledDFKernel(setup.data.trend, self._defactor)

    def _needs(self, data: Grid) -> Needs:
        return defactoring_needs(LagCost(3 + N_TERMS[data.trend]), 3 if self._defactor else 2)
