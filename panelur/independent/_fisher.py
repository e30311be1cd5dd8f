"""Combinations of unit p-values: Maddala and Wu (1999) and Choi (2001)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, get_args

import numpy as np
from scipy import special

from panelur._note import Note
from panelur._options import check_choice, check_flag
from panelur.core._bandwidth_option import (
    Bandwidth,
    BandwidthOption,
    bandwidth_setting,
    describe_long_run,
)
from panelur.core._case import Setup, Verdict
from panelur.core._description import INDEPENDENT_UNITS, Description, Method, Shape
from panelur.core._lag_option import LagOption, Lags, search_end
from panelur.core._model import Unusable
from panelur.core._panel_test import PanelTest
from panelur.exceptions import PanelError
from panelur.independent._unit_adf import UnitADFCase
from panelur.inference import _combination
from panelur.inference._kernel import Columns, Panels, PooledKernel, Sampler
from panelur.inference._laws import Law
from panelur.inference._mackinnon import mackinnon_scores
from panelur.inference._schemes import Scheme
from panelur.inference._unit_laws import ADFStatistic, UnitLaws, unit_laws
from panelur.numerics._adf import adf, adf_residuals
from panelur.numerics._detrend import gls_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._long_run import KernelName, LongRun
from panelur.numerics._types import Floats, Trend

UnitRootTest = Literal["adf", "pp", "dfgls"]
_NAMES = {"adf": "augmented Dickey-Fuller", "pp": "Phillips-Perron", "dfgls": "DF-GLS"}


@dataclass(frozen=True, eq=False)
class FisherKernel(PooledKernel):
    """Combines the p-values of ADF t-ratios; subclasses replace the unit test."""

    trend: Trend
    rule: LagRule
    dfcor: bool
    unit_test: ClassVar[UnitRootTest] = "adf"

    def unit_tests(self, panels: Panels) -> Columns:
        return adf(panels.y, panels.spans, self.trend, self.rule).columns(self.dfcor)

    def scores(self, statistics: Floats) -> Floats:
        return mackinnon_scores(statistics, self.trend)

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        units = self.unit_tests(panels)
        return _combination.combination_terms(self.scores(units["statistic"])), units

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        return _combination.combine_means(means, n_units)


@dataclass(frozen=True, eq=False)
class PhillipsPerronKernel(FisherKernel):
    """Corrects the Dickey-Fuller t-ratio by the long-run variance of its residuals."""

    long_run: LongRun
    unit_test = "pp"

    def unit_tests(self, panels: Panels) -> Columns:
        fit = adf(panels.y, panels.spans, self.trend, self.rule)
        resid = adf_residuals(panels.y, panels.spans, self.trend, fit.lags)
        g, (f, bandwidth) = fit.rss / fit.rows, self.long_run(resid, panels.spans.lengths - 1)
        correction = fit.rows * (f - g) / (2 * np.sqrt(f) * np.sqrt(fit.level_ss))
        z_t = fit.tstat(self.dfcor) * np.sqrt(g / f) - correction
        return {"statistic": z_t, "rho": 1 + fit.slope, "bandwidth": bandwidth}


@dataclass(frozen=True, eq=False)
class DFGLSKernel(FisherKernel):
    """Tests GLS-detrended series, whose limit law is too far off to pool."""

    laws: UnitLaws
    unit_test = "dfgls"

    def unit_tests(self, panels: Panels) -> Columns:
        y = gls_detrend(panels.y, self.trend, panels.spans)
        return adf(y, panels.spans, "n", self.rule).columns(self.dfcor)

    def scores(self, statistics: Floats) -> Floats:
        return self.laws.scores(statistics)


class FisherCase(UnitADFCase):
    """What is particular to Fisher's p-values and results."""

    kernel: FisherKernel

    def resampler(self, scheme: Scheme) -> Sampler:
        if isinstance(self.kernel, PhillipsPerronKernel):
            return self.sieve(scheme, orders=np.minimum(search_end(self.data), 1))
        return self.sieve(scheme)

    def limit_laws(self) -> dict[str, Law]:
        return _combination.combination_laws(self.data.n_units)

    def unit_pvalues(self, method: Method) -> Floats:
        if self.kernel.unit_test == "adf":
            return super().unit_pvalues(method)
        return special.ndtr(self.kernel.scores(self.output.units["statistic"][0]))

    def lines(self) -> dict[str, str]:
        settings = {"Unit test": _NAMES[self.kernel.unit_test]} | super().lines()
        if isinstance(self.kernel, PhillipsPerronKernel):
            settings["Long-run variance"] = describe_long_run(
                self.kernel.long_run, self.output.units["bandwidth"]
            )
        return settings

    def figures(self) -> dict[str, Any]:
        units = self.output.units
        return {"bandwidth": float(units["bandwidth"].mean())} if "bandwidth" in units else {}

    def doubts(self, verdict: Verdict) -> list[Note]:
        if (
            self.kernel.unit_test == "dfgls"
        ):  # its unit laws already allow for the length and the search
            return []
        return super().doubts(verdict) + self.short_sample_note(
            verdict, "Z, and most of all P and Pm,"
        )


class Fisher(PanelTest):
    """Fisher-type tests: combinations of the p-values of unit root tests on each unit.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Units must be independent, except under ``fit("bootstrap")``. The panel may be
    unbalanced.

    Parameters
    ----------
    $panel
    unit_test : {"adf", "pp", "dfgls"}
        Augmented Dickey-Fuller or Phillips-Perron tests, with MacKinnon's (1994) p-values, or
        DF-GLS tests, with finite-sample ones.
    $lags
    bandwidth : int or {"auto", "andrews"}, optional
        For ``"pp"``, which takes no lags: the truncation lag, or Newey and West's (``"auto"``) or
        Andrews's rule for it. By default the integer part of 4 (n/100)^(2/9) for n rows.
    $kernel
    $dfcor

    Notes
    -----
    ``Z``, the inverse normal combination, is the headline. ``P`` is Maddala and Wu's chi-square
    statistic, ``Pm`` its standardised form for many units, and ``L_star`` the logit combination.

    References
    ----------
    Maddala, G. S. and Wu, S. (1999). A comparative study of unit root tests with panel data and a
    new simple test. Oxford Bulletin of Economics and Statistics 61, 631-652.

    Choi, I. (2001). Unit root tests for panel data. Journal of International Money and Finance 20,
    249-272.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> walks = np.random.default_rng(0).standard_normal((60, 10)).cumsum(axis=0)
    >>> list(pu.Fisher(walks, unit_test="pp").fit().statistics.index)
    ['Z', 'P', 'Pm', 'L_star']
    """

    _description = Description(
        "Fisher-type panel unit root test",
        _combination.COMBINATION_TAILS,
        shape=Shape.RAGGED,
        assumes=INDEPENDENT_UNITS,
    )
    _case_type = FisherCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        unit_test: UnitRootTest = "adf",
        lags: Lags = "bic",
        max_lags: int | None = None,
        bandwidth: Bandwidth | None = None,
        kernel: KernelName = "bartlett",
        dfcor: bool = True,
    ) -> None:
        self._unit_test = check_choice("unit_test", unit_test, get_args(UnitRootTest))
        self._dfcor = check_flag("dfcor", dfcor)
        self._bandwidth = BandwidthOption(bandwidth, kernel)
        option = None if unit_test == "pp" else LagOption(lags, max_lags)
        if option is None:
            LagOption.refuse(lags, max_lags, "unit_test='pp' takes no lags. Set bandwidth instead.")
            remedy = "Phillips-Perron tests correct for it slowly: compare with 'adf'."
            assumes = replace(INDEPENDENT_UNITS, white_noise=remedy)
            self._description = replace(self._description, assumes=assumes)
        elif bandwidth is not None or kernel != "bartlett":
            raise PanelError(
                f"bandwidth and kernel belong to unit_test='pp'; {unit_test!r} takes lags instead."
            )
        self._build(data, trend, demean, unusable, option)

    def _make_kernel(self, setup: Setup) -> FisherKernel:
        trend, lengths = setup.data.trend, setup.panels.spans.lengths
        common = (trend, setup.rule, self._dfcor)
        if self._unit_test == "adf":
            return FisherKernel(*common)
        if self._unit_test == "pp":
            default = (4 * ((lengths - 1) / 100) ** (2 / 9)).astype(np.intp)
            long_run = self._bandwidth.resolve(default)
            self._settings["bandwidth"] = bandwidth_setting(long_run, setup.data)
            return PhillipsPerronKernel(*common, long_run)
        if trend == "n":
            raise PanelError(
                "unit_test='dfgls' needs trend='c' or 'ct': with nothing to remove it is the ADF "
                "test. Use unit_test='adf'."
            )
        statistic = ADFStatistic(trend, gls=True, dfcor=self._dfcor)
        return DFGLSKernel(*common, unit_laws(statistic, lengths, setup.rule))
