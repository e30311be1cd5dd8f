"""Everything that the union test decides on the data, before the draws that give its p-value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from panelur.inference._differences import factor_model
from panelur.inference._kernel import Output, Panels, Sampler
from panelur.inference._runner import FIXED_STREAM, draws_in_chunk
from panelur.inference._samplers import GaussianNull
from panelur.numerics._correlation import cd_statistic
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from panelur.numerics._types import N_TERMS, Ints
from panelur.system._union_kernel import Means, Scales, UnitRegressions
from panelur.system._union_lags import Bias, choose_order, longest_search
from panelur.system._union_null import NullModel, WildLevels, t_ratios

Width = Literal["standard", "wide"]
# Does to a sampler's draws what was done to the data: demeaning, and removing seasonal means.
Treatment = Callable[[Sampler], Sampler]

# Draws that set the scales of the four statistics, and draws that tell whether the units' own
# parts revert. Both come from the fixed stream, so that no statistic depends on the user's seed.
SCALE_DRAWS, _GATE_DRAWS = 200, 30
_GATE = -1.645
_CD_ONE_PERCENT = 2.33
_MIN_DOF = 5
_ROUNDING = 1e-8


@dataclass(frozen=True, eq=False)
class Structure:
    """A panel's lags and factors."""

    regressions: UnitRegressions
    model: NullModel  # with unit roots in the units' own parts
    bias: Bias
    lags_needed: int  # what the search chose, before any limit
    sieve_order: int
    faint_factor: bool  # whether the units are correlated, although no factor was found

    @classmethod
    @np.errstate(all="ignore")
    def of(
        cls, panel: Panels, terms: Terms, width: Width, lags: int | None, as_tested: Treatment
    ) -> Self:
        """Examine a batch of one, whose seasonal means are already removed."""
        spans, trend = panel.spans, terms.trend
        periods, year = int(np.median(spans.lengths)), max(terms.seasons, 1)
        most = longest_search(periods, year)
        bias = Bias.of(as_tested(GaussianNull(spans)), trend, most, 2 * max(most, lags or 0, 1))
        needed = choose_order(panel, trend, bias)
        if lags is None:
            order = needed if width == "wide" else min(needed, year + 1)
            # Even without a sign of it, one lag guards against faint serial correlation.
            affordable = (spans.lengths - 4 - N_TERMS[trend] - _MIN_DOF) // 2
            unit_lags = np.clip(affordable, 0, max(order, 1))
        else:
            order, unit_lags = lags, np.full(spans.n_units, lags)
        sieve_order = max(min(2 * order, periods // 3), order, 1)

        steps = Steps(spans, Terms(trend))
        u = steps.differences(panel.y)
        fit = factor_model(u, steps)
        found = fit.factors[0].any(axis=-1)
        model = NullModel.integrated(panel, trend, fit.loadings[0][:, found], fit.factors[0, found])
        u, weights, faint = steps.restore(u)[0], None, False
        if found.any():
            weights = model.loadings[:, 0] / np.sqrt(np.vecdot(u, u) / (spans.stop - spans.start))
            weights[np.abs(weights) < _ROUNDING] = 0
        else:
            faint = bool(cd_statistic(u, spans.filled().differenced())[0] > _CD_ONE_PERCENT)
        regressions = UnitRegressions(trend, unit_lags, weights)
        return cls(regressions, model, bias, needed, sieve_order, faint)


@dataclass(frozen=True, eq=False)
class UnionKernel:
    """The union test as fitted to one panel. It serves for that panel and for its draws alone."""

    regressions: UnitRegressions
    scales: Scales
    sampler: WildLevels
    lags_needed: int
    sieve_order: int
    n_factors: int
    faint_factor: bool
    cointegrated: bool  # whether the draws keep the units' own parts stationary

    @classmethod
    @np.errstate(all="ignore")
    def fit(
        cls, panel: Panels, terms: Terms, width: Width, lags: int | None, as_tested: Treatment
    ) -> Self:
        found = Structure.of(panel, terms, width, lags, as_tested)
        model, regressions = found.model, found.regressions
        cointegrated = (
            width == "wide"
            and len(model.factors) > 0
            and _own_parts_revert(model, regressions.lags, found.bias, as_tested)
        )
        if cointegrated:
            model = model.cointegrated(regressions.lags, terms.seasons)
        sampler = model.sampler(found.sieve_order, found.bias)
        return cls(
            regressions,
            Scales.of(_pilot(regressions, as_tested(sampler))),
            sampler,
            found.lags_needed,
            found.sieve_order,
            len(model.factors),
            found.faint_factor,
            cointegrated,
        )

    def __call__(self, panels: Panels) -> Output:
        ratios = self.regressions(panels)
        lags = np.broadcast_to(self.regressions.lags, ratios.single.shape)
        units = {"statistic": ratios.single, "lags": lags, "gls": ratios.gls}
        return Output(self.scales.statistics(Means.of(ratios)), units)


def _own_parts_revert(model: NullModel, lags: Ints, bias: Bias, as_tested: Treatment) -> bool:
    """Compare their mean t-ratio with wild draws, which a change of variance does not mislead."""
    walks = as_tested(model.own_parts().sampler(max(int(lags.max()), 1), bias))
    y = np.concatenate([model.own[None], walks.draw(FIXED_STREAM.generator(), _GATE_DRAWS).y])
    means = t_ratios(y, model.spans, model.trend, lags).mean(axis=-1)
    return bool(means[0] < means[1:].mean() + _GATE * means[1:].std())


def _pilot(regressions: UnitRegressions, sampler: Sampler) -> Means:
    rng, size = FIXED_STREAM.branch(1).generator(), draws_in_chunk(sampler.spans)
    sizes = np.diff([*range(0, SCALE_DRAWS, size), SCALE_DRAWS])
    return Means.joined([Means.of(regressions(sampler.draw(rng, n))) for n in sizes])
