"""A unit's own columns in its Dickey-Fuller regression, for all units and replications at once.

They are y(t-1), dy(t-1), ..., dy(t-p) and, last, the response dy(t). No lagged copy of the data is
built: their Gram matrix comes from sums over shifted windows.
"""

from functools import cached_property

import numpy as np

from panelur.numerics._adf_data import ADFData
from panelur.numerics._regression import lag_windows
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
        self.origin: Floats = np.zeros((1, 1, 1))
        if data.terms.trend != "n":
            self.origin = y[..., -1:] if self._closed else y[..., :1]
        self.level = None
        if levels and self._closed and data.terms.trend != "n":
            self.level = y[..., skip:-1] - self.origin if self.origin.any() else y[..., skip:-1]
        elif levels:
            self.level = self.clip(y[..., skip:-1] - self.origin)

    def __len__(self) -> int:
        return self.lags + 1 + (self.level is not None)

    @cached_property
    def inside(self) -> Floats | None:
        """One on each unit's rows and zero elsewhere, or None if all units have all rows."""
        return None if self.spans.is_balanced else self.rows_of(slice(None))

    def rows_of(self, units: Ints | slice) -> Floats:
        """Return one on the rows of some units, and zero elsewhere."""
        return self.spans.take(units).mask(self.skip + 1)[:, self.skip + 1 :].astype(float)

    def clip(self, column: Floats) -> Floats:
        """Set a column to zero outside each unit's rows."""
        return column if self.inside is None else column * self.inside

    def gram(self) -> Floats:
        """Return the lower triangle of the Gram matrix, (own, own, replications, units)."""
        p, dy, spans = self.lags, self.dy, self.spans
        response = self.windows[..., 0, :] if self._closed else self.clip(self.windows[..., 0, :])
        # s[j, k] = sum of dy(t-j) dy(t-k). One step down a diagonal moves the window back by a
        # period: it gains a product at the unit's head and loses one at its tail.
        s = np.empty((p + 1, p + 1, *dy.shape[:-1]))
        s[0] = s[:, 0] = np.moveaxis(np.vecdot(self.windows, response[..., None, :]), -1, 0)
        back, unit = np.arange(1, p + 1)[:, None], np.arange(spans.n_units)
        head = dy[:, unit, spans.start + self.skip - back].swapaxes(0, 1).copy()
        tail = dy[:, unit, spans.stop - 1 - back].swapaxes(0, 1).copy()
        for j in range(p):
            s[j + 1, 1:] = s[j, :-1] + (head[j] * head - tail[j] * tail)
        ordered = s[self.order[:, None], self.order]
        level = self.level
        if level is None:
            return ordered
        gram = np.empty((p + 2, p + 2, *dy.shape[:-1]))
        gram[0, 0], gram[1:, 1:] = np.vecdot(level, level), ordered
        gram[-1, 0] = np.vecdot(level, response)
        if p:  # y(t-1) = y(t-2) + dy(t-1) gives its products with the lags in the same way
            before = level[:, unit, spans.start] - head[0]
            last = level[:, unit, spans.start + self.rows - 1]
            gram[1:-1, 0] = gram[-1, 0] + np.cumsum(before * head - last * tail + s[1, 1:], axis=0)
        return gram

    def products(self, x: Floats) -> Floats:
        """Return the products (column, own, replications, units) with ``x`` over each unit's rows.

        ``x`` (replications or 1, column, row) is the same for all units.
        """
        p, periods = self.lags, self.dy.shape[-1]
        batch = np.broadcast_shapes((len(x), 1), self.dy.shape[:-1])
        cross = np.empty((x.shape[1], len(self), *batch))
        if self.level is not None:
            cross[:, 0] = _products(x, self.level).swapaxes(0, 1)
        if not (self._closed or self.spans.is_balanced):
            for i, j in enumerate(self.order, -p - 1):
                cross[:, i] = _products(x, self.clip(self.windows[..., j, :])).swapaxes(0, 1)
            return cross
        # Shifting the few columns of x instead of every unit leaves one matrix product.
        shifted = np.zeros((*x.shape[:2], p + 1, periods))
        for i, j in enumerate(self.order):
            shifted[:, :, i, self.skip - j : periods - j] = x
        product = _products(shifted.reshape(len(x), -1, periods), self.dy)
        product = product.reshape(batch[0], x.shape[1], p + 1, batch[1])
        cross[:, -p - 1 :] = product.transpose(1, 2, 0, 3)
        if p and not self.spans.is_balanced:
            cross[:, -p - 1 : -1] -= self._overhang(x)
        return cross

    def _overhang(self, x: Floats) -> Floats:
        """Return what the lags of a unit's last differences add to products, beyond its rows."""
        p, back = self.lags, np.arange(self.lags)[:, None]
        beyond = np.pad(x, ((0, 0), (0, 0), (0, p))).swapaxes(0, 1)[:, :, self.rows + back]
        tail = self.dy[:, np.arange(self.spans.n_units), self.spans.stop - 2 - back]
        sums = [
            np.einsum("k...mu,...mu->k...u", beyond[:, :, :lag], tail[:, lag - 1 :: -1])
            for lag in range(1, p + 1)
        ]
        return np.stack(sums, axis=1)

    def blocks(self) -> list[Floats]:
        """Return the columns as views (replications, units, columns, rows); lags are unclipped."""
        steps = [self.windows[..., 1:, :], self.windows[..., :1, :]]
        return steps if self.level is None else [self.level[..., None, :], *steps]

    def explicit(self, draw: Ints, unit: Ints) -> Floats:
        """Return the unclipped columns of single regressions, (regressions, own, rows)."""
        return np.concatenate([block[draw % len(block), unit] for block in self.blocks()], axis=1)


def _products(x: Floats, u: Floats) -> Floats:
    """Return ``x @ u.mT``, as a single matrix product if one panel ``u`` meets many ``x``."""
    if len(u) > 1:
        return x @ u.mT
    return (x.reshape(-1, x.shape[-1]) @ u[0].T).reshape(*x.shape[:2], u.shape[1])
