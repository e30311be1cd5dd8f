"""The base of limit laws whose distribution function is computed, not tabulated."""

import functools

import numpy as np

from panelur.inference._laws import Law
from panelur.numerics._types import Floats

_REACH = 32.0  # quantiles are sought within sinh(32), about 4e13
_HALVINGS = 50


class ContinuousLaw(Law):
    """A law that finds its quantiles from its ``cdf``. Its parameters may be arrays."""

    def quantile(self, q: Floats) -> Floats:
        u = np.zeros(np.shape(q))
        for step in _REACH * 0.5 ** np.arange(1, _HALVINGS):
            u = u + np.where(self.cdf(np.sinh(u)) < q, step, -step)
        return np.sinh(u)


@functools.cache
def gauss_legendre(nodes: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of Gauss and Legendre's rule on [0, 1]."""
    x, weights = np.polynomial.legendre.leggauss(nodes)
    return (x + 1) / 2, weights / 2
