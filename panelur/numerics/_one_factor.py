"""The moment estimator of a one-factor model (Phillips and Sul 2003; Westerlund 2005).

It fits V = lambda lambda' + diag(sigma^2) to a covariance matrix V by least squares. The diagonal
can always be met, so the loss is the sum over i != j of (V_ij - lambda_i lambda_j)^2.
"""

from dataclasses import dataclass

import numpy as np

from panelur.numerics._factors import principal_components
from panelur.numerics._types import Bools, Floats, Ints

# The factor may explain at most this share of a unit's variance. Least squares alone can give a
# negative sigma^2 (a Heywood case).
MAX_SHARE = 0.995
MAX_ROUNDS = 1_000
_TOLERANCE = 1e-10
# The loss can have several local minima, so short cuts wait until the steps are this small.
_SETTLED = 1e-3


@dataclass(frozen=True, eq=False)
class OneFactor:
    """Fitted models; the first axis is the replication."""

    loadings: Floats  # (replications, units), with a positive sum
    sigma: Floats  # (replications, units): idiosyncratic standard deviations
    at_bound: Bools  # (replications, units)
    converged: Bools
    rounds: Ints

    def factor(self, u: Floats) -> Floats:
        """Return the GLS estimate (replications, 1, periods) of the factor in ``u``."""
        g = self.loadings / self.sigma**2
        return (g / np.vecdot(g, self.loadings)[:, None])[:, None] @ u

    def whiten(self, u: Floats) -> Floats:
        """Return ``u`` (replications, units, periods) less the factor, in units of sigma.

        Sums of products of the result are those of Westerlund's F u, his equation (6), and need
        no N by N matrix: F'F = S^-1 - g g' / (g' lambda), with S = diag(sigma^2), g = S^-1 lambda.
        """
        return (u - self.loadings[..., None] * self.factor(u)) / self.sigma[..., None]


@dataclass(frozen=True, eq=False)
class _Problem:
    """Covariance matrices, held as they are or, if that is smaller, as R with V = R R'."""

    matrix: Floats
    is_root: bool
    variance: Floats
    bound: Floats

    def take(self, keep: Bools) -> "_Problem":
        return _Problem(self.matrix[keep], self.is_root, self.variance[keep], self.bound[keep])

    def clip(self, loadings: Floats) -> Floats:
        return np.minimum(np.maximum(loadings, -self.bound), self.bound)

    def step(self, loadings: Floats, settled: Bools) -> tuple[Floats, Floats]:
        """Return the next loadings, and the loss at these up to a constant.

        This is half the published step, since the whole one overshoots and can oscillate for ever.
        Once ``settled``, each loading moves half way to its best value given the others, which has
        the same fixed points and is quicker when one loading dominates.
        """
        column = loadings[..., None]
        product = self.matrix @ (self.matrix.mT @ column if self.is_root else column)
        cross = product[..., 0] - self.variance * loadings
        square = loadings * loadings
        length = square.sum(axis=-1, keepdims=True)
        others = length - square
        loss = np.vecdot(square, others) - 2 * np.vecdot(loadings, cross)
        move = (cross - others * loadings) / np.where(settled[:, None], others, length)
        return self.clip(loadings + move / 2), loss

    def advance(self, start: Floats, settled: Bools) -> tuple[Floats, Floats]:
        """Return the loadings after one round, and how far its first step moves them.

        A round is two steps. Once ``settled`` it then jumps ahead, as in Varadhan and Roland's
        (2008) SQUAREM, unless that raises the loss.
        """
        first, _ = self.step(start, settled)
        second, loss = self.step(first, settled)
        move = first - start
        change = np.abs(move / self.bound).max(axis=-1)
        if not settled.any():
            return second, change
        bend = second - first - move
        reach = np.sqrt(np.vecdot(move, move) / np.vecdot(bend, bend))[:, None]
        third, new_loss = self.step(self.clip(start + reach * (2 * move + reach * bend)), settled)
        better = settled & (new_loss <= loss + 1e-14 * np.abs(loss))
        return np.where(better[:, None], third, second), change


@np.errstate(all="ignore")
def fit_one_factor(e: Floats, rows: Floats | Ints | int, standardize: bool) -> OneFactor:
    """Fit V = e e' / rows for residuals ``e`` (replications, units, periods).

    ``standardize`` fits the correlation matrix instead, so that the units of measurement do not
    matter. Without convergence the last iterate is returned.
    """
    sd = np.sqrt(np.vecdot(e, e) / np.reshape(rows, (-1, 1)))
    scale = sd if standardize else sd.max(axis=-1, keepdims=True)
    root = e / (scale * np.sqrt(np.reshape(rows, (-1, 1))))[..., None]
    is_root = e.shape[1] > 2 * e.shape[2]
    bound = np.sqrt(MAX_SHARE) * sd / scale
    problem = _Problem(root if is_root else root @ root.mT, is_root, (sd / scale) ** 2, bound)
    start = principal_components(root, 1).loadings[..., 0] * np.sqrt(e.shape[-1])
    loadings, rounds, converged = _iterate(problem, problem.clip(start))
    at_bound = np.abs(loadings) > bound * (1 - 1e-8)
    loadings *= scale
    loadings *= np.where(loadings.sum(axis=-1, keepdims=True) < 0, -1, 1)
    return OneFactor(loadings, np.sqrt(sd**2 - loadings**2), at_bound, converged, rounds)


def _iterate(problem: _Problem, loadings: Floats) -> tuple[Floats, Ints, Bools]:
    """Run each replication until it converges, dropping the finished ones from the batch."""
    size = len(loadings)
    out, rounds, converged = loadings.copy(), np.full(size, MAX_ROUNDS), np.zeros(size, bool)
    active, change = np.arange(size), np.ones(size)
    for count in range(1, MAX_ROUNDS + 1):
        new, change = problem.advance(loadings, change < _SETTLED)
        going = change >= _TOLERANCE
        if not going.all():
            done = active[~going]
            out[done], rounds[done] = loadings[~going], count
            converged[done] = np.isfinite(change[~going])
            problem, active = problem.take(going), active[going]
            new, change = new[going], change[going]
        loadings = new
        if not len(active):
            break
    out[active] = loadings
    return out, rounds, converged
