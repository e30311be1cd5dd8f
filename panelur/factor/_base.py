"""What the tests that remove estimated factors from a balanced panel share."""

import numpy as np

from panelur.core._panel_test import PanelTest
from panelur.core._results import Results
from panelur.exceptions import PanelError
from panelur.inference._factor_null import FactorNull
from panelur.inference._kernel import Output, Sampler
from panelur.inference._laws import Law, Normal
from panelur.numerics._detrend import differences
from panelur.numerics._factors import principal_components
from panelur.numerics._lags import schwert_order
from panelur.numerics._types import Floats, Ints


def root_mean_square(x: Floats) -> Floats:
    """Return that of each row of ``x``."""
    return np.sqrt(np.vecdot(x, x) / x.shape[-1])


def scale_note(steps: Floats, consequence: str) -> list[str]:
    """Say that one unit of ``steps`` (units, periods) is volatile enough to sway the panel."""
    scales = root_mean_square(steps)
    ratio = scales.max() / np.median(scales)
    if ratio < 3 or scales.max() ** 2 < 0.05 * np.vecdot(scales, scales):
        return []
    return [
        f"The most volatile unit moves {ratio:,.0f} times as much as the median one, so "
        f"{consequence}"
    ]


class DefactoringTest(PanelTest):
    """A test on defactored data.

    Its kernel leaves the fitted model of the first differences in ``details``: ``loadings``
    (replications, units, factors) and ``sigma`` (replications, units). The simulated null draws
    from that model.
    """

    _null_hypothesis = "Every unit has a unit root, once common factors are removed"
    _alternative_hypothesis = "Some units are stationary, once common factors are removed"
    _null_is_fitted = True
    _distinct_units = True
    _min_units = 3
    _min_dof = 3

    def _limit_laws(self, output: Output) -> dict[str, Law]:
        return dict.fromkeys(output.statistics, Normal())

    def _gaussian_null(self) -> Sampler:
        details = self._output.details
        loadings, sigma = details["loadings"], details["sigma"]
        used = loadings[..., (loadings != 0).any(axis=(0, 1))]
        first = details.get("first", np.zeros_like(sigma))
        size = sigma.max(axis=-1, keepdims=True)
        return FactorNull(self._panels.spans, used / size[..., None], sigma / size, first / size)

    def _pools_sieve(self) -> bool:
        return True  # noise in unit-by-unit autoregressions would spread one factor into many

    def _default_lags(self, lengths: Ints) -> Ints:
        return schwert_order(lengths)

    def _steps(self) -> Floats:
        """Return the first differences (units, periods - 1), less any drift."""
        return differences(self._panels.y[0], self._data.trend)

    def _is_demeaned(self) -> bool:
        """Tell whether the units may sum to zero in every period."""
        return self._data.demean

    def _checked_rank(self) -> int:
        """Return the rank of the differences, refusing units that are combinations of others."""
        data, steps = self._data, self._steps()
        if data.n_units - data.demean < self._min_units:
            raise PanelError(
                f"{type(self).__name__} needs at least {self._min_units + 1} units with demean=True"
                f", and the panel has {data.n_units}. Pass demean=False."
            )
        steps /= np.abs(steps).max(axis=-1, keepdims=True)
        rank = int(principal_components(steps, 0).rank)
        moving = int(np.count_nonzero(np.diff(self._panels.y[0]).any(axis=0)))
        if rank < min(data.n_units - self._is_demeaned(), moving - (data.trend == "ct")):
            raise PanelError(
                f"The panel is rank deficient: the differences of its {data.n_units:,} units span "
                f"only {rank:,} dimensions, so {type(self).__name__} cannot tell common from "
                "idiosyncratic movements. Remove units that are sums or averages of others, and "
                "interpolated periods; if the data were demeaned beforehand, pass demean=True."
            )
        return rank

    def _short_panel_note(self, results: Results, periods_per_unit: float, what: str) -> list[str]:
        """Say that the normal limit needs more periods for this many units."""
        n, periods = self._data.n_units, self._data.n_periods
        if results.method != "asymptotic" or periods >= periods_per_unit * n:
            return []
        return [
            f"The normal limit of {what} needs far more periods than units, and this panel has "
            f'{periods:,} for {n:,}. Use fit("simulated") or fit("bootstrap").'
        ]

    def _search_note(self, results: Results) -> list[str]:
        """Say that a search left autocorrelation that is small in each unit but of one sign."""
        e, _ = self._residuals()
        mean = np.mean(np.vecdot(e[:, 1:], e[:, :-1]) / np.vecdot(e, e))
        if abs(mean) < 3 / np.sqrt(e.size) + 1 / e.shape[-1]:  # three standard errors, and bias
            return []
        return [
            f"The lag search left a mean autocorrelation of {mean:.2f} in the residuals, and "
            'pooling adds up the errors from missed lags. Use a fixed order, or fit("bootstrap").'
        ]
