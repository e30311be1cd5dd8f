"""The nonlinear instrumental variable test of Chang (2002)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from panelur._figures import NEUTRAL, UNIT_ROOT_REJECTED, Plot, add_legend, add_title, unit_rows
from panelur._note import Note
from panelur._options import check_choice, check_number, known_keywords
from panelur.core._case import Setup, Verdict
from panelur.core._description import Assumptions, Description, Method, Shape
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._panel_case import Failure, PanelCase
from panelur.core._panel_test import PanelTest
from panelur.core._plots import plot_title
from panelur.core._results import Results
from panelur.inference._laws import Normal
from panelur.inference._term_laws import laws_after_seasons
from panelur.numerics._types import Floats, Trend
from panelur.system._iv import INSTRUMENTS, ChangIVKernel, Instrument, IVStatistic

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDEST = 3  # times the median interval


@dataclass(frozen=True, eq=False, repr=False)
class ChangIVResults(Results):
    """The outcome of :class:`ChangIV`, with confidence intervals for the units' roots.

    ``units`` also has ``se``, the standard error of ``rho``, and ``plot("intervals")`` draws the
    95% intervals.
    """

    @known_keywords
    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return a confidence interval for each unit's autoregressive root.

        The IV t-ratio is asymptotically normal whether or not the root is one, so the interval is
        ``rho`` plus or minus a normal quantile times ``se``, whatever the method of ``fit``. It
        may extend above one.

        Parameters
        ----------
        alpha : float
            One less the coverage of each interval on its own.

        Returns
        -------
        DataFrame
            By unit: ``lower`` and ``upper``.
        """
        units = self.units
        margin = -special.ndtri(check_number("alpha", alpha, 0, 1) / 2) * units["se"]
        return pd.DataFrame({"lower": units["rho"] - margin, "upper": units["rho"] + margin})

    def _plots(self) -> dict[str, Plot]:
        return super()._plots() | {
            "intervals": lambda ax: _plot_intervals(self, plot_title(self._case), ax)
        }


class ChangIVCase(PanelCase):
    """What is particular to ChangIV's p-values and results."""

    kernel: ChangIVKernel

    def failure(self) -> Failure:
        return Failure(
            ~np.isfinite(self.output.units["statistic"][0]),
            "fitted perfectly, with collinear lags, or with an instrument that is always zero",
            "Fewer lags, a smaller k or trend='c' may also help.",
        )

    def unit_pvalues(self, method: Method) -> Floats:
        z = self.output.units["statistic"][0]
        if method == "simulated":
            statistic = IVStatistic(self.data.trend, self.kernel.instrument, self.kernel.k)
            z = laws_after_seasons(statistic, self.data.terms, self.data.spans, self.rule).scores(z)
        return special.ndtr(z)

    def lines(self) -> dict[str, str]:
        kernel = self.kernel
        return super().lines() | {"Instrument": f"{kernel.instrument}, k = {kernel.k:g}"}

    def doubts(self, verdict: Verdict) -> list[Note]:
        # Each t-ratio is off centre by about 1 / T, which the sum multiplies by the root of N.
        exposure = np.sqrt(self.data.n_units) * np.mean(1 / self.panels.spans.lengths)
        if verdict.method != "asymptotic" or exposure <= 0.06:
            return []
        return [
            Note(
                "With so few periods for so many units S_N is not standard normal: the small bias "
                'of each t-ratio adds up. Use fit("simulated"), or fit("bootstrap") for dependent '
                "units.",
                "short_sample",
            )
        ]


class ChangIV(PanelTest):
    r"""Chang's nonlinear IV test: the scaled sum of the units' instrumented ADF t-ratios.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. The lagged level is instrumented by a function of itself that fades away from
    zero, which makes each t-ratio asymptotically normal. The panel may be unbalanced and have
    holes.

    Parameters
    ----------
    $panel
    $lags
    instrument : {"exponential", "trimmed", "sign"}
        For a level w: ``w exp(-c |w|)``; w where ``c |w| <= 1``; or the sign of w there.
    k : float
        Sets c to ``k`` over the root of the unit's sum of squared differences. A larger value
        trades power for size.

    Notes
    -----
    With :math:`w_{i,t-1}` the lagged level net of its deterministic terms, and the differences net
    of any drift, let :math:`Z_i` be the t-ratio of :math:`b_i` when a function of
    :math:`w_{i,t-1}` is its instrument:

    .. math::

        \Delta y_{it} = b_i w_{i,t-1} + \sum_{j=1}^{p_i} c_{ij} \Delta y_{i,t-j} + e_{it},
        \qquad S_N = \frac{1}{\sqrt{N}} \sum_i Z_i.

    The article presents the normal p-value as robust to dependence between the units. Under a
    strong common factor it is not, however long the sample: use ``fit("bootstrap")``.

    Intercepts and trends are removed adaptively, from each period's past alone. The drift is the
    mean difference; the article's z(T) / T would make the test depend on the intercepts.

    References
    ----------
    Chang, Y. (2002). Nonlinear IV unit root tests in panels with cross-sectional dependency.
    Journal of Econometrics 110, 261-292.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> noise = np.random.default_rng(0).standard_normal((100, 5))
    >>> result = pu.ChangIV(noise).fit()
    >>> result.reject(), bool((result.conf_int()["upper"] < 1).all())
    (True, True)
    """

    _description = Description(
        "Chang nonlinear IV panel unit root test",
        {"S_N": "left"},
        limit=Normal(),
        shape=Shape.HOLED,
        assumes=Assumptions(
            independence="The nonlinear instruments do not remove strong dependence, however long "
            'the sample. Use fit("bootstrap").'
        ),
    )
    _case_type = ChangIVCase
    _results = ChangIVResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags = "bic",
        max_lags: int | None = None,
        instrument: Instrument = "exponential",
        k: float = 3.0,
    ) -> None:
        self._instrument = check_choice("instrument", instrument, INSTRUMENTS)
        self._k = check_number("k", k, 0)
        self._build(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self, setup: Setup) -> ChangIVKernel:
        return ChangIVKernel(setup.data.trend, setup.rule, self._instrument, self._k)


def _plot_intervals(results: ChangIVResults, title: str, ax: Axes | None) -> Figure:
    """Draw each unit's root with its 95% interval, sorted by the root."""
    table = results.conf_int().assign(rho=results.units["rho"]).sort_values("rho", kind="stable")
    lower, upper, rho = table.to_numpy().T
    groups = [
        (upper < 1, UNIT_ROOT_REJECTED, "interval below 1"),
        ((lower <= 1) & (upper >= 1), NEUTRAL, "interval covers 1"),
        (lower > 1, "black", "interval above 1"),
    ]
    # A weak instrument gives an interval that would crush all the others: let it run off the axes,
    # with an arrow at the edge if the root lies beyond.
    shown = upper - lower <= _WIDEST * np.median(upper - lower)
    low, high = min(lower[shown].min(), 1), max(upper[shown].max(), 1)
    markers = np.select([rho < low, rho > high], ["<", ">"], "o")
    figure, parts = unit_rows(table.index, ax)
    for axes, part in parts:
        for mask, colour, label in groups:
            if (rows := np.flatnonzero(mask[part])).size:
                ends = lower[part][rows], upper[part][rows]
                axes.hlines(rows, *ends, colour, linewidth=1.2, label=label)
                for marker in np.unique(markers[part][rows]):
                    at = rows[markers[part][rows] == marker]
                    axes.plot(rho[part][at].clip(low, high), at, marker, color=colour, markersize=4)
        axes.axvline(1, color=NEUTRAL, linestyle="dashed", linewidth=0.8, label="unit root")
        axes.set_xlabel("root, with 95% interval")
        axes.set_xlim(low - 0.04 * (high - low), high + 0.04 * (high - low))
    add_title(figure, ax, title)
    add_legend(figure, ax)
    return figure
