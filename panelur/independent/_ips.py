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
from panelur.inference._term_laws import UnitMoments, adf_moments
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats, Trend


@dataclass(frozen=True, eq=False)
class IPSKernel(PooledKernel):
    """Averages the unit t-ratios, and standardises by their moments under the null."""

    terms: Terms
    rule: LagRule
    dfcor: bool
    moments: UnitMoments | None  # simulated, for terms that the paper's tables do not have

    @property
    def in_table_1(self) -> bool:
        """Whether the paper has exact moments of t-bar: with intercepts alone, and no lags."""
        return self.terms.is_plain and self.terms.trend == "c" and not self.rule.orders.any()

    def takes_single(self, spans: Spans) -> bool:
        return self.terms.is_plain

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        fit = panels.adf(self.terms, self.rule)
        units = fit.columns(self.dfcor)
        if self.moments is None:
            mean, variance = _published.ips_moments(self.terms.trend, fit.rows, fit.lags)
        else:
            mean, variance = self.moments.at(fit.lags)
        terms = {"t": units["statistic"], "mean": mean, "variance": variance}
        if self.in_table_1:
            terms["mean_1"], terms["variance_1"] = _published.ips_moments_without_lags(fit.rows)
        return terms, units

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        t_bar = means["t"]

        def standardised(mean: Floats | float, variance: Floats | float) -> Floats:
            return (t_bar - mean) * np.sqrt(n_units / variance)

        out = {"W_tbar": standardised(means["mean"], means["variance"]), "t_bar": t_bar}
        if self.in_table_1:
            out["Z_tbar"] = standardised(means["mean_1"], means["variance_1"])
        elif not self.terms.has_breaks:  # which change the limit law
            out["Z_tbar"] = standardised(*_published.LIMIT_MOMENTS[self.terms.trend])
        return out


class IPSCase(UnitADFCase):
    """What is particular to IPS's p-values and results."""

    kernel: IPSKernel

    @property
    def dfcor(self) -> bool:
        return self.kernel.dfcor

    def limit_laws(self) -> dict[str, Law]:
        data, points = self.data, np.full(3, np.nan)
        if data.is_balanced and data.terms.is_plain and not self.rule.orders.any():
            points = _published.ips_critical_values(data.trend, data.n_units, data.n_periods - 1)
        return {"W_tbar": Normal(), "t_bar": Tabulated(points), "Z_tbar": Normal()}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict)
        rows = self.panels.spans.lengths - 1 - self.output.units["lags"][0]
        short = self.data.units[rows < _published.IPS_FIRST_COLUMN]
        if len(short) and self.kernel.moments is None and verdict.method == "asymptotic":
            notes.append(
                Note(
                    f"The published table starts at {_published.IPS_FIRST_COLUMN} regression rows, "
                    f"and there are fewer in {len(short):,} of the units. Like R's plm, W_tbar "
                    "uses its first column there, and is then not standard normal. Use "
                    'fit("simulated").',
                    "short_sample",
                    short,
                )
            )
        return notes


class IPS(PanelTest):
    r"""Im, Pesaran and Shin's test: the standardised mean of the units' ADF t-ratios.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Units must be independent, except under ``fit("bootstrap")``. The panel may be
    unbalanced and have holes. ``trend`` must be ``"c"`` or ``"ct"``, and a formula may add seasons
    and known breaks.

    Parameters
    ----------
    $panel
    $lags
    $dfcor

    Notes
    -----
    With deterministic terms :math:`d_{it}`, let :math:`t_i` be the t-ratio of :math:`b_i` in

    .. math::

        \Delta y_{it} = d_{it} + b_i y_{i,t-1} + \sum_{j=1}^{p_i} c_{ij} \Delta y_{i,t-j} + e_{it}.

    With :math:`E_i` and :math:`V_i` its null mean and variance at the unit's own length and order,
    the headline ``W_tbar`` is

    .. math::

        W = \frac{\sum_i (t_i - E_i)}{\sqrt{\sum_i V_i}}.

    The moments are the paper's, or simulated if there are seasons or breaks. ``t_bar`` has no
    asymptotic p-value, only exact critical values for balanced panels without lags. ``Z_tbar``
    takes the moments of the limit law, and so needs long series; with intercepts and no lags it
    takes the paper's exact ones. It is left out if there are breaks.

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
        shape=Shape.HOLED,
        fits_terms=True,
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
        terms = setup.data.terms
        moments = None if terms.is_plain else adf_moments(terms, setup.panels.spans, setup.rule)
        return IPSKernel(terms, setup.rule, self._dfcor, moments)

    def _needs(self, data: Grid) -> Needs:
        return Needs(LagCost.of_adf(data.trend), dof=3)  # fewer leave t no variance
