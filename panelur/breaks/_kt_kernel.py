"""Karavias and Tzavalis's statistic: a pooled root within regimes, with its fixed-T moments."""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.breaks._regimes import regime_ends
from panelur.breaks._running_sums import between, blocks, running_sums
from panelur.inference._kernel import Output, Panels
from panelur.numerics._detrend import differences
from panelur.numerics._types import Floats, Ints, Trend


def row_ends(dates: Ints, n_periods: int) -> Ints:
    """Return (..., breaks + 2): regime r has the differences ``ends[r] <= t < ends[r + 1]``."""
    return np.maximum(regime_ends(dates, n_periods), 0)


@dataclass(frozen=True, eq=False)
class _Traces:
    """The traces of X = (L'Q + QL) / 2, of S = L'QL and of their products."""

    x: Floats
    s: Floats
    xx: Floats
    xs: Floats
    ss: Floats

    @classmethod
    def of(cls, rows: Ints, trend: Trend) -> Self:
        """Sum them over regimes with these ``rows`` (..., regimes): X and S are block diagonal."""
        n = rows.astype(float)
        if trend == "c":
            dof, s = n - 1, (n**2 - 1) / 6
            xx, ss = dof * (n + 7) / 24, s * (2 * n**2 + 7) / 30
        else:
            dof, s = n - 2, (n**2 - 4) / 15
            xx, ss = dof * (n + 32) / 120, s * (11 * n**2 + 181) / 840
        d = s.sum(axis=-1)
        return cls(x=-dof.sum(axis=-1) / 2, s=d, xx=xx.sum(axis=-1), xs=-d / 2, ss=ss.sum(axis=-1))


@dataclass(frozen=True, eq=False)
class KTKernel:
    """The smallest Z over some choices of common dates."""

    trend: Trend
    choices: Ints  # (choices, breaks)
    bias: Floats  # B: the limit of rho - 1 under the null, by choice
    variance: Floats  # C: N times its variance

    @classmethod
    def of(cls, trend: Trend, choices: Ints, n_periods: int) -> Self:
        trace = _Traces.of(np.diff(row_ends(choices, n_periods)), trend)
        bias = trace.x / trace.s
        a_squared = trace.xx - 2 * bias * trace.xs + bias**2 * trace.ss  # A = X - B S
        return cls(trend, choices, bias, 2 * a_squared / trace.s**2)

    def __call__(self, panels: Panels, /) -> Output:
        reps, n_units, n_periods = panels.y.shape
        z, rho, best = np.empty(reps), np.empty(reps), np.empty(reps, np.intp)
        for block in blocks(reps, n_units * n_periods):
            slope = self._slopes(panels.y[block])
            every = (slope - self.bias[:, None]) * np.sqrt(n_units / self.variance)[:, None]
            best[block] = every.argmin(axis=0)
            chosen = best[block], np.arange(slope.shape[1])
            z[block], rho[block] = every[chosen], 1 + slope[chosen]
        dates = np.repeat(self.choices[best][:, None], n_units, axis=1)
        return Output({"Z": z}, details={"rho": rho, "dates": dates})

    def _slopes(self, y: Floats) -> Floats:
        """Return rho - 1, (choices, replications)."""
        sums, ends = _Sums(y, self.trend), row_ends(self.choices, y.shape[-1]).T
        total = np.zeros((2, len(self.choices), len(y)))
        for start, stop in itertools.pairwise(ends):
            stretch = start * y.shape[-1] + stop  # many choices share one
            _, first, which = np.unique(stretch, return_index=True, return_inverse=True)
            parts = (first[block] for block in blocks(len(first), y[..., 0].size))
            total += np.concatenate([sums.within(start[i], stop[i]) for i in parts], 1)[:, which]
        cross, square = total
        return cross / square


class _Sums:
    """Running sums of y(t-1) and dy(t), for a batch of panels."""

    def __init__(self, y: Floats, trend: Trend) -> None:
        self._shape = y.shape[:2]
        dy = differences(y, trend).reshape(-1, y.shape[-1] - 1).T
        level = running_sums([dy])[0, :-1]
        t = np.arange(len(dy))[:, None]
        self._linear = running_sums([dy, level] if trend == "c" else [dy, level, t * dy, t * level])
        self._products = running_sums([self._pooled(level, dy), self._pooled(level, level)])

    def within(self, start: Ints, stop: Ints) -> Floats:
        """Return the sums over units of y(t-1)'Q dy(t) and y(t-1)'Q y(t-1) in these rows."""
        n = (stop - start)[:, None] * 1.0
        dy, level, *with_time = between(self._linear, start, stop)
        fitted = np.array([self._pooled(level, dy), self._pooled(level, level)]) / n
        if with_time:
            middle = (start + stop - 1)[:, None] / 2
            dy, level = with_time[0] - middle * dy, with_time[1] - middle * level
            spread = n * (n * n - 1) / 12
            fitted += np.array([self._pooled(level, dy), self._pooled(level, level)]) / spread
        return between(self._products, start, stop) - fitted

    def _pooled(self, a: Floats, b: Floats) -> Floats:
        return np.vecdot(a.reshape(-1, *self._shape), b.reshape(-1, *self._shape))
