"""Bootstrap schemes: panels with a unit root and the data's dependence.

Each scheme resamples first differences, of ``y`` and the extra variables together, with the same
random numbers for all series on one date. Fitted to one panel it gives any number of draws;
fitted to a batch it gives one draw for each panel.

The differences are free of the deterministic terms, and so are the draws. A panel with holes is
drawn on the whole calendar, and then given the data's pattern.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from panelur.exceptions import PanelError
from panelur.inference._differences import Differences
from panelur.inference._kernel import Panels, Sampler
from panelur.inference._samplers import integrate, random_signs
from panelur.inference._sieve import Sieve
from panelur.numerics._autoregression import autoregress
from panelur.numerics._terms import Terms
from panelur.numerics._types import Floats, Ints, Trend

Scheme = Literal["sieve_wild", "sieve", "ar_wild"]
SCHEMES: tuple[Scheme, ...] = get_args(Scheme)

_BURN_IN = 30
_MIN_COMPLETE_ROWS = 10
# Beyond these, the matrix of the signs' effects is slower than the recursion, or too large.
_LINEAR_DATES = 200
_LINEAR_ENTRIES = 2_000_000


class _Resampler(ABC):
    def __init__(self, panels: Panels, terms: Terms) -> None:
        self.spans = panels.spans
        series = panels.y if panels.x is None else np.concatenate([panels.y, panels.x], axis=1)
        self._all_spans = self.spans.with_complete(series.shape[1] - self.spans.n_units)
        # Levels matter only without an intercept; elsewhere they would only cost digits.
        self._first = series[..., 0] * (terms.trend == "n")

    @abstractmethod
    def _series(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw (size, series, periods)."""

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        return self._panels(self._series(rng, size))

    def _panels(self, series: Floats) -> Panels:
        n = self.spans.n_units
        x = series[:, n:].astype(float, order="C") if series.shape[1] > n else None
        return Panels(series[:, :n], self.spans, x)

    def _cumulate(self, steps: Floats, first: Floats | float) -> Floats:
        shocks = np.empty((*steps.shape[:-1], self.spans.n_periods))
        shocks[..., 0], shocks[..., 1:] = first, steps
        return integrate(shocks, self._all_spans)


class _Sieved(_Resampler):
    """A scheme that resamples the residuals of autoregressions."""

    def __init__(self, panels: Panels, terms: Terms, orders: Ints, pooled: bool) -> None:
        super().__init__(panels, terms)
        self._orders = np.full(self._all_spans.n_units, np.max(orders))
        self._orders[: self.spans.n_units] = orders
        fit = Sieve.pooled if pooled and self._orders.any() else Sieve.separate
        self._sieve = fit(Differences.of(panels, terms), self._orders)
        self._e = self._sieve.shocks


class _SieveWild(_Sieved):
    """Autoregressive residuals, with one random sign for each date.

    A draw is linear in its signs. So for one panel of moderate size each sign's effect is worked
    out once, and a matrix product replaces the recursion.
    """

    def draw_single(self, rng: np.random.Generator, size: int) -> Panels:
        shocks = self._sieve.run_single(random_signs(rng, size, self._e.shape[-1]), lead=1)
        shocks[..., 0] = self._first
        return self._panels(integrate(shocks, self._all_spans))

    @cached_property
    def _effects(self) -> Floats | None:
        dates = self._e.shape[-1]
        if len(self._e) > 1 or dates > _LINEAR_DATES or dates * self._e.size > _LINEAR_ENTRIES:
            return None
        return self._signed(np.eye(dates), 0.0).reshape(dates, -1)

    def _signed(self, signs: Floats, first: Floats | float) -> Floats:
        return self._cumulate(self._sieve.run(signs[:, None] * self._e), first)

    def _series(self, rng: np.random.Generator, size: int) -> Floats:
        signs = random_signs(rng, size, self._e.shape[-1])
        if self._effects is None:
            return self._signed(signs, self._first)
        series = (signs @ self._effects).reshape(size, -1, self.spans.n_periods)
        return series + self._first[..., None] if self._first.any() else series


class _SieveByDate(_Sieved):
    """The residuals, drawn by date with replacement (Maddala and Wu 1999; Chang 2004)."""

    def __init__(self, panels: Panels, terms: Terms, orders: Ints, pooled: bool) -> None:
        super().__init__(panels, terms, orders, pooled)
        complete = self._all_spans.filled().differenced().mask(self._orders).all(axis=0)
        if complete.sum() < _MIN_COMPLETE_ROWS:
            raise PanelError(
                f"scheme='sieve' draws dates on which every unit has a residual: there are "
                f"{complete.sum()}, and it needs {_MIN_COMPLETE_ROWS}. Use scheme='sieve_wild'."
            )
        self._e = self._e[..., complete] - self._e[..., complete].mean(axis=-1, keepdims=True)

    def _series(self, rng: np.random.Generator, size: int) -> Floats:
        dates = rng.integers(self._e.shape[-1], size=(size, 1, _BURN_IN + self.spans.n_periods - 1))
        steps = self._sieve.run(np.take_along_axis(self._e, dates, axis=-1))
        return self._cumulate(steps[..., _BURN_IN:], self._first)


class _AutoregressiveWild(_Resampler):
    """Differences times a slowly moving Gaussian multiplier (Smeekes and Urbain 2014)."""

    def __init__(self, panels: Panels, terms: Terms) -> None:
        super().__init__(panels, terms)
        self._root = 0.01 ** (1 / round(1.75 * self.spans.n_periods ** (1 / 3)))
        self._u = Differences.of(panels, terms).completed(self._root)

    def _series(self, rng: np.random.Generator, size: int) -> Floats:
        root = self._root
        shocks = rng.standard_normal((size, 1, self._u.shape[-1]))
        shocks[..., 1:] *= np.sqrt(1 - root**2)
        return self._cumulate(autoregress(shocks, np.array([root])) * self._u, self._first)


@np.errstate(all="ignore")
def resampler(
    scheme: Scheme,
    panels: Panels,
    trend: Trend,
    orders: Ints,
    pooled: bool = False,
    terms: Terms | None = None,
) -> Sampler:
    """Fit a scheme. ``orders`` are the units' sieve orders; extra variables get the largest.

    ``pooled`` fits the sieve to the panel as a whole, which a test that searches its lags needs.
    ``terms`` holds whatever is deterministic besides the ``trend``.
    """
    terms = Terms(trend) if terms is None else replace(terms, trend=trend)
    if scheme == "ar_wild":
        return _AutoregressiveWild(panels, terms)
    return (_SieveByDate if scheme == "sieve" else _SieveWild)(panels, terms, orders, pooled)
