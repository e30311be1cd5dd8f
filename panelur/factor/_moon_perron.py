"""The tests of Moon and Perron (2004)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from panelur._note import Note
from panelur._options import check_flag
from panelur.core._case import Setup, Verdict
from panelur.core._description import Description, Shape
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import defactored, scales_of, short_panel_note, steps_of
from panelur.factor._components import (
    COMPONENTS_ASSUMES,
    ComponentsCase,
    FactorResults,
    components_needs,
)
from panelur.factor._factor_rule import FactorOption, FactorRule, NFactors
from panelur.factor._pooled import PooledAR, adjacent_pairs, total
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._laws import Normal
from panelur.inference._schemes import Scheme
from panelur.numerics._holes import close_up
from panelur.numerics._prewhitened import prewhitened_variances
from panelur.numerics._series import (
    cumulate,
)
from panelur.numerics._single import at_dates
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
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
        spans, steps = panels.spans, Steps(panels.spans, Terms("c"))
        y = self.factors.weigh(y, steps)
        change = steps.differences(y)
        level = spans.filled().differenced().clear_outside(y[..., :-1])
        slope = total(change, level) / total(level, level)  # the pooled root, less one
        reversion = slope[:, None, None] * level
        fit, details = self.factors.decompose(change - reversion, steps)

        if spans.is_balanced:
            w, shocks = fit.components.project_out(y), fit.residual
        else:  # the projection needs every unit on every date
            y = _through_first(fit.completed + reversion, y[..., 0], spans)
            w = close_up(fit.components.project_out(y), spans, "n")
            rows = spans.differenced()
            shocks = rows.closed().clear_outside(close_up(fit.residual * steps.lengths, rows, "n"))
        variances = prewhitened_variances(shocks, steps.counts)
        pooled = PooledAR.of(*adjacent_pairs(w, steps.counts), steps.counts, variances)
        ta, tb, _ = pooled.without_trend()

        # T times the rise in the pooled root that removing the factors brings about.
        after = steps.counts.mean() * pooled.cross / pooled.lagged
        root_gap = after - np.mean(spans.stop - spans.start - 1) * slope
        details |= {"bandwidth": variances.bandwidth, "first": y[..., 0], "root_gap": root_gap}
        return Output({"tb": tb, "ta": ta}, details=details)


def _through_first(changes: Floats, first: Floats, spans: Spans) -> Floats:
    """Cumulate changes on the whole calendar, so that each unit passes through its first value."""
    levels = cumulate(changes)
    return levels + first[..., None] - at_dates(levels, spans.start[:, None])


@dataclass(frozen=True, eq=False)
class _Hidden:
    """Another sampler's panels, of which only the cells in ``spans`` are seen."""

    source: Sampler
    spans: Spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        return Panels(self.spans.hold_flat(self.source.draw(rng, size).y), self.spans)


class MoonPerronCase(ComponentsCase):
    """What is particular to MoonPerron's p-values and results."""

    kernel: MoonPerronKernel

    def resampler(self, scheme: Scheme) -> Sampler:
        # No intercept is estimated, so the draws must start where the data do.
        spans = self.panels.spans
        if self.kernel.subtract_first or not spans.start.any():
            return self.sieve(scheme, orders=1, pooled=True, trend="n")
        # A late unit's first value holds the factors' past, of which each draw has its own. So the
        # draws start from the levels that the kernel traced back to the first period.
        weights = self.kernel.factors.weights(self.panels.y, Steps(spans, Terms("c")))
        y, observed = self.panels.y.copy(), spans.mask()
        y[..., 0], observed[:, 0] = self.output.details["first"] * weights[..., 0], True
        traced = Spans.of(observed)
        case = replace(self, panels=Panels(traced.hold_flat(y), traced))
        return _Hidden(case.sieve(scheme, orders=1, pooled=True, trend="n"), spans)

    def defactored_steps(self) -> Floats:
        if not self.data.is_balanced:
            return super().defactored_steps()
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
            distance = np.median(np.abs(y[:, 0]) / scales_of(self))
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
    r"""Moon and Perron's pooled tests on levels from which common factors are projected out.

    The null hypothesis is that every unit has a unit root, the alternative that some units are
    stationary. Both concern the defactored data: a unit root that lies in the factors alone goes
    unseen. No intercept is estimated, so ``trend="n"`` and ``"c"`` give the same statistics, and
    they depend on the level of each series. The panel may be unbalanced and have holes: the
    loadings then come from an EM algorithm, and ``fit()`` simulates the null from 999 draws.

    Parameters
    ----------
    $panel
    $factors
    subtract_first : bool
        Measure each unit from its first value, so that the statistics do not depend on levels.
        The published test does not.

    Notes
    -----
    The loadings :math:`\beta_i` are those of the principal components of the pooled residuals in

    .. math::

        y_{it} = \rho y_{i,t-1} + u_{it}, \qquad u_{it} = \beta_i' f_t + e_{it}.

    With :math:`w` the levels projected off the loadings, and :math:`\lambda`, :math:`\omega^2` and
    :math:`\phi^4` the units' mean one-sided, long-run and squared long-run variances of
    :math:`e_{it}`, a balanced panel of :math:`T` differences has

    .. math::

        t_b = \frac{\sum_{i,t} w_{i,t-1} \Delta w_{it} - NT\lambda}
        {\sqrt{(\phi^4 / \omega^2) \sum_{i,t} w_{i,t-1}^2}}.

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
        shape=Shape.HOLED,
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
