"""The first differences that the bootstrap resamples, as a common part and each unit's own."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.inference._kernel import Panels
from panelur.numerics._bridged import bridged_components
from panelur.numerics._factors import principal_components
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats

_MAX_FACTORS = 3
_SERIES_PER_FACTOR = 4  # and as many periods
_FILLING_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class FactorModel:
    """Differences as ``loadings @ factors + own``. A factor that is not needed is zero."""

    loadings: Floats  # (replications, units, factors)
    factors: Floats  # (replications, factors, dates)
    own: Floats  # (replications, units, dates)


@np.errstate(all="ignore")
def factor_model(u: Floats, steps: Steps) -> FactorModel:
    """Fit as many factors to the standardised ``u = steps.differences(y)`` as IC2 picks.

    The factors are projected on the dates with data, and the own parts on each unit's steps.
    """
    most = min(_MAX_FACTORS, min(u.shape[1:]) // _SERIES_PER_FACTOR)
    scale = np.sqrt(np.vecdot(u, u) / steps.counts)[..., None]
    z = u / scale
    if not steps.is_plain:
        fit = bridged_components(z, steps, most, "ic2")
        factors = fit.components.factors
        factors = steps.shared(most).project(factors) if most else factors
        return FactorModel(fit.components.loadings * scale, factors, fit.residual * scale)
    spans, components = steps.spans.differenced(), principal_components(z, most, "ic2")
    if not spans.is_balanced:  # fill in what is missing from the fit, and fit again
        for _ in range(_FILLING_ROUNDS - 1):
            filled = np.where(spans.mask(), z, components.common())
            components = principal_components(filled, most, "ic2")
    loadings, factors = components.loadings * scale, components.factors
    return FactorModel(loadings, factors, spans.clear_outside(u - loadings @ factors))


@dataclass(frozen=True, eq=False)
class Differences:
    """The differences of the units and of the extra variables, less their deterministic terms."""

    units: Floats  # (replications, units, dates)
    extras: Floats  # (replications, extra variables, dates)
    steps: Steps  # the units'

    @classmethod
    def of(cls, panels: Panels, terms: Terms) -> Self:
        steps = Steps(panels.spans, terms)
        if panels.x is None:
            units = steps.differences(panels.y)
            return cls(units, units[:, :0], steps)
        if not steps.is_plain:
            extras = steps.shared(panels.x.shape[1]).differences(panels.x)
            return cls(steps.differences(panels.y), extras, steps)
        both = Steps(panels.spans.with_complete(panels.x.shape[1]), terms)
        u = both.differences(np.concatenate([panels.y, panels.x], axis=1))
        return cls(u[:, : panels.spans.n_units], u[:, panels.spans.n_units :], steps)

    def completed(self, root: float = 0.0) -> Floats:
        """Return the units, then the extra variables, with a shock of full size on every date.

        In a hole a unit moves with the factors, so that the draws keep their dependence there.
        ``root`` is the autocorrelation of the multipliers that the dates will get.
        """
        if self.steps.spans.has_holes:
            model = factor_model(self.units, self.steps)
            common = model.loadings @ self.restore_common(model.factors, root)
            common *= self.steps.spans.filled().mask(1)[:, 1:]
            units = common + self.steps.restore(model.own, root)
        else:
            units = self.steps.restore(self.units, root)
        return np.concatenate([units, self.restore_common(self.extras, root)], axis=1)

    def restore_common(self, u: Floats, root: float = 0.0) -> Floats:
        """Do ``Steps.restore`` for series that belong to no unit."""
        return self.steps.shared(1).restore(u, root)
