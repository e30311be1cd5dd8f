"""What the tests that add cross-section averages to each unit's regression share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur.core._lag_option import LagCost, LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._panel_test import PanelTest
from panelur.core._results import Results
from panelur.exceptions import PanelError, _listing
from panelur.inference._kernel import AveragedKernel, Panels
from panelur.numerics._cholesky import factor_by_qr
from panelur.numerics._detrend import differences
from panelur.numerics._lags import schwert_order
from panelur.numerics._means import cross_section_mean
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

# A unit's law only feeds P and Z, whose own p-values are simulated, and the ``units`` table.
UNIT_DRAWS = 20_000
_UNITS_PER_AVERAGE = 4


@dataclass(frozen=True)
class WithAverages:
    """Pairs simulated units with averages. Independent walks serve, whatever the panel's size.

    A unit is the average plus a deviation that is independent of it, and the regression removes
    the average.
    """

    trend: Trend
    n_x: int

    def pair(self, walks: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return small panels of the walks, and their common series."""
        count, periods = len(walks) // _UNITS_PER_AVERAGE, walks.shape[-1]
        y = walks[: count * _UNITS_PER_AVERAGE].reshape(count, _UNITS_PER_AVERAGE, periods)
        return y, rng.standard_normal((count, 1 + self.n_x, periods)).cumsum(axis=-1)


class AugmentedTest(PanelTest):
    """A test in which averages of the series and of extra variables stand in for the factors."""

    _default_method = "simulated"
    _refused_methods = {"asymptotic": "its limit law is not standard, and its authors simulate it."}
    _refused_demean = (
        "the averages that it needs would be zero, and they already absorb time effects."
    )
    _uses_x = True
    _unbalanced = True
    _kernel: AveragedKernel

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags | None = None,
        max_lags: int | None = None,
    ) -> None:
        super().__init__(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _lag_cost(self) -> LagCost:
        k = len(self._data.x_names)
        return LagCost(2 * (k + 2) + N_TERMS[self._data.trend], k + 3)

    def _default_lags(self, lengths: Ints) -> Ints:
        return schwert_order(lengths)

    def _pools_sieve(self) -> bool:
        return True  # noise in unit-by-unit autoregressions would spread one factor into many

    def _has_light_tails(self) -> bool:
        """Tell whether every unit statistic has the four moments that a large-panel null needs."""
        return bool(self._lag_cost().dof(self._panels.spans.lengths, self._rule.orders).min() > 4)

    def _prepare(self, y: Floats, x: list[Floats]) -> Panels:
        panels = super()._prepare(y, x)
        if not x:
            return panels
        means = [cross_section_mean(v, np.isfinite(v[0]), self._data.trend) for v in x]
        return Panels(panels.y, panels.spans, np.stack(means, axis=1))

    def _common(self) -> Floats:
        return self._kernel.averages(self._panels)

    def _evaluate(self) -> None:
        self._check_coverage()
        super()._evaluate()
        self._check_averages()

    def _check_coverage(self) -> None:
        data = self._data
        needed = data.spans.mask(1)[:, 1:].any(axis=0)
        for extra in data.extras:
            absent = needed & np.isnan(np.diff(extra.values)).all(axis=0)
            if absent.any():
                raise PanelError(
                    f"The extra variable {extra.name!r} has no first difference for any unit in "
                    f"{_listing(data.periods[1:][absent])}, where the series is observed. Keep "
                    "only periods that it covers (compute any lag or difference first), or leave "
                    "it out."
                )

    def _check_averages(self) -> None:
        dz = differences(self._common(), self._data.trend)
        size = np.linalg.norm(np.diff(self._common()), axis=-1)[0]
        size[0] = np.linalg.norm(np.diff(self._panels.y[0]), axis=-1).max()
        for j, name in enumerate((self._data.name, *self._data.x_names)):
            if not factor_by_qr(dz[:, : j + 1])[j, j, 0] > 1e-10 * size[j]:
                remedy = "Leave that variable out." if j else "Do not demean the data beforehand."
                raise PanelError(
                    f"The cross-section average of {name!r} is constant, a straight line or a "
                    f"combination of the other averages, so it cannot stand for a factor. {remedy}"
                )

    def _own_notes(self, results: Results) -> list[str]:
        notes, data = [], self._data
        if data.trend != "ct" and self._panels.x is not None:
            dx = np.diff(self._panels.x[0])
            drifts = np.abs(dx.mean(axis=-1)) * np.sqrt(dx.shape[-1]) > 4 * dx.std(axis=-1)
            if drifts.any():
                notes.append(
                    f"The average of {_listing(np.array(data.x_names)[drifts])} trends, and the "
                    "null distribution assumes that it does not. Write detrend(...) around it in "
                    "the formula, or use trend='ct'."
                )
        proxies = 1 + len(data.x_names)
        remedy = (
            f"There may be more factors than the averages can absorb ({proxies}). Add extra "
            'variables that share the factors, or use fit("bootstrap").'
        )
        return notes + self._leftover_note(results, proxies, remedy)
