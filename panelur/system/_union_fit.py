"""Everything that the union test decides on the data, before the draws that give its p-value."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy import special

from panelur.core._lag_option import LagCost
from panelur.core._treatment import Treatment
from panelur.inference._differences import factor_model
from panelur.inference._kernel import Output, Panels, Sampler, join
from panelur.inference._runner import FIXED_STREAM, draws_in_chunk
from panelur.inference._samplers import GaussianNull
from panelur.inference._sieve import WildLevels
from panelur.numerics._correlation import cd_statistic
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from panelur.numerics._types import N_TERMS, Bools, Ints, Trend
from panelur.system._union_kernel import Means, Scales, UnitRegressions
from panelur.system._union_lags import Bias, choose_order, longest_search
from panelur.system._union_null import NullModel, t_ratios

Width = Literal["standard", "wide"]

# Draws that set the scales of the four statistics, and draws that tell whether the units' own
# parts revert. Both come from the fixed stream, so that no statistic depends on the user's seed.
SCALE_DRAWS, _GATE_DRAWS = 200, 30
_GATE = -1.645
_CD_ONE_PERCENT = 2.33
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

    @property
    def n_factors(self) -> int:
        return len(self.model.factors)

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, panel: Panels, treatment: Treatment, width: Width, lags: Ints | None) -> Self:
        """Examine a batch of one that has had the treatment. ``lags`` are the user's, if any."""
        spans, trend = panel.spans, treatment.terms.trend
        periods, year = int(np.median(spans.lengths)), max(treatment.terms.seasons, 1)
        most, given = longest_search(periods, year), 0 if lags is None else int(lags.max())
        bias = Bias.of(treatment.around(GaussianNull(spans)), trend, most, 2 * max(most, given, 1))
        needed = choose_order(panel, trend, bias)
        order = needed if width == "wide" else min(needed, max(year + 1, given))
        sieve_order = max(min(2 * order, periods // 3), order, 1)
        if lags is None:
            # Even without a sign of it, one lag guards against faint serial correlation.
            affordable = lag_cost(trend).with_terms(treatment.terms).affordable(spans.lengths)
            lags = np.minimum(affordable, max(order, 1))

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
        return cls(UnitRegressions(trend, lags, weights), model, bias, needed, sieve_order, faint)


@dataclass(frozen=True, eq=False)
class Fit:
    """The union test as fitted to one panel. It serves for that panel and its draws alone."""

    structure: Structure
    cointegrated: bool  # whether the draws keep the units' own parts stationary
    sampler: WildLevels
    scales: Scales

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, panel: Panels, treatment: Treatment, width: Width, lags: Ints | None) -> Self:
        found = Structure.of(panel, treatment, width, lags)
        model = found.model
        cointegrated = width == "wide" and found.n_factors > 0 and _own_revert(found, treatment)
        if cointegrated:
            model = model.cointegrated(found.regressions.lags, treatment.terms.seasons)
        sampler = model.sampler(found.sieve_order, found.bias)
        scales = Scales.of(_pilot(found.regressions, treatment.around(sampler)))
        return cls(found, cointegrated, sampler, scales)

    def __call__(self, panels: Panels) -> Output:
        regressions = self.structure.regressions
        ratios = regressions(panels)
        return Output(self.scales.statistics(Means.of(ratios)), regressions.columns(ratios))


@dataclass(frozen=True, eq=False)
class UnionKernel:
    """A fit for each panel of a batch. It is both the kernel and the sampler of its draws.

    Fitted to one panel it draws and tests any number; fitted to a batch, one for each panel.
    """

    treatment: Treatment
    width: Width
    lags: Ints | None
    fits: tuple[Fit, ...] = ()

    def fitted_to(self, panels: Panels) -> Self:
        fits = (Fit.of(one, self.treatment, self.width, self.lags) for one in _each(panels))
        return replace(self, fits=tuple(fits))

    def take(self, which: Ints | Bools) -> Self:
        return replace(self, fits=tuple(self.fits[i] for i in np.arange(len(self.fits))[which]))

    @property
    def spans(self) -> Spans:
        return self.fits[0].sampler.spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        if len(self.fits) == 1:
            return self.fits[0].sampler.draw(rng, size)
        return Panels(np.concatenate([fit.sampler.draw(rng, 1).y for fit in self.fits]), self.spans)

    def draw_single(self, rng: np.random.Generator, size: int) -> Panels:
        return self.fits[0].sampler.draw_single(rng, size)

    def takes_single(self, spans: Spans) -> bool:
        return len(self.fits) == 1

    def __call__(self, panels: Panels) -> Output:
        if len(self.fits) == 1:
            return self.fits[0](panels)
        parts = [fit(one) for fit, one in zip(self.fits, _each(panels), strict=True)]
        return Output(join(p.statistics for p in parts), join(p.units for p in parts))


def lag_cost(trend: Trend) -> LagCost:
    """Return what a unit's regression uses up: that of an ADF test, and two covariates."""
    return LagCost(4 + N_TERMS[trend])


@np.errstate(all="ignore")
def follows_mean(demeaned: Panels, before: Panels, trend: Trend) -> bool:
    """Tell whether demeaned units still move with the mean that was removed, at the 1% level.

    Unequal loadings leave some of a factor behind. They then have both signs, which CD cannot see.
    """
    steps = Steps(demeaned.spans, Terms(trend))
    own, mean = (
        steps.restore(steps.differences(y))[0] for y in (demeaned.y, before.y - demeaned.y)
    )
    squares = np.vecdot(own, mean) ** 2 / (np.vecdot(own, own) * np.vecdot(mean, mean))
    return bool(special.chdtrc(len(own) - 1, np.nansum(steps.counts * squares)) < 0.01)


def _each(panels: Panels) -> list[Panels]:
    return [Panels(y[None], panels.spans) for y in panels.y]


def _own_revert(found: Structure, treatment: Treatment) -> bool:
    """Compare the own parts' mean t-ratio with wild draws, which allow for changing variances."""
    model, lags = found.model, found.regressions.lags
    walks = treatment.around(model.own_parts().sampler(max(int(lags.max()), 1), found.bias))
    y = np.concatenate([model.own[None], walks.draw(FIXED_STREAM.generator(), _GATE_DRAWS).y])
    means = t_ratios(y, model.spans, model.trend, lags).mean(axis=-1)
    return bool(means[0] < means[1:].mean() + _GATE * means[1:].std())


def _pilot(regressions: UnitRegressions, sampler: Sampler) -> Means:
    rng, size = FIXED_STREAM.branch(1).generator(), draws_in_chunk(sampler.spans)
    sizes = np.diff([*range(0, SCALE_DRAWS, size), SCALE_DRAWS])
    return Means.joined([Means.of(regressions(sampler.draw(rng, n))) for n in sizes])
