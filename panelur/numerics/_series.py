"""Small operations on series (..., periods) that several families of tests need."""

import numpy as np

from panelur.numerics._autoregression import ar_residuals, yule_walker
from panelur.numerics._single import accumulate
from panelur.numerics._types import Floats


def centred(x: Floats) -> Floats:
    """Return each series less its mean."""
    return x - x.mean(axis=-1, keepdims=True)


def cumulate(dy: Floats) -> Floats:
    """Return the series that start at zero and have these differences."""
    y = np.zeros_like(dy, shape=(*dy.shape[:-1], dy.shape[-1] + 1))
    y[..., 1:] = dy
    return accumulate(y)


def first_autocorrelation(u: Floats) -> Floats:
    """Return that of each series, which is not demeaned."""
    return np.vecdot(u[..., 1:], u[..., :-1]) / np.vecdot(u, u)


def ar1_residuals(u: Floats) -> Floats:
    """Filter each series by its own first-order autoregression. The first value stays."""
    return ar_residuals(u, yule_walker(u, np.ones(1, np.intp)))


def gram_norm(z: Floats) -> Floats:
    """Return the sum of the squared inner products of the rows, by the smaller Gram matrix."""
    gram = z @ z.mT if z.shape[-2] < z.shape[-1] else z.mT @ z
    return np.einsum("...ij,...ij->...", gram, gram)


def cross_squares(z: Floats) -> Floats:
    """Return the sum of z(i,t)^2 z(j,t)^2 over the periods and all pairs of distinct rows.

    It is what those pairs add to ``gram_norm`` on average, if every value gets a random sign.
    """
    return np.sum(np.sum(z**2, axis=-2) ** 2 - np.sum(z**4, axis=-2), axis=-1)
