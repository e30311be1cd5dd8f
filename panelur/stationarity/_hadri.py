"""The stationarity test of Hadri (2000)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_flag
from panelur.core._bandwidth_option import Bandwidth, BandwidthOption, describe_long_run
from panelur.core._case import Setup, Verdict
from panelur.core._description import SOME_INTEGRATED, Assumptions, Description, Method, Shape
from panelur.core._diagnostics import closed_residuals, serial_correlation_share
from panelur.core._lag_option import LagCost
from panelur.core._model import Unusable
from panelur.core._notes import dependence_note, serial_correlation_note
from panelur.core._panel_case import Failure
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.exceptions import _warn_ignored
from panelur.inference._kernel import Columns, Panels, PooledKernel
from panelur.inference._kpss_law import KPSSLaw
from panelur.inference._laws import Normal
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._holes import reopen
from panelur.numerics._kpss import KPSS_MOMENTS, exact_moments, partial_sum_squares
from panelur.numerics._long_run import KernelName, LongRun
from panelur.numerics._series import (
    ar1_residuals,
)
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, terms_rank
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend
from panelur.stationarity._base import NEEDS_LEVEL, NO_BOOTSTRAP, StationarityCase

_EXACT = 1e-12  # residuals below this share of a unit's range are rounding
_ROBUST_TESTS = "HadriKurozumi or HarrisLeybourneMcCabe"


@dataclass(frozen=True, eq=False)
class HadriKernel(PooledKernel):
    """Averages the units' KPSS statistics, or their numerators and denominators apart."""

    terms: Terms
    heteroskedastic: bool
    long_run: LongRun | None
    divisor: Ints  # of each unit's residual sum of squares
    mean: float  # of a unit's statistic under the null hypothesis
    variance: float

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        spans, lengths = panels.spans, panels.spans.lengths
        e = ols_detrend(panels.y - panels.y[..., :1], self.terms, spans)
        e, _ = closed_residuals(e, spans)
        # The residuals sum to zero, so the partial sums vanish on both sides of a unit's span.
        numerator = partial_sum_squares(e) / lengths**2
        units = {}
        if self.long_run is None:
            variance = np.vecdot(e, e) / self.divisor
        else:
            variance, units["bandwidth"] = self.long_run(e, lengths)
        units = {"statistic": numerator / variance} | units
        if self.heteroskedastic:
            return {"kpss": units["statistic"]}, units
        return {"numerator": numerator, "variance": variance}, units

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        lm = means["kpss"] if self.heteroskedastic else means["numerator"] / means["variance"]
        return {"z": (lm - self.mean) * np.sqrt(n_units / self.variance)}


class HadriCase(StationarityCase):
    """What is particular to Hadri's p-values and results."""

    kernel: HadriKernel

    def residuals(self) -> tuple[Floats, Spans]:
        # Persistent series look correlated with each other by accident, so filter them first.
        spans = self.panels.spans
        e, _ = closed_residuals(self.deviations()[0], spans)
        resid = ar1_residuals(e)
        rows = spans.without_first(1)
        return rows.clear_outside(reopen(resid, spans) if spans.has_holes else resid), rows

    def failure(self) -> Failure:
        y = self.panels.y[0]
        left = np.abs(self.deviations()[0]).max(axis=-1)
        exact = ~(left > _EXACT * np.ptp(y, axis=-1)) & (not self.data.terms.is_plain)
        if exact.any():
            return Failure(exact, "fitted perfectly by the deterministic terms", "")
        return super().failure()

    def figures(self) -> dict[str, Any]:
        share = serial_correlation_share(*closed_residuals(self.deviations()[0], self.panels.spans))
        diagnostics = super().figures() | {"serial_correlation_share": share}
        if self.kernel.long_run:
            diagnostics["bandwidth"] = float(self.output.units["bandwidth"].mean())
        return diagnostics

    def unit_pvalues(self, method: Method) -> Floats | None:
        if method != "asymptotic" or self.data.terms.has_breaks:  # they change the limit law
            return None
        return KPSSLaw(self.data.trend).survival(self.output.units["statistic"][0])

    def lines(self) -> dict[str, str]:
        by_unit = self.kernel.heteroskedastic
        settings = {"Variance": "by unit" if by_unit else "common to all units"}
        if self.kernel.long_run:
            used = self.output.units["bandwidth"]
            settings["Long-run variance"] = describe_long_run(self.kernel.long_run, used)
        return settings

    def doubts(self, verdict: Verdict) -> list[Note]:
        asymptotic, diagnostics = verdict.method == "asymptotic", self.diagnostics
        notes = self._serial_notes(verdict)
        if asymptotic or not diagnostics["null_factor_share"]:
            simulated = 'fit("simulated"), ' if diagnostics["null_factor_share"] else ""
            notes += dependence_note(self, f"Use {simulated}{_ROBUST_TESTS}.")
        if asymptotic and self.kernel.long_run:
            notes.append(
                Note(
                    "A long-run variance is biased in finite samples, and summing over units "
                    "magnifies that, so z is not standard normal even for white noise. Use "
                    'fit("simulated").',
                    "limit_law",
                )
            )
        if not self.kernel.heteroskedastic and self._scales_differ():
            notes.append(
                Note(
                    "The units' variances differ widely, so the largest few decide the statistic, "
                    "and this p-value assumes that all count alike. Use heteroskedastic=True.",
                    "unequal_variances",
                )
            )
        return notes + super().doubts(verdict)

    def _serial_notes(self, verdict: Verdict) -> list[Note]:
        root = self.diagnostics["null_root"]
        if verdict.method == "simulated":
            remedy = (
                f"The simulated null allows only for a first-order autoregression with the root "
                f"{root:.2f} in every unit. For other dynamics use {_ROBUST_TESTS}."
            )
            return serial_correlation_note(self, remedy)
        remedy = (
            f"The test then rejects stationary data far too {'seldom' if root < 0 else 'often'}, "
            f'even with a bandwidth. Use fit("simulated"), {_ROBUST_TESTS}.'
        )
        notes = serial_correlation_note(self, remedy)
        if root and not notes:  # too weak to see in single units, but it adds up
            return [
                Note(
                    f"The units are serially correlated (mean root {root:.2f}). {remedy}",
                    "serial_correlation",
                )
            ]
        return notes

    def _scales_differ(self) -> bool:
        """Tell whether unequal variances inflate that of the statistic by half or more."""
        e = self.deviations()[0]
        variances = np.vecdot(e, e) / self.panels.spans.lengths
        return bool(np.var(variances / variances.mean()) > 0.5)


class Hadri(PanelTest):
    r"""Hadri's test: the standardised mean of the units' KPSS statistics.

    The null hypothesis is that every unit is stationary, the alternative that some units have a
    unit root. The published p-value needs independent units. The panel may be unbalanced or
    have holes, and each unit then enters with its own number of observations; ``trend`` must be
    ``"c"`` or ``"ct"``, and a formula may add seasons and known breaks.

    Parameters
    ----------
    $panel
    heteroskedastic : bool
        Divide each unit by its own variance. False uses the mean variance, as Stata does by
        default; the units must then have the same scale.
    bandwidth : int or {"auto", "andrews"}
        The truncation lag of each unit's long-run variance, or Newey and West's (``"auto"``) or
        Andrews's rule for it. With 0 the null hypothesis is that the units are white noise.
    $kernel
    dfcor : bool
        Divide the residual sum of squares by its degrees of freedom. False divides by the number
        of periods, which is the default of R's plm. A long-run variance always does that.

    Notes
    -----
    With :math:`e_{it}` the residuals of unit :math:`i` on its deterministic terms,

    .. math::

        \eta_i = \frac{1}{T_i^2 \hat\sigma_i^2} \sum_t \Big(\sum_{s \le t} e_{is}\Big)^2,
        \qquad z = \sqrt{N}\,(\bar\eta - m) / \sqrt{v}.

    The moments :math:`m` and :math:`v` are those of the limit or, with seasons or breaks, the
    exact ones for white noise.

    The published test rejects stationary but serially correlated data nearly always, and a
    bandwidth alone does not cure that. ``fit("simulated")`` does, if the units are close to
    first-order autoregressions, and it allows for a common factor. :class:`HadriKurozumi` and
    :class:`HarrisLeybourneMcCabe` allow for richer dynamics.

    References
    ----------
    Hadri, K. (2000). Testing for stationarity in heterogeneous panel data. Econometrics Journal
    3, 148-161.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> noise = np.random.default_rng(0).standard_normal((60, 10))
    >>> pu.Hadri(noise).fit().reject(), pu.Hadri(noise.cumsum(axis=0)).fit().reject()
    (False, True)
    """

    _description = Description(
        "Hadri panel stationarity test",
        {"z": "right"},
        SOME_INTEGRATED,
        limit=Normal(),
        refuses=NO_BOOTSTRAP | NEEDS_LEVEL,
        shape=Shape.HOLED,
        fits_terms=True,
        assumes=Assumptions(white_noise=None),
    )
    _case_type = HadriCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        heteroskedastic: bool = True,
        bandwidth: Bandwidth = 0,
        kernel: KernelName = "bartlett",
        dfcor: bool = True,
    ) -> None:
        self._heteroskedastic = check_flag("heteroskedastic", heteroskedastic)
        self._dfcor = check_flag("dfcor", dfcor)
        self._bandwidth = BandwidthOption(0 if bandwidth is None else bandwidth, kernel)
        self._white_noise = not bandwidth
        if bandwidth and not dfcor:
            remedy = "It belongs to bandwidth=0."
            _warn_ignored(["dfcor"], "a long-run variance has no such correction", remedy)
        self._build(data, trend, demean, unusable)

    def _make_kernel(self, setup: Setup) -> HadriKernel:
        long_run = None if self._white_noise else self._bandwidth.resolve(np.zeros(1, np.intp))
        terms, spans = setup.data.terms, setup.panels.spans
        rank = N_TERMS[terms.trend] if terms.is_plain else terms_rank(spans, terms)
        dof = spans.lengths - rank
        divisor = dof if self._dfcor and long_run is None else spans.lengths
        mean, variance = KPSS_MOMENTS[terms.trend]
        if not terms.is_plain:
            means, variances = exact_moments(terms, spans)
            scale = divisor / dof
            mean, variance = float(np.mean(means * scale)), float(np.mean(variances * scale**2))
        return HadriKernel(terms, self._heteroskedastic, long_run, divisor, mean, variance)

    def _needs(self, data: Grid) -> Needs:
        # A regression in levels has no impulse dummies, which the base would count.
        impulses = data.terms.count(0) - data.terms.count()
        cost = LagCost(N_TERMS[data.trend] - impulses)
        return Needs(cost, dof=2)  # with one, the statistic is a constant
