"""The laws that turn unit t-ratios into the p-values that PANIC, PhillipsSul and Choi pool."""

import functools
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy import special

from panelur.inference._kpss_law import KPSSLaw
from panelur.inference._mackinnon import mackinnon_scores
from panelur.inference._unit_laws import ADFStatistic, UnitLaws, UnitStatistic, unit_laws
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Floats, Ints, Trend

UnitPValues = Literal["finite_sample", "limit"]
UNIT_PVALUES: tuple[UnitPValues, ...] = get_args(UnitPValues)

# The authors' programs look unit p-values up in tables that end here.
_SMALLEST = 1e-4


@dataclass(frozen=True)
class BridgeStatistic:
    """The ADF t-ratio, without deterministic terms, of cumulated demeaned shocks."""

    dfcor: bool

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        periods = walks.shape[-1]
        bridges = walks - walks[:, -1:] * np.arange(1, periods + 1) / periods
        return ADFStatistic("n", dfcor=self.dfcor)(bridges, rule, rng)


@dataclass(frozen=True)
class MacKinnon:
    """The limit law of the Dickey-Fuller t-ratio, as normal scores."""

    trend: Trend

    def scores(self, statistics: Floats) -> Floats:
        return mackinnon_scores(statistics, self.trend)


def finite_sample_laws(statistic: UnitStatistic, lengths: Ints, rule: LagRule) -> UnitLaws:
    """Simulate the units' laws, from more draws when there are many units.

    All units share the simulation error, which shifts a pooled statistic by about
    sqrt(units / draws) of its standard deviation.
    """
    draws = 100_000 * int(np.clip(len(lengths) // 1_000, 1, 5))
    return unit_laws(statistic, lengths, rule, draws)


def tabulate(t: Floats, pvalues: Floats) -> UnitLaws:
    """Return one law for all units, from its values on a fine grid."""
    scores = special.ndtri(np.clip(pvalues, _SMALLEST, 1 - _SMALLEST))
    return UnitLaws(scores, t[None], np.zeros(1, np.intp))


@functools.cache
def panic_limit(trend: Trend) -> UnitLaws:
    """Return the limit law of PANIC's idiosyncratic t-ratios."""
    if trend == "c":
        t = np.linspace(-5, 5, 10_001)
        return tabulate(t, special.ndtr(mackinnon_scores(t, "n")))
    # The limit is -1 / (2 sqrt(W)), with W the integral of a squared Brownian bridge.
    t = np.linspace(-4.6, -0.3, 4_301)
    return tabulate(t, KPSSLaw("c").cdf(1 / (4 * t * t)))
