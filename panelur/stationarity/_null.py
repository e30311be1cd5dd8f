"""The stationary panels from which p-values are simulated.

White noise would be the wrong null for nearly all economic data, so the null takes two numbers
from the panel: a first-order autoregressive root, and the share of variance due to one factor.
Both are zero unless the data clearly say otherwise, and are rounded so that the cache can serve
similar panels.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.inference._kernel import Panels
from panelur.inference._samplers import GaussianNull
from panelur.numerics._autoregression import autoregress
from panelur.numerics._kpss import root_bound
from panelur.numerics._series import (
    cross_squares,
    gram_norm,
)
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats

# Standard errors from zero. The second estimate is skewed to the right.
_ROOT_EVIDENCE = 2.5
_SHARE_EVIDENCE = 4.0

_ROOT_STEP = 0.005
_SHARE_STEP = 0.05
_MAX_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class StationaryNull:
    """Gaussian AR(1) units with one root, whose shocks share a factor.

    ``root`` and ``share`` have one value, or one for each panel that is to be drawn.
    """

    noise: GaussianNull
    root: Floats
    share: Floats
    mixed_signs: bool  # of the loadings, so that demeaning leaves the factor in

    @classmethod
    def fit(cls, e: Floats, own: Floats, noise: GaussianNull, terms: Terms, demean: bool) -> Self:
        """Fit the share to the detrended units ``e``, and the root to their part ``own``."""
        spans = noise.spans
        root, standard_error = _mean_root(own, spans, terms)
        decay, before = root[:, None, None], e[..., :-1]
        if spans.has_holes:
            decay, before = decay ** np.diff(spans.held_dates), spans.hold_flat(e)[..., :-1]
        shocks = (e[..., 1:] - decay * before) * spans.mask(1)[:, 1:]
        root = np.where(np.abs(root) > _ROOT_EVIDENCE * standard_error, root, 0)
        share = _factor_share(shocks, spans.differenced(), terms, demean)
        bound = root_bound(spans)
        return cls(noise, np.clip(_round(root, _ROOT_STEP), -bound, bound), share, demean)

    @property
    def spans(self) -> Spans:
        return self.noise.spans

    @property
    def is_white_noise(self) -> bool:
        return not (self.root.any() or self.share.any())

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        spans, share = self.spans, self.share[:, None, None]
        e = rng.standard_normal((size, 1 + spans.n_units, spans.n_periods))
        signs = (-1 if self.mixed_signs else 1) ** np.arange(spans.n_units)[:, None]
        e = np.sqrt(1 - share) * e[:, 1:] + np.sqrt(share) * signs * e[:, :1]
        e[..., 0] /= np.sqrt(1 - self.root[:, None] ** 2)
        y = autoregress(e, self.root[None, :, None])[:, np.argsort(self.noise.order)]
        return Panels(spans.hold_flat(y), spans)


def _mean_root(e: Floats, spans: Spans, terms: Terms) -> tuple[Floats, Floats]:
    """Return the units' mean first autocorrelation without its bias, and its standard error."""
    z = e / np.linalg.norm(e, axis=-1, keepdims=True)
    products = (z[..., 1:] * z[..., :-1]).mean(axis=-2)
    if spans.has_holes:  # only adjacent observations give a product
        pairs = np.sum(spans.mask()[:, 1:] & spans.mask()[:, :-1], axis=-1)
        products /= np.mean(pairs / (spans.lengths - 1)) or 1
    # To first order a sample autocorrelation has mean root - (d + (3 + d) root) / T, with d the
    # number of terms that move slowly.
    d, h = replace(terms, seasons=0).count(), np.mean(1 / spans.lengths)
    slope = max(1 - (3 + d) * h, 0.5)
    root = (products.sum(axis=-1) + d * h) / slope
    if s := terms.seasons:
        # Seasonal means put this in the place of the intercept's 1 + root.
        r = np.clip(root, -0.95, 0.95)
        root += (s * r ** (s - 1) * (1 - r * r) / (1 - r**s) - (1 + r)) * h / slope
    return root, products.std(axis=-1) * np.sqrt(products.shape[-1]) / slope


def _factor_share(shocks: Floats, spans: Spans, terms: Terms, demean: bool) -> Floats:
    """Return the root mean square correlation between units, beyond what chance gives.

    The statistics are quadratic in each unit, so their variance depends on squared correlations.
    """
    n, lengths = spans.n_units, spans.lengths[:, None]
    z = shocks / np.linalg.norm(shocks, axis=-1, keepdims=True)
    w = spans.mask() / np.sqrt(lengths)
    # Sums over all pairs: of the squared correlations; of their mean under independence; and of
    # the share of its sample that a pair has in common, which scales a true correlation down.
    observed = gram_norm(z) - n
    chance = cross_squares(w)
    chance *= lengths.mean() / max(lengths.mean() - terms.count(), 1)
    overlap = gram_norm(w) - n
    squared = (observed - chance) / overlap - demean / (n - 1) ** 2
    evident = squared * overlap > _SHARE_EVIDENCE * 2 * chance / np.sqrt(n * (n - 1))
    share = np.sqrt(np.where(evident & (overlap > 1e-6), squared, 0))
    return np.minimum(_round(share, _SHARE_STEP), _MAX_SHARE)


def _round(values: Floats, step: float) -> Floats:
    return np.round(np.round(values / step) * step, 6) + 0.0  # no negative zero
