"""PANIC's results: the decomposition, and where the nonstationarity lies."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from panelur._figures import Plot
from panelur.core._summary import format_number, format_pvalue
from panelur.core._table import Table
from panelur.factor._components import FactorResults
from panelur.factor._plots import plot_factors
from panelur.factor._trends import count_trends, factor_tests
from panelur.numerics._holes import close_up
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats


class PANICResults(FactorResults):
    """The results of :class:`PANIC` and :class:`PANICCA`.

    ``statistics`` and ``units`` concern the idiosyncratic parts; ``factor_tests`` and ``n_trends``
    the common factors. Each series, less its first value (and its mean drift, with a trend), is
    ``factors @ loadings.T + idiosyncratic``; in an incomplete panel that holds up to each unit's
    own intercept (and trend). ``plot`` also draws ``"factors"`` and, for PANIC, ``"scree"``.
    """

    @property
    def factors(self) -> pd.DataFrame:
        """The common factors in levels: periods, from the second, by factors; NaN without data."""
        data = self._case.data
        levels = np.where(data.spans.mask()[:, 1:].any(axis=0), self._levels, np.nan)
        return pd.DataFrame(levels.T, data.periods[1:], self._factor_names)

    @property
    def idiosyncratic(self) -> pd.DataFrame:
        """The idiosyncratic parts in levels: periods, from the second, by units; NaN in gaps."""
        data = self._case.data
        levels = self._case.defactored_steps().cumsum(axis=-1)
        levels[~data.spans.mask()[:, 1:]] = np.nan
        return pd.DataFrame(levels.T, data.periods[1:], data.units.copy())

    @property
    def factor_tests(self) -> pd.DataFrame:
        """Tests on the factors, by test and by the number of stochastic ``trends`` under the null.

        The tests are ``"MQc"`` and ``"MQf"``, and ``"ADF"`` if there is one factor. Small values
        reject in favour of fewer trends. Whatever the method of ``fit``, the MQ laws are simulated
        at this sample's length on first use, and ADF has MacKinnon's p-value.
        """
        return self._factor_tests.copy()

    @property
    def n_trends(self) -> int:
        """The number of stochastic trends among the factors, at the 5% level.

        It comes from the ADF test if there is one factor, and otherwise from the MQc sequence.
        """
        return self._trends_by_test().get("ADF" if self.n_factors == 1 else "MQc", 0)

    @property
    def _levels(self) -> Floats:
        return self._case.factor_steps().cumsum(axis=-1)

    @cached_property
    def _factor_tests(self) -> pd.DataFrame:
        own = self._case.rule
        rule = LagRule.common(int(own.orders.max()), 1, own.criterion)
        levels, dates = self._levels, self._case.steps.shared(1).spans
        if dates.has_holes and self.n_factors:  # skip the dates without any data
            levels = close_up(levels[:, None], dates.differenced(), self.trend)[:, 0]
        return factor_tests(levels, self.trend, rule, self.n_units, self._settings["var_lags"])

    def _trends_by_test(self) -> dict[str, int]:
        groups = self._factor_tests["pvalue"].groupby("test")
        return {str(test): count_trends(p.droplevel("test")) for test, p in groups}

    def _plots(self) -> dict[str, Plot]:
        return super()._plots() | {"factors": lambda ax: plot_factors(self._case, self.factors, ax)}

    def _findings(self) -> list[Table | str]:
        if not self.n_factors:
            return [*super()._findings(), "No common factor was removed."]
        rows = [
            [test, str(m), format_number(value), format_pvalue(p), *map(format_number, points)]
            for (test, m), value, p, *points in self._factor_tests.itertuples()
        ]
        header = ["", "Trends", "Statistic", "p-value", "1%", "5%", "10%"]
        title = "Common factors: tests of the number of stochastic trends"
        return [Table(rows, header, title), self._conclusion()]

    def _conclusion(self) -> str:
        r, trends = self.n_factors, self.n_trends
        if self.reject():
            own = "rejects: some idiosyncratic parts are stationary"
            where = "the common part" if trends else "neither part, as far as these tests can tell"
        else:
            own = "does not reject a unit root in every idiosyncratic part"
            where = "both parts" if trends else "the idiosyncratic part"
        if r == 1:
            common = f"ADF {'does not reject' if trends else 'rejects'} a unit root in the factor"
        else:
            found = f"{trends or 'no'} stochastic trend{'s' if trends > 1 else ''}"
            common = f"MQc finds {found} among the {r} factors"
            if (other := self._trends_by_test()["MQf"]) != trends:
                common += f" (MQf finds {other or 'none'})"
        return (
            f"At the 5% level {self._case.headline} {own}. {common}. The evidence places the "
            f"nonstationarity in {where}."
        )
