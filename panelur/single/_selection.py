"""Choosing covariates by their long-run correlation with the tested series.

``w`` is the standardised (dy, x) of a batch, (replications, 1 + candidates, periods - 1). Every
set of covariates gets its own VAR, with its own order. A singular set scores minus infinity.
"""

import functools
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, get_args

import numpy as np

from panelur.inference._opoc_law import tabulated_power
from panelur.numerics._minors import subset_log_dets
from panelur.numerics._types import N_TERMS, Bools, Floats, Ints, Trend
from panelur.numerics._var import COLLINEAR, LongRunVAR, VAROrder, var_gram

Rule = Literal["power", "adjusted_r2", "single", "factor"]
RULES: tuple[Rule, ...] = get_args(Rule)

MAX_EXHAUSTIVE = 10  # candidates; with more the search goes forward
FORWARD_CAP = 3

# The alternatives at which power gains most from good covariates (Kurozumi, Yamazaki and Hadri).
_C_STAR: dict[Trend, float] = {"c": 4.0, "ct": 5.8}
_MIN_UNEXPLAINED = 1e-8

# Work at once: pairs of a replication and a subset, and numbers in a forward step.
_EXHAUSTIVE_BLOCK = 32_768
_FORWARD_BLOCK = 100_000


@dataclass(frozen=True)
class NullVAR:
    """How the VAR of (dy, x) is fitted."""

    trend: Trend
    order: VAROrder

    def fit(self, w: Floats) -> tuple[Ints, Floats]:
        """Return the orders and long-run R-squared of the systems ``w`` (batch, series, rows)."""
        lags, r2 = self.order.choose(w, self.trend), np.empty(len(w))
        for p in np.unique(lags):
            gram = var_gram(w[lags == p], p, self.trend)
            r2[lags == p] = self.r2(gram, w.shape[1], w.shape[2] - p)
        return lags, r2

    def r2(self, gram: Floats, size: int, rows: int) -> Floats:
        """Return the R-squared from a Gram matrix, or NaN where the system is singular."""
        if rows - N_TERMS[self.trend] < len(gram):  # fewer degrees of freedom than series
            return np.full(gram.shape[-1], np.nan)
        r2 = LongRunVAR.from_gram(gram, size).r2()
        return np.where(1 - r2 > _MIN_UNEXPLAINED, r2, np.nan)


@dataclass(frozen=True)
class Search:
    """Picks the set of at most ``most`` candidates with the best score."""

    var: NullVAR
    rule: Rule
    most: int

    def __call__(self, w: Floats) -> Bools:
        """Mark the chosen candidates, (replications, candidates); none if all are singular."""
        candidates = w.shape[1] - 1
        if candidates <= MAX_EXHAUSTIVE and self.most > 1:
            search, block = self._exhaustive, _EXHAUSTIVE_BLOCK >> candidates
        else:
            search, block = self._forward, max(_FORWARD_BLOCK // w[0].size, 1)
        return np.concatenate([search(w[i : i + block]) for i in range(0, len(w), block)])

    def score(self, r2: Floats, lags: Ints, count: Ints | int, periods: int) -> Floats:
        """Score sets of ``count`` covariates. The regressors k are those of one equation."""
        trend = self.var.trend
        free = periods - (N_TERMS[trend] + count + lags * (count + 1))  # T - k
        if self.rule == "power":
            score = tabulated_power(trend, r2, _C_STAR[trend] * free / periods)
        else:
            score = 1 - (1 - r2) * (periods - 1) / free if self.rule == "adjusted_r2" else r2
        return np.where(np.isnan(score), -np.inf, score)

    def _forward(self, w: Floats) -> Bools:
        """Add the candidate that raises the score most, for as long as one does."""
        reps, size, rows = w.shape
        chosen, best = np.zeros((reps, size - 1), bool), np.full(reps, -np.inf)
        active, members = np.arange(reps), np.zeros((reps, 1), np.intp)
        for count in range(1, min(self.most, size - 1) + 1):
            others = 1 + np.nonzero(~chosen[active])[1].reshape(len(active), -1)
            kept = np.repeat(members[:, None], others.shape[1], axis=1)
            trials = w[active[:, None, None], np.dstack([kept, others])]
            lags, r2 = self.var.fit(trials.reshape(-1, count + 1, rows))
            score = self.score(r2, lags, count, rows + 1).reshape(others.shape)
            pick = np.arange(len(active)), score.argmax(axis=1)
            gains = score[pick] > best[active]
            active, members = active[gains], np.c_[members, others[pick]][gains]
            if not len(active):
                break
            best[active], chosen[active, members[:, -1] - 1] = score[pick][gains], True
        return chosen

    def _exhaustive(self, w: Floats) -> Bools:
        masks, lags, r2 = self.all_subsets(w)
        score = self.score(r2, lags, masks.sum(axis=1)[:, None], w.shape[-1] + 1)
        return masks[score.argmax(axis=0)] & np.isfinite(score.max(axis=0))[:, None]

    def all_subsets(self, w: Floats) -> tuple[Bools, Ints, Floats]:
        """Return the subsets, with their orders and R-squared (subsets, replications).

        The data are multiplied out once for each lag order, whose sample differs from the others'.
        Every subset is then a submatrix of those cross products.
        """
        reps, size, rows = w.shape
        masks = _subsets(size - 1, self.most)
        counts = masks.sum(axis=1)
        gram = functools.cache(lambda p: var_gram(w, p, self.var.trend))
        order = self.var.order
        ends = np.array([order.largest(1 + k, rows, self.var.trend) for k in range(size)])[counts]
        lags, r2 = np.repeat(ends[:, None], reps, axis=1), np.empty((len(masks), reps))
        for end in np.unique(ends):
            if not order.is_settled(end):
                mine = ends == end
                log_dets = _log_dets(gram(end), size)[:, masks[mine] @ 2 ** np.arange(size - 1)]
                lags[mine] = order.compare(log_dets, 1 + counts[mine, None], rows - end)
        for count in np.unique(counts):
            which = np.flatnonzero(counts == count)
            members = np.pad(1 + np.nonzero(masks[which])[1].reshape(-1, count), ((0, 0), (1, 0)))
            for p in np.flatnonzero(np.bincount(lags[which].ravel())):
                subset, rep = np.nonzero(lags[which] == p)
                columns = (size * np.arange(p + 1)[:, None, None] + members.T).reshape(
                    -1, len(which)
                )
                cells = (columns[:, None] * len(gram(p)) + columns) * reps
                part = gram(p).take(cells.take(subset, axis=-1) + rep)
                r2[which[subset], rep] = self.var.r2(part, count + 1, rows - p)
        return masks, lags, r2


@functools.cache
def _subsets(candidates: int, most: int) -> Bools:
    """Return the nonempty subsets, in the order that breaks ties: small ones first."""
    sizes = range(1, min(most, candidates) + 1)
    sets = [s for k in sizes for s in combinations(range(candidates), k)]
    return np.array([[j in s for j in range(candidates)] for s in sets])


def _log_dets(gram: Floats, size: int) -> Floats:
    """Return the residual log determinants (order, subset, replication) of every subset's VAR.

    Each is the log determinant of the regressors and responses, less that of the regressors. Order
    zero is never a candidate and is left at zero.
    """
    most = len(gram) // size - 1

    def minors(blocks: list[int]) -> Floats:
        columns = (np.arange(size)[:, None] + size * np.array(blocks)).ravel()
        return subset_log_dets(gram[np.ix_(columns, columns)], len(blocks), COLLINEAR)

    values = [minors([*range(p), most]) - minors([*range(p)]) for p in range(1, most + 1)]
    return np.array([np.zeros_like(values[0]), *values])
