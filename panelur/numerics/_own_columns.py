"""A unit's own columns in its Dickey-Fuller regression, for all units and replications at once.

They are y(t-1), dy(t-1), ..., dy(t-p) and, last, the response dy(t). No lagged copy of the data is
built: their Gram matrix comes from sums over shifted windows.
"""

from functools import cached_property

import numpy as np

from panelur.numerics._adf_data import ADFData
from panelur.numerics._regression import lag_windows
from panelur.numerics._single import by_date, dot, is_single, like, rows_at, running_sums, spread
from panelur.numerics._types import Floats, Ints


class OwnColumns:
    """The own columns on the rows that are left after ``skip`` differences."""

    def __init__(self, data: ADFData, lags: int, skip: int, levels: bool) -> None:
        y, spans = data.y, data.spans
        self.spans, self.lags, self.skip = spans, lags, skip
        self.rows = spans.lengths - 1 - skip
        self._closed = data.is_closed_up
        self.dy = np.diff(y)
        self.windows = lag_windows(self.dy[..., skip - lags :], lags)  # row j is dy(t-j)
        self.order = np.arange(1, lags + 2) % (lags + 1)  # the lags, then the response
        # An intercept absorbs any origin; without one, levels of 1e9 would lose digits. A series
        # that was closed up is measured from its last value, and so is zero beyond its rows.
        self.origin: Floats = np.zeros((1, 1, 1), y.dtype)
        if data.terms.trend != "n":
            self.origin = y[..., -1:] if self._closed else y[..., :1]
        self.level = None
        if levels:
            level = y[..., skip:-1] - self.origin if self.origin.any() else y[..., skip:-1]
            self.level = level if self._closed and data.terms.trend != "n" else self.clip(level)

    def __len__(self) -> int:
        return self.lags + 1 + (self.level is not None)

    @cached_property
    def inside(self) -> Floats | None:
        """One on each unit's rows and zero elsewhere, or None if all units have all rows."""
        return None if self.spans.is_balanced else like(self.rows_of(slice(None)), self.dy)

    def rows_of(self, units: Ints | slice) -> Floats:
        """Return one on the rows of some units, and zero elsewhere."""
        return self.spans.take(units).mask(self.skip + 1)[:, self.skip + 1 :].astype(float)

    def clip(self, column: Floats) -> Floats:
        """Set a column to zero outside each unit's rows."""
        return column if self.inside is None else column * self.inside

    @cached_property
    def response(self) -> Floats:
        """The differences on each unit's rows, and zero elsewhere."""
        return self.windows[..., 0, :] if self._closed else self.clip(self.windows[..., 0, :])

    @cached_property
    def head(self) -> Floats:
        """The differences (lags, replications, units) before a unit's rows, the latest first."""
        return rows_at(self.dy, self.spans.start + self.skip - 1 - np.arange(self.lags)[:, None])

    @cached_property
    def tail(self) -> Floats:
        """The last differences of each unit, in the same way."""
        return rows_at(self.dy, self.spans.stop - 2 - np.arange(self.lags)[:, None])

    def gram(self) -> Floats:
        """Return the lower triangle of the Gram matrix, (own, own, replications, units)."""
        p, head, tail, level = self.lags, self.head, self.tail, self.level
        gram = np.zeros((len(self), len(self), *self.dy.shape[:-1]), self.dy.dtype)
        # One step down a diagonal of the sums of dy(t-j) dy(t-k) moves the window back by a period:
        # it gains a product at the unit's head and loses one at its tail.
        with_response = _times(self.windows, self.response)
        lagged = gram[-p - 1 : -1, -p - 1 : -1]
        for j in range(p):
            before = lagged[j - 1 : -1, j - 1] if j else with_response[:-1]
            np.add(before, head[j] * head[j:] - tail[j] * tail[j:], out=lagged[j:, j])
        gram[-1, -p - 1 :] = with_response[self.order]
        if level is None:
            return gram
        gram[0, 0], gram[-1, 0] = dot(level, level), dot(level, self.response)
        gram[1:-1, 0] = gram[-1, 0] + self._level_gains(self, gram[1:-1, 1])
        return gram

    def products_with_common(self, z: "OwnColumns") -> Floats:
        """Return the products (own, own, replications, units) with the columns of a common series.

        Both are balanced, and have levels and the same lags. The first axis is that of ``z``.
        """
        p = self.lags
        cross = np.empty((p + 2, p + 2, *self.dy.shape[:-1]), self.dy.dtype)
        assert self.level is not None
        assert z.level is not None
        dz, level = (spread(column, self.dy) for column in (z.dy, z.level))
        windows = lag_windows(dz[..., self.skip - p :], p)
        s = np.empty((p + 1, *cross[0, 1:].shape), cross.dtype)  # the sums of dz(t-j) dy(t-k)
        s[0] = _times(self.windows, windows[..., 0, :])
        s[1:, 0] = _times(windows[..., 1:, :], self.response)
        for j, (head, tail) in enumerate(zip(z.head, z.tail, strict=True)):
            gain = head.astype(s.dtype) * self.head - tail.astype(s.dtype) * self.tail
            np.add(s[j, :-1], gain, out=s[j + 1, 1:])
        cross[1:, 1:] = s[self.order[:, None], self.order]
        cross[0, 0] = dot(level, self.level)
        cross[-1, 0], cross[0, -1] = dot(self.level, windows[..., 0, :]), dot(level, self.response)
        cross[1:-1, 0] = cross[-1, 0] + self._level_gains(z, cross[1:-1, 1])
        cross[0, 1:-1] = cross[0, -1] + z._level_gains(self, cross[1, 1:-1])
        return cross

    def _level_gains(self, other: "OwnColumns", with_first_lag: Floats) -> Floats:
        """Return how far y(t-1)'s products with the other's lags exceed that with its response.

        That follows from y(t-1) = y(t-2) + dy(t-1), given dy(t-1)'s products with those lags.
        """
        assert self.level is not None
        first, last = rows_at(self.level, self.spans.start + np.outer([0, 1], self.rows - 1))
        before = first - self.head[:1]
        return running_sums(before * other.head - last * other.tail + with_first_lag)

    def products(self, x: Floats) -> Floats:
        """Return the products (column, own, replications, units) with ``x`` over each unit's rows.

        ``x`` (replications or 1, column, row) is the same for all units.
        """
        p, (width, rows), x = self.lags, x.shape[1:], x.astype(self.dy.dtype, copy=False)
        batch = np.broadcast_shapes((len(x), 1), self.dy.shape[:-1])
        cross = np.empty((width, len(self), *batch), x.dtype)
        if self.level is not None:
            cross[:, 0] = _products(x, self.level)
        # Shifting the few columns of x instead of every unit leaves one matrix product.
        padded = np.zeros((*x.shape[:2], rows + 2 * p), x.dtype)
        padded[..., p : p + rows] = x
        shifted = lag_windows(padded, p)[:, :, ::-1][:, :, self.order]  # x(t + j), from t = -p
        all_rows = self.spans.is_balanced
        steps = self.dy[..., self.skip - p :] if all_rows else self.response
        shifted = shifted[..., -steps.shape[-1] :].reshape(len(x), width * (p + 1), steps.shape[-1])
        cross[:, -p - 1 :] = _products(shifted, steps).reshape(width, p + 1, *batch)
        if p and not all_rows:  # the lags reach before a unit's rows, and stop short of their end
            first, lagged = self.spans.start + p, cross[:, -p - 1 : -1]
            lagged += _at_edge(padded, first, self.head)
            lagged -= _at_edge(padded, first + self.rows, self.tail)
        return cross

    def blocks(self) -> list[Floats]:
        """Return the columns as views (replications, units, columns, rows); lags are unclipped."""
        steps = [self.windows[..., 1:, :], self.windows[..., :1, :]]
        return steps if self.level is None else [self.level[..., None, :], *steps]

    def explicit(self, draw: Ints, unit: Ints) -> Floats:
        """Return the unclipped columns of single regressions, (regressions, own, rows)."""
        return np.concatenate([block[draw % len(block), unit] for block in self.blocks()], axis=1)


def _times(windows: Floats, column: Floats) -> Floats:
    """Return a column's products with each window, (windows, replications, units)."""
    if is_single(column):
        return np.einsum("...jt,...t->j...", windows, column)
    return np.moveaxis(np.vecdot(windows, column[..., None, :]), -1, 0)


def _products(x: Floats, u: Floats) -> Floats:
    """Return ``x @ u.mT`` as (column, replications, units), in one matrix product if possible."""
    if len(x) == 1 and is_single(u):
        return (x[0] @ by_date(u).reshape(u.shape[-1], -1)).reshape(x.shape[1], *u.shape[:2])
    if len(x) == 1:
        return (x[0] @ u.reshape(-1, u.shape[-1]).T).reshape(x.shape[1], *u.shape[:2])
    if len(u) == 1:
        flat = x.reshape(-1, x.shape[-1]) @ u[0].T
        return flat.reshape(*x.shape[:2], u.shape[1]).swapaxes(0, 1)
    return (x @ u.mT).swapaxes(0, 1)


def _at_edge(x: Floats, edge: Ints, steps: Floats) -> Floats:
    """Return (column, lag, ...): what the ``steps`` before each unit's ``edge`` meet beyond it."""
    beyond = x.take(edge + np.arange(len(steps))[:, None], axis=-1).transpose(1, 2, 0, 3)
    sums = [
        np.einsum("km...,m...->k...", beyond[:, :lag], steps[lag - 1 :: -1])
        for lag in range(1, len(steps) + 1)
    ]
    return np.stack(sums, axis=1)
