"""Gaussian null panels with common factors."""

from dataclasses import dataclass

import numpy as np

from panelur.inference._kernel import Panels
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats


@dataclass(frozen=True, eq=False)
class FactorNull:
    """Balanced random walks whose steps follow a fitted factor model.

    Principal components and pooled regressions weight the units by their scales, so a null with
    equal scales would not be the user's. Fitted to one panel this gives any number of draws;
    fitted to a batch it gives one draw for each panel.
    """

    spans: Spans
    loadings: Floats  # (panels, units, factors)
    sigma: Floats  # (panels, units)
    first: Floats  # (panels, units): the first period's values

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        n, periods = self.spans.n_units, self.spans.n_periods
        # Random numbers are dealt by rank, and the factors' signs are fixed, so that the order of
        # the units cannot move a p-value.
        rank = self.sigma.argsort(axis=-1).argsort(axis=-1)
        sign = np.sign((self.loadings**3).sum(axis=1, keepdims=True))
        steps = rng.standard_normal((size, n, periods))[np.arange(size)[:, None], rank]
        steps *= self.sigma[..., None]
        steps += sign * self.loadings @ rng.standard_normal((size, sign.shape[-1], periods))
        steps[..., 0] = self.first
        return Panels(np.cumsum(steps, axis=-1, out=steps), self.spans)
