"""The Dickey-Fuller regression at one lag order, for every unit and replication at once.

A unit's *own* columns are y(t-1), dy(t-1), ..., dy(t-p) and, last, the response dy(t). The
*shared* columns are the deterministic terms and any common series z. No lagged copy of the
data is built: the own Gram matrix comes from sums over shifted windows, and the shared columns
are factored once for all units with the same span.
"""

import numpy as np

from panelur.numerics._cholesky import (
    batch_last,
    cholesky,
    diagonal,
    factor_by_qr,
    is_inaccurate,
    solve_lower,
    solve_upper,
)
from panelur.numerics._detrend import deterministic_terms, ols_detrend
from panelur.numerics._regression import lag_windows, stack_columns
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend


class Design:
    """Regressions of dy(t) on y(t-1), lags of dy, deterministic terms, z(t-1) and lags of dz.

    Parameters
    ----------
    y : ndarray (replications or 1, units, periods)
    spans, trend, lags
    z : ndarray (replications, series, periods), optional
    skip : int, optional
        Differences left out at the start of each unit, if more than ``lags``.
    levels : bool
        False leaves out y(t-1) and z(t-1), which imposes the unit root.

    Attributes
    ----------
    lower : ndarray (own, own, replications, units)
        The Cholesky factor of the own columns net of the shared ones; NaN where collinear.
    rows, dof : ndarray (units,)
    """

    def __init__(
        self,
        y: Floats,
        spans: Spans,
        trend: Trend,
        lags: int,
        z: Floats | None = None,
        *,
        skip: int | None = None,
        levels: bool = True,
    ) -> None:
        skip = lags if skip is None else skip
        self._spans, self._lags, self._skip = spans, lags, skip
        self._inside = None if spans.is_balanced else spans.mask(skip + 1)[:, skip + 1 :] * 1.0
        self._dy = np.diff(y)
        self._windows = lag_windows(self._dy[..., skip - lags :], lags)
        self._level = None
        if levels:
            # An intercept absorbs the first value; without it, levels of 1e9 would lose digits.
            self._level = self._clip(y[..., skip:-1] - (0.0 if trend == "n" else y[..., :1]))
        self._shared = _shared_columns(y.shape[-1], trend, lags, skip, z, levels)
        self.rows = spans.lengths - 1 - skip
        self.dof = self.rows - levels - lags - self._shared.shape[1]
        self.lower = self._factor()

    def residuals(self) -> Floats:
        """Return residuals (replications, units, periods), zero outside the regression rows."""
        coef = solve_upper(self.lower[:-1, :-1], self.lower[-1, :-1])
        first_lag = len(coef) - self._lags
        weights = np.concatenate([np.ones((1, *coef.shape[1:])), -coef[first_lag:]])
        e = self._clip(np.einsum("j...,...jt->...t", weights, self._windows))
        if self._level is not None:
            e -= coef[0][..., None] * self._level
        shared = solve_upper(self._shared_lower, self._whiten([e])[:, 0])
        out = np.zeros((*e.shape[:-1], self._spans.n_periods))
        fitted = np.moveaxis(shared, 0, -1) @ self._shared
        np.subtract(e, self._clip(fitted), out=out[..., self._skip + 1 :])
        return out

    def _clip(self, column: Floats) -> Floats:
        return column if self._inside is None else column * self._inside

    def _own_columns(self) -> list[Floats]:
        lagged = [self._clip(self._windows[..., j, :]) for j in (*range(1, self._lags + 1), 0)]
        return lagged if self._level is None else [self._level, *lagged]

    def _factor(self) -> Floats:
        columns = self._own_columns()
        gram = self._own_gram(columns[-1])
        shared_gram = self._shared_gram()
        self._shared_lower = cholesky(shared_gram)
        explained = self._whiten(columns)
        lower = cholesky(gram - np.einsum("ki...,kj...->ij...", explained, explained))
        redo = is_inaccurate(lower, diagonal(gram))
        redo |= is_inaccurate(self._shared_lower, diagonal(shared_gram))
        if redo.any():
            lower[:, :, redo] = self._factor_exactly(columns, *np.nonzero(redo))
        return lower

    def _own_gram(self, response: Floats) -> Floats:
        p, dy, spans = self._lags, self._dy, self._spans
        # s[j, k] = sum of dy(t-j) dy(t-k). One step down a diagonal moves the window back by a
        # period: it gains a product at the unit's head and loses one at its tail.
        s = np.empty((p + 1, p + 1, *dy.shape[:-1]))
        s[0] = s[:, 0] = np.moveaxis(np.vecdot(self._windows, response[..., None, :]), -1, 0)
        back, unit = np.arange(1, p + 1)[:, None], np.arange(spans.n_units)
        head = dy[:, unit, spans.start + self._skip - back].swapaxes(0, 1).copy()
        tail = dy[:, unit, spans.stop - 1 - back].swapaxes(0, 1).copy()
        for j in range(p):
            s[j + 1, 1:] = s[j, :-1] + (head[j] * head - tail[j] * tail)
        order = np.roll(np.arange(p + 1), -1)
        s = s[order[:, None], order]
        if self._level is None:
            return s
        gram = np.empty((p + 2, p + 2, *dy.shape[:-1]))
        gram[1:, 1:] = s
        gram[0, 0] = np.vecdot(self._level, self._level)
        with_level = np.vecdot(self._windows, self._level[..., None, :])
        gram[0, 1:] = gram[1:, 0] = np.moveaxis(with_level, -1, 0)[order]
        return gram

    def _shared_gram(self) -> Floats:
        """Return (shared, shared, replications, units or 1)."""
        x = self._shared
        if self._inside is None:
            return batch_last(x @ x.mT)[..., None]
        return np.moveaxis((x[:, :, None] * x[:, None]) @ self._inside.T, 0, 2).copy()

    def _whiten(self, columns: list[Floats]) -> Floats:
        """Return the columns' coordinates on an orthonormal basis of the shared columns."""
        cross = np.array([self._shared @ column.mT for column in columns])
        return solve_lower(self._shared_lower, cross.transpose(2, 0, 1, 3))

    def _factor_exactly(self, columns: list[Floats], draw: np.ndarray, unit: np.ndarray) -> Floats:
        """Factor single regressions by QR: explosive or steep units, and collinear ones."""
        own = np.stack([column[draw % len(column), unit] for column in columns], axis=1)
        shared = self._shared[draw % len(self._shared)]
        if self._inside is not None:
            shared = shared * self._inside[unit, None]
        width = shared.shape[1]
        return factor_by_qr(np.concatenate([shared, own], axis=1))[width:, width:]


def _shared_columns(
    periods: int, trend: Trend, lags: int, skip: int, z: Floats | None, levels: bool
) -> Floats:
    """Return (replications or 1, shared, rows)."""
    rows = periods - 1 - skip
    blocks = [deterministic_terms(rows, trend)[None]]
    if z is not None:
        dz = ols_detrend(np.diff(z), "n" if trend == "n" else "c")
        blocks.append(lag_windows(dz[..., skip - lags :], lags).reshape(len(z), -1, rows))
        if levels:
            blocks.append(ols_detrend(z[..., skip:-1], trend))
    return stack_columns(*blocks)
