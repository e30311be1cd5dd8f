"""What the tests that add cross-section averages to each unit's regression share."""

from dataclasses import dataclass

import numpy as np

from panelur._note import Note
from panelur.core._case import Setup, Verdict
from panelur.core._description import Refusable
from panelur.core._lag_option import LagCost
from panelur.core._notes import leftover_note
from panelur.core._panel_case import PanelCase
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing
from panelur.inference._kernel import AveragedKernel, Sampler
from panelur.inference._schemes import Scheme
from panelur.numerics._cholesky import factor_by_qr
from panelur.numerics._detrend import differences
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Trend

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


AUGMENTED_REFUSES: dict[Refusable, str] = {
    "asymptotic": "its limit law is not standard, and its authors simulate it.",
    "demean": "the averages that it needs would be zero, and they already absorb time effects.",
}


def cadf_cost(data: Grid) -> LagCost:
    """Return the periods that the augmented ADF regression uses up."""
    k = len(data.x_names)
    return LagCost(2 * (k + 2) + N_TERMS[data.trend], k + 3)


def has_light_tails(setup: Setup, cost: LagCost) -> bool:
    """Tell whether every unit statistic has the four moments that a large-panel null needs."""
    return bool(cost.dof(setup.panels.spans.lengths, setup.rule.orders).min() > 4)


def check_averages(setup: Setup, kernel: AveragedKernel) -> None:
    """Refuse averages that cannot stand for factors."""
    common = kernel.averages(setup.panels)
    dz = differences(common, setup.data.trend)
    size = np.linalg.norm(np.diff(common), axis=-1)[0]
    size[0] = np.linalg.norm(np.diff(setup.panels.y[0]), axis=-1).max()
    for j, name in enumerate((setup.data.name, *setup.data.x_names)):
        if not factor_by_qr(dz[:, : j + 1])[j, j, 0] > 1e-10 * size[j]:
            remedy = "Leave that variable out." if j else "Do not demean the data beforehand."
            raise PanelError(
                f"The cross-section average of {name!r} is constant, a straight line or a "
                f"combination of the other averages, so it cannot stand for a factor. {remedy}"
            )


class AugmentedCase(PanelCase):
    """The case of a test in which cross-section averages stand in for the factors."""

    kernel: AveragedKernel

    def resampler(self, scheme: Scheme) -> Sampler:
        # Noise in unit-by-unit autoregressions would spread one factor into many.
        return self.sieve(scheme, pooled=True)

    def residuals(self) -> tuple[Floats, Spans]:
        return self.adf_residuals(self.kernel.averages(self.panels))

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes, data = [], self.data
        if data.trend != "ct" and self.panels.x is not None:
            dx = np.diff(self.panels.x[0])
            drifts = np.abs(dx.mean(axis=-1)) * np.sqrt(dx.shape[-1]) > 4 * dx.std(axis=-1)
            if drifts.any():
                notes.append(
                    Note(
                        f"The average of {_listing(np.array(data.x_names)[drifts])} trends, and "
                        "the null distribution assumes that it does not. Write detrend(...) around "
                        "it in the formula, or use trend='ct'.",
                        "trending_x",
                    )
                )
        proxies = 1 + len(data.x_names)
        remedy = (
            f"There may be more factors than the averages can absorb ({proxies}). Add extra "
            'variables that share the factors, or use fit("bootstrap").'
        )
        return notes + leftover_note(self, verdict, proxies, remedy)
