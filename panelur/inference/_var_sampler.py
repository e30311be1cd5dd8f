"""One series with a unit root and any stationary covariates, drawn from their fitted VAR."""

from dataclasses import replace
from typing import Literal

import numpy as np

from panelur.inference._kernel import Panels
from panelur.numerics._regression import least_squares
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend
from panelur.numerics._var import VAROrder, largest_root, standardise, var_columns

Shocks = Literal["sieve_wild", "sieve", "gaussian"]

_BURN_IN = 30
_MAX_ROOT = 0.98
_ROWS_PER_COEFFICIENT = 4


@np.errstate(all="ignore")
def null_series(panels: Panels, trend: Trend) -> Floats:
    """Return the standardised (dy, x), (replications, series, periods - 1)."""
    covariates = [] if panels.x is None else [panels.x[..., 1:]]
    return standardise(np.concatenate([np.diff(panels.y), *covariates], axis=1), trend)


class VARSampler:
    """Draws from the VAR of ``null_series``, which imposes the unit root.

    Fitted to one panel it gives any number of draws; fitted to a batch, one for each panel. Where
    the series are too many for one VAR, or collinear, each gets its own autoregression, and they
    are linked through their shocks alone.
    """

    @np.errstate(all="ignore")
    def __init__(self, w: Floats, trend: Trend, order: VAROrder, shocks: Shocks) -> None:
        _, size, n = w.shape
        self._shocks, self._tested = shocks, Spans.full(1, n + 1)
        self.spans = Spans.full(size, n + 1)  # all the series, since they set the size of a chunk
        affordable = _ROWS_PER_COEFFICIENT * size * order.largest(size, n, trend) <= n
        if affordable or (order.criterion and _ROWS_PER_COEFFICIENT * size <= n):
            most = min(order.most, n // (_ROWS_PER_COEFFICIENT * size))
            self._fit(w[:, None], replace(order, most=most), trend)
            if np.isfinite(self._e[np.isfinite(w).all(axis=(1, 2))]).all():
                return
        self._fit(w[:, :, None], order, trend)

    def _fit(self, w: Floats, order: VAROrder, trend: Trend) -> None:
        """Fit each block of ``w`` (replications, blocks, series, periods) on its own."""
        size, n = w.shape[-2:]
        flat = w.reshape(-1, size, n)
        orders = order.choose(flat, trend)
        most = int(orders.max())
        coef = np.zeros((len(flat), size, size * most))
        for p in np.unique(orders[orders > 0]):
            columns = var_columns(flat[orders == p], p)
            fit = least_squares(columns[:, -size:], columns[:, None, :-size])
            coef[orders == p, :, : size * p] = fit.coef
        padded = np.pad(flat, ((0, 0), (0, 0), (most, 0)))
        e = flat - coef @ var_columns(padded, most)[:, :-size]
        self._e, self._order = e.reshape(len(w), -1, n), most
        self._coef = _stable(coef).reshape(*w.shape[:-1], size * most)

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        w = self._run(self._draw_shocks(rng, size))[..., -self.spans.n_periods :]
        x = np.ascontiguousarray(w[:, 1:]) if w.shape[1] > 1 else None
        return Panels(w[:, :1].cumsum(axis=-1), self._tested, x)

    def _draw_shocks(self, rng: np.random.Generator, size: int) -> Floats:
        periods = self.spans.n_periods
        if self._shocks == "sieve_wild":
            # The first period has no difference, so it borrows the residual of the second.
            e = np.concatenate([self._e[..., :1], self._e], axis=-1)
            return e * (2.0 * rng.integers(2, size=(size, 1, periods)) - 1)
        e = self._e[..., self._order :]
        e = e - e.mean(axis=-1, keepdims=True)
        if self._shocks == "sieve":
            dates = rng.integers(e.shape[-1], size=(size, 1, _BURN_IN + periods))
            return np.take_along_axis(e, dates, axis=-1)
        root = np.asarray(np.linalg.qr(e.mT, mode="r")).mT
        return root @ rng.standard_normal((size, root.shape[-1], _BURN_IN + periods))

    def _run(self, e: Floats) -> Floats:
        """Run the autoregressions from zeros on shocks (draws, series, periods)."""
        _, blocks, size, _ = self._coef.shape
        p, periods = self._order, e.shape[-1]
        # Time runs backwards and the draws come last, so that the lags are one block of memory.
        w = np.zeros((blocks, periods + p, size, len(e)))
        w[:, :periods] = e.reshape(len(e), blocks, size, periods).transpose(1, 3, 2, 0)[:, ::-1]
        coef = np.ascontiguousarray(np.moveaxis(self._coef, 0, -1))
        for t in range(periods - 2, -1, -1) if p else ():
            lags = w[:, t + 1 : t + 1 + p].reshape(blocks, p * size, len(e))
            w[:, t] += np.einsum("gij...,gj...->gi...", coef, lags)
        return w[:, periods - 1 :: -1].transpose(3, 0, 2, 1).reshape(e.shape)


def _stable(coef: Floats) -> Floats:
    """Shrink the roots of the VARs (batch, series, series * order) that are nearly explosive."""
    size, width = coef.shape[1:]
    if not width:
        return coef
    shrink = _MAX_ROOT / np.maximum(largest_root(coef), _MAX_ROOT)
    return coef * shrink[:, None, None] ** (1 + np.arange(width) // size)
