"""What the tests that are built on unit ADF regressions share."""

import numpy as np
from scipy import special

from panelur.core._model import Method
from panelur.core._panel_test import PanelTest
from panelur.core._results import Results
from panelur.inference._mackinnon import mackinnon_scores
from panelur.inference._unit_laws import ADFStatistic, unit_laws
from panelur.numerics._types import Floats


class UnitADFTest(PanelTest):
    """A test whose unit statistics are ADF t-ratios."""

    _unbalanced = True
    _assumes_independence = True
    _dfcor = True

    def _unit_pvalues(self, method: Method) -> Floats:
        t, trend = self._output.units["statistic"][0], self._data.trend
        if method == "asymptotic":
            return special.ndtr(mackinnon_scores(t, trend))
        statistic = ADFStatistic(trend, dfcor=self._dfcor)
        return special.ndtr(unit_laws(statistic, self._panels.spans.lengths, self._rule).scores(t))

    def _own_notes(self, results: Results) -> list[str]:
        if results.method != "asymptotic":
            return []
        notes = []
        # Both distort each unit by about 1 / T, which pooling multiplies by the root of N.
        exposure = np.sqrt(self._data.n_units) * np.mean(1 / self._panels.spans.lengths)
        if self._rule.criterion and self._rule.orders.any() and exposure > 0.06:
            notes.append(
                "The asymptotic p-value ignores that the lags were searched, and with so few "
                'periods for so many units it is too small. Use fit("simulated"), which repeats '
                "the search in every draw."
            )
        if not self._dfcor and exposure > 0.04:
            notes.append(
                "dfcor=False inflates every unit's t-ratio, and the asymptotic p-value is then too "
                'small. Use dfcor=True or fit("simulated").'
            )
        return notes

    def _short_sample_note(self, results: Results, what: str, periods: int = 35) -> list[str]:
        """Say that limit p-values of the units fail, if some have at most ``periods`` periods."""
        short = np.count_nonzero(self._panels.spans.lengths <= periods)
        if results.method != "asymptotic" or short < 0.1 * self._data.n_units:
            return []
        return [
            f"{short:,} of the units have {periods} periods or fewer. Their asymptotic p-values "
            f'are then too extreme, which makes {what} reject too often. Use fit("simulated").'
        ]
