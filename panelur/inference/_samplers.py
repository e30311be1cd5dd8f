"""Gaussian panels under the null hypothesis."""

from dataclasses import dataclass

import numpy as np

from panelur.inference._kernel import Panels, Sampler
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend


def integrate(shocks: Floats, spans: Spans) -> Floats:
    """Cumulate shocks in place. A unit starts at the first shock and moves only in its span."""
    if not spans.is_balanced:
        shocks[..., 1:] *= spans.mask(1)[:, 1:]
    return np.cumsum(shocks, axis=-1, out=shocks)


@dataclass(frozen=True, eq=False)
class GaussianNull:
    """Independent random walks on the user's spans, or white noise if ``stationary``.

    ``n_x`` independent walks stand for the extra variables. ``lags`` only breaks ties when the
    random numbers are dealt to the units, so that the units' order cannot move a p-value.
    """

    spans: Spans
    n_x: int = 0
    stationary: bool = False
    lags: Ints | None = None

    @property
    def order(self) -> Ints:
        """The units, sorted by everything that their null distributions depend on."""
        lags = [] if self.lags is None else [self.lags]
        return np.lexsort([*lags, self.spans.start, self.spans.lengths])

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        spans, order = self.spans, self.order
        e = rng.standard_normal((size, spans.n_units, spans.n_periods))
        if (np.diff(order) < 0).any():
            e = e[:, np.argsort(order)]
        y = spans.hold_flat(e) if self.stationary else integrate(e, spans)
        if not self.n_x:
            return Panels(y, spans)
        return Panels(y, spans, rng.standard_normal((size, self.n_x, spans.n_periods)).cumsum(-1))


@dataclass(frozen=True, eq=False)
class Demeaned:
    """Another sampler's panels, less their cross-section means."""

    source: Sampler
    trend: Trend

    @property
    def spans(self) -> Spans:
        return self.source.spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        return self.source.draw(rng, size).demeaned(self.trend)
