"""PanelData: one series for many units, on one calendar."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd

from panelur._options import check_choice, known_keywords
from panelur.data._checks import findings_frame, plot_findings
from panelur.data._describe import one_line, unit_table
from panelur.data._grid import Gaps, Grid
from panelur.data._keys import units_to_drop
from panelur.data._plot import plot_missing, plot_series
from panelur.data._reading import formula_grid, read_grid
from panelur.exceptions import PanelError, _warn_of
from panelur.numerics._types import Trend

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class PanelData:
    """One series for many units, on a common calendar.

    A panel is immutable, and holds its own copy of the data.

    Parameters
    ----------
    data : DataFrame, Series or array_like
        One of these layouts, from pandas, polars or Arrow:

        - long, with one row for each unit and period: give `entity` and `time`;
        - a Series or DataFrame with an (entity, time) MultiIndex;
        - wide, or a 2-D array, with one row for each period and one column for each unit: give
          `time` if the periods are a column and not the index;
        - one row for each unit and one column for each period: give `entity` alone;
        - one time series.
    y : str, optional
        The column to test, where the columns are variables and there are several.
    x : str, Series, DataFrame, array_like, or a list or mapping of those, optional
        Extra variables, for the tests that use them: names of columns, series over the periods
        that are common to all units, or wide tables. They may have holes and cover other units
        than `y`. A missing `x` never drops a value of `y`.
    entity, time : str, optional
        The columns or index levels that hold the unit and the period. Periods may be numbers,
        dates, pandas periods, text such as ``"1990Q1"``, or an ordered categorical.
    trend : {"c", "ct", "n"}
        Each unit's deterministic terms: an intercept, an intercept and a linear trend, or none.
    demean : bool
        Whether to remove the cross-section mean of each period.
    gaps : {"longest", "keep", "raise"}
        What to do with a unit that has a hole: keep its longest run (the latest on a tie) with a
        warning, keep every observation, or refuse the data.

    Raises
    ------
    PanelError
        If the data are ambiguous or wrong: duplicate keys, text among the values, infinite
        values, time labels without an order, and so on.

    Warns
    -----
    PanelWarning
        If observations are dropped, values carry flags, or unit names differ only in case or
        spacing.

    See Also
    --------
    PanelData.from_formula : Transform the series and set the terms in one string.

    Examples
    --------
    >>> import panelur as pu
    >>> pwt = pu.datasets.load_pwt()
    >>> panel = pu.PanelData(pwt, "pl_con", entity="isocode", time="year")
    >>> panel
    <PanelData 'pl_con': 182 units, 68 periods (1950 to 2017), 9,985 observations, unbalanced,
     trend='c'>
    >>> panel.balance().to_wide().shape
    (48, 156)
    """

    __slots__ = ("_grid",)
    _grid: Grid

    @known_keywords
    def __init__(
        self,
        data: Any,
        y: Hashable | None = None,
        x: Any = (),
        *,
        entity: Hashable | None = None,
        time: Hashable | None = None,
        trend: Trend = "c",
        demean: bool = False,
        gaps: Gaps = "longest",
    ) -> None:
        _refuse_panel(data)
        self._grid = read_grid(data, y, x, entity, time, trend, demean, gaps)
        _warn_of(self._grid.notes)

    @classmethod
    @known_keywords
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        entity: Hashable | None = None,
        time: Hashable | None = None,
        gaps: Gaps = "longest",
    ) -> Self:
        """Build a panel from a formula such as ``"log(gdp) ~ 1 + trend"``.

        Parameters
        ----------
        formula : str
            The left side is the series: any arithmetic on the columns, with ``log``, ``exp``,
            ``sqrt``, ``np``, and ``diff(z, periods=1)``, ``lag(z, periods=1)`` and ``detrend(z)``,
            which work within units along the calendar. What would carry values from one unit into
            another, such as ``z.cummax()``, is refused. On the right, ``0``, ``1``, ``trend``,
            ``seasons()``, ``level_shift(after=date)``, ``slope_shift(after=date)`` and
            ``fourier(k)`` set the deterministic terms; a date is the last period of the old
            regime. ``TimeEffects`` sets `demean`, and any other term is an extra variable.
            ``Q("name")`` reaches any column. Names that are not columns are looked up among the
            caller's variables. A formula is run as Python code, so never take one from a source
            that you do not trust.
        data : DataFrame, Series or array_like
            Any layout that :class:`PanelData` takes. Where the columns are units or periods, the
            values are called ``y``.
        entity, time, gaps
            As for :class:`PanelData`.

        Returns
        -------
        PanelData

        Examples
        --------
        >>> import panelur as pu
        >>> panel = pu.PanelData.from_formula(
        ...     "log(rgdpna / pop) ~ 1 + trend + csh_i",
        ...     pu.datasets.load_pwt(),
        ...     entity="isocode",
        ...     time="year",
        ... )
        >>> panel.name, panel.trend, panel.x_names
        ('log(rgdpna / pop)', 'ct', ('csh_i',))
        """
        _refuse_panel(data)
        grid = formula_grid(formula, data, entity, time, gaps)
        _warn_of(grid.notes)
        return cls._of(grid)

    @property
    def name(self) -> str:
        """The name of the series."""
        return self._grid.name

    @property
    def x_names(self) -> tuple[str, ...]:
        """The names of the extra variables."""
        return self._grid.x_names

    @property
    def trend(self) -> Trend:
        """The deterministic terms: ``"n"``, ``"c"`` or ``"ct"``."""
        return self._grid.trend

    @property
    def demean(self) -> bool:
        """Whether the cross-section mean of each period is removed."""
        return self._grid.demean

    @property
    def units(self) -> pd.Index:
        """The units that have observations: sorted, or in the order of a wide table's columns."""
        return self._grid.units.view()

    @property
    def periods(self) -> pd.Index:
        """The calendar, from the first period with an observation to the last."""
        return self._grid.periods.view()

    @property
    def n_units(self) -> int:
        """The number of units."""
        return self._grid.n_units

    @property
    def n_periods(self) -> int:
        """The length of the calendar."""
        return self._grid.n_periods

    @property
    def nobs(self) -> int:
        """The number of observations of all units together."""
        return self._grid.nobs

    @property
    def is_balanced(self) -> bool:
        """Whether every unit is observed in every period."""
        return self._grid.is_balanced

    @property
    def has_holes(self) -> bool:
        """Whether some unit misses a period within its span, which takes ``gaps="keep"``."""
        return self._grid.spans.has_holes

    def to_wide(self) -> pd.DataFrame:
        """Return a copy of the series, periods by units, demeaned if `demean` is set."""
        return self._grid.to_wide()

    def describe(self) -> pd.DataFrame:
        """Summarise each unit of :meth:`to_wide`.

        Returns
        -------
        DataFrame
            By unit: ``nobs``, the ``first`` and ``last`` period, ``mean``, ``std``, ``min`` and
            ``max``. A panel with holes adds the number of periods ``missing`` between the first
            and the last, and the ``longest_gap``.
        """
        return unit_table(self._grid)

    def check(self) -> pd.DataFrame:
        """List the values that would mislead a test. Nothing is changed.

        A test repeats as notes the findings that bear on it.

        Returns
        -------
        DataFrame
            A row for each finding, and none for clean data: its ``code``, the ``unit`` and
            ``period`` if it has them, and a ``message`` with the remedy. The codes are
            ``missing_code``, ``outlier``, ``stale``, ``interpolated``, ``few_values``,
            ``aggregate``, ``mixed_measures``, ``identical``, ``seasons``, ``drift``, ``break``
            and ``data_lost``.

        Examples
        --------
        >>> import numpy as np, panelur as pu
        >>> walks = 50 + np.random.default_rng(0).standard_normal((40, 5)).cumsum(axis=0)
        >>> walks[9, 2] = -999
        >>> pu.PanelData(walks).check()[["code", "unit", "period"]].to_numpy().tolist()
        [['missing_code', 2, 9]]
        """
        return findings_frame(self._grid)

    def diff(self) -> Self:
        """Return the first differences within units, of the extra variables too.

        A difference needs two observations in a row, so none spans a hole. Differencing turns a
        linear trend into an intercept, so ``"ct"`` becomes ``"c"``; a slope shift becomes a level
        shift, and a level shift an impulse.
        """
        return self._of(self._grid.diff())

    def drop(self, units: Hashable | Iterable[Hashable]) -> Self:
        """Return the panel without some units, such as the aggregates among countries.

        They leave the extra variables too. The calendar shrinks to the units that stay.

        Parameters
        ----------
        units : label or list of labels
            The units to leave out, which may be units without any value.

        Returns
        -------
        PanelData

        Examples
        --------
        >>> import panelur as pu
        >>> panel = pu.PanelData(pu.datasets.load_pwt(), "pl_con", entity="isocode", time="year")
        >>> panel.n_units, panel.drop(["USA", "ZWE"]).n_units
        (182, 180)
        """
        return self._of(self._grid.drop(units_to_drop(units, self.units)))

    def balance(self) -> Self:
        """Return the complete block of units and periods with the most observations.

        On a tie the block with more periods wins, and then the later one. The results
        of a test on the block have a ``data_lost`` note that says what was left out.
        """
        return self._of(self._grid.balance())

    @known_keywords
    def plot(
        self, kind: Literal["series", "missing", "check"] = "series", *, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw the panel. This needs matplotlib, the ``plot`` extra.

        Parameters
        ----------
        kind : {"series", "missing", "check"}
            Every unit's series, the periods in which each unit is observed, or the series that
            :meth:`check` flags, with the places marked.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot that has one panel; by default in a new figure.

        Returns
        -------
        matplotlib.figure.Figure
        """
        plots = {"series": plot_series, "missing": plot_missing, "check": plot_findings}
        return plots[check_choice("kind", kind, plots)](self._grid, ax)

    def __repr__(self) -> str:
        return f"<PanelData {self.name!r}: {one_line(self._grid)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._grid,)

    @classmethod
    def _of(cls, grid: Grid) -> Self:
        panel = object.__new__(cls)
        panel._grid = grid
        return panel


def grid_of(data: Any) -> Grid:
    """Return what a panel holds, or read anything that PanelData takes on its own."""
    if isinstance(data, Grid):
        return data
    return (data if isinstance(data, PanelData) else PanelData(data))._grid


def panel_of(grid: Grid) -> PanelData:
    """Return the public face of a grid."""
    return PanelData._of(grid)


def _refuse_panel(data: Any) -> None:
    if isinstance(data, PanelData):
        raise PanelError(
            "The data are a PanelData already: pass it straight to a test, which also takes "
            "trend= and demean=. To transform it, start from the original frame or to_wide()."
        )
