"""Hanck's (2013) intersection test, after Simes (1986)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from panelur._note import Note
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description, Shape
from panelur.core._panel_test import PanelTest
from panelur.core._results import Results
from panelur.independent._unit_adf import UnitADFCase, laws_for_terms, unit_scores
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Uniform
from panelur.inference._unit_laws import UnitLaws
from panelur.numerics._lags import LagRule
from panelur.numerics._terms import Terms


@dataclass(frozen=True, eq=False)
class SimesKernel:
    """Takes the smallest N p(i) / i over the sorted ADF p-values."""

    terms: Terms
    rule: LagRule
    laws: UnitLaws | None  # in place of MacKinnon's

    def __call__(self, panels: Panels) -> Output:
        units = panels.adf(self.terms, self.rule).columns()
        p = np.sort(special.ndtr(unit_scores(units["statistic"], self.terms.trend, self.laws)))
        n = p.shape[-1]
        return Output({"simes": (n * p / np.arange(1, n + 1)).min(axis=-1)}, units)


class SimesResults(Results):
    """Results whose ``units`` table also has Hommel's adjusted p-values."""

    @property
    def units(self) -> pd.DataFrame:
        from statsmodels.stats.multitest import multipletests

        table = super().units
        table.insert(3, "pvalue_hommel", multipletests(table["pvalue"], method="hommel")[1])
        return table


class SimesCase(UnitADFCase):
    """What is particular to Simes's p-values and results."""

    def doubts(self, verdict: Verdict) -> list[Note]:
        if not self.data.terms.is_plain:  # the units' laws then allow for their lengths
            return []
        return self.short_sample_note(verdict, "the test, and Hommel's p-values,", 60)


class Simes(PanelTest):
    r"""Simes's intersection test on the units' ADF p-values.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. The statistic is itself a p-value, and stays valid under positive dependence
    between units. The panel may be unbalanced and have holes, and a formula may add seasons and
    known breaks.

    Parameters
    ----------
    $panel
    $lags

    Notes
    -----
    With the p-values of the units' ADF regressions (see :class:`IPS`) in ascending order,

    .. math::

        S = \min_i N p_{(i)} / i.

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

    _description = Description(
        "Simes (Hanck) panel unit root test",
        {"simes": "left"},
        limit=Uniform(),
        shape=Shape.HOLED,
        fits_terms=True,
    )
    _case_type = SimesCase
    _results = SimesResults

    def _make_kernel(self, setup: Setup) -> SimesKernel:
        return SimesKernel(setup.data.terms, setup.rule, laws_for_terms(setup))
