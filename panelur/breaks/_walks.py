"""The null panels of the unit root tests: new shocks, with the data's breaks put back.

Resampled with the shocks, a slope shift would turn into noise. A level shift would pass through
the sieve's autoregression, and its share of the estimated drift would get the signs of other dates.
"""

import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from panelur.breaks._pretest import BreakFinder, Split
from panelur.breaks._sieve_order import needed_order
from panelur.inference._kernel import Panels, Sampler
from panelur.inference._samplers import GaussianNull
from panelur.inference._schemes import Scheme, resampler
from panelur.numerics._lags import LagRule
from panelur.numerics._series import (
    cumulate,
)
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_seasons
from panelur.numerics._types import Bools, Floats, Ints

# Each round divides the breaks' leak into the seasonal means by the number of years.
_SEASONAL_ROUNDS = 3
_BY_CHANCE = 0.15  # a generous share of unbroken units in which the pretest finds a break


def split_differences(panels: Panels, terms: Terms, finder: BreakFinder) -> Split:
    """Find the breaks. Seasonal means that were fitted without them are fitted again."""
    split = finder(np.diff(panels.y))
    for _ in range(_SEASONAL_ROUNDS if terms.seasons else 0):
        breaks = cumulate(split.jumps + split.slopes)
        split = finder(np.diff(remove_seasons(panels.y - breaks, panels.spans, terms) + breaks))
    return split


@np.errstate(all="ignore")
def broken_units(panels: Panels, terms: Terms, finder: BreakFinder) -> Bools:
    """Mark one panel's units with a clear break, unless chance explains so many."""
    split = split_differences(panels, terms, finder)
    broken = (split.jumps[0] != 0).any(axis=-1) | (split.slopes[0] != 0).any(axis=-1)
    return broken & (special.bdtrc(broken.sum() - 1, len(broken), _BY_CHANCE) < 0.01)


@np.errstate(all="ignore")
def gaussian_walks_with_breaks(
    panels: Panels, terms: Terms, finder: BreakFinder, rule: LagRule
) -> Sampler:
    """Return Gaussian walks with the breaks, in standard deviations of each unit's shocks."""
    split = split_differences(panels, terms, finder)
    breaks = cumulate(split.jumps + split.slopes) / split.shocks.std(axis=-1, keepdims=True)
    if not breaks.any():
        return GaussianNull(panels.spans, lags=rule.orders)  # which the cache may know
    # Dealt by the breaks' sizes, the random numbers do not depend on the units' order.
    ties = np.lexsort([np.abs(breaks[0]).sum(axis=-1), rule.orders]).argsort()
    return _Group(np.arange(len(breaks)), GaussianNull(panels.spans, lags=ties), None, breaks)


@np.errstate(all="ignore")
def walks_with_breaks(
    scheme: Scheme, panels: Panels, terms: Terms, finder: BreakFinder, rule: LagRule
) -> Sampler:
    """Fit the bootstrap to one panel, or to a batch for one draw from each."""
    spans, split = panels.spans, split_differences(panels, terms, finder)
    fixed, jumps = cumulate(split.slopes), cumulate(split.jumps)
    unbroken = Panels(remove_seasons(panels.y - fixed - jumps, spans, terms), spans)
    if rule.criterion is None:
        limits = np.full(len(panels.y), rule.orders.max())
    else:
        limits = needed_order(unbroken.y, int(rule.orders.max()))
    groups = []
    for limit in np.unique(limits):
        which, orders = np.flatnonzero(limits == limit), np.minimum(rule.orders, limit)
        own = replace(unbroken, y=unbroken.y[which])
        shocks = resampler(scheme, own, terms.trend, orders, rule.criterion is not None, terms)
        if scheme == "sieve_wild" and jumps[which].any():
            signed = resampler(scheme, Panels(jumps[which], spans), "c", np.zeros_like(orders))
            groups.append(_Group(which, shocks, signed, fixed[which]))
        else:
            groups.append(_Group(which, shocks, None, fixed[which] + jumps[which]))
    return groups[0] if len(groups) == 1 else _Groups(groups)


@dataclass(frozen=True, eq=False)
class _Group:
    """The draws for the panels of a batch that share a sieve order."""

    members: Ints
    shocks: Sampler
    jumps: Sampler | None  # they take their date's sign, as the other units' shocks do
    fixed: Floats

    @property
    def spans(self) -> Spans:
        return self.shocks.spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        y = self.fixed
        if self.jumps is not None:
            y = y + self.jumps.draw(copy.deepcopy(rng), size).y  # the same signs
        return Panels(y + self.shocks.draw(rng, size).y, self.spans)


@dataclass(frozen=True, eq=False)
class _Groups:
    """One draw for each panel of a batch."""

    groups: list[_Group]

    @property
    def spans(self) -> Spans:
        return self.groups[0].spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        y = np.empty((size, self.spans.n_units, self.spans.n_periods))
        for group in self.groups:
            y[group.members] = group.draw(rng, len(group.members)).y
        return Panels(y, self.spans)
