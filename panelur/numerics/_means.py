"""Cross-section means that do not jump when a unit enters or leaves."""

import numpy as np

from panelur.numerics._types import Bools, Floats, Trend


def cross_section_mean(y: Floats, observed: Bools, trend: Trend) -> Floats:
    """Average ``y`` (..., units, periods) over the units, giving (..., periods).

    With values missing, the mean is the first period's mean plus the running sum of the mean
    difference. Under ``"ct"`` each unit's drift is replaced by the average drift first, so that
    a fast-growing entrant does not bend the mean. Values not ``observed`` may hold anything.
    """
    if observed.all():
        return y.mean(axis=-2)
    moved = observed[:, 1:] & observed[:, :-1]
    dy = np.where(moved, np.diff(y), 0.0)
    step = dy.sum(axis=-2)
    count = np.maximum(moved.sum(axis=0), 1)
    if trend == "ct":
        drift = dy.sum(axis=-1) / np.maximum(moved.sum(axis=1), 1)
        step += count * drift.mean(axis=-1, keepdims=True) - drift @ moved
    period = observed.any(axis=0).argmax()
    first = y[..., observed[:, period], period].mean(axis=-1, keepdims=True)
    return np.concatenate([first, first + np.cumsum(step / count, axis=-1)], axis=-1)
