"""P-values for many left-tailed tests at once, from joint bootstrap draws.

Every function takes an array (1 + draws, units) whose first row holds the data's statistics.
The data count as one more draw throughout, so no p-value is zero.
"""

import numpy as np

from panelur.numerics._types import Floats

_TAIL = 0.05


def standardise(statistics: Floats) -> Floats:
    """Put each unit's median at 0 and the mean of its lowest 5% at -1.

    That makes units with different spans and lags comparable where it matters, in the left tail.
    Ranks would too, but with many units the lowest rank is no rare event among the draws, and
    then nothing could be rejected. A failed draw (NaN) takes the median.
    """
    ordered = np.sort(statistics, axis=0)
    valid = np.isfinite(ordered).sum(axis=0)
    units, count = np.arange(len(valid)), np.ceil(_TAIL * valid).astype(np.intp)
    median = ordered[(valid - 1) // 2, units]
    tail = ordered[: count.max()].cumsum(axis=0)[count - 1, units] / count
    scores = (statistics - median) / np.where(median > tail, median - tail, 1.0)
    return np.nan_to_num(scores, copy=False)


def own_pvalues(statistics: Floats) -> Floats:
    """Return each unit's p-value from its own draws."""
    return (statistics <= statistics[0]).sum(axis=0) / np.isfinite(statistics).sum(axis=0)


def stepdown_pvalues(scores: Floats) -> Floats:
    """Return p-values adjusted for the family-wise error rate (Romano and Wolf's step-down).

    Each unit is compared with the minimum over itself and all less extreme units.
    """
    order = np.argsort(scores[0], kind="stable")
    minima = np.minimum.accumulate(scores[:, order[::-1]], axis=1)[:, ::-1]
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate((minima <= minima[0]).mean(axis=0))
    return adjusted


def pooled_pvalues(scores: Floats) -> Floats:
    """Return each unit's p-value among the draws of all units.

    The number of units times this is the expected count of true nulls that score as low, which is
    what the false discovery rate needs. Its resolution grows with the number of units.
    """
    return np.searchsorted(np.sort(scores, axis=None), scores[0], side="right") / scores.size


def fewest_false_nulls(scores: Floats, alpha: float) -> int:
    """Return a lower bound on the number of false null hypotheses, with confidence 1 - alpha.

    If m of them are true, the m least extreme units are no more extreme than those. So the bound
    leaves out the largest such group that a joint test does not reject. That test is the smaller of
    the group's standardised sum and minimum: many weak signs count, and so does one strong one.
    """
    ranked = scores[:, np.argsort(-scores[0], kind="stable")]
    sums, minima = np.cumsum(ranked, axis=1), np.minimum.accumulate(ranked, axis=1)
    joint = np.minimum(standardise(sums), standardise(minima))
    standing = np.flatnonzero(own_pvalues(joint) > alpha)
    return scores.shape[1] - (int(standing[-1]) + 1 if len(standing) else 0)
