"""What the tests that add cross-section averages to each unit's regression share."""

import numpy as np

from panelur._note import Note
from panelur.core._case import Setup, Verdict
from panelur.core._description import Refusable
from panelur.core._lag_option import LagCost
from panelur.core._notes import leftover_note
from panelur.core._panel_case import PanelCase
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing
from panelur.inference._averages import AveragesNull, factor_matters
from panelur.inference._kernel import AveragedKernel, Sampler
from panelur.inference._samplers import GaussianNull
from panelur.inference._schemes import Scheme
from panelur.numerics._cholesky import factor_by_qr
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._types import N_TERMS, Floats

AUGMENTED_REFUSES: dict[Refusable, str] = {
    "asymptotic": "its limit law is not standard, and its authors simulate it.",
    "demean": "the averages that it needs would be zero, and they already absorb time effects.",
}

# A unit's law only feeds P and Z, whose own p-values are simulated, and the ``units`` table.
UNIT_DRAWS = 20_000
_UNITS_PER_AVERAGE = 4


def with_own_averages(walks: Floats, n_x: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Group simulated units into small panels, and draw the averages of each.

    Independent walks serve, whatever the real panel's size: a unit is the average plus a deviation
    that is independent of it, and the regression removes the average.
    """
    count, periods = len(walks) // _UNITS_PER_AVERAGE, walks.shape[-1]
    y = walks[: count * _UNITS_PER_AVERAGE].reshape(count, _UNITS_PER_AVERAGE, periods)
    return y, rng.standard_normal((count, 1 + n_x, periods)).cumsum(axis=-1)


def cadf_cost(data: Grid) -> LagCost:
    """Return the periods that the augmented ADF regression uses up."""
    n_averages = 1 + len(data.x_names)
    # The first period and y(t-1), and z(t-1) and dz(t); then a period, dy and dz for each lag.
    return LagCost(fixed=2 + 2 * n_averages + N_TERMS[data.trend], per_lag=2 + n_averages)


def has_light_tails(setup: Setup) -> bool:
    """Tell whether every unit statistic has the four moments that a large-panel null needs."""
    assert setup.lag_cost is not None
    return bool(setup.lag_cost.dof(setup.panels.spans.lengths, setup.rule.orders).min() > 4)


def check_averages(setup: Setup, z: Floats) -> None:
    """Refuse averages ``z`` (1, series, periods) that cannot stand for factors."""
    data = setup.data
    dz = Steps(data.spans, data.terms).shared(z.shape[1]).differences(z)
    variables = [(data.name, data.values), *((x.name, x.values) for x in data.extras)]
    for j, (name, values) in enumerate(variables):
        widest_unit = np.fmax.reduce(np.fmax.reduce(values, 1) - np.fmin.reduce(values, 1))
        if not factor_by_qr(dz[:, : j + 1])[j, j, 0] > 1e-10 * widest_unit:
            remedy = "Leave that variable out." if j else "Do not demean the data beforehand."
            raise PanelError(
                f"The cross-section average of {name!r} is constant, a straight line or a "
                "combination of the other averages and the deterministic terms, so it cannot "
                f"stand for a factor. {remedy}"
            )


def trending_x_note(case: PanelCase) -> list[Note]:
    """Say that an extra variable drifts where the terms have no trend."""
    if case.data.trend == "ct" or case.panels.x is None:
        return []
    dx = np.diff(case.panels.x[0])
    drifts = np.abs(dx.mean(axis=-1)) * np.sqrt(dx.shape[-1]) > 4 * dx.std(axis=-1)
    if not drifts.any():
        return []
    text = (
        f"The average of {_listing(np.array(case.data.x_names)[drifts])} trends, and the null "
        "distribution assumes that it does not. Write detrend(...) around it in the formula, "
        "or use trend='ct'."
    )
    return [Note(text, "trending_x")]


class AugmentedCase(PanelCase):
    """The case of a test in which cross-section averages stand in for the factors."""

    kernel: AveragedKernel

    @property
    def fitted_null(self) -> bool:
        return factor_matters(self.panels.spans, self.data.terms)

    def gaussian_null(self) -> Sampler:
        if not self.fitted_null:
            return super().gaussian_null()
        walks = GaussianNull(self.panels.spans, lags=self.rule.orders)
        z = self.kernel.averages(self.panels)
        return AveragesNull.fit(self.panels, z, walks, self.data.terms)

    def resampler(self, scheme: Scheme) -> Sampler:
        # Noise in unit-by-unit autoregressions would spread one factor into many.
        return self.sieve(scheme, pooled=True)

    def residuals(self) -> tuple[Floats, Spans]:
        return self.adf_residuals(self.kernel.averages(self.panels))

    def doubts(self, verdict: Verdict) -> list[Note]:
        n_averages = 1 + len(self.data.x_names)
        remedy = (
            f"There may be more factors than the averages can absorb ({n_averages}). Add extra "
            'variables that share the factors, or use fit("bootstrap").'
        )
        return trending_x_note(self) + leftover_note(self, verdict, n_averages, remedy)
