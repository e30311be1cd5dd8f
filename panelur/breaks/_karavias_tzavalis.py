"""The fixed-T test of Karavias and Tzavalis (2014)."""

from typing import Any

import numpy as np

from panelur._note import Note
from panelur.breaks._kt_kernel import KTKernel
from panelur.breaks._limit_laws import smallest_z_law
from panelur.breaks._option import BreakOption, Dates, Room
from panelur.breaks._pretest import Pretest
from panelur.breaks._results import BreakCase, BreakResults
from panelur.breaks._walks import broken_units, split_differences, walks_with_breaks
from panelur.core._case import Setup, Verdict
from panelur.core._description import Assumptions, Description, Hypotheses, Null
from panelur.core._lag_option import LagCost, search_end
from panelur.core._model import Unusable
from panelur.core._notes import serial_correlation_note
from panelur.core._panel_case import PanelCase
from panelur.core._panel_test import Needs, PanelTest
from panelur.core._pooled_root import effective_units, pooled_root_notes
from panelur.data._grid import Grid
from panelur.inference._kernel import Sampler
from panelur.inference._laws import Law, Normal
from panelur.inference._schemes import Scheme
from panelur.numerics._adf import adf_residuals
from panelur.numerics._detrend import differences
from panelur.numerics._lags import LagRule
from panelur.numerics._series import (
    cumulate,
)
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Trend

_MOST_BREAKS = 2
_PERIODS_FOR_A_SIEVE = 25  # with fewer, the bias of an autoregression does more harm than good


class KaraviasTzavalisCase(BreakCase, PanelCase):
    """What is particular to KaraviasTzavalis's p-values and results."""

    kernel: KTKernel

    @property
    def searches(self) -> bool:
        return len(self.kernel.choices) > 1

    @property
    def finder(self) -> Pretest:
        """The null has no break, but a level shift in a random walk must not make it reject."""
        return Pretest(self.kernel.choices.shape[1], slopes=False)

    def limit_laws(self) -> dict[str, Law]:
        return {
            "Z": smallest_z_law(self.kernel, self.data.n_periods) if self.searches else Normal()
        }

    def resampler(self, scheme: Scheme) -> Sampler:
        # The statistic has no lags, so the draws must have whatever serial correlation is clear.
        rule = LagRule(search_end(self.data), "bic") if self._has_sieve else self.rule
        return walks_with_breaks(scheme, self.panels, self.data.terms, self.finder, rule)

    def residuals(self) -> tuple[Floats, Spans]:
        spans, lags = self.panels.spans, self.rule.orders[None]
        return adf_residuals(self._unbroken(), spans, "ct", lags)[0], spans.without_first(1)

    def figures(self) -> dict[str, Any]:
        effective = effective_units(self._unbroken()[0])
        return {"rho": float(self.output.details["rho"][0]), "effective_units": effective}

    def lines(self) -> dict[str, str]:
        return self.break_lines(self.data.trend == "ct", "searched" if self.searches else None)

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = pooled_root_notes(self, verdict)
        broken = broken_units(self.panels, self.data.terms, self.finder)
        if verdict.method != "bootstrap" and broken.any():
            text = (
                f"{broken.sum():,} units have a large jump. This p-value is for random walks "
                'without one, and rejects those with one nearly always. Use fit("bootstrap").'
            )
            notes.append(Note(text, "null_breaks", self.data.units[broken]))
        return notes + self._serial_notes(verdict)

    @property
    def _has_sieve(self) -> bool:
        return self.data.n_periods >= _PERIODS_FOR_A_SIEVE

    def _serial_notes(self, verdict: Verdict) -> list[Note]:
        remedy = "This test has no lags: use one that has, such as PanelLM."
        if verdict.method == "bootstrap" and self._has_sieve:
            remedy = "The bootstrap allows for that only roughly. Compare PanelLM, which has lags."
        if notes := serial_correlation_note(self, remedy):
            return notes
        if not _shocks_are_correlated(differences(self._unbroken()[0], self.data.trend)):
            return []
        text = "Taken together the units' shocks are autocorrelated, which distorts the p-value."
        return [Note(f"{text} {remedy}", "serial_correlation")]

    def _unbroken(self) -> Floats:
        split = split_differences(self.panels, self.data.terms, self.finder)
        return self.panels.y - cumulate(split.jumps)


@np.errstate(all="ignore")
def _shocks_are_correlated(dy: Floats) -> bool:
    """Tell whether differences break r2 = r1 (1 + 2 r1), which holds at any root without lags."""
    z = np.nan_to_num(dy / np.sqrt(np.mean(dy**2, axis=-1, keepdims=True)))
    first, second = z[:, 1:] * z[:, :-1], z[:, 2:] * z[:, :-2]
    r1 = first.mean()
    terms = second - (1 + 4 * r1) * first[:, 1:]
    # By unit the error is right for few periods, and by date for dependent units.
    error = max(means.std() / np.sqrt(len(means)) for means in (terms.mean(0), terms.mean(1)))
    return bool(abs(second.mean() - r1 * (1 + 2 * r1)) > 3 * error + 0.5 / dy.shape[-1])


class KaraviasTzavalis(PanelTest):
    r"""Karavias and Tzavalis's test: Harris and Tzavalis's with common breaks, for short panels.

    The null hypothesis is that every unit is a random walk, the alternative that all are
    stationary with one root, around means (``"c"``) or lines (``"ct"``) that change at common
    dates. The panel must be balanced, and the statistic has no lags.

    Parameters
    ----------
    $panel
    dates : label or list, optional
        Known breaks, each as the last period of the old regime.
    n_breaks : {0, 1, 2}, optional
        The number of breaks to search for. By default one, unless ``dates`` is given.
    trim : float, optional
        The share of the sample at each end in which no break is sought. By default none, as in
        Stata's xtbunitroot.

    Notes
    -----
    Let :math:`Q` remove each regime's mean or line from the T - 1 rows, and :math:`L` cumulate
    earlier rows. With :math:`D = \operatorname{tr}(L'QL)`, :math:`B = \operatorname{tr}(L'Q) / D`
    and :math:`A = (L'Q + QL)/2 - B\,L'QL`, the statistic, or its minimum over unknown dates, is

    .. math::

        \hat\rho = \frac{\sum_i y_{i,-1}' Q y_i}{\sum_i y_{i,-1}' Q y_{i,-1}},
        \qquad Z = \frac{\sqrt{N} (\hat\rho - 1 - B)}{\sqrt{2 \operatorname{tr}(A^2)} / D}.

    The published null hypothesis has no break, and the other two methods reject random walks that
    have a large one. The default bootstrap keeps such shifts in its draws. It also allows for
    dependent units, unequal variances and, from 25 periods on, roughly for serial correlation.

    ``break_dates`` holds the dates with the smallest Z, as in Stata. In a short stationary panel
    they are often one period late; those of :class:`PanelKPSS` are least-squares estimates.

    References
    ----------
    Karavias, Y. and Tzavalis, E. (2014). Testing for unit roots in short panels allowing for a
    structural break. Computational Statistics and Data Analysis 76, 391-407.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> y = np.random.default_rng(0).standard_normal((12, 100))
    >>> y[5:] += 3
    >>> pu.KaraviasTzavalis(y).fit(reps=199).reject()
    True
    """

    _description = Description(
        "Karavias-Tzavalis panel unit root test with breaks",
        {"Z": "left"},
        Hypotheses(
            Null.UNIT_ROOT,
            "Every unit has a unit root",
            "All units are stationary around breaks, with a common root",
        ),
        default_method="bootstrap",
        refuses={"n": "a break moves the intercept, so there must be one."},
        assumes=Assumptions(independence='Use fit("bootstrap").', white_noise=None, no_break=False),
    )
    _case_type = KaraviasTzavalisCase
    _results = BreakResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        dates: Dates = None,
        n_breaks: int | None = None,
        trim: float | None = None,
    ) -> None:
        self._breaks = BreakOption(
            self._name, dates, n_breaks, trim, default_trim=None, most=_MOST_BREAKS, by_unit=False
        )
        self._settings["n_breaks"] = self._breaks.count
        self._build(data, trend, demean, unusable)

    def _configure(self, data: Any, trend: Trend | None, demean: bool | None) -> Grid:
        grid = super()._configure(data, trend, demean)
        self._breaks.check_units(grid)
        return grid

    def _needs(self, data: Grid) -> Needs:
        return Needs(LagCost.of_adf(data.trend))

    def _make_kernel(self, setup: Setup) -> KTKernel:
        data, breaks, terms = setup.data, self._breaks, N_TERMS[setup.data.trend]
        # Each regime needs a row for each of its terms, and some regime needs more.
        if data.n_periods - 1 < terms * (breaks.count + 1) + 2:
            breaks.refuse_length(data, by_lags=False)
        room = Room(terms, data.n_periods - 1 - terms, terms)
        choices = breaks.choices(data, room) if breaks.searches else breaks.known(data, room)[:1]
        return KTKernel.of(data.trend, choices, data.n_periods)
