"""The deterministic terms of a series, as one value, and their removal from a batch of panels."""

import functools
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.numerics._single import at_dates
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

# Columns are of order one, so a direction that is this much shorter than the longest is rounding.
COLLINEAR = 1e-9


@dataclass(frozen=True)
class Terms:
    """An intercept and trend, and whatever else is deterministic in each unit.

    Dates are positions on the calendar, from 0. That of a shift is the last of the old regime.
    """

    trend: Trend = "c"
    seasons: int = 0  # periods in a year, or 0 for no seasonal means
    level_shifts: tuple[int, ...] = ()
    slope_shifts: tuple[int, ...] = ()
    fourier: tuple[float, ...] = ()  # each is a number of cycles in ``fourier_periods`` periods
    fourier_periods: int = 0  # the calendar's length when the frequencies were chosen
    impulses: tuple[int, ...] = ()  # single periods: what differencing leaves of level shifts

    def __post_init__(self) -> None:
        if self.fourier and self.fourier_periods < 1:
            raise ValueError("Fourier frequencies need fourier_periods")

    @classmethod
    def of(cls, terms: "Terms | Trend") -> "Terms":
        """Return ``terms``, or the terms that hold just this trend."""
        return terms if isinstance(terms, Terms) else cls(terms)

    @property
    def has_breaks(self) -> bool:
        """Whether there are sharp or smooth breaks, which change the limit laws of the tests."""
        return bool(self.level_shifts or self.slope_shifts or self.fourier)

    @property
    def is_plain(self) -> bool:
        """Whether ``trend`` says it all."""
        return not (self.seasons or self.has_breaks or self.impulses)

    def count(self, lags: int | None = None) -> int:
        """Return the most columns that a regression needs: in levels, or an ADF one at ``lags``."""
        smooth = N_TERMS[self.trend] + max(self.seasons - 1, 0) + 2 * len(self.fourier)
        sharp = len(self.level_shifts) + len(self.slope_shifts) + len(self.impulses)
        if lags is None:
            return smooth + sharp
        # A slope shift brings its own step and impulses, which a level shift on that date shares.
        shared = len(set(self.level_shifts) & set(self.slope_shifts))
        return smooth + sharp * (lags + 2) - shared * (lags + 1)

    def columns(self, n_periods: int) -> Floats:
        """Return the terms (columns, periods), the seasonal ones last. All are of order one."""
        t = np.arange(n_periods)
        columns: list[np.ndarray] = [np.ones(n_periods), t / n_periods][: N_TERMS[self.trend]]
        columns += [1.0 * (t > date) for date in self.level_shifts]
        columns += [np.maximum(t - date, 0) / n_periods for date in self.slope_shifts]
        columns += [1.0 * (t == date) for date in self.impulses]
        return np.vstack([*columns, self.cycles(n_periods)])

    def cycles(self, n_periods: int) -> Floats:
        """Return the Fourier pairs, and seasonal contrasts that sum to zero over a year."""
        t, columns = np.arange(n_periods), []
        for frequency in self.fourier:
            angle = 2 * np.pi * frequency * (t + 1) / self.fourier_periods
            columns += [np.sin(angle), np.cos(angle)]
        for season in range(1, self.seasons):
            columns.append((t % self.seasons == season) - 1 / self.seasons)
        return np.reshape(columns, (-1, n_periods))

    def cut(self, start: int, stop: int) -> Self:
        """Return the same functions of time on the periods ``start <= t < stop``.

        Shifts and impulses that no longer show are dropped. Cycles keep their length, and their
        phase does not matter.
        """
        return replace(
            self,
            level_shifts=tuple(b - start for b in self.level_shifts if start <= b < stop - 1),
            slope_shifts=tuple(b - start for b in self.slope_shifts if start < b < stop - 1),
            impulses=tuple(b - start for b in self.impulses if start <= b < stop),
            # A slope that shifted before the cut is a plain trend within it.
            trend="ct" if any(b <= start for b in self.slope_shifts) else self.trend,
        )

    def reversed(self, n_periods: int) -> Self:
        """Return the terms of ``y[..., ::-1]``. A slope shift needs a trend beside it for that."""
        last = n_periods - 1
        return replace(
            self,
            level_shifts=tuple(sorted(last - 1 - date for date in self.level_shifts)),
            slope_shifts=tuple(sorted(last - date for date in self.slope_shifts)),
            impulses=tuple(sorted(last - date for date in self.impulses)),
        )

    def differenced(self) -> Self:
        """Return the terms of y(t) - y(t-1), on the same calendar. An intercept is kept."""
        after = {date + 1 for date in self.level_shifts + self.impulses}
        return replace(
            self,
            trend="c" if self.trend == "ct" else self.trend,
            level_shifts=self.slope_shifts,
            slope_shifts=(),
            impulses=tuple(sorted(after.union(self.impulses))),
        )


def remove_seasons(y: Floats, spans: Spans, terms: Terms, *, levels: bool = False) -> Floats:
    """Take each unit's seasonal pattern out of ``y`` (..., units, periods), and nothing else.

    The pattern is fitted together with the other terms: to the steps between observations, which
    suits a unit root, or to the ``levels``, which suits a stationary series. Either way, seasonal
    means added to ``y`` move the result by a constant only. It is held flat, as ``y`` must be.
    """
    if terms.seasons < 2:
        return y
    seasonal = slice(1 - terms.seasons, None)
    coef = _coefficients(y, spans, terms, levels)[..., seasonal]
    return spans.hold_flat(y - coef @ terms.columns(spans.n_periods)[seasonal])


def remove_terms(y: Floats, spans: Spans, terms: Terms, *, levels: bool = False) -> Floats:
    """Take all terms out of ``y`` (..., units, periods), fitted as in ``remove_seasons``.

    The steps say nothing of an intercept, so without ``levels`` a constant is left in.
    """
    coef = _coefficients(y, spans, terms, levels)
    return spans.hold_flat(y - coef @ terms.columns(spans.n_periods))


def terms_rank(spans: Spans, terms: Terms) -> Ints:
    """Return the number of independent columns that the terms have on each unit's own dates."""
    first, kind = spans.patterns
    columns = terms.columns(spans.n_periods) * spans.take(first).mask()[:, None]
    return np.linalg.matrix_rank(columns, rtol=COLLINEAR)[kind]


def _coefficients(y: Floats, spans: Spans, terms: Terms, levels: bool) -> Floats:
    """Return each unit's least-squares coefficients, (..., units, columns)."""
    weights, kind = _weights(spans, terms, levels), spans.patterns[1]
    response = y if levels else np.diff(y)
    if len(weights) == 1:
        return response @ weights[0]
    by_unit = response.reshape(-1, *response.shape[-2:]).swapaxes(0, 1) @ weights[kind]
    return by_unit.swapaxes(0, 1).reshape(*y.shape[:-1], -1)


@functools.lru_cache(maxsize=4)  # every batch of draws comes with the same spans
def _weights(spans: Spans, terms: Terms, levels: bool) -> Floats:
    """Return (patterns, periods, columns), which turns levels or differences into coefficients."""
    own = spans.take(spans.patterns[0])
    columns = terms.columns(spans.n_periods)[:, None]
    if levels:
        scale = own.mask().astype(float)
    else:
        # The variance of a random walk's step grows with the dates that it covers.
        covered = np.diff(own.held_dates)
        scale = (covered > 0) / np.sqrt(np.maximum(covered, 1))
        columns = np.diff(at_dates(columns, own.held_dates))
    return np.linalg.pinv((columns * scale).swapaxes(0, 1), COLLINEAR) * scale[..., None]
