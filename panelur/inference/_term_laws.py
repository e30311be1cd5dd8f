"""Simulated laws and moments of unit statistics whose regressions hold the user's terms.

A unit's law depends on its length and on where the breaks fall among its own observations. Units
that agree in both are of one *kind*, and share a simulation.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from panelur.inference._unit_laws import (
    ADFStatistic,
    UnitLaws,
    UnitStatistic,
    null_draws,
    unit_laws,
)
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_seasons
from panelur.numerics._types import Floats, Ints, Trend

# With more kinds than this, lengths and dates are rounded by growing shares of the length.
_MAX_KINDS = 40
_ROUNDINGS = (0.0, 0.02, 0.05, 0.1, 0.2)
# The laws have all but reached their limits at this length, and at so many periods a column.
_LONG = 250
_LONG_PER_COLUMN = 20
# An error in the units' mean t-ratio counts with the root of their number, so more get more draws.
_MOMENT_DRAWS_PER_UNIT = 500
_MOMENT_DRAWS = (10_000, 50_000)
_FEWEST_MOMENT_DRAWS = 500  # for one kind
_FEWEST_LAW_DRAWS = 5_000


@dataclass(frozen=True)
class _Kind:
    """A series without holes that stands for some units."""

    length: int
    order: int  # the lag order, or the largest of the search
    terms: Terms


@dataclass(frozen=True, eq=False)
class UnitMoments:
    """The null mean and variance of each unit's ADF t-ratio, as arrays (units, lag order)."""

    mean: Floats
    variance: Floats

    def at(self, lags: Ints) -> tuple[Floats, Floats]:
        """Return the means and the variances at the orders ``lags`` (..., units)."""
        unit = np.arange(len(self.mean))
        return self.mean[unit, lags], self.variance[unit, lags]


@dataclass(frozen=True)
class _Deseasoned:
    """A statistic of series whose seasonal means were removed beforehand."""

    statistic: UnitStatistic
    terms: Terms | Trend

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        adjusted = remove_seasons(walks, Spans.full(*walks.shape), Terms.of(self.terms))
        return self.statistic(adjusted, rule, rng)


def laws_after_seasons(
    statistic: UnitStatistic, terms: Terms, spans: Spans, rule: LagRule
) -> UnitLaws:
    """Return each unit's law of a statistic that is given the series less any seasonal means."""
    if terms.is_plain:
        return unit_laws(statistic, spans.lengths, rule)
    return laws_with_terms(functools.partial(_Deseasoned, statistic), terms, spans, rule)


def laws_with_terms(
    statistic: Callable[[Terms | Trend], UnitStatistic],
    terms: Terms,
    spans: Spans,
    rule: LagRule,
    draws: int = 100_000,
) -> UnitLaws:
    """Return each unit's law of ``statistic(terms)``. With plain terms this is ``unit_laws``."""
    if terms.is_plain:
        return unit_laws(statistic(terms.trend), spans.lengths, rule, draws)
    kinds, kind = _kinds(terms, spans, rule)
    each = min(max(draws // len(kinds), _FEWEST_LAW_DRAWS), draws)
    laws = [
        unit_laws(
            statistic(one.terms),
            np.array([one.length]),
            LagRule.common(one.order, 1, rule.criterion),
            each,
        )
        for one in kinds
    ]
    return UnitLaws(laws[0].grid, np.concatenate([law.quantiles for law in laws]), kind)


def adf_moments(terms: Terms, spans: Spans, rule: LagRule) -> UnitMoments:
    """Simulate what Im, Pesaran and Shin tabulate, at every order that ``rule`` can give."""
    kinds, kind = _kinds(terms, spans, rule)
    mean, variance = np.full((2, len(kinds), rule.orders.max() + 1), np.nan)
    total = np.clip(_MOMENT_DRAWS_PER_UNIT * spans.n_units, *_MOMENT_DRAWS)
    for k, one in enumerate(kinds):
        # The moments are averaged over the units, so a rare kind needs few draws.
        draws = max(round(float(total * np.mean(kind == k))), _FEWEST_MOMENT_DRAWS)
        for order in range(one.order + 1) if rule.criterion else [one.order]:
            mean[k, order], variance[k, order] = _moments(one.terms, one.length, order, draws)
    return UnitMoments(mean[kind], variance[kind])


@functools.lru_cache(maxsize=4096)
def _moments(terms: Terms, length: int, order: int, draws: int) -> tuple[float, float]:
    t = null_draws(ADFStatistic(terms), length, order, None, draws)
    return (float(t.mean()), float(t.var())) if len(t) else (np.nan, np.nan)


def _kinds(terms: Terms, spans: Spans, rule: LagRule) -> tuple[list[_Kind], Ints]:
    """Return the kinds of units, and each unit's kind."""
    first, pattern = spans.patterns
    pairs, pair = np.unique([pattern, rule.orders], axis=1, return_inverse=True)
    observed = spans.take(first).mask()
    exact = [_closed_up(terms, np.flatnonzero(observed[k]), order) for k, order in pairs.T.tolist()]
    exact = [_shortened(one) for one in exact]
    for share in _ROUNDINGS:
        rounded = [_rounded(one, share) for one in exact]
        if len(set(rounded)) <= _MAX_KINDS:
            break
    number = {one: k for k, one in enumerate(dict.fromkeys(rounded))}
    return list(number), np.array([number[one] for one in rounded])[pair.ravel()]


def _closed_up(terms: Terms, dates: Ints, order: int) -> _Kind:
    """Return the kind of a unit that is observed on ``dates``."""
    length, density = len(dates), len(dates) / (dates[-1] - dates[0] + 1)

    def ranks(shifts: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted({int(dates.searchsorted(date, "right")) - 1 for date in shifts}))

    own = replace(
        terms,
        level_shifts=ranks(terms.level_shifts),
        slope_shifts=ranks(terms.slope_shifts),
        impulses=ranks(tuple(date for date in terms.impulses if date in dates)),
        fourier_periods=round(terms.fourier_periods * density),
    )
    return _Kind(length, order, own.cut(0, length))


def _shortened(kind: _Kind) -> _Kind:
    """Let a shorter series stand for a very long one."""
    longest = max(_LONG, _LONG_PER_COLUMN * (kind.terms.count(kind.order) + kind.order))
    return _stretched(kind, longest, 1 / longest) if kind.length > longest else kind


def _rounded(kind: _Kind, share: float) -> _Kind:
    """Move a kind to a grid whose cells are ``share`` of its length wide.

    Short series, whose laws change quickly with every degree of freedom, stay as they are.
    """
    if share * (kind.length - kind.terms.count(kind.order) - 2 * kind.order) < 1:
        return kind
    return _stretched(kind, _on_geometric_grid(kind.length, share), share)


def _stretched(kind: _Kind, length: int, share: float) -> _Kind:
    """Give a kind another length. Its breaks keep their place, up to ``share`` of the length."""
    terms, cycle = kind.terms, kind.terms.fourier_periods * length / kind.length

    def moved(dates: tuple[int, ...]) -> tuple[int, ...]:
        cells = (int(date / kind.length / share) + 0.5 for date in dates)
        return tuple(min(max(int(cell * share * length), 1), length - 2) for cell in cells)

    own = replace(
        terms,
        level_shifts=moved(terms.level_shifts),
        slope_shifts=moved(terms.slope_shifts),
        impulses=moved(terms.impulses),
        fourier_periods=_on_geometric_grid(cycle, share) if terms.fourier else 0,
    )
    return _Kind(length, kind.order, own)


def _on_geometric_grid(periods: float, share: float) -> int:
    return round((1 + share) ** round(np.log(periods) / np.log1p(share)))
