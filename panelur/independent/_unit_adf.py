"""What the tests that are built on unit ADF regressions share."""

from functools import partial

import numpy as np
from scipy import special

from panelur._note import Note
from panelur.core._case import Setup, Verdict
from panelur.core._description import Method
from panelur.core._panel_case import PanelCase
from panelur.inference._mackinnon import mackinnon_scores
from panelur.inference._term_laws import laws_with_terms
from panelur.inference._unit_laws import ADFStatistic, UnitLaws
from panelur.numerics._types import Floats, Trend


def adf_laws(setup: Setup, dfcor: bool = True) -> UnitLaws:
    """Return the finite-sample law of each unit's ADF t-ratio, with the data's terms."""
    statistic = partial(ADFStatistic, dfcor=dfcor)
    return laws_with_terms(statistic, setup.data.terms, setup.panels.spans, setup.rule)


def laws_for_terms(setup: Setup, dfcor: bool = True) -> UnitLaws | None:
    """Return those laws if there are terms that MacKinnon's law does not allow for."""
    return None if setup.data.terms.is_plain else adf_laws(setup, dfcor)


def unit_scores(t: Floats, trend: Trend, laws: UnitLaws | None) -> Floats:
    """Return the normal quantiles of the units' p-values: by their laws, or else MacKinnon's."""
    return mackinnon_scores(t, trend) if laws is None else laws.scores(t)


class UnitADFCase(PanelCase):
    """A test whose unit statistics are ADF t-ratios."""

    @property
    def dfcor(self) -> bool:
        """Whether the t-ratios divide by the degrees of freedom."""
        return True

    def unit_pvalues(self, method: Method) -> Floats:
        laws = laws_for_terms if method == "asymptotic" else adf_laws
        t = self.output.units["statistic"][0]
        return special.ndtr(unit_scores(t, self.data.trend, laws(self, self.dfcor)))

    def doubts(self, verdict: Verdict) -> list[Note]:
        if verdict.method != "asymptotic":
            return []
        notes = []
        # Both distort each unit by about 1 / T, which pooling multiplies by the root of N.
        exposure = np.sqrt(self.data.n_units) * np.mean(1 / self.panels.spans.lengths)
        if self.rule.criterion and self.rule.orders.any() and exposure > 0.06:
            notes.append(
                Note(
                    "The asymptotic p-value ignores that the lags were searched, and with so few "
                    'periods for so many units it is too small. Use fit("simulated"), which '
                    "repeats the search in every draw.",
                    "searched_lags",
                )
            )
        if not self.dfcor and exposure > 0.04:
            notes.append(
                Note(
                    "dfcor=False inflates every unit's t-ratio, and the asymptotic p-value is then "
                    'too small. Use dfcor=True or fit("simulated").',
                    "dfcor",
                )
            )
        return notes

    def short_sample_note(self, verdict: Verdict, what: str, periods: int = 35) -> list[Note]:
        """Say that limit p-values of the units fail, if some have at most ``periods`` periods."""
        short = np.count_nonzero(self.panels.spans.lengths <= periods)
        if verdict.method != "asymptotic" or short < 0.1 * self.data.n_units:
            return []
        return [
            Note(
                f"There are {periods} periods or fewer in {short:,} of the units. Asymptotic "
                f"p-values are then too extreme, which makes {what} reject too often. Use "
                'fit("simulated").',
                "short_sample",
            )
        ]
