"""Period effects in a two-way fit of an incomplete panel.

The model is y(i,t) = theta(t) + X(t)'b(i) + u(i,t), with X the deterministic terms. It is fitted
by minimising the sum over the units of u(i)' W(i) u(i), where the weights W(i) suit either white
noise or a random walk, on the unit's own dates.

All that needs an inverse depends on the pattern alone, and is worked out once. The sum of the
W(i) is sparse, and the b(i) add a correction of low rank, so memory is linear in the data.
"""

from typing import Any

import numpy as np

from panelur.numerics._cache import Cache, pattern_key
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Bools, Floats

_FITS = Cache(capacity=4_000_000)  # counted in cells times terms: 64 MB

_COLLINEAR = 1e-12  # of a unit's terms, as an eigenvalue over their largest
_UNIDENTIFIED = 1e-9  # of the unit effects, as the share that the period effects leave of them


def period_effects(y: Floats, observed: Bools, terms: Terms, *, levels: bool) -> Floats:
    """Return theta (..., periods) of ``y`` (..., units, periods), fitted in levels or in steps.

    Terms that all units share count as period effects, so the b(i) average zero. Steps leave a
    constant open. In a period without data theta stays at its last value in steps, and is zero in
    levels.
    """
    panels = np.where(observed, y, 0.0).reshape(-1, *observed.shape)
    return _fit(observed, terms, levels).period_effects(panels).reshape(*y.shape[:-2], -1)


def draw_period_effects(
    rng: np.random.Generator, size: int, observed: Bools, terms: Terms
) -> Floats:
    """Draw theta (size, periods), in steps, of independent standard Gaussian random walks.

    The walks are not drawn, so the cost does not grow with their number.
    """
    return _fit(observed, terms, levels=False).draw(rng, size)


def _fit(observed: Bools, terms: Terms, levels: bool) -> "_TwoWayFit":
    def prepare() -> _TwoWayFit:
        columns = terms.columns(observed.shape[-1])
        if levels:
            return _TwoWayFit(_Levels(observed), columns)
        return _TwoWayFit(_Steps(observed), columns[np.ptp(columns, axis=-1) > 0])

    key = (pattern_key(observed), terms, levels)
    return _FITS.get(key, prepare, observed.size * max(terms.count(), 1))


class _Levels:
    """The weights of white noise: one for each observation."""

    def __init__(self, observed: Bools) -> None:
        self._observed = observed
        self._count = np.maximum(observed.sum(axis=0), 1)

    def weigh(self, columns: Floats) -> Floats:
        """Return X'W(i), (units, columns, periods)."""
        return columns * self._observed[:, None]

    def total(self, y: Floats) -> Floats:
        """Return the sum of W(i) y(i), (panels, periods), of panels that are zero where unseen."""
        return y.sum(axis=-2)

    def solve(self, totals: Floats) -> Floats:
        """Apply the inverse of the sum of the W(i) to ``totals`` (any, periods)."""
        return totals / self._count

    def draw_total(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw ``total`` of panels whose precision is W(i), so that its variance is their sum."""
        return rng.standard_normal((size, len(self._count))) * np.sqrt(self._count)


class _Steps:
    """The weights of a random walk: u'W(i)u sums each squared step over the dates that it covers.

    The methods are those of ``_Levels``.
    """

    def __init__(self, observed: Bools) -> None:
        from scipy import sparse

        # Most steps join adjacent periods, and need no look-up. The others cross a hole.
        self._adjacent = (observed[:, 1:] & observed[:, :-1]).astype(float)
        in_hole = Spans.of(observed).filled().mask() & ~observed
        self._unit, self._begin = np.nonzero(observed[:, :-1] & in_hole[:, 1:])
        self._end = np.nonzero(in_hole[:, :-1] & observed[:, 1:])[1] + 1

        # A step's row has -1 where it begins and 1 where it ends.
        dates = sparse.eye_array(observed.shape[-1], format="csr")
        short, long = dates[1:] - dates[:-1], dates[self._end] - dates[self._begin]
        self._long_weighted = sparse.diags_array(1 / (self._end - self._begin)) @ long
        laplacian = short.T @ sparse.diags_array(self._adjacent.sum(axis=0)) @ short
        laplacian += long.T @ self._long_weighted
        self._factor = _grounded_factor(laplacian)
        links = sparse.triu(laplacian, k=1, format="coo")  # steps with the same dates, as one
        self._root = sparse.diags_array(np.sqrt(-links.data)) @ (
            dates[links.col] - dates[links.row]
        )

    def weigh(self, columns: Floats) -> Floats:
        out = np.diff(-np.diff(columns) * self._adjacent[:, None], prepend=0, append=0)
        slopes = (columns[:, self._end] - columns[:, self._begin]) / (self._end - self._begin)
        out[self._unit, :, self._end] += slopes.T
        out[self._unit, :, self._begin] -= slopes.T
        return out

    def total(self, y: Floats) -> Floats:
        cells, row = y.reshape(len(y), -1), self._unit * y.shape[-1]
        long = cells.take(row + self._end, axis=-1) - cells.take(row + self._begin, axis=-1)
        adjacent = np.einsum("rit,it->rt", np.diff(y), self._adjacent)
        return long @ self._long_weighted - np.diff(adjacent, prepend=0, append=0)

    def solve(self, totals: Floats) -> Floats:
        return self._factor.solve(totals.T).T

    def draw_total(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.standard_normal((size, self._root.shape[0])) @ self._root


def _grounded_factor(laplacian: Any) -> Any:
    """Factor the sum of the step weights, which leaves a level open in each set of linked dates.

    The first date is tied to zero, and the first of every other set to the date before it. These
    ties close no loop, so they hold exactly and move nothing else.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    n_periods = laplacian.shape[0]
    _, labels = connected_components(laplacian != 0, directed=False)
    _, firsts = np.unique(labels, return_index=True)
    ties = (sparse.eye_array(n_periods) - sparse.eye_array(n_periods, k=-1)).tocsr()[firsts]
    return splu((laplacian + ties.T @ ties).tocsc(), permc_spec="MMD_AT_PLUS_A")


class _TwoWayFit:
    """Fits theta without the b(i), and corrects it by the terms that are left in each unit.

    With Q stacking the units' X'W(i), each scaled to orthonormal terms, and G the inverse of the
    sum of the W(i), the correction is G Q' (I - Q G Q')^+ times those terms' coordinates.
    """

    def __init__(self, weights: _Levels | _Steps, columns: Floats) -> None:
        self._weights = weights
        self._coordinates = _orthonormal(weights.weigh(columns), columns)
        self._added_noise = np.empty((0, columns.shape[-1]))
        if not len(columns):
            return
        # Q = basis @ core leaves a matrix no larger than the shorter side of Q.
        basis, core = np.linalg.qr(self._coordinates.reshape(-1, columns.shape[-1]))
        solved = weights.solve(core)
        left, vectors = np.linalg.eigh(np.eye(len(core)) - solved @ core.T)
        vectors = vectors[:, left > _UNIDENTIFIED] / np.sqrt(left[left > _UNIDENTIFIED])
        self._added_noise = vectors.T @ solved  # a root of what the b(i) add to theta's variance
        self._correction = basis @ (vectors @ self._added_noise)

    def period_effects(self, y: Floats) -> Floats:
        """Return theta (panels, periods), of panels that are zero where they are not observed."""
        theta = self._weights.solve(self._weights.total(y))
        if not self._coordinates.size:
            return theta
        left_in_units = (y - theta[:, None]).swapaxes(0, 1) @ self._coordinates.mT
        return theta - left_in_units.swapaxes(0, 1).reshape(len(y), -1) @ self._correction

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw theta (size, periods) of panels that are all noise."""
        theta = self._weights.solve(self._weights.draw_total(rng, size))
        return theta + rng.standard_normal((size, len(self._added_noise))) @ self._added_noise


def _orthonormal(weighted: Floats, columns: Floats) -> Floats:
    """Rescale each unit's X'W to terms that are orthonormal in W; collinear ones become zero."""
    values, vectors = np.linalg.eigh(weighted @ columns.T)
    independent = values > _COLLINEAR * values[:, -1:]
    scale = independent / np.sqrt(np.where(independent, values, 1))
    return (vectors * scale[:, None]).mT @ weighted
