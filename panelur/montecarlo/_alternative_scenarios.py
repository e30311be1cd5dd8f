"""The realistic panels in which some or all series are stationary.

Their roots move with the shape, so that power stays between 0 and 1. docs/monte-carlo.md describes
each in words.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from panelur.montecarlo._draws import Draws, from_stationary_start, from_zero
from panelur.numerics._types import Floats, Trend


@dataclass(frozen=True)
class AlternativeScenario:
    """AR(1) series: their roots, their shocks, and how they start."""

    roots: Callable[[Draws], float | Floats]
    shocks: Callable[[Draws], Floats]
    run: Callable[[Floats, float | Floats], Floats] = from_stationary_start
    trend: Trend = "c"
    independent: bool = False  # whether the units are
    all_stationary: bool = True

    def draw(self, d: Draws, unit_roots: bool) -> Floats:
        return self.run(self.shocks(d), 1.0 if unit_roots else self.roots(d))[..., -d.t :]


def _near_unity(d: Draws, c: float = 3) -> float:
    return 1 - c / d.t * (20 / d.n) ** 0.25


def _a_tenth(d: Draws) -> Floats:
    roots = np.ones((d.n, 1))
    roots[: max(d.n // 10, 1)] = max(1 - 30 / d.t, 0)
    return roots


def _spread_out(d: Draws) -> Floats:
    return d.by_unit(1 - 12 / d.t, 1)


def _first_shock_of(distance: float, d: Draws) -> Floats:
    """Draw shocks that start a series so many stationary standard deviations from its mean."""
    shocks = d.normal()
    shocks[..., 0] = np.copysign(distance, shocks[..., 0])
    return shocks


def _running(d: Draws) -> Draws:
    return d.longer(2 * d.t)


_independent = partial(AlternativeScenario, independent=True)

ALTERNATIVE_SCENARIOS: dict[str, AlternativeScenario] = {
    "near_unity": _independent(_near_unity, Draws.normal),
    "near_unity_trend": _independent(partial(_near_unity, c=7), Draws.normal, trend="ct"),
    "large_start": _independent(_near_unity, partial(_first_shock_of, 3)),
    "medium_start": _independent(_near_unity, partial(_first_shock_of, 1.75)),
    "few_stationary": _independent(_a_tenth, Draws.normal, all_stationary=False),
    "few_stationary_factor": AlternativeScenario(_a_tenth, Draws.with_factor, all_stationary=False),
    "strong_factor": AlternativeScenario(_spread_out, Draws.with_factor, from_zero),
    "strong_factor_running": AlternativeScenario(
        _spread_out, lambda d: _running(d).with_factor(), from_zero
    ),
    "strong_factor_break": AlternativeScenario(_spread_out, Draws.with_variance_break, from_zero),
    "strong_factor_same_root": AlternativeScenario(lambda d: 1 - 6 / d.t, Draws.with_factor),
    "strong_factor_trend": AlternativeScenario(
        lambda d: 1 - 12 / d.t, Draws.with_factor, trend="ct"
    ),
    "weak_factor_ar": AlternativeScenario(
        lambda d: 1 - 4 / d.t, lambda d: from_zero(_running(d).with_factor(0, 1), 0.3), from_zero
    ),
    "white_factor": AlternativeScenario(lambda d: 0.0, Draws.with_factor),
}
