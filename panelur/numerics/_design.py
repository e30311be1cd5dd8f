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
from panelur.numerics._types import Floats, Ints, Trend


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
    gram : ndarray (own, own, replications, units)
        The lower triangle of the own columns' Gram matrix.
    explained : ndarray (shared, own, replications, units)
        Their coordinates on an orthonormal basis of the shared columns.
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
        self._inside = (
            None if spans.is_balanced else spans.mask(skip + 1)[:, skip + 1 :].astype(float)
        )
        self._dy = np.diff(y)
        self._windows = lag_windows(self._dy[..., skip - lags :], lags)
        self._order = np.arange(1, lags + 2) % (lags + 1)  # the lags, then the response
        self._level = None
        if levels:
            # An intercept absorbs the first value; without it, levels of 1e9 would lose digits.
            self._level = self._clip(y[..., skip:-1] - (0.0 if trend == "n" else y[..., :1]))
        self._columns = shared = _shared_columns(y.shape[-1], trend, lags, skip, z, levels)
        self._shared = (
            _Orthonormal(shared) if self._inside is None else _BySpan(shared, spans, self._inside)
        )
        self.rows = spans.lengths - 1 - skip
        self.dof = self.rows - levels - lags - shared.shape[1]
        self.gram = self._own_gram()
        self.explained = self._shared.coordinates(self._cross_products())
        self.lower = self._factor()

    def residuals(self) -> Floats:
        """Return residuals (replications, units, periods), zero outside the regression rows."""
        coef = solve_upper(self.lower[:-1, :-1], self.lower[-1, :-1])
        first_lag = len(coef) - self._lags
        weights = np.concatenate([np.ones((1, *coef.shape[1:])), -coef[first_lag:]])
        e = self._clip(np.einsum("j...,...jt->...t", weights, self._windows))
        if self._level is not None:
            e -= coef[0][..., None] * self._level
        out = np.zeros((*e.shape[:-1], self._spans.n_periods))
        np.subtract(e, self._clip(self._shared.fit(e)), out=out[..., self._skip + 1 :])
        return out

    def _clip(self, column: Floats) -> Floats:
        return column if self._inside is None else column * self._inside

    def _factor(self) -> Floats:
        gram, explained = self.gram, self.explained
        net = np.zeros((*gram.shape[:2], *explained.shape[2:]))
        for j in range(len(net)):
            net[j:, j] = gram[j:, j] - np.einsum(
                "ki...,k...->i...", explained[:, j:], explained[:, j]
            )
        lower = cholesky(net)
        redo = is_inaccurate(lower, diagonal(gram)) | self._shared.inaccurate
        if redo.any():
            lower[:, :, redo] = self._factor_exactly(*np.nonzero(redo))
        return lower

    def _cross_products(self) -> Floats:
        """Return the shared basis times the own columns, (shared, own, replications, units)."""
        x, p, dy = self._shared.basis, self._lags, self._dy
        shape = np.broadcast_shapes((len(x), 1), dy.shape[:-1])
        cross = np.empty((x.shape[1], p + 1 + (self._level is not None), *shape))
        if self._level is not None:
            cross[:, 0] = _products(x, self._level).swapaxes(0, 1)
        if self._inside is None:
            # Shifting the few shared columns instead of every unit leaves one matrix product.
            shifted = np.zeros((*x.shape[:2], p + 1, dy.shape[-1]))
            for i, j in enumerate(self._order):
                shifted[:, :, i, self._skip - j : dy.shape[-1] - j] = x
            product = _products(shifted.reshape(len(x), -1, dy.shape[-1]), dy)
            product = product.reshape(shape[0], x.shape[1], p + 1, shape[1])
            cross[:, -p - 1 :] = product.transpose(1, 2, 0, 3)
        else:
            for i, j in enumerate(self._order, -p - 1):
                cross[:, i] = _products(x, self._clip(self._windows[..., j, :])).swapaxes(0, 1)
        return cross

    def _own_gram(self) -> Floats:
        """Return the lower triangle of the own columns' Gram matrix."""
        p, dy, spans = self._lags, self._dy, self._spans
        response = self._clip(self._windows[..., 0, :])
        # s[j, k] = sum of dy(t-j) dy(t-k). One step down a diagonal moves the window back by a
        # period: it gains a product at the unit's head and loses one at its tail.
        s = np.empty((p + 1, p + 1, *dy.shape[:-1]))
        s[0] = s[:, 0] = np.moveaxis(np.vecdot(self._windows, response[..., None, :]), -1, 0)
        back, unit = np.arange(1, p + 1)[:, None], np.arange(spans.n_units)
        head = dy[:, unit, spans.start + self._skip - back].swapaxes(0, 1).copy()
        tail = dy[:, unit, spans.stop - 1 - back].swapaxes(0, 1).copy()
        for j in range(p):
            s[j + 1, 1:] = s[j, :-1] + (head[j] * head - tail[j] * tail)
        ordered = s[self._order[:, None], self._order]
        level = self._level
        if level is None:
            return ordered
        gram = np.empty((p + 2, p + 2, *dy.shape[:-1]))
        gram[0, 0], gram[1:, 1:] = np.vecdot(level, level), ordered
        gram[-1, 0] = np.vecdot(level, response)
        if p:  # y(t-1) = y(t-2) + dy(t-1) gives its products with the lags in the same way
            before, last = (
                level[:, unit, spans.start] - head[0],
                level[:, unit, spans.start + self.rows - 1],
            )
            gram[1:-1, 0] = gram[-1, 0] + np.cumsum(before * head - last * tail + s[1, 1:], axis=0)
        return gram

    def _factor_exactly(self, draw: Ints, unit: Ints) -> Floats:
        """Factor single regressions by QR: explosive or steep units, and collinear ones."""
        shared, own = self._columns, draw % len(self._dy)
        blocks = [shared[draw % len(shared)], self._windows[own, unit][:, self._order]]
        if self._level is not None:
            blocks.insert(1, self._level[own, unit, None])
        columns = np.concatenate(blocks, axis=1)
        if self._inside is not None:
            columns *= self._inside[unit, None]
        return factor_by_qr(columns)[shared.shape[1] :, shared.shape[1] :]


class _Orthonormal:
    """The shared columns (replications or 1, shared, rows) of units with the same rows.

    ``basis`` spans them and is orthonormal, so products with it are already coordinates.
    """

    def __init__(self, columns: Floats) -> None:
        gram = batch_last(columns @ columns.copy().mT)  # BLAS's symmetric product is slower
        lower = cholesky(gram)
        inverse = solve_lower(lower, np.eye(len(lower))[..., None])
        self.basis = np.ascontiguousarray(inverse.transpose(2, 0, 1)) @ columns
        self.inaccurate = is_inaccurate(lower, diagonal(gram))[:, None]

    def coordinates(self, cross: Floats) -> Floats:
        return cross

    def fit(self, u: Floats) -> Floats:
        """Return the fitted values of ``u`` (replications, units, rows)."""
        return u @ self.basis.mT @ self.basis


class _BySpan:
    """The shared columns of units with different rows, factored once for each span."""

    def __init__(self, columns: Floats, spans: Spans, inside: Floats) -> None:
        self.basis = columns
        key = spans.start * (spans.n_periods + 1) + spans.stop
        _, first, kind = np.unique(key, return_index=True, return_inverse=True)
        gram = np.zeros((*columns.shape[1:2] * 2, len(columns), len(first)))
        for j, column in enumerate(by_column := columns.swapaxes(0, 1)):
            gram[j:, j] = (by_column[j:] * column) @ inside[first].T
        lower = cholesky(gram)
        self.inaccurate = is_inaccurate(lower, diagonal(gram))[:, kind]
        self._lower = lower.take(kind, axis=-1)

    def coordinates(self, cross: Floats) -> Floats:
        """Turn products with ``basis`` into coordinates on an orthonormal basis."""
        return solve_lower(self._lower, cross)

    def fit(self, u: Floats) -> Floats:
        """Return the fitted values of ``u`` (replications, units, rows)."""
        coef = solve_upper(self._lower, self.coordinates((self.basis @ u.mT).swapaxes(0, 1)))
        return np.moveaxis(coef, 0, -1) @ self.basis


def _products(x: Floats, u: Floats) -> Floats:
    """Return ``x @ u.mT``, as a single matrix product if one panel ``u`` meets many ``x``."""
    if len(u) > 1:
        return x @ u.mT
    return (x.reshape(-1, x.shape[-1]) @ u[0].T).reshape(*x.shape[:2], u.shape[1])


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
