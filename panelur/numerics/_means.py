"""Cross-section means that do not jump when a unit enters, leaves or misses a period.

Each averages ``y`` (..., units, periods) over the units, giving (..., periods), and is the plain
mean on a complete panel. Values that are not ``observed`` (units, periods) may hold anything.
"""

import numpy as np

from panelur.numerics._cache import Cache, pattern_key
from panelur.numerics._single import by_date, by_series, is_single, like
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._two_way import period_effects
from panelur.numerics._types import Bools, Floats, Trend

_DRIFTS = Cache(capacity=2_000_000)  # counted in cells


def cross_section_mean(
    y: Floats, observed: Bools, terms: Terms | Trend, *, levels: bool = False
) -> Floats:
    """Return the mean that suits series with a unit root or, with ``levels``, stationary ones.

    The first is built from the units' steps, and with holes is the *bridged* mean: a step across
    a hole counts too. In a stationary panel it would keep a lasting shift from every entry and
    exit, so the second is the period effect in a two-way fit of the levels. In both, a unit's own
    deterministic ``terms`` move the mean only by terms of the same kind.
    """
    terms = Terms.of(terms)
    if observed.all():
        return sum_of_units(y) / y.shape[-2]
    if levels:
        return period_effects(y, observed, terms, levels=True)
    if terms.is_plain and not Spans.of(observed).has_holes:
        return chained_mean(y, observed, terms.trend)  # the same fit, in closed form
    effects = period_effects(y, observed, terms, levels=False)
    period = observed.any(axis=0).argmax()
    return effects + (_first_mean(y, observed) - effects[..., period, None])


def chained_mean(y: Floats, observed: Bools, trend: Trend) -> Floats:
    """Return the first period's mean plus the running sum of the mean difference.

    Only differences between adjacent periods count. Under ``"ct"`` each unit's drift relative to
    the others is taken out first, so that a fast-growing entrant does not bend the mean.
    """
    if observed.all():
        return sum_of_units(y) / y.shape[-2]
    moved = observed[:, 1:] & observed[:, :-1]
    # Draws in single precision hold no NaN, and a product is quicker.
    dy = np.diff(y) * like(moved, y) if is_single(y) else np.where(moved, np.diff(y), 0.0)
    step = sum_of_units(dy)
    count = np.maximum(moved.sum(axis=0), 1)
    if trend == "ct" and moved.any():
        drifts = _DRIFTS.get(pattern_key(moved), lambda: _RelativeDrifts(moved), moved.size)
        step -= drifts(dy.sum(axis=-1), step) @ moved
    first = _first_mean(y, observed)
    return np.concatenate([first, first + np.cumsum(step / count, axis=-1)], axis=-1)


def sum_of_units(y: Floats) -> Floats:
    """Return the sums over the units, in double precision."""
    if not is_single(y):
        return y.sum(axis=-2)
    return np.ascontiguousarray(by_series(by_date(y) @ np.ones(y.shape[-2], y.dtype)), float)


def _first_mean(y: Floats, observed: Bools) -> Floats:
    """Return the plain mean of the first period that has data, (..., 1)."""
    period = observed.any(axis=0).argmax()
    return y[..., observed[:, period], period].mean(axis=-1, keepdims=True)


class _RelativeDrifts:
    """The unit effects in a two-way fit of the differences that ``moved`` marks.

    A unit's plain mean difference would not do: it includes what the common factor did during
    that unit's span, and taking it out bends the mean by as much as a random walk moves.
    """

    def __init__(self, moved: Bools) -> None:
        # Periods with the same units present can share one effect.
        self._firsts = np.flatnonzero(np.r_[True, (moved[:, 1:] != moved[:, :-1]).any(axis=0)])
        counts = moved[:, self._firsts] * np.diff(self._firsts, append=moved.shape[1]).astype(float)
        self._present = counts.any(axis=1)
        self._rows = np.maximum(counts.sum(axis=1), 1)
        self._shares = counts / self._rows[:, None]
        gram = np.diag(counts.sum(axis=0)) - counts.T @ self._shares
        self._inverse = np.linalg.pinv(gram, 1e-11, hermitian=True)

    def __call__(self, by_unit: Floats, by_period: Floats) -> Floats:
        """Return the effects, centred, from the differences' sums by unit and by period."""
        by_stretch = np.add.reduceat(by_period, self._firsts, axis=-1)
        periods = (by_stretch - by_unit @ self._shares) @ self._inverse
        drifts = by_unit / self._rows - periods @ self._shares.T
        return drifts - drifts[..., self._present].mean(axis=-1, keepdims=True)
