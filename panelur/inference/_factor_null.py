"""Gaussian null panels with common factors."""

from dataclasses import dataclass

import numpy as np

from panelur.inference._kernel import Panels
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats


@dataclass(frozen=True, eq=False)
class FactorNull:
    """Random walks whose steps follow a fitted factor model.

    Principal components and pooled regressions weight the units by their scales, so a null with
    equal scales would not be the user's. Fitted to one panel this gives any number of draws;
    fitted to a batch it gives one draw for each panel.
    """

    spans: Spans
    loadings: Floats  # (panels, units, factors)
    sigma: Floats  # (panels, units)
    first: Floats  # (panels, units): the levels in the first period, seen or not
    extras: Floats | None = None  # (panels, extra variables, factors): their averages' loadings

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        n, periods = self.spans.n_units, self.spans.n_periods
        # Random numbers are dealt by rank, and the factors' signs are fixed, so that the order of
        # the units cannot move a p-value.
        rank = self.sigma.argsort(axis=-1).argsort(axis=-1)
        sign = np.sign((self.loadings**3).sum(axis=1, keepdims=True))
        steps = rng.standard_normal((size, n, periods))[np.arange(size)[:, None], rank]
        steps *= self.sigma[..., None]
        factors = sign.mT * rng.standard_normal((size, sign.shape[-1], periods))
        if not self.spans.is_balanced:  # before a unit enters, only the factors move it
            steps *= self.spans.filled().mask(1)
        steps += self.loadings @ factors
        steps[..., 0] = self.first
        x = None if self.extras is None else np.cumsum(self.extras @ factors, axis=-1)
        return Panels(self.spans.hold_flat(np.cumsum(steps, axis=-1, out=steps)), self.spans, x)
