"""Gaussian panels under the null hypothesis."""

import math
from dataclasses import dataclass

import numpy as np

from panelur.inference._kernel import Panels, Sampler
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats, Ints, Trend


def normals(rng: np.random.Generator, *shape: int) -> Floats:
    """Draw standard normals by Box and Muller's method, in single precision.

    Drawing is the largest part of a simulated null, and this takes half the time of NumPy's own
    method. Seven digits, and tails cut at 6.6, are far below any Monte Carlo error.
    """
    count = math.prod(shape)
    bits = rng.integers(2**64, size=(count + 1) // 2, dtype=np.uint64)
    pairs = bits.view(np.int32).reshape(2, -1).astype(np.float32)
    radius = np.sqrt(-2 * np.log((np.abs(pairs[0]) + 0.5) * 2.0**-31))
    angle = pairs[1] * (math.pi * 2.0**-31)
    np.multiply(radius, np.cos(angle), out=pairs[0])
    np.multiply(radius, np.sin(angle), out=pairs[1])
    return pairs.ravel()[:count].astype(float).reshape(shape)


def integrate(shocks: Floats, spans: Spans) -> Floats:
    """Cumulate shocks, which are overwritten, into series that are held flat.

    A unit starts at the first shock and moves on every date of its span, also unseen in a hole.
    """
    if not spans.is_balanced:
        shocks[..., 1:] *= spans.filled().mask(1)[:, 1:]
    walks = np.cumsum(shocks, axis=-1, out=shocks)
    return spans.hold_flat(walks) if spans.has_holes else walks


@dataclass(frozen=True, eq=False)
class GaussianNull:
    """Independent random walks with the user's spans and holes, or white noise if ``stationary``.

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
        spans = self.spans
        lags = [] if self.lags is None else [self.lags]
        pattern = [spans.patterns[1]] if spans.has_holes else []
        return np.lexsort([*lags, *pattern, spans.start, spans.lengths])

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        spans, order = self.spans, self.order
        e = normals(rng, size, spans.n_units, spans.n_periods)
        if (np.diff(order) < 0).any():
            e = e[:, np.argsort(order)]
        y = spans.hold_flat(e) if self.stationary else integrate(e, spans)
        if not self.n_x:
            return Panels(y, spans)
        return Panels(y, spans, normals(rng, size, self.n_x, spans.n_periods).cumsum(-1))


@dataclass(frozen=True, eq=False)
class Demeaned:
    """Another sampler's panels, less their cross-section means, as in ``Panels.demeaned``."""

    source: Sampler
    terms: Terms | Trend
    levels: bool = False

    @property
    def spans(self) -> Spans:
        return self.source.spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        return self.source.draw(rng, size).demeaned(self.terms, levels=self.levels)
