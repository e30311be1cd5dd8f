"""Cross-section means that do not jump when a unit enters or leaves."""

import numpy as np

from panelur.numerics._types import Bools, Floats, Trend


def cross_section_mean(y: Floats, observed: Bools, trend: Trend) -> Floats:
    """Average ``y`` (..., units, periods) over the units, giving (..., periods).

    With values missing, the mean is the first period's mean plus the running sum of the mean
    difference. Under ``"ct"`` each unit's drift relative to the others is taken out first, so
    that a fast-growing entrant does not bend the mean. Values not ``observed`` may hold anything.
    """
    if observed.all():
        return y.mean(axis=-2)
    moved = observed[:, 1:] & observed[:, :-1]
    dy = np.where(moved, np.diff(y), 0.0)
    step = dy.sum(axis=-2)
    count = np.maximum(moved.sum(axis=0), 1)
    if trend == "ct" and moved.any():
        step -= _relative_drifts(dy.sum(axis=-1), step, moved) @ moved
    period = observed.any(axis=0).argmax()
    first = y[..., observed[:, period], period].mean(axis=-1, keepdims=True)
    return np.concatenate([first, first + np.cumsum(step / count, axis=-1)], axis=-1)


def _relative_drifts(by_unit: Floats, by_period: Floats, moved: Bools) -> Floats:
    """Return the unit effects in a two-way fit of the differences, from their two sets of sums.

    A unit's plain mean difference would not do: it includes what the common factor did during
    that unit's span, and taking it out bends the mean by as much as a random walk moves.
    """
    # Periods with the same units present can share one effect.
    firsts = np.flatnonzero(np.r_[True, (moved[:, 1:] != moved[:, :-1]).any(axis=0)])
    counts = moved[:, firsts] * np.diff(firsts, append=moved.shape[1]).astype(float)
    rows = np.maximum(counts.sum(axis=1), 1)
    shares = counts / rows[:, None]
    inverse = np.linalg.pinv(np.diag(counts.sum(axis=0)) - counts.T @ shares, 1e-11, hermitian=True)
    periods = (np.add.reduceat(by_period, firsts, axis=-1) - by_unit @ shares) @ inverse
    drifts = by_unit / rows - periods @ shares.T
    return drifts - drifts[..., counts.any(axis=1)].mean(axis=-1, keepdims=True)
