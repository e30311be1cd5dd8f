"""The null of the stationarity tests: the fitted paths, plus autoregressive errors.

The errors are the data's own, filtered and given random signs that the units share. That keeps
their dependence and any change in their variance. The paths go back in because the date search
behaves differently when there is a break to find.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.inference._kernel import Panels
from panelur.inference._runner import FIXED_STREAM
from panelur.numerics._autoregression import ar_residuals, autoregress
from panelur.numerics._series import (
    centred,
    cross_squares,
    first_autocorrelation,
    gram_norm,
)
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints

_TRIALS = 2
_ROUNDS = 4
_SPREAD_EVIDENCE = 2.0  # standard errors


@dataclass(frozen=True, eq=False)
class Searched:
    """What a date search added to the paths, and what it would gain by chance in white noise."""

    breaks: Floats  # (panels, units, periods)
    chance: Floats  # (panels, units), in variances


@dataclass(frozen=True, eq=False)
class AroundPaths:
    """Fitted to one panel it gives any number of draws; fitted to a batch, one for each panel."""

    spans: Spans
    y: Floats  # (panels, units, periods)
    residuals: Floats
    searched: Searched | None
    roots: Floats  # (panels, units)
    sharing: Floats  # (panels,): how often a unit takes the common sign
    ranks: Ints  # (panels, units): deals the random numbers, whatever the order of the units

    @classmethod
    @np.errstate(all="ignore")
    def fit(
        cls,
        panels: Panels,
        residuals_of: Callable[[Floats], Floats],
        searched: Searched | None,
        bound: float,
    ) -> Self:
        """Fit it, given the function that takes the paths out of a batch, searching and all.

        Fitting paths makes the errors look less persistent than they are. So the roots are moved
        until draws that go through the same fit look as persistent as the data, up to ``bound``.
        """
        e = residuals_of(panels.y)
        seen = first_autocorrelation(e)
        root = mean = seen.mean(axis=-1, keepdims=True)
        own, sharing = _own_parts(e, seen), _sharing(ar_residuals(e, seen[None]))
        null = cls(panels.spans, panels.y, e, searched, seen, sharing, seen.argsort().argsort())
        signs = _signs(FIXED_STREAM.generator(), _TRIALS, 1, panels.spans.n_periods)
        for _ in range(_ROUNDS):
            null = replace(null, roots=np.clip(root + own, -bound, bound))
            trials = [first_autocorrelation(residuals_of(null._signed(each))) for each in signs]
            root = np.clip(root + mean - np.mean(trials, axis=(0, 2))[:, None], -1, 1)
        return replace(null, roots=np.clip(root + own, -bound, bound))

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        n_units, n_periods = self.y.shape[1:]
        chances = rng.random((size, n_units, n_periods), np.float32)
        chances = chances[np.arange(size)[:, None], self.ranks]
        # A unit that does not take the common sign has its own, which half the time differs.
        differs = chances < (1 - self.sharing[:, None, None]) / 2
        common = _signs(rng, size, 1, n_periods)
        return Panels(self._signed(np.where(differs, -common, common)), self.spans)

    def _signed(self, signs: Floats) -> Floats:
        errors, roots = self._errors(), self.roots[None]
        return self.y - errors + autoregress(signs * ar_residuals(errors, roots), roots)

    def _errors(self) -> Floats:
        """Return the residuals, with the share of the breaks that chance explains."""
        if self.searched is None:
            return self.residuals
        breaks, shocks = self.searched.breaks, ar_residuals(self.residuals, self.roots[None])
        chance = self.searched.chance * shocks.var(axis=-1) / (1 - self.roots) ** 2
        gain = np.vecdot(breaks, breaks)
        # Where the panel shows that the breaks are real, the search has less to gain by chance.
        broken = chance > 0
        evidence = np.sum(gain / np.where(broken, chance, np.inf), axis=-1, keepdims=True)
        chance /= np.maximum(evidence / np.maximum(broken.sum(axis=-1, keepdims=True), 1), 1)
        real = np.sqrt(np.maximum(gain - chance, 0) / np.where(gain > 0, gain, 1))
        return self.residuals + (1 - real)[..., None] * breaks


def _signs(rng: np.random.Generator, *shape: int) -> Floats:
    return 2.0 * rng.integers(2, size=shape) - 1


def _own_parts(e: Floats, seen: Floats) -> Floats:
    """Return the units' distances from the mean autocorrelation, less their sampling noise."""
    terms = ar_residuals(e, seen[None])[..., 1:] * e[..., :-1] / np.vecdot(e, e)[..., None]
    terms -= terms.mean(axis=-2, keepdims=True)
    noise = np.vecdot(terms, terms).mean(axis=-1, keepdims=True)
    total = seen.var(axis=-1, keepdims=True)
    evident = total > noise * (1 + _SPREAD_EVIDENCE * np.sqrt(2 / e.shape[-2]))
    weight = np.sqrt(np.where(evident, 1 - noise / total, 0))
    return weight * centred(seen)


def _sharing(shocks: Floats) -> Floats:
    """Return the chance of taking the common sign that leaves out correlation due to chance.

    The statistics are quadratic in each unit, so their variance grows with the squared
    correlations between units. Signs that all share would count those of independent units too.
    """
    z = shocks / np.linalg.norm(shocks, axis=-1, keepdims=True)
    observed, chance = gram_norm(z) - z.shape[-2], cross_squares(z)
    return np.clip(1 - chance / observed, 0, 1) ** 0.25
