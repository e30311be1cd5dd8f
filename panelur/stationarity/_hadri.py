"""The stationarity test of Hadri (2000)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._options import check_flag
from panelur.core._bandwidth_option import Bandwidth, BandwidthOption
from panelur.core._diagnostics import serial_correlation_share
from panelur.core._lag_option import LagCost
from panelur.core._model import Method, Unusable
from panelur.core._notes import dependence_note, serial_correlation_note
from panelur.core._results import Results
from panelur.inference._kernel import Columns, Panels, PooledKernel
from panelur.inference._kpss_law import KPSSLaw
from panelur.numerics._autoregression import ar_residuals, yule_walker
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._long_run import KernelName, LongRun
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Trend
from panelur.stationarity._base import StationarityTest, partial_sum_squares, standardise

_ROBUST_TESTS = "HadriKurozumi or HarrisLeybourneMcCabe"


@dataclass(frozen=True, eq=False)
class HadriKernel(PooledKernel):
    """Averages the units' KPSS statistics, or their numerators and denominators apart."""

    trend: Trend
    heteroskedastic: bool
    long_run: LongRun | None
    dfcor: bool

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        lengths = panels.spans.lengths
        e = ols_detrend(panels.y - panels.y[..., :1], self.trend, panels.spans)
        # The residuals sum to zero, so the partial sums vanish on both sides of a unit's span.
        numerator = partial_sum_squares(e) / lengths**2
        units = {}
        if self.long_run is None:
            variance = np.vecdot(e, e) / (lengths - self.dfcor * N_TERMS[self.trend])
        else:
            variance, units["bandwidth"] = self.long_run(e, lengths)
        units = {"statistic": numerator / variance} | units
        if self.heteroskedastic:
            return {"kpss": units["statistic"]}, units
        return {"numerator": numerator, "variance": variance}, units

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        lm = means["kpss"] if self.heteroskedastic else means["numerator"] / means["variance"]
        return {"z": standardise(lm, n_units, self.trend)}


class Hadri(StationarityTest):
    """Hadri's test: the standardised mean of the units' KPSS statistics.

    The null hypothesis is that every unit is stationary, the alternative that some units have a
    unit root. The published p-value needs independent units. The panel may be unbalanced, and
    each unit then enters with its own length; ``trend`` must be ``"c"`` or ``"ct"``.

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

    _title = "Hadri panel stationarity test"
    _tails = {"z": "right"}
    _unbalanced = True
    _min_dof = 2  # with one, the statistic is a constant
    _serial_remedy = ""  # it depends on the method: see _serial_notes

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
        self._bandwidth = BandwidthOption(bandwidth, kernel)
        self._white_noise = not bandwidth
        super().__init__(data, trend, demean, unusable)

    def _make_kernel(self) -> HadriKernel:
        long_run = None if self._white_noise else self._bandwidth.resolve(np.zeros(1, np.intp))
        return HadriKernel(self._data.trend, self._heteroskedastic, long_run, self._dfcor)

    def _lag_cost(self) -> LagCost:
        return LagCost(N_TERMS[self._data.trend])

    def _residuals(self) -> tuple[Floats, Spans]:
        # Persistent series look correlated with each other by accident, so filter them first.
        e, spans = self._deviations()[0], self._panels.spans.without_first(1)
        return spans.clear_outside(ar_residuals(e, yule_walker(e, np.ones(1, np.intp)))), spans

    def _own_diagnostics(self) -> dict[str, Any]:
        share = serial_correlation_share(self._deviations()[0], self._panels.spans)
        diagnostics = {"serial_correlation_share": share}
        if not self._white_noise:
            diagnostics["bandwidth"] = float(self._output.units["bandwidth"].mean())
        return diagnostics

    def _unit_pvalues(self, method: Method) -> Floats | None:
        if method != "asymptotic":
            return None
        return KPSSLaw(self._data.trend).survival(self._output.units["statistic"][0])

    def _settings(self) -> dict[str, str]:
        settings = {"Variance": "by unit" if self._heteroskedastic else "common to all units"}
        if not self._white_noise:
            used = self._output.units["bandwidth"]
            settings["Long-run variance"] = self._bandwidth.describe(used)
        return settings

    def _own_notes(self, results: Results) -> list[str]:
        asymptotic, diagnostics = results.method == "asymptotic", results.diagnostics
        notes = self._serial_notes(results)
        if asymptotic or not diagnostics["null_factor_share"]:
            simulated = 'fit("simulated"), ' if diagnostics["null_factor_share"] else ""
            notes += dependence_note(diagnostics, self._data, f"Use {simulated}{_ROBUST_TESTS}.")
        if asymptotic and not self._white_noise:
            notes.append(
                "A long-run variance is biased in finite samples, and summing over units magnifies "
                'that, so z is not standard normal even for white noise. Use fit("simulated").'
            )
        if not self._heteroskedastic and self._scales_differ():
            notes.append(
                "The units' variances differ widely, so the largest few decide the statistic, and "
                "this p-value assumes that all count alike. Use heteroskedastic=True."
            )
        return notes

    def _serial_notes(self, results: Results) -> list[str]:
        diagnostics, root = results.diagnostics, results.diagnostics["null_root"]
        if results.method == "simulated":
            remedy = (
                f"The simulated null allows only for a first-order autoregression with the root "
                f"{root:.2f} in every unit. For other dynamics use {_ROBUST_TESTS}."
            )
            return serial_correlation_note(diagnostics, self._data.n_units, remedy)
        remedy = (
            f"The test then rejects stationary data far too {'seldom' if root < 0 else 'often'}, "
            f'even with a bandwidth. Use fit("simulated"), {_ROBUST_TESTS}.'
        )
        notes = serial_correlation_note(diagnostics, self._data.n_units, remedy)
        if root and not notes:  # too weak to see in single units, but it adds up
            return [f"The units are serially correlated (mean root {root:.2f}). {remedy}"]
        return notes

    def _scales_differ(self) -> bool:
        """Tell whether unequal variances inflate that of the statistic by half or more."""
        e = self._deviations()[0]
        variances = np.vecdot(e, e) / self._panels.spans.lengths
        return bool(np.var(variances / variances.mean()) > 0.5)
