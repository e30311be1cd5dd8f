"""The stationarity test of Carrion-i-Silvestre, del Barrio-Castro and Lopez-Bazo (2005)."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from panelur._note import Note
from panelur._options import check_choice, check_integer
from panelur.breaks._fitted_null import Searched
from panelur.breaks._kpss_case import ASSUMES, REFUSES, KPSSCase, default_bandwidth, has_residuals
from panelur.breaks._option import BreakOption, Dates, Room
from panelur.breaks._partitions import partitions
from panelur.breaks._regimes import regime_ends, regime_residuals
from panelur.breaks._results import BreakResults
from panelur.core._bandwidth_option import Bandwidth, BandwidthOption, bandwidth_setting
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description, Hypotheses, Null
from panelur.core._lag_option import LagCost
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _warn_ignored
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Normal
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._kpss import KPSS_MOMENTS, partial_sum_squares
from panelur.numerics._long_run import KernelName, LongRun
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

_DEFAULT_TRIM = 0.15
_DEFAULT_MAX_BREAKS = 5
# About what the best of all dates takes off the RSS of white noise, in variances.
_CHANCE_GAIN: dict[Trend, float] = {"c": 5.0, "ct": 7.5}


@dataclass(frozen=True)
class PartitionSearch:
    """Each unit's least-squares regimes: with ``most`` breaks, or as many as LWZ picks."""

    most: int
    shortest: int
    lwz: bool

    def __call__(self, y: Floats, trend: Trend) -> Ints:
        found = partitions(y, trend, self.most, self.shortest)
        if not self.lwz:
            return found.dates[-1]
        n, q, m = y.shape[-1], N_TERMS[trend], np.arange(self.most + 1)[:, None, None]
        penalty = 0.299 * m * (q + 1) * np.log(n) ** 2.1 / n  # Liu, Wu and Zidek (1997)
        return found.chosen(np.log(found.rss / (n - (m + 1) * q - m)) + penalty)


@dataclass(frozen=True, eq=False)
class PanelKPSSKernel:
    """Hadri's ratios around each unit's regimes, with moments that follow the regimes' shares."""

    trend: Trend
    dates: Ints | PartitionSearch  # known ones are (units, breaks)
    long_run: LongRun

    def dates_in(self, y: Floats) -> Ints:
        """Return the dates (replications, units, breaks)."""
        if isinstance(self.dates, PartitionSearch):
            return self.dates(y, self.trend)
        return np.tile(self.dates, (len(y), 1, 1))

    def __call__(self, panels: Panels, /) -> Output:
        y, (n_units, n_periods) = panels.y, panels.y.shape[1:]
        dates = self.dates_in(y)
        e = regime_residuals(y, dates, self.trend)
        numerator = partial_sum_squares(e) / n_periods**2
        variance, bandwidth = self.long_run(e, panels.spans.lengths)
        ratio = np.where(has_residuals(e, y), numerator / variance, np.nan)
        shares = np.diff(regime_ends(dates, n_periods)) / n_periods
        a, v = KPSS_MOMENTS[self.trend]
        mean = a * np.sum(shares**2, axis=-1).mean(axis=-1)
        scale = np.sqrt(n_units / (v * np.sum(shares**4, axis=-1).mean(axis=-1)))
        statistics = {
            "Z_het": (ratio.mean(axis=-1) - mean) * scale,
            "Z_hom": (numerator.sum(axis=-1) / variance.sum(axis=-1) - mean) * scale,
        }
        units = {"statistic": ratio, "n_breaks": (dates < n_periods - 1).sum(axis=-1)}
        return Output(statistics, units | {"bandwidth": bandwidth}, {"dates": dates})


class PanelKPSSCase(KPSSCase):
    """What is particular to PanelKPSS's p-values and results."""

    kernel: PanelKPSSKernel

    @property
    def long_run(self) -> LongRun:
        return self.kernel.long_run

    @property
    def search(self) -> PartitionSearch | None:
        return self.kernel.dates if isinstance(self.kernel.dates, PartitionSearch) else None

    def deviations(self, y: Floats) -> Floats:
        return regime_residuals(y, self.kernel.dates_in(y), self.kernel.trend)

    def searched(self) -> Searched | None:
        if self.search is None:
            return None
        y, trend = self.panels.y, self.kernel.trend
        breaks = ols_detrend(y, trend) - regime_residuals(y, self.output.details["dates"], trend)
        return Searched(breaks, _CHANCE_GAIN[trend] * self.output.units["n_breaks"])

    def lines(self) -> dict[str, str]:
        if self.search is None:
            how = None
        elif self.search.lwz:
            how = f"chosen by LWZ, at most {self.search.most}"
        else:
            how = "searched by unit"
        return self.break_lines(self.data.trend == "ct", how) | super().lines()

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict)
        if verdict.rejects and self.search is not None and self.search.lwz:
            text = (
                "LWZ misses small breaks, and a missed break makes this test reject stationary "
                "data. Compare a fixed n_breaks."
            )
            notes.append(Note(text, "missed_breaks"))
        return notes


class PanelKPSS(PanelTest):
    r"""The panel KPSS test of stationarity around each unit's own breaks.

    The null hypothesis is that every unit is stationary around a mean (``"c"``) or a line
    (``"ct"``) that changes at its breaks. The alternative is that some units have a unit root. The
    panel must be balanced.

    Parameters
    ----------
    $panel
    dates : label, list, mapping or DataFrame, optional
        Known breaks, each as the last period of the old regime: for all units, or by unit.
    n_breaks : int or "lwz", optional
        The number of breaks that least squares finds in each unit; by default one, unless ``dates``
        is given. ``"lwz"`` picks each unit's number by Liu, Wu and Zidek's criterion.
    max_breaks : int, optional
        The most that ``"lwz"`` may pick. By default 5, or as many as fit.
    trim : float
        The shortest regime of a search, as a share of the sample.
    bandwidth : int or {"auto", "andrews"}, optional
        The truncation lag of the long-run variance, or Newey and West's or Andrews's rule for it.
        By default 4 (T/100)^(2/9), rounded.
    $kernel

    Notes
    -----
    Let :math:`S_{it}` be the partial sums of a unit's residuals, :math:`\hat\omega_i^2` their
    long-run variance, :math:`w_{ir}` the regimes' shares of the sample, and :math:`a` and :math:`v`
    Hadri's moments. With bars for means over the units,

    .. math::

        \eta_i = \frac{\sum_t S_{it}^2}{T^2 \hat\omega_i^2}, \qquad
        Z_{het} = \frac{\sqrt{N} \, (\bar\eta - a \, \overline{\sum_r w_{ir}^2})}
            {\sqrt{v \, \overline{\sum_r w_{ir}^4}}}.

    ``Z_hom`` divides the mean numerator by the mean variance instead.

    The default p-value comes from panels with the fitted regimes and first-order autoregressive
    errors, which keep the data's dependence and variances. Each goes through the search again. A
    break that the test is not allowed to fit makes it reject.

    References
    ----------
    Carrion-i-Silvestre, J. L., del Barrio-Castro, T. and Lopez-Bazo, E. (2005). Breaking the
    panels: an application to the GDP per capita. Econometrics Journal 8, 159-175.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> y = np.random.default_rng(0).standard_normal((60, 10))
    >>> y[25:] += 5
    >>> pu.Hadri(y).fit().reject(), pu.PanelKPSS(y).fit(reps=199).reject()
    (True, False)
    """

    _description = Description(
        "Panel KPSS stationarity test with breaks",
        {"Z_het": "right", "Z_hom": "right"},
        Hypotheses(
            Null.STATIONARY,
            "Every unit is stationary around its breaks",
            "Some units have a unit root",
        ),
        default_method="simulated",
        limit=Normal(),
        refuses=REFUSES,
        assumes=ASSUMES,
    )
    _case_type = PanelKPSSCase
    _results = BreakResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        dates: Dates = None,
        n_breaks: int | Literal["lwz"] | None = None,
        max_breaks: int | None = None,
        trim: float = _DEFAULT_TRIM,
        bandwidth: Bandwidth | None = None,
        kernel: KernelName = "bartlett",
    ) -> None:
        self._lwz = isinstance(n_breaks, str)
        self._max = None if max_breaks is None else check_integer("max_breaks", max_breaks, 1)
        if isinstance(n_breaks, str):
            self._settings["n_breaks"] = check_choice("n_breaks", n_breaks, ["lwz"])
            if dates is not None:
                raise PanelError("Give dates if they are known, or n_breaks='lwz' to search.")
            n_breaks = self._max
        elif max_breaks is not None:
            _warn_ignored(["max_breaks"], "the number of breaks is fixed", "Add n_breaks='lwz'.")
        self._breaks = BreakOption(self._name, dates, n_breaks, trim, default_trim=_DEFAULT_TRIM)
        if not self._lwz:
            self._settings["n_breaks"] = self._breaks.count
        self._bandwidth = BandwidthOption(bandwidth, kernel)
        self._build(data, trend, demean, unusable)

    def _configure(self, data: Any, trend: Trend | None, demean: bool | None) -> Grid:
        grid = super()._configure(data, trend, demean)
        self._breaks.check_units(grid)
        return grid

    def _needs(self, data: Grid) -> Needs:
        return Needs(LagCost(N_TERMS[data.trend]), dof=2)  # with one, the ratio is a constant

    def _make_kernel(self, setup: Setup) -> PanelKPSSKernel:
        data, breaks = setup.data, self._breaks
        long_run = self._bandwidth.resolve(default_bandwidth(data.n_periods))
        self._settings["bandwidth"] = bandwidth_setting(long_run, data)
        # A regime must leave a residual. In a search it must also pay for its date.
        shortest = N_TERMS[data.trend] + 1
        if not breaks.searches:
            return PanelKPSSKernel(data.trend, breaks.known(data, _room(data, shortest)), long_run)
        breaks.refuse_crowding(data, _room(data, shortest + 1))
        shortest = max(shortest, int((breaks.trim or 0) * data.n_periods + 1e-9))
        breaks.refuse_crowding(data, _room(data, shortest), trims=True)
        most = breaks.count
        if self._lwz:
            fitting = data.n_periods // max(shortest, N_TERMS[data.trend] + 2) - 1
            self._settings["max_breaks"] = most = self._max or min(_DEFAULT_MAX_BREAKS, fitting)
        return PanelKPSSKernel(data.trend, PartitionSearch(most, shortest, self._lwz), long_run)


def _room(data: Grid, shortest: int) -> Room:
    return Room(shortest - 1, data.n_periods - 1 - shortest, shortest)
