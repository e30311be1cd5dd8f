"""What the tests with breaks add to a case and to results: dates, fitted paths and their plot."""

import pandas as pd

from panelur._figures import Plot
from panelur.breaks._option import counted
from panelur.breaks._plot import plot_breaks
from panelur.breaks._regimes import regime_residuals
from panelur.core._case import Case
from panelur.core._results import Results
from panelur.core._single_test import SingleCase, UnitResults
from panelur.numerics._types import Floats, Ints


class BreakCase(Case):
    """A test whose kernel gives ``details["dates"]``, (replications, units, breaks)."""

    @property
    def dates(self) -> Ints:
        """The positions (units, breaks), padded with the last period."""
        return self.output.details["dates"][0]

    @property
    def counts(self) -> Ints:
        """Each unit's number of breaks."""
        return (self.dates < self.data.n_periods - 1).sum(axis=-1)

    def paths(self) -> Floats:
        """Return the deterministic terms (units, periods), fitted to the levels."""
        y = self.panels.y[0]
        return y - regime_residuals(y, self.dates, self.data.trend)

    def break_lines(self, slopes: bool, search: str | None) -> dict[str, str]:
        """Return the summary's lines on the breaks. ``search`` says how any were sought."""
        fewest, most, periods = self.counts.min(), self.counts.max(), self.data.periods
        moves, how = "level and slope" if slopes else "level", search or "known"
        if most == 0:
            return {"Breaks": f"none found, {how}" if search else "none"}
        number = counted(most) if fewest == most else f"{fewest} to {counted(most)}"
        if (self.dates == self.dates[0]).all():
            when = f"after {' and '.join(str(periods[date]) for date in self.dates[0, :most])}"
        else:
            dates = self.dates[self.dates < len(periods) - 1]
            when = f"after {periods[dates.min()]} to {periods[dates.max()]}; see break_dates"
        return {"Breaks": f"{number} in {moves}, {how}", "Break dates": when}


class UnitBreakCase(BreakCase, SingleCase):
    """The same for a test of one unit."""


class BreakResults(Results):
    """The outcome of a test with breaks. It adds ``break_dates`` and ``plot("breaks")``.

    That plot shows the series as tested, with the regimes that least squares fits at those dates.
    """

    _case: BreakCase

    @property
    def break_dates(self) -> pd.DataFrame:
        """The last period of each old regime: a row a unit, and columns ``break_1``, ...

        A unit with fewer breaks than others has missing values. A test's ``dates`` takes this too.
        """
        case = self._case
        periods, columns = pd.Series(case.data.periods[:-1]), {}
        if case.counts.min() < case.counts.max() and periods.dtype.kind in "iu":
            periods = periods.astype("Int64")
        for j in range(case.counts.max()):
            columns[f"break_{j + 1}"] = periods.reindex(case.dates[:, j]).array
        return pd.DataFrame(columns, case.data.units.copy())

    def _plots(self) -> dict[str, Plot]:
        case = self._case
        return super()._plots() | {
            "breaks": lambda ax: plot_breaks(case, case.paths(), case.dates, ax)
        }


class UnitBreakResults(BreakResults, UnitResults):
    """The outcome of a test of one unit with breaks: :class:`BreakResults` with ``unit``."""

    _case: UnitBreakCase
