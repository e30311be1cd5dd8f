"""The cross-section averages that CIPS and CSB add to their regressions, and their null.

A regression on the averages removes a common factor. In a balanced panel the averages are then
random walks with or without one, so the null needs none. In an incomplete panel they are not: the
mean of the units' own shocks is noisier on dates with few units, and is serially correlated once
the units' drifts are taken out, whereas a factor is neither. The null then depends on how much of
the averages is such noise, which is estimated.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.inference._kernel import Panels
from panelur.inference._samplers import GaussianNull
from panelur.numerics._means import chained_mean, cross_section_mean
from panelur.numerics._single import like
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from panelur.numerics._two_way import draw_period_effects
from panelur.numerics._types import Floats

# In simulations a factor moves the null by about a twentieth of a standard deviation for each
# unit of sqrt(N) (1 - overlap). Up to this many, a 5% test stays between 4% and 7%.
_NEARLY_BALANCED = 2.5
# Shares of noise are rounded, so that the cache can serve similar panels.
_SHARE_STEP = 0.1
_LEAST_SHARE = 0.01


def overlap(spans: Spans) -> float:
    """Return the share of the units that are present on the date of an average observation."""
    present = spans.mask().sum(axis=0)
    return float(present @ present / (present.sum() * spans.n_units))


def factor_matters(spans: Spans, terms: Terms) -> bool:
    """Tell whether the null of a test with averages depends on the strength of the factors."""
    if spans.is_balanced:
        return False
    if spans.has_holes or not terms.is_plain:
        return True
    return np.sqrt(spans.n_units) * (1 - overlap(spans)) > _NEARLY_BALANCED


def with_averages(panels: Panels, x: list[Floats], terms: Terms) -> Panels:
    """Add the averages of extra variables, each (replications, units or 1, periods) with NaN.

    Steps across their holes count if the series has holes too, or terms beyond the trend. Where
    a factor matters, ``x_noise`` gets the variance of each variable's own shocks, rescaled as if
    it had as many observations as the series.
    """
    if not x:
        return panels
    spans = panels.spans
    if spans.has_holes or not terms.is_plain:
        means = [_bridged_average(values, terms) for values in x]
    else:
        means = [chained_mean(values, np.isfinite(values[0]), terms.trend) for values in x]
    panels = replace(panels, x=np.stack(means, axis=1))
    if not factor_matters(spans, terms):
        return panels
    noise = [
        _extra_noise(values, mean, spans, terms) for values, mean in zip(x, means, strict=True)
    ]
    return replace(panels, x_noise=np.stack(noise, axis=1))


@dataclass(frozen=True, eq=False)
class AveragesNull:
    """Random walks with a common factor, and averages of extra variables with one factor each.

    ``noise_shares`` (1 or panels to draw, averages) are the shares of the averages' variance that
    come from the units' own shocks. Loadings are equal, so that a regression on the averages
    removes the factor exactly.
    """

    walks: GaussianNull
    terms: Terms
    noise_shares: Floats

    @classmethod
    def fit(cls, panels: Panels, z: Floats, walks: GaussianNull, terms: Terms) -> Self:
        """Estimate the shares from panels and their averages ``z``, that of ``y`` first.

        A regression sees only the space that the averages span. Two averages of one factor span
        the factor and pure noise, so the shares are those of the space's principal directions.
        """
        spans = panels.spans
        noise = np.zeros(z.shape[:2])
        noise[:, 0] = _own_variance(panels.y, z[:, 0], spans, terms)
        if panels.x_noise is not None:
            noise[:, 1:] = panels.x_noise
        # The averages' sums of squares and products, over the steps that each unit sees of them.
        dz = np.diff(z)
        seen = Steps(spans, terms).project(dz[:, :, None]).sum(axis=-2) @ dz.mT
        scale = np.sqrt(np.diagonal(seen, axis1=1, axis2=2))
        inverse = np.linalg.pinv(seen / (scale[:, None] * scale[..., None]), hermitian=True)
        expected = np.sqrt(noise * _free_dates(spans, terms)) / scale  # of noise alone
        shares = np.linalg.eigvalsh(inverse * expected[:, None] * expected[..., None])
        rounded = np.round(shares / _SHARE_STEP) * _SHARE_STEP
        return cls(walks, terms, np.clip(rounded, _LEAST_SHARE, 1))

    @property
    def spans(self) -> Spans:
        return self.walks.spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        return self._with_factors(self.walks.draw(rng, size).y, rng)

    def draw_single(self, rng: np.random.Generator, size: int) -> Panels:
        return self._with_factors(self.walks.draw_single(rng, size).y, rng)

    def _with_factors(self, own: Floats, rng: np.random.Generator) -> Panels:
        factors = self._factors(rng, len(own))
        y = self.spans.hold_flat(own + like(factors[:, :1], own))
        if factors.shape[1] == 1:
            return Panels(y, self.spans)
        return Panels(y, self.spans, self._with_noise(rng, factors[:, 1:]))

    def draw_averages(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw all averages (size, averages, periods), without the units."""
        return self._with_noise(rng, self._factors(rng, size))

    def _factors(self, rng: np.random.Generator, size: int) -> Floats:
        spans, shares = self.spans, self.noise_shares
        units_per_date = _free_steps(spans, self.terms) / _free_dates(spans, self.terms)
        loadings = np.sqrt((1 / shares - 1) / units_per_date)
        steps = rng.standard_normal((size, shares.shape[1], spans.n_periods))
        return loadings[..., None] * steps.cumsum(axis=-1)

    def _with_noise(self, rng: np.random.Generator, factors: Floats) -> Floats:
        observed = self.spans.mask()[self.walks.order]
        count = factors.shape[0] * factors.shape[1]
        noise = draw_period_effects(rng, count, observed, self.terms)
        return factors + noise.reshape(factors.shape)


def _bridged_average(values: Floats, terms: Terms) -> Floats:
    """Return a variable's bridged mean, with a straight line through dates that no unit has."""
    observed = np.isfinite(values[0])
    mean = cross_section_mean(values, observed, terms)
    dates = Spans.of(observed.any(axis=0)[None])
    if not dates.has_holes:
        return mean
    # The terms go first, since no line follows them; the regressions would remove them anyway.
    held = dates.hold_flat(mean[:, None])
    steps = Steps(dates, terms).differences(held)
    return np.concatenate([held[..., :1], steps], axis=-1).cumsum(axis=-1)[:, 0]


def _extra_noise(values: Floats, mean: Floats, spans: Spans, terms: Terms) -> Floats:
    """Return an extra variable's ``x_noise``: zero if its average is a random walk anyway."""
    observed = np.isfinite(values[0])
    moves = observed.sum(axis=-1) > 1
    own = Spans.of(observed[moves])
    if own.n_units < 2 or not factor_matters(own, terms):
        return np.zeros(len(values))
    variance = _own_variance(values[:, moves], mean, own, terms)
    return variance * _free_steps(spans, terms) / _free_steps(own, terms)


def _own_variance(y: Floats, mean: Floats, spans: Spans, terms: Terms) -> Floats:
    """Return the variance of the units' shocks about the mean, for each replication."""
    steps = Steps(spans, terms).differences(spans.hold_flat(y - mean[:, None]))
    dof = max(_free_steps(spans, terms) - _free_dates(spans, terms), 1)
    return np.einsum("rit,rit->r", steps, steps) / dof


def _free_steps(spans: Spans, terms: Terms) -> int:
    """Count the units' steps, less their deterministic terms."""
    return int(np.maximum(spans.lengths - max(terms.count(), 1), 1).sum())


def _free_dates(spans: Spans, terms: Terms) -> int:
    """Count the steps of an average, less its deterministic terms."""
    return max(int(spans.mask().any(axis=0).sum()) - max(terms.count(), 1), 1)
