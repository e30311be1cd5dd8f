"""The test of Im, Pesaran and Shin (2003)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._options import check_flag
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._results import Results
from panelur.independent._unit_adf import UnitADFTest
from panelur.inference import _published
from panelur.inference._kernel import Columns, Output, Panels, PooledKernel
from panelur.inference._laws import Law, Normal, Tabulated
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats, Trend


@dataclass(frozen=True, eq=False)
class IPSKernel(PooledKernel):
    """Averages the unit t-ratios, and standardises by their tabulated moments."""

    trend: Trend
    rule: LagRule
    dfcor: bool

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        fit = adf(panels.y, panels.spans, self.trend, self.rule)
        units = fit.columns(self.dfcor)
        mean, variance = _published.ips_moments(self.trend, fit.rows, fit.lags)
        terms = {"t": units["statistic"], "mean": mean, "variance": variance}
        if self.trend == "c" and not self.rule.orders.any():
            terms["mean_1"], terms["variance_1"] = _published.ips_moments_without_lags(fit.rows)
        return terms, units

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        t_bar = means["t"]
        out = {"W_tbar": (t_bar - means["mean"]) * np.sqrt(n_units / means["variance"])}
        out["t_bar"] = t_bar
        if "mean_1" in means:
            out["Z_tbar"] = (t_bar - means["mean_1"]) * np.sqrt(n_units / means["variance_1"])
        return out


class IPS(UnitADFTest):
    """Im, Pesaran and Shin's test: the standardised mean of the units' ADF t-ratios.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Units must be independent, except under ``fit("bootstrap")``. The panel may be
    unbalanced; ``trend`` must be ``"c"`` or ``"ct"``.

    Parameters
    ----------
    $panel
    $lags
    $dfcor

    Notes
    -----
    ``W_tbar`` is the headline. ``t_bar`` has no asymptotic p-value, only exact critical values
    for balanced panels without lags. ``Z_tbar`` is reported only where its table holds: with
    intercepts and no lags.

    References
    ----------
    Im, K. S., Pesaran, M. H. and Shin, Y. (2003). Testing for unit roots in heterogeneous panels.
    Journal of Econometrics 115, 53-74.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> noise = np.random.default_rng(0).standard_normal((60, 10))
    >>> pu.IPS(noise).fit().reject(), pu.IPS(noise.cumsum(axis=0)).fit().reject()
    (True, False)
    """

    _title = "Im-Pesaran-Shin panel unit root test"
    _tails = {"W_tbar": "left", "t_bar": "left", "Z_tbar": "left"}
    _refused_trends = {"n": "its moments are tabulated with intercepts only. Use Fisher or LLC."}
    _min_dof = 3  # with fewer the t-ratio has no variance

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags = "bic",
        max_lags: int | None = None,
        dfcor: bool = True,
    ) -> None:
        self._dfcor = check_flag("dfcor", dfcor)
        super().__init__(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self) -> IPSKernel:
        return IPSKernel(self._data.trend, self._rule, self._dfcor)

    def _limit_laws(self, output: Output) -> dict[str, Law]:
        data, points = self._data, np.full(3, np.nan)
        if data.is_balanced and not self._rule.orders.any():
            points = _published.ips_critical_values(data.trend, data.n_units, data.n_periods - 1)
        return {"W_tbar": Normal(), "t_bar": Tabulated(points), "Z_tbar": Normal()}

    def _own_notes(self, results: Results) -> list[str]:
        notes = super()._own_notes(results)
        rows = self._panels.spans.lengths - 1 - self._output.units["lags"][0]
        short = np.count_nonzero(rows < _published.IPS_FIRST_COLUMN)
        if short and results.method == "asymptotic":
            notes.append(
                f"{short:,} of the units have fewer than {_published.IPS_FIRST_COLUMN} regression "
                "rows, where the published table starts. Like R's plm, W_tbar uses that first "
                'column for them, and is then not standard normal. Use fit("simulated").'
            )
        return notes
