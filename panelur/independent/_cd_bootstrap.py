"""A wild bootstrap under the hypothesis that the units are uncorrelated."""

import numpy as np

from panelur.inference._differences import Differences
from panelur.inference._kernel import Panels
from panelur.inference._samplers import integrate
from panelur.inference._sieve import Sieve
from panelur.numerics._terms import Terms
from panelur.numerics._types import Ints


class SignsByUnit:
    """Each unit's autoregressive residuals, with one random sign for each unit and date.

    The draws keep the size of every shock, and so any variance that moves, but no correlation
    between the units. Fitted to a batch, it gives one draw for each panel.
    """

    @np.errstate(all="ignore")
    def __init__(self, panels: Panels, terms: Terms, orders: Ints) -> None:
        self.spans = panels.spans
        self._sieve = Sieve.separate(Differences.of(panels, terms), orders)
        self._first = panels.y[..., 0] if terms.trend == "n" else 0.0
        # Signs are dealt in an order that depends on neither the units' labels nor their scales.
        e = self._sieve.shocks[0]
        self._rank = np.argsort(np.argsort(np.abs(e).sum(axis=-1) / np.linalg.norm(e, axis=-1)))

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        e = self._sieve.shocks
        signs = 2.0 * rng.integers(2, size=(size, *e.shape[1:]), dtype=np.int8)[:, self._rank] - 1
        shocks = np.empty((size, self.spans.n_units, self.spans.n_periods))
        shocks[..., 0], shocks[..., 1:] = self._first, self._sieve.run(signs * e)
        return Panels(integrate(shocks, self.spans), self.spans)
