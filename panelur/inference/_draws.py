"""Kernels' outputs on a chunk of draws, in single precision where that suffices.

A kernel asks for single precision with a method ``takes_single(spans)``. It must then get its
results from regressions that raise ``TooFewDigits`` when they cannot vouch for them, and the same
draws are repeated in double. A sampler may save the conversion with a method ``draw_single``, which
uses its random numbers just as ``draw`` does, or raises the same error.
"""

import contextlib
import functools
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from panelur.inference._kernel import Kernel, Output, Panels, Sampler, evaluate
from panelur.numerics._adf import ADFFit
from panelur.numerics._lags import LagRule
from panelur.numerics._single import TooFewDigits, single
from panelur.numerics._terms import Terms
from panelur.numerics._types import Trend


class _Shared(Panels):
    """Draws that several kernels test, which run the same regressions only once."""

    @functools.cached_property
    def _fits(self) -> dict[Hashable, ADFFit]:
        return {}

    def adf(self, terms: Terms | Trend, rule: LagRule) -> ADFFit:
        key = (Terms.of(terms), rule.criterion, rule.orders.tobytes())
        if key not in self._fits:
            self._fits[key] = super().adf(terms, rule)
        return self._fits[key]


def on_draws(
    kernels: Sequence[Kernel], sampler: Sampler, rng: np.random.Generator, size: int
) -> list[Output]:
    """Draw so many panels, and evaluate each kernel as if it were the only one."""
    state = rng.bit_generator.state

    @functools.cache
    def panels(in_single: bool) -> Panels:
        rng.bit_generator.state = state
        drawn = draw_single(sampler, rng, size) if in_single else sampler.draw(rng, size)
        return _Shared(drawn.y, drawn.spans, drawn.x, drawn.x_noise)

    def output(kernel: Kernel) -> Output:
        takes_single = getattr(kernel, "takes_single", None)
        if takes_single is not None and takes_single(sampler.spans):
            with contextlib.suppress(TooFewDigits):
                return evaluate(kernel, panels(True))
        return evaluate(kernel, panels(False))

    return [output(kernel) for kernel in kernels]


@np.errstate(all="ignore")
def draw_single(sampler: Sampler, rng: np.random.Generator, size: int) -> Panels:
    """Return the sampler's panels with ``y`` in single precision."""
    panels = getattr(sampler, "draw_single", sampler.draw)(rng, size)
    return replace(panels, y=single(panels.y))
