"""The tests of Moon and Perron (2004)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_flag
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import defactored, root_mean_square, short_panel_note, steps_of
from panelur.factor._components import (
    COMPONENTS_ASSUMES,
    ComponentsCase,
    FactorOption,
    FactorResults,
    FactorRule,
    NFactors,
    components_needs,
)
from panelur.factor._pooled import PooledAR, pooled_residuals, total
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.inference._schemes import Scheme
from panelur.numerics._prewhitened import prewhitened_variances
from panelur.numerics._types import Floats, Trend


@dataclass(frozen=True, eq=False)
class MoonPerronKernel:
    """Projects the levels off the loadings of a pooled autoregression's residuals."""

    factors: FactorRule
    subtract_first: bool

    def __call__(self, panels: Panels, /) -> Output:
        # The levels are not demeaned. Hurlin and Mignon (2007) print demeaned ones, with which a
        # true null is always rejected.
        y = panels.y - panels.y[..., :1] if self.subtract_first else panels.y
        y = self.factors.weigh(y, "c")
        split = self.factors.decompose(pooled_residuals(np.diff(y), y[..., :-1]))
        variances = prewhitened_variances(split.residual)
        pooled = PooledAR.of(split.components.project_out(y), variances)
        ta, tb, _ = pooled.without_trend()
        details = split.details | {"bandwidth": variances.bandwidth, "first": y[..., 0]}
        # T times the rise in the pooled root that removing the factors brings about.
        before = total(np.diff(y), y[..., :-1]) / total(y[..., :-1], y[..., :-1])
        details["root_gap"] = pooled.cross / pooled.lagged - pooled.periods * before
        return Output({"tb": tb, "ta": ta}, details=details)


class MoonPerronCase(ComponentsCase):
    """What is particular to MoonPerron's p-values and results."""

    kernel: MoonPerronKernel

    def resampler(self, scheme: Scheme) -> Sampler:
        # No intercept is estimated, so the draws must start where the data do.
        return self.sieve(scheme, orders=1, pooled=True, trend="n")

    def defactored_steps(self) -> Floats:
        weights = self.weights()
        loadings = self.output.details["loadings"][0, :, : self.n_factors]
        basis, steps = loadings / np.linalg.norm(loadings, axis=0), steps_of(self) / weights
        return (steps - basis @ (basis.T @ steps)) * weights

    def lines(self) -> dict[str, str]:
        levels = "from each unit's first value" if self.kernel.subtract_first else "as given"
        return super().lines() | {"Levels": levels}

    def doubts(self, verdict: Verdict) -> list[Note]:
        notes = super().doubts(verdict) + short_panel_note(self, verdict, 1, "tb and ta")
        y = self.panels.y[0]
        if not self.kernel.subtract_first:
            distance = np.median(np.abs(y[:, 0]) / root_mean_square(steps_of(self)))
            far = f" The typical unit starts {distance:,.0f} of its usual steps from zero."
            notes.append(
                Note(
                    "The statistics depend on the level of each series: another base year or unit "
                    f"of measurement can reverse the verdict.{far if distance > 3 else ''} Compare "
                    "subtract_first=True, or Pb of PANIC, which do not.",
                    "depends_on_level",
                )
            )
        if self.output.details["root_gap"][0] > 3:
            notes.append(
                Note(
                    "The common factors revert to their mean faster than the rest of the data. The "
                    "test assumes one root for both, and then rejects too often by every method. "
                    "Use PANIC, which tests the two apart.",
                    "stationary_factors",
                )
            )
        return notes


class MoonPerron(PanelTest):
    """Moon and Perron's pooled tests on levels from which common factors are projected out.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Both concern the defactored data: a unit root that lies in the factors alone goes
    unseen. The panel must be balanced. No intercept is estimated, so ``trend="n"`` and ``"c"``
    give the same statistics, and they depend on the level of each series.

    Parameters
    ----------
    $panel
    $factors
    subtract_first : bool
        Measure each unit from its first value, so that the statistics do not depend on levels.
        The published test does not.

    Notes
    -----
    ``tb``, the headline, is the t-ratio of the bias-corrected pooled root, and ``ta`` the scaled
    root itself. Serial correlation is allowed for by prewhitened long-run variances.

    References
    ----------
    Moon, H. R. and Perron, B. (2004). Testing for a unit root in panels with dynamic factors.
    Journal of Econometrics 122, 81-126.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> rng = np.random.default_rng(0)
    >>> shocks = rng.standard_normal((100, 15)) + 2 * rng.standard_normal((100, 1))
    >>> res = pu.MoonPerron(shocks.cumsum(axis=0)).fit()
    >>> res.n_factors, res.reject()
    (1, False)
    """

    _description = Description(
        "Moon-Perron panel unit root test",
        {"tb": "left", "ta": "left"},
        defactored(),
        limit=Normal(),
        refuses={
            "ct": "with trends it has no local power, and it rejects a true null far too often. "
            "Use PANIC, PlobergerPhillips or CPO."
        },
        assumes=COMPONENTS_ASSUMES,
    )
    _case_type = MoonPerronCase
    _results = FactorResults

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        n_factors: NFactors = "ic2",
        max_factors: int | None = None,
        standardize: bool = False,
        subtract_first: bool = False,
    ) -> None:
        self._factors = FactorOption(n_factors, max_factors, standardize)
        self._subtract_first = check_flag("subtract_first", subtract_first)
        self._build(data, trend, demean, unusable)

    def _make_kernel(self, setup: Setup) -> MoonPerronKernel:
        return MoonPerronKernel(self._factors.resolve(setup, self._settings), self._subtract_first)

    def _needs(self, data: Grid) -> Needs:
        return components_needs(data)
