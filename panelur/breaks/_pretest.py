"""Telling breaks from shocks in a series' differences, whether or not it has a unit root.

A level shift is one large difference, and a slope shift is a step in their mean. Left in, either
passes for a change in the serial correlation, and so misleads the bootstrap.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from panelur.breaks._lm_regression import LMRegression
from panelur.breaks._partitions import partitions
from panelur.breaks._regimes import regime_residuals
from panelur.numerics._series import (
    centred,
    first_autocorrelation,
)
from panelur.numerics._types import Floats, Ints

# The F-ratio that a break must pass. Gaussian differences pass it in about one series in 15.
_CLEAR = 12.0
_ROUNDS = 2
_TRIM = 0.1
_MIN_REGIME = 2
_ROOTS = -0.3, 0.7  # the range of autocorrelations that the slope's threshold follows


@dataclass(frozen=True, eq=False)
class Split:
    """Differences (..., units, periods - 1) as a drift plus these three parts."""

    shocks: Floats  # with mean zero
    jumps: Floats
    slopes: Floats


class BreakFinder(Protocol):
    """A way to split differences."""

    def __call__(self, dy: Floats, /) -> Split: ...


@dataclass(frozen=True, eq=False)
class KnownBreaks:
    """The breaks that the LM regression fits at ``dates`` (units, breaks)."""

    regression: LMRegression
    dates: Ints

    def __call__(self, dy: Floats, /) -> Split:
        shocks = self.regression.detrended(dy, self.dates)
        fitted = dy - shocks
        impulses = (np.arange(dy.shape[-1]) == self.dates[..., None]).any(axis=-2)
        before = fitted[..., :1] if self.regression.model == "level" else np.roll(fitted, 1, -1)
        drifts = np.where(impulses, before, fitted)
        return Split(shocks, fitted - drifts, centred(drifts))


@dataclass(frozen=True)
class Pretest:
    """Up to ``count`` clear level shifts in each series and, if asked, as many slope shifts."""

    count: int
    slopes: bool

    def __call__(self, dy: Floats, /) -> Split:
        jumps, slopes = self._jumps(dy), np.zeros(dy.shape)
        for _ in range(_ROUNDS if self.slopes else 0):  # each kind of break hides the other
            slopes = self._slopes(dy - jumps)
            jumps = self._jumps(dy - slopes)
        return Split(centred(dy - jumps - slopes), jumps, slopes)

    def _jumps(self, dy: Floats) -> Floats:
        n, u = dy.shape[-1], centred(dy)
        rest, rss, rows = u, [np.vecdot(u, u)], []
        for m in range(1, self.count + 1):
            rows.append(np.abs(rest).argmax(axis=-1, keepdims=True))
            rest = rest + np.take_along_axis(rest, rows[-1], -1) / (n - m)
            for row in rows:
                np.put_along_axis(rest, row, 0.0, -1)
            rss.append(np.vecdot(rest, rest))
        count = _penalised(np.array(rss), n, _CLEAR).argmin(axis=0)[..., None]
        sizes = [np.take_along_axis(u, row, -1) * (m < count) for m, row in enumerate(rows)]
        drift, jumps = -sum(sizes) / (n - count), np.zeros(dy.shape)
        for m, row in enumerate(rows):
            np.put_along_axis(jumps, row, (sizes[m] - drift) * (m < count), -1)
        return jumps

    def _slopes(self, dy: Floats) -> Floats:
        n = dy.shape[-1]
        shortest = max(round(_TRIM * n), _MIN_REGIME)
        found = partitions(dy, "c", min(self.count, n // shortest - 1), shortest)
        # Serial correlation inflates the F-ratio, and the panel tells its degree.
        e = regime_residuals(dy, found.dates[-1], "c")
        own = first_autocorrelation(e) + len(found.rss) / n
        root = np.clip(np.nan_to_num(own).mean(axis=-1, keepdims=True), *_ROOTS)
        dates = found.chosen(_penalised(found.rss, n, _CLEAR * (1 + root) / (1 - root)))
        slopes, broken = np.zeros(dy.shape), (dates < n - 1).any(axis=-1)
        u = centred(dy[broken])
        slopes[broken] = u - regime_residuals(u, dates[broken], "c")
        return slopes


def _penalised(rss: Floats, n: int, clear: Floats | float) -> Floats:
    """Scale the RSS with 0, 1, ... breaks, so that one more lowers it if its F-ratio is clear."""
    scaled = rss.copy()
    for m in range(1, len(rss)):
        scaled[m:] *= 1 + clear / max(n - 1 - m, 1)
    return scaled
