"""The realistic panels in which every observed series has a unit root.

docs/monte-carlo.md describes each in words.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import solve_circulant

from panelur.montecarlo._draws import Draws, from_zero, integrated
from panelur.montecarlo._processes import seasonal_means
from panelur.montecarlo._resampled import from_model, in_blocks
from panelur.numerics._autoregression import autoregress
from panelur.numerics._types import Floats, Trend


@dataclass(frozen=True)
class NullScenario:
    """A way to draw such panels, with the trend to test them with."""

    draw: Callable[[Draws], Floats]
    trend: Trend = "c"
    seasons: int = 0
    independent: bool = False  # whether the units are


def _drifting(d: Draws, most: float) -> Floats:
    return integrated(d.normal() + d.by_unit(0, most))


def _garch(d: Draws) -> Floats:
    shocks, variance = d.longer().normal(), np.ones((d.size, d.n))
    for shock in np.moveaxis(shocks, -1, 0):
        shock *= np.sqrt(variance)
        variance = 0.05 + 0.15 * shock**2 + 0.8 * variance
    return integrated(shocks[..., -d.t :])


def _common_volatility(d: Draws) -> Floats:
    return integrated(np.exp(0.2 * d.series().stationary(0.95)) * d.with_factor(0, 1))


def _outliers(d: Draws) -> Floats:
    return d.walks() + np.where(d.rng.random(d.shape) < 0.02, 5 * d.normal(), 0)


def _noisy(d: Draws, theta: float) -> Floats:
    """Add as much white noise as makes the differences MA(1) with the coefficient -theta."""
    return d.walks() + np.sqrt(theta) / (1 - theta) * d.normal()


def _moving_average_with_factor(d: Draws) -> Floats:
    shocks = d.longer(1).with_factor()
    return integrated(shocks[..., 1:] - 0.5 * shocks[..., :-1])


def _rounded(d: Draws) -> Floats:
    return 2 * np.round((d.walks() + d.by_unit(0, 2)) / 2)


def _shared_walk(d: Draws, low: float, high: float) -> Floats:
    return d.by_unit(low, high) * d.series().walks()


def _two_shared_walks(d: Draws) -> Floats:
    second = d.rng.standard_normal((d.size, d.n, 1)) * d.series().walks()
    return _shared_walk(d, 0.5, 1.5) + second + d.stationary(0.8)


def _half_cointegrated(d: Draws) -> Floats:
    roots = np.resize([1, 0.5], (d.n, 1))
    return _shared_walk(d, 0.5, 1.5) + d.stationary(roots)


def _error_correction(d: Draws) -> Floats:
    long, speed = d.longer(), d.by_unit(0.2, 0.8)
    return from_zero(speed * _shared_walk(long, 1, 3) + long.normal(), 1 - speed)[..., -d.t :]


def _overshooting(d: Draws) -> Floats:
    long = d.longer()
    half = long.by_unit(0.5, 1.5) * long.series().normal()
    return (integrated(half) + from_zero(half + long.normal(), d.by_unit(0.5, 0.95)))[..., -d.t :]


def _spatial(d: Draws) -> Floats:
    """Solve u = 0.8 W u + e, where W averages a unit's two neighbours on a ring."""
    first = np.eye(1, d.n)[0]  # the first column of a circulant matrix stands for it
    neighbours = (np.roll(first, 1) + np.roll(first, -1)) / 2
    return integrated(solve_circulant(first - 0.8 * neighbours, d.normal(), baxis=1, outaxis=1))


def _clusters(d: Draws) -> Floats:
    groups = d.series(5).normal()[:, np.arange(d.n) % 5]
    return integrated(np.sqrt(0.6 / 0.4) * groups + d.normal())


def _fixed_seasons(seasons: int) -> NullScenario:
    def draw(d: Draws) -> Floats:
        return d.walks() + seasonal_means(d.rng, d.shape, seasons)

    return NullScenario(draw, seasons=seasons)


def _moving_seasons(seasons: int, coefficient: float) -> NullScenario:
    def draw(d: Draws) -> Floats:
        by_lag = np.r_[np.zeros(seasons - 1), coefficient]
        return integrated(autoregress(d.longer().normal(), by_lag)[..., -d.t :])

    return NullScenario(draw, seasons=seasons, independent=True)


_independent = partial(NullScenario, independent=True)

NULL_SCENARIOS: dict[str, NullScenario] = {
    "independent": _independent(Draws.walks),
    "independent_trend": _independent(partial(_drifting, most=1), "ct"),
    "factor": NullScenario(lambda d: integrated(d.with_factor())),
    "variance_break": NullScenario(lambda d: integrated(d.with_variance_break())),
    "gdp_blocks": NullScenario(partial(in_blocks, "gdp"), "ct"),
    "prices_blocks": NullScenario(partial(in_blocks, "prices")),
    "gdp_fitted": NullScenario(partial(from_model, "gdp"), "ct"),
    "prices_fitted": NullScenario(partial(from_model, "prices")),
    "student3": _independent(lambda d: integrated(d.rng.standard_t(3, d.shape))),
    "skewed": _independent(lambda d: integrated(d.rng.chisquare(1, d.shape) - 1)),
    "garch": _independent(_garch),
    "common_volatility": NullScenario(_common_volatility),
    "outliers": _independent(_outliers),
    "noise_05": _independent(partial(_noisy, theta=0.5)),
    "noise_08": _independent(partial(_noisy, theta=0.8)),
    "noise_05_factor": NullScenario(_moving_average_with_factor),
    "rounded": _independent(_rounded),
    "cointegrated": NullScenario(lambda d: _shared_walk(d, 1, 3) + d.stationary(0.5)),
    "cointegrated_weak": NullScenario(
        lambda d: _shared_walk(d, 0.3, 1) + d.stationary(d.by_unit(0.5, 0.9))
    ),
    "cointegrated_two": NullScenario(_two_shared_walks),
    "cointegrated_slow_trend": NullScenario(
        lambda d: _shared_walk(d, 0.5, 1.5) + d.stationary(1 - 8 / d.t), "ct"
    ),
    "cointegrated_half": NullScenario(_half_cointegrated),
    "cointegrated_lagged": NullScenario(_error_correction),
    "cointegrated_faint": NullScenario(lambda d: _shared_walk(d, 0.1, 0.4) + d.stationary(0.7)),
    "cointegrated_overshoot": NullScenario(_overshooting),
    "spatial": NullScenario(_spatial),
    "clusters": NullScenario(_clusters),
    "quarterly": _fixed_seasons(4),
    "monthly": _fixed_seasons(12),
    "quarterly_ar": _moving_seasons(4, 0.6),
    "monthly_ar": _moving_seasons(12, 0.5),
    "mixed_ar": _independent(lambda d: integrated(d.stationary(d.by_unit(-0.5, 0.8)))),
    "faint_ar_trend": _independent(lambda d: integrated(d.stationary(-0.1)), "ct"),
    "drifts": _independent(partial(_drifting, most=0.6)),
}
