"""Hanck's (2013) intersection test, after Simes (1986)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Method, Unusable
from panelur.core._results import Results
from panelur.independent._unit_adf import UnitADFTest
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Law, Uniform
from panelur.inference._mackinnon import mackinnon_scores
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats, Trend


@dataclass(frozen=True, eq=False)
class SimesKernel:
    """Takes the smallest N p(i) / i over the sorted ADF p-values."""

    trend: Trend
    rule: LagRule

    def __call__(self, panels: Panels) -> Output:
        units = adf(panels.y, panels.spans, self.trend, self.rule).columns()
        p = np.sort(special.ndtr(mackinnon_scores(units["statistic"], self.trend)))
        n = p.shape[-1]
        return Output({"simes": (n * p / np.arange(1, n + 1)).min(axis=-1)}, units)


class Simes(UnitADFTest):
    """Simes's intersection test on the units' ADF p-values.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. The statistic is itself a p-value, and stays valid under positive dependence
    between units. The panel may be unbalanced.

    Parameters
    ----------
    $panel
    $lags

    Notes
    -----
    ``units["pvalue_hommel"]`` holds Hommel's adjusted p-values, which say which units reject at
    a given family-wise error rate. The panel test can reject when none of them does.

    References
    ----------
    Hanck, C. (2013). An intersection test for panel unit roots. Econometric Reviews 32, 183-203.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> y = np.random.default_rng(0).standard_normal((100, 5))
    >>> y[:, 1:] = y[:, 1:].cumsum(axis=0)
    >>> (pu.Simes(y).fit().units["pvalue_hommel"] < 0.05).tolist()
    [True, False, False, False, False]
    """

    _title = "Simes (Hanck) panel unit root test"
    _tails = {"simes": "left"}
    _assumes_independence = False

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags = "bic",
        max_lags: int | None = None,
    ) -> None:
        super().__init__(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _make_kernel(self) -> SimesKernel:
        return SimesKernel(self._data.trend, self._rule)

    def _limit_laws(self, output: Output) -> dict[str, Law]:
        return {"simes": Uniform()}

    def _unit_table(self, method: Method, resampled: Floats | None) -> pd.DataFrame:
        from statsmodels.stats.multitest import multipletests

        table = super()._unit_table(method, resampled)
        table.insert(3, "pvalue_hommel", multipletests(table["pvalue"], method="hommel")[1])
        return table

    def _own_notes(self, results: Results) -> list[str]:
        return self._short_sample_note(results, "the test, and Hommel's p-values,", 60)
