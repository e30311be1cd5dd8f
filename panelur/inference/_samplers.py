"""Gaussian panels under the null hypothesis."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from panelur.inference._draws import draw_single
from panelur.inference._kernel import Panels, Sampler
from panelur.numerics._single import accumulate, like, single, take_units
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats, Ints, Trend

_PAIRS = 16_384  # transformed at a time, so that they stay in the processor's cache


def normals(rng: np.random.Generator, *shape: int) -> Floats:
    """Draw standard normals."""
    return _box_muller(rng, shape).astype(float)


def random_signs(rng: np.random.Generator, *shape: int) -> Floats:
    """Draw the multipliers of a wild bootstrap, -1 or 1."""
    return 2.0 * rng.integers(2, size=shape) - 1


def _box_muller(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Draw standard normals by Box and Muller's method, in single precision.

    Drawing is the largest part of a simulated null, and this takes half the time of NumPy's own
    method. Seven digits, and tails cut at 6.6, are far below any Monte Carlo error.
    """
    count = math.prod(shape)
    bits = rng.integers(2**64, size=(count + 1) // 2, dtype=np.uint64).view(np.int32).reshape(2, -1)
    out = bits.view(np.float32)  # the normals take the place of their bits
    for first in range(0, bits.shape[1], _PAIRS):
        some = np.s_[:, first : first + _PAIRS]
        (radius, angle), (cosines, sines) = bits[some].astype(np.float32), out[some]
        np.abs(radius, out=radius)
        radius += 0.5
        radius *= 2.0**-31
        np.log(radius, out=radius)
        radius *= -2
        np.sqrt(radius, out=radius)
        angle *= math.pi * 2.0**-31
        np.multiply(np.cos(angle, out=cosines), radius, out=cosines)
        np.multiply(np.sin(angle, out=sines), radius, out=sines)
    return cast(Floats, out.ravel()[:count].reshape(shape))


def integrate(shocks: Floats, spans: Spans) -> Floats:
    """Cumulate shocks, which are overwritten, into series that are held flat.

    A unit starts at the first shock and moves on every date of its span, also unseen in a hole.
    """
    if not spans.is_balanced:
        shocks[..., 1:] *= like(spans.filled().mask(1)[:, 1:], shocks)
    walks = accumulate(shocks)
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
        return self._from_shocks(normals(rng, size, self.spans.n_units, self.spans.n_periods), rng)

    def draw_single(self, rng: np.random.Generator, size: int) -> Panels:
        shocks = _box_muller(rng, (size, self.spans.n_units, self.spans.n_periods))
        return self._from_shocks(single(shocks), rng)

    def _from_shocks(self, e: Floats, rng: np.random.Generator) -> Panels:
        spans, order, size = self.spans, self.order, len(e)
        if (np.diff(order) < 0).any():
            e = take_units(e, np.argsort(order))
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

    def draw_single(self, rng: np.random.Generator, size: int) -> Panels:
        return draw_single(self.source, rng, size).demeaned(self.terms, levels=self.levels)
