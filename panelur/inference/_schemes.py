"""Bootstrap schemes: panels with a unit root and the data's dependence.

Each scheme resamples first differences, of ``y`` and the extra variables together, with the same
random numbers for all series on one date. Fitted to one panel it gives any number of draws;
fitted to a batch it gives one draw for each panel.
"""

from abc import ABC, abstractmethod
from typing import Literal, get_args

import numpy as np

from panelur.exceptions import PanelError
from panelur.inference._kernel import Panels, Sampler
from panelur.inference._samplers import integrate
from panelur.inference._sieve import Sieve
from panelur.numerics._autoregression import autoregress
from panelur.numerics._detrend import differences
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend

Scheme = Literal["sieve_wild", "sieve", "ar_wild"]
SCHEMES: tuple[Scheme, ...] = get_args(Scheme)

_BURN_IN = 30
_MIN_COMPLETE_ROWS = 10


class _Resampler(ABC):
    def __init__(self, panels: Panels, trend: Trend) -> None:
        self.spans = spans = panels.spans
        series = panels.y
        if panels.x is not None:
            series = np.concatenate([series, panels.x], axis=1)
            common = Spans.full(panels.x.shape[1], spans.n_periods)
            start, stop = np.r_[spans.start, common.start], np.r_[spans.stop, common.stop]
            spans = Spans(start, stop, spans.n_periods)
        self._all_spans = spans
        # Levels matter only without an intercept; elsewhere they would only cost digits.
        self._first = series[..., 0] * (trend == "n")
        self._u = differences(series, trend, spans)

    @abstractmethod
    def _differences(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw (size, series, periods - 1)."""

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        shocks = np.empty((size, self._all_spans.n_units, self.spans.n_periods))
        shocks[..., 0] = self._first
        shocks[..., 1:] = self._differences(rng, size)
        series, n = integrate(shocks, self._all_spans), self.spans.n_units
        return Panels(series[:, :n], self.spans, series[:, n:] if series.shape[1] > n else None)


class _SieveWild(_Resampler):
    """Autoregressive residuals, with one random sign for each date."""

    def __init__(self, panels: Panels, trend: Trend, orders: Ints, pooled: bool) -> None:
        super().__init__(panels, trend)
        self._orders = np.full(self._all_spans.n_units, np.max(orders))
        self._orders[: self.spans.n_units] = orders
        if pooled and self._orders.any():
            spans, n = self._all_spans.differenced(), self.spans.n_units
            self._sieve = Sieve.pooled(self._u, self._orders, spans, n, trend == "ct")
        else:
            self._sieve = Sieve.separate(self._u, self._orders)
        self._e = self._sieve.shocks

    def _differences(self, rng: np.random.Generator, size: int) -> Floats:
        signs = 2.0 * rng.integers(2, size=(size, 1, self._e.shape[-1])) - 1
        return self._sieve.run(signs * self._e)


class _SieveByDate(_SieveWild):
    """The same residuals, drawn by date with replacement (Maddala and Wu 1999; Chang 2004)."""

    def __init__(self, panels: Panels, trend: Trend, orders: Ints, pooled: bool) -> None:
        super().__init__(panels, trend, orders, pooled)
        complete = self._all_spans.differenced().mask(self._orders).all(axis=0)
        if complete.sum() < _MIN_COMPLETE_ROWS:
            raise PanelError(
                f"scheme='sieve' draws dates on which every unit has a residual: there are "
                f"{complete.sum()}, and it needs {_MIN_COMPLETE_ROWS}. Use scheme='sieve_wild'."
            )
        self._e = self._e[..., complete] - self._e[..., complete].mean(axis=-1, keepdims=True)

    def _differences(self, rng: np.random.Generator, size: int) -> Floats:
        dates = rng.integers(self._e.shape[-1], size=(size, 1, _BURN_IN + self._u.shape[-1]))
        return self._sieve.run(np.take_along_axis(self._e, dates, axis=-1))[..., _BURN_IN:]


class _AutoregressiveWild(_Resampler):
    """Differences times a slowly moving Gaussian multiplier (Smeekes and Urbain 2014)."""

    def _differences(self, rng: np.random.Generator, size: int) -> Floats:
        root = 0.01 ** (1 / round(1.75 * self.spans.n_periods ** (1 / 3)))
        shocks = rng.standard_normal((size, 1, self._u.shape[-1]))
        shocks[..., 1:] *= np.sqrt(1 - root**2)
        return autoregress(shocks, np.array([root])) * self._u


@np.errstate(all="ignore")
def resampler(
    scheme: Scheme, panels: Panels, trend: Trend, orders: Ints, pooled: bool = False
) -> Sampler:
    """Fit a scheme. ``orders`` are the units' sieve orders; extra variables get the largest.

    ``pooled`` fits the sieve to the panel as a whole, which a test that searches its lags needs.
    """
    if scheme == "ar_wild":
        return _AutoregressiveWild(panels, trend)
    return (_SieveByDate if scheme == "sieve" else _SieveWild)(panels, trend, orders, pooled)
