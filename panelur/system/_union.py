"""The library's own bootstrap union of four panel unit root statistics."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self, cast, get_args

import numpy as np

from panelur._note import Note
from panelur._options import check_choice
from panelur.core._case import Setup, Verdict
from panelur.core._description import NO_ASSUMPTIONS, Description, Shape
from panelur.core._lag_option import LagOption
from panelur.core._model import Unusable
from panelur.core._panel_case import PanelCase
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.data._terms import with_seasons
from panelur.exceptions import PanelError
from panelur.inference._kernel import Kernel, Panels, Sampler, evaluate
from panelur.inference._schemes import Scheme
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Bools, Floats, Ints, Trend
from panelur.system._union_fit import Fit, UnionKernel, Width, follows_mean, lag_cost

_SEASONAL_CALENDARS = (4, 12)
_FITTED = "its statistics and their null distribution are fitted to the panel."


class UnionCase(PanelCase):
    """Unlike other tests, this one has a kernel of its own for each panel."""

    kernel: UnionKernel

    @classmethod
    def of(cls, setup: Setup, kernel: Kernel) -> Self:
        lags = cast(UnionKernel, kernel).fits[0].structure.regressions.lags
        return super().of(replace(setup, rule=LagRule(lags)), kernel)

    def on(self, y: Floats, x: list[Floats] | None = None) -> Self:
        with np.errstate(all="ignore"):
            panels = self.prepare(y, [])
        kernel = self.kernel.fitted_to(panels)
        return replace(self, panels=panels, kernel=kernel, output=evaluate(kernel, panels))

    def take(self, which: Ints | Bools) -> Self:
        return replace(super().take(which), kernel=self.kernel.take(which))

    def resampler(self, scheme: Scheme) -> Sampler:
        if scheme != "sieve_wild":
            raise PanelError(
                f"Union draws from a wild sieve of its own, and has no scheme={scheme!r}. Leave "
                "scheme out."
            )
        return self.kernel

    def figures(self) -> dict[str, Any]:
        found = self._fit.structure
        return {
            "n_factors": found.n_factors,
            "faint_factor": self._faint_factor(),
            "cointegrated_null": self._fit.cointegrated,
            "lags_needed": found.lags_needed,
            "sieve_order": found.sieve_order,
        }

    def lines(self) -> dict[str, str]:
        own = "stationary" if self._fit.cointegrated else "I(1)"
        count = self._fit.structure.n_factors
        model = f"{count} I(1) factor{'s' if count > 1 else ''} and {own} parts of their own"
        return super().lines() | {"Null model": f"{self.kernel.width}: {model if count else own}"}

    def doubts(self, verdict: Verdict) -> list[Note]:
        found, notes = self._fit.structure, []
        if verdict.rejects and self._faint_factor():
            text = (
                "The units are correlated, but too faintly for a factor to be found. One faint "
                "common trend would also give this rejection. Test the units' average too."
            )
            notes.append(Note(text, "faint_factor"))
        if verdict.rejects and found.lags_needed > found.regressions.lags.max():
            remedy = "Use null='wide'." if self.kernel.width == "standard" else "Use more lags."
            text = (
                f"The series need {found.lags_needed} lags, as random walks with much noise do, "
                f"and with fewer the p-value is too small. {remedy}"
            )
            notes.append(Note(text, "missed_lags"))
        return notes

    def _faint_factor(self) -> bool:
        """Tell whether the units share something, although no factor was found."""
        found, data = self._fit.structure, self.data
        if found.n_factors or not data.demean:
            return found.faint_factor
        raw = Panels(data.spans.hold_flat(data.values)[None], data.spans)
        before = replace(self.treatment, demean=False)(raw)
        return follows_mean(self.panels, before, data.trend)

    @property
    def _fit(self) -> Fit:
        return self.kernel.fits[0]


class Union(PanelTest):
    r"""A bootstrap union of four tests that every observed series has a unit root.

    The alternative is that some units are stationary. This test is the library's own: it has no
    asymptotic theory, and rests on simulation. The units may be dependent, and the panel may be
    unbalanced or have holes. On a quarterly or monthly calendar it removes seasonal means unasked.

    Parameters
    ----------
    $panel
    null : {"standard", "wide"}
        The standard null has short lags and no cointegration, and gives the test its power. The
        wide one also covers units that share a stochastic trend, and random walks seen through
        much noise. Use it to confirm a rejection, not to decide: it has far less power.
    lags : int or mapping, optional
        Lagged differences. By default one order is chosen for the whole panel, at least 1.

    Notes
    -----
    Each unit is detrended by OLS and by GLS, which gives :math:`x_{it}` in

    .. math::

        \Delta x_{it} = b_i x_{i,t-1} + \sum_{j=1}^p a_{ij} \Delta x_{i,t-j}
            + c_{i0} z_{it} + c_{i1} z_{i,t-1} + e_{it}.

    The covariate :math:`z_{it}` is a weighted sum of the other units' differences, and enters only
    if there is a common factor. From the t-ratios of :math:`b_i` come

    - ``near_unity``, the mean GLS ratio;
    - ``far_start``, the standardised mean OLS ratio less 0.4 times the standardised GLS one;
    - ``few_units``, the mean of the lowest :math:`\max(\lfloor N/10 \rfloor, 1) + 1` OLS ratios,
      which without a factor are each the larger of the forward and the backward ratio;
    - ``t_bar``, the mean OLS ratio without the covariate.

    With :math:`m_k` and :math:`s_k` the mean and standard deviation of statistic :math:`S_k` in
    bootstrap draws from a fixed seed, the headline is

    .. math:: U = \min_k (S_k - m_k) / s_k .

    Only the p-value of ``U`` allows for having looked at all four. ``diagnostics`` adds
    ``n_factors``, ``faint_factor``, ``cointegrated_null``, ``lags_needed`` and ``sieve_order``.

    References
    ----------
    Smeekes, S. and Taylor, A. M. R. (2012). Bootstrap union tests for unit roots in the presence
    of nonstationary volatility. Econometric Theory 28, 422-456.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> shocks = rng.standard_normal((60, 12)) + 2 * rng.standard_normal((60, 1))
    >>> y = np.hstack([shocks[:, :2], shocks[:, 2:].cumsum(axis=0)])  # two are stationary
    >>> pu.Union(y).fit(reps=199).reject(), pu.Union(y[:, 2:]).fit(reps=199).reject()
    (True, False)
    """

    _description = Description(
        "Bootstrap union panel unit root test",
        dict.fromkeys(["U", "near_unity", "far_start", "few_units", "t_bar"], "left"),
        default_method="bootstrap",
        refuses={
            "asymptotic": _FITTED,
            "simulated": _FITTED,
            "n": "its statistics are those of detrended series. Use Fisher or LLC.",
        },
        shape=Shape.HOLED,
        assumes=NO_ASSUMPTIONS,
    )
    _case_type = UnionCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        null: Width = "standard",
        lags: int | Mapping[Any, int] | None = None,
    ) -> None:
        self._width = self._settings["null"] = check_choice("null", null, get_args(Width))
        self._lags_are_given = lags is not None
        self._build(data, trend, demean, unusable, LagOption(lags, search=False))

    def _configure(self, data: Any, trend: Trend | None, demean: bool | None) -> Grid:
        grid = super()._configure(data, trend, demean)
        period = grid.seasonal_period
        if period in _SEASONAL_CALENDARS and grid.n_periods >= 2 * period:
            return with_seasons(grid)
        return grid

    def _needs(self, data: Grid) -> Needs:
        return Needs(lag_cost(data.trend), dof=3)  # with fewer a t-ratio has no variance

    def _make_kernel(self, setup: Setup) -> UnionKernel:
        lags = setup.rule.orders if self._lags_are_given else None
        return UnionKernel(setup.treatment, self._width, lags).fitted_to(setup.panels)
