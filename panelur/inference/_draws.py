"""A kernel's output on a chunk of draws, in single precision where that suffices.

A kernel asks for single precision with a method ``takes_single(spans)``. It must then get its
results from regressions that raise ``TooFewDigits`` when they cannot vouch for them, and the same
draws are repeated in double. A sampler may save the conversion with a method ``draw_single``, which
uses its random numbers just as ``draw`` does.
"""

from dataclasses import replace

import numpy as np

from panelur.inference._kernel import Kernel, Output, Panels, Sampler, evaluate
from panelur.numerics._single import TooFewDigits, single


def on_draws(kernel: Kernel, sampler: Sampler, rng: np.random.Generator, size: int) -> Output:
    """Draw so many panels, and evaluate the kernel on them."""
    takes_single = getattr(kernel, "takes_single", None)
    if takes_single is not None and takes_single(sampler.spans):
        state = rng.bit_generator.state
        try:
            return evaluate(kernel, draw_single(sampler, rng, size))
        except TooFewDigits:
            rng.bit_generator.state = state
    return evaluate(kernel, sampler.draw(rng, size))


@np.errstate(all="ignore")
def draw_single(sampler: Sampler, rng: np.random.Generator, size: int) -> Panels:
    """Return the sampler's panels with ``y`` in single precision."""
    panels = getattr(sampler, "draw_single", sampler.draw)(rng, size)
    return replace(panels, y=single(panels.y))
