"""Combinations of unit p-values: Maddala and Wu (1999) and Choi (2001)."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args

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
from panelur.independent._fisher_kernels import (
    DFGLSKernel,
    FisherKernel,
    MaxKernel,
    PhillipsPerronKernel,
)
from panelur.independent._unit_adf import UnitADFCase, laws_for_terms
from panelur.inference import _combination
from panelur.inference._kernel import Sampler
from panelur.inference._laws import Law
from panelur.inference._schemes import Scheme
from panelur.inference._term_laws import laws_with_terms
from panelur.inference._unit_laws import ADFStatistic, MaxStatistic
from panelur.numerics._long_run import KernelName
from panelur.numerics._types import Floats, Trend

UnitRootTest = Literal["adf", "pp", "dfgls", "max"]


class FisherCase(UnitADFCase):
    """What is particular to Fisher's p-values and results."""

    kernel: FisherKernel

    @property
    def dfcor(self) -> bool:
        return self.kernel.dfcor

    def resampler(self, scheme: Scheme) -> Sampler:
        if isinstance(self.kernel, PhillipsPerronKernel):
            return self.sieve(scheme, orders=np.minimum(search_end(self.data), 1))
        return self.sieve(scheme)

    def limit_laws(self) -> dict[str, Law]:
        return _combination.combination_laws(self.data.n_units)

    def unit_pvalues(self, method: Method) -> Floats:
        if type(self.kernel) is FisherKernel:
            return super().unit_pvalues(method)
        return special.ndtr(self.kernel.scores(self.output.units["statistic"][0]))

    def lines(self) -> dict[str, str]:
        settings = {"Unit test": self.kernel.unit_test} | super().lines()
        if isinstance(self.kernel, PhillipsPerronKernel):
            settings["Long-run variance"] = describe_long_run(
                self.kernel.long_run, self.output.units["bandwidth"]
            )
        return settings

    def figures(self) -> dict[str, Any]:
        units = self.output.units
        return {"bandwidth": float(units["bandwidth"].mean())} if "bandwidth" in units else {}

    def doubts(self, verdict: Verdict) -> list[Note]:
        if self.kernel.laws is not None and not isinstance(self.kernel, PhillipsPerronKernel):
            # The units' laws already allow for their lengths and the search.
            return []
        return super().doubts(verdict) + self.short_sample_note(
            verdict, "Z, and most of all P and Pm,"
        )


class Fisher(PanelTest):
    r"""Fisher-type tests: combinations of the p-values of unit root tests on each unit.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Units must be independent, except under ``fit("bootstrap")``. The panel may be
    unbalanced and have holes, and a formula may add seasons and known breaks.

    Parameters
    ----------
    $panel
    unit_test : {"adf", "pp", "dfgls", "max"}
        Augmented Dickey-Fuller or Phillips-Perron tests, with MacKinnon's (1994) p-values; or
        DF-GLS tests, or Leybourne's larger of the forward and reverse ADF t-ratios, with
        finite-sample ones. With seasons or breaks all have finite-sample p-values. ``"dfgls"`` and
        ``"max"`` need an intercept, and ``"dfgls"`` takes no breaks.
    $lags
    bandwidth : int or {"auto", "andrews"}, optional
        For ``"pp"``, which takes no lags: the truncation lag, or Newey and West's (``"auto"``) or
        Andrews's rule for it. By default the integer part of 4 (n/100)^(2/9) for n rows.
    $kernel
    $dfcor

    Notes
    -----
    From the p-values :math:`p_i` of the units' tests (see :class:`IPS` for the ADF regression),

    .. math::

        Z = \frac{1}{\sqrt{N}} \sum_i \Phi^{-1}(p_i), \qquad P = -2 \sum_i \log p_i.

    ``Z``, the inverse normal combination, is the headline. ``P`` is Maddala and Wu's chi-square
    statistic, ``Pm`` its standardised form for many units, and ``L_star`` the logit combination.

    References
    ----------
    Maddala, G. S. and Wu, S. (1999). A comparative study of unit root tests with panel data and a
    new simple test. Oxford Bulletin of Economics and Statistics 61, 631-652.

    Choi, I. (2001). Unit root tests for panel data. Journal of International Money and Finance 20,
    249-272.

    Leybourne, S. J. (1995). Testing for unit roots using forward and reverse Dickey-Fuller
    regressions. Oxford Bulletin of Economics and Statistics 57, 559-571.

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
        shape=Shape.HOLED,
        fits_terms=True,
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
        option = None if self._unit_test == "pp" else LagOption(lags, max_lags)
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
        terms, spans, rule, dfcor = setup.data.terms, setup.panels.spans, setup.rule, self._dfcor
        if self._unit_test == "adf":
            return FisherKernel(terms, rule, dfcor, laws_for_terms(setup, dfcor))
        if self._unit_test == "pp":
            default = (4 * ((spans.lengths - 1) / 100) ** (2 / 9)).astype(np.intp)
            long_run = self._bandwidth.resolve(default)
            self._settings["bandwidth"] = bandwidth_setting(long_run, setup.data)
            return PhillipsPerronKernel(terms, rule, dfcor, laws_for_terms(setup, dfcor), long_run)
        if terms.trend == "n":
            raise PanelError(
                f"unit_test={self._unit_test!r} needs trend='c' or 'ct': it gains its power by "
                "how it treats the intercept. Use unit_test='adf'."
            )
        if self._unit_test == "max":
            if terms.slope_shifts and terms.trend != "ct":
                raise PanelError(
                    "unit_test='max' takes a slope_shift only beside a trend, because a series "
                    "that starts flat does not when it is read backwards. Use trend='ct', or "
                    "unit_test='adf'."
                )
            laws = laws_with_terms(partial(MaxStatistic, dfcor=dfcor), terms, spans, rule)
            return MaxKernel(terms, rule, dfcor, laws)
        if not replace(terms, seasons=0).is_plain:
            raise PanelError(
                "unit_test='dfgls' does not take level_shift, slope_shift or fourier terms: its "
                "detrending is tuned to an intercept or a trend. Use unit_test='adf' or 'max'."
            )
        laws = laws_with_terms(partial(ADFStatistic, gls=True, dfcor=dfcor), terms, spans, rule)
        return DFGLSKernel(terms, rule, dfcor, laws)
