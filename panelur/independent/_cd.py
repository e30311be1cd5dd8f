"""Pesaran's (2004) test of cross-sectional dependence."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from panelur._note import Note
from panelur._options import check_choice
from panelur.core._case import Setup, Verdict
from panelur.core._description import NO_ASSUMPTIONS, Description, Hypotheses, Null, Shape
from panelur.core._lag_option import LagCost, LagOption, Lags, search_end
from panelur.core._model import Unusable
from panelur.core._notes import strongly_correlated
from panelur.core._panel_case import PanelCase
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.independent._cd_bootstrap import SignsByUnit
from panelur.inference._kernel import Columns, Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.inference._schemes import Scheme
from panelur.numerics._adf import adf_residuals, choose_lags
from panelur.numerics._correlation import cd_statistic, cd_variance
from panelur.numerics._detrend import differences, ols_detrend
from panelur.numerics._holes import per_date
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend

Target = Literal["residuals", "levels", "differences"]

_HARMLESS_VARIANCE = 1.15  # of CD, whose size is then below 7%


@dataclass(frozen=True, eq=False)
class CDKernel:
    """Sums the pairwise correlations, each weighted by the root of its shared periods."""

    trend: Trend
    rule: LagRule
    on: Target

    def __call__(self, panels: Panels) -> Output:
        u, spans, units = self.series(panels)
        cd, pairs = cd_statistic(u, spans)
        usable = np.isfinite(u.sum(axis=-1))
        return Output({"CD": cd}, units, {"pairs": pairs, "usable": usable})

    def series(self, panels: Panels) -> tuple[Floats, Spans, Columns]:
        """Return what is correlated, its spans, and the units' lags if there are any."""
        y, spans = panels.y, panels.spans
        if self.on == "differences":
            if not spans.has_holes:
                return np.diff(y), spans.differenced(), {}
            # A correlation takes out the mean step, but a step across a hole has more drift.
            steps = np.insert(differences(y, "ct", spans), 0, 0.0, axis=-1)
            return per_date(steps, spans), spans.without_first(1), {}
        if self.on == "levels":
            return ols_detrend(y, "ct" if self.trend == "ct" else "c", spans), spans, {}
        lags = choose_lags(y, spans, self.trend, self.rule)
        lost = 1 + (lags if self.rule.criterion and len(y) > 1 else lags[0])
        resid = per_date(adf_residuals(y, spans, self.trend, lags), spans)
        return resid, spans.without_first(lost), {"lags": lags}


class CDCase(PanelCase):
    """What is particular to PesaranCD's p-values and results."""

    kernel: CDKernel

    def residuals(self) -> tuple[Floats, Spans]:
        u, spans, _ = self.kernel.series(self.panels)
        return u[0], spans

    def resampler(self, scheme: Scheme) -> Sampler:
        if scheme != "sieve_wild":
            raise PanelError(
                f"PesaranCD does not take scheme={scheme!r}, which keeps the very dependence that "
                "it tests for. Leave scheme out."
            )
        orders = self.rule.orders if self.has_lags else search_end(self.data)
        return SignsByUnit(self.panels, self.data.terms, orders)

    def lines(self) -> dict[str, str]:
        return {"Correlations of": self.kernel.on} | super().lines()

    def figures(self) -> dict[str, Any]:
        return {"pairs": int(self.output.details["pairs"][0])}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes, n = [], self.data.n_units
        if self.kernel.on == "levels":
            notes.append(
                Note(
                    "The levels of independent random walks are spuriously correlated. If the "
                    "series may have unit roots, use on='residuals'.",
                    "spurious_correlation",
                )
            )
        inflation = self._inflation()
        if inflation > 1 and verdict.method != "bootstrap":
            notes.append(
                Note(
                    "The units' variances move together over time, as after a variance break. That "
                    f"makes the variance of CD about {inflation:.1f} instead of 1, and this "
                    'p-value too small. Use fit("bootstrap").',
                    "changing_variance",
                )
            )
        if self.data.demean:
            notes.append(
                Note(
                    "Removing the cross-section mean pushes CD below zero even for independent "
                    "units. Use demean=False.",
                    "demeaned",
                )
            )
        elif not verdict.rejects and self._cancels(inflation):
            notes.append(
                Note(
                    "The correlations are large but of both signs, so they cancel in CD. Treat the "
                    "units as dependent.",
                    "dependence",
                )
            )
        if left_out := n * (n - 1) // 2 - self.diagnostics["pairs"]:
            notes.append(
                Note(
                    f"{left_out:,} pairs of units have no correlation, as they share fewer than "
                    "two periods or one is constant in them. Use balance() for a test on all "
                    "pairs.",
                    "unmatched_pairs",
                )
            )
        return notes

    def _inflation(self) -> float:
        """Return the variance of CD where moving variances raise it clearly, and 1 elsewhere."""
        if self.kernel.on == "levels":
            return 1.0
        variance, error = cd_variance(*self.residuals())
        # A correlation r adds 2 r^2 by itself, and up to twice as much more by chance.
        correlated = 6 * self.diagnostics["mean_abs_correlation"] ** 2
        return variance if variance > _HARMLESS_VARIANCE + 4 * error + correlated else 1.0

    def _cancels(self, inflation: float) -> bool:
        """Tell whether the correlations are larger than chance and moving variances explain."""
        chance = np.sqrt(inflation) * self.diagnostics["chance_abs_correlation"]
        observed = self.diagnostics["mean_abs_correlation"]
        return strongly_correlated(self) and observed > 1.25 * chance


class PesaranCD(PanelTest):
    r"""Pesaran's CD test of cross-sectional dependence.

    The null hypothesis is that the units are uncorrelated, as first-generation unit root tests
    assume. The test is two-sided. Each pair of units is correlated over the periods that it
    shares, so the panel may be unbalanced and have holes.

    Parameters
    ----------
    $panel
    on : {"residuals", "levels", "differences"}
        What to correlate: the residuals of each unit's ADF regression, the series itself (less
        its own trend under ``"ct"``), or its first differences.
    $lags

    Notes
    -----
    With :math:`r_{ij}` the correlation over the :math:`T_{ij}` periods that a pair shares,

    .. math::

        CD = \sqrt{\frac{2}{N (N - 1)}} \sum_{i < j} \sqrt{T_{ij}} \, r_{ij}.

    The normal p-value is too small if the units' variances move together. ``fit("bootstrap")``
    allows for that: it keeps the size of every shock, and draws its sign unit by unit.

    Positive and negative correlations cancel in CD, so it can miss a factor whose loadings have
    both signs: see ``mean_abs_correlation`` in the diagnostics.

    References
    ----------
    Pesaran, M. H. (2004). General diagnostic tests for cross section dependence in panels.
    Cambridge Working Papers in Economics 0435.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> shocks = rng.standard_normal((60, 10)) + rng.standard_normal((60, 1))
    >>> pu.PesaranCD(shocks.cumsum(axis=0)).fit().reject()
    True
    """

    _description = Description(
        "Pesaran CD test of cross-sectional dependence",
        {"CD": "both"},
        Hypotheses(Null.UNCORRELATED, "The units are uncorrelated", "The units are correlated"),
        limit=Normal(),
        shape=Shape.HOLED,
        assumes=NO_ASSUMPTIONS,
    )
    _case_type = CDCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        on: Target = "residuals",
        lags: Lags = "bic",
        max_lags: int | None = None,
    ) -> None:
        self._on = check_choice("on", on, get_args(Target))
        option = LagOption(lags, max_lags) if self._on == "residuals" else None
        if option is None:
            LagOption.refuse(lags, max_lags, f"on={on!r} takes no lags. Leave them out.")
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> CDKernel:
        spans = setup.panels.spans
        if np.count_nonzero(spans.mask(1).sum(axis=0) > 1) < 2:
            raise PanelError("No two units share three periods, so there is nothing to correlate.")
        return CDKernel(setup.data.trend, setup.rule, self._on)

    def _needs(self, data: Grid) -> Needs:
        return super()._needs(data) if self._on == "residuals" else Needs(LagCost(2))
