"""The test of Im, Pesaran and Shin (2003)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_flag
from panelur.core._case import Setup, Verdict
from panelur.core._description import INDEPENDENT_UNITS, Description, Shape
from panelur.core._lag_option import LagCost, LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.independent._unit_adf import UnitADFCase
from panelur.inference import _published
from panelur.inference._kernel import Columns, Panels, PooledKernel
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


class IPSCase(UnitADFCase):
    """What is particular to IPS's p-values and results."""

    def limit_laws(self) -> dict[str, Law]:
        data, points = self.data, np.full(3, np.nan)
        if data.is_balanced and not self.rule.orders.any():
            points = _published.ips_critical_values(data.trend, data.n_units, data.n_periods - 1)
        return {"W_tbar": Normal(), "t_bar": Tabulated(points), "Z_tbar": Normal()}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict)
        rows = self.panels.spans.lengths - 1 - self.output.units["lags"][0]
        short = np.count_nonzero(rows < _published.IPS_FIRST_COLUMN)
        if short and verdict.method == "asymptotic":
            notes.append(
                Note(
                    f"{short:,} of the units have fewer than {_published.IPS_FIRST_COLUMN} "
                    "regression rows, where the published table starts. Like R's plm, W_tbar uses "
                    "that first column for them, and is then not standard normal. Use "
                    'fit("simulated").',
                    "short_sample",
                )
            )
        return notes


class IPS(PanelTest):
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

    _description = Description(
        "Im-Pesaran-Shin panel unit root test",
        {"W_tbar": "left", "t_bar": "left", "Z_tbar": "left"},
        refuses={"n": "its moments are tabulated with intercepts only. Use Fisher or LLC."},
        shape=Shape.RAGGED,
        assumes=INDEPENDENT_UNITS,
    )
    _case_type = IPSCase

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
        self._build(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self, setup: Setup) -> IPSKernel:
        return IPSKernel(setup.data.trend, setup.rule, self._dfcor)

    def _needs(self, data: Grid) -> Needs:
        return Needs(LagCost.of_adf(data.trend), dof=3)  # fewer leave t no variance
