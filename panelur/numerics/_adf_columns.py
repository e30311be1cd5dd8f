"""The columns of a Dickey-Fuller regression, for every unit and replication at once.

A unit's *own* columns are y(t-1), dy(t-1), ..., dy(t-p) and, last, the response dy(t). The
*shared* columns are the deterministic terms and any common series z. No lagged copy of the data
is built: the own Gram matrix comes from sums over shifted windows, and the shared columns are
factored once for all units that have the same ones.
"""

from abc import ABC, abstractmethod

import numpy as np

from panelur.numerics._adf_data import ADFData
from panelur.numerics._cholesky import (
    batch_last,
    cholesky,
    diagonal,
    is_inaccurate,
    solve_lower,
    solve_upper,
)
from panelur.numerics._detrend import deterministic_terms, ols_detrend
from panelur.numerics._regression import lag_windows, orthonormal, stack_columns
from panelur.numerics._terms import COLLINEAR
from panelur.numerics._types import Bools, Floats, Ints


class OwnColumns:
    """The own columns on the rows that are left after ``skip`` differences."""

    def __init__(self, data: ADFData, lags: int, skip: int, levels: bool) -> None:
        y, spans = data.y, data.spans
        self.spans, self.lags, self.skip = spans, lags, skip
        self.rows = spans.lengths - 1 - skip
        # One on each unit's rows and zero elsewhere, or None if all have all.
        self.inside = (
            None if spans.is_balanced else spans.mask(skip + 1)[:, skip + 1 :].astype(float)
        )
        self.dy = np.diff(y)
        self.windows = lag_windows(self.dy[..., skip - lags :], lags)  # row j is dy(t-j)
        self.order = np.arange(1, lags + 2) % (lags + 1)  # the lags, then the response
        self.level = None
        if levels:
            # An intercept absorbs the first value; without it, levels of 1e9 would lose digits.
            origin = 0.0 if data.terms.trend == "n" else y[..., :1]
            self.level = self.clip(y[..., skip:-1] - origin)

    def __len__(self) -> int:
        return self.lags + 1 + (self.level is not None)

    def clip(self, column: Floats) -> Floats:
        """Set a column to zero outside each unit's rows."""
        return column if self.inside is None else column * self.inside

    def gram(self) -> Floats:
        """Return the lower triangle of the Gram matrix, (own, own, replications, units)."""
        p, dy, spans = self.lags, self.dy, self.spans
        response = self.clip(self.windows[..., 0, :])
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

    def explicit(self, draw: Ints, unit: Ints) -> Floats:
        """Return the unclipped columns of single regressions, (regressions, own, rows)."""
        draw = draw % len(self.dy)
        steps = self.windows[draw, unit][:, self.order]
        if self.level is None:
            return steps
        return np.concatenate([self.level[draw, unit, None], steps], axis=1)


class SharedColumns(ABC):
    """The shared columns, factored.

    Attributes
    ----------
    rank : int or ndarray (units,)
    inaccurate : ndarray that broadcasts to (replications, units)
        Where the columns are too nearly collinear for the normal equations.
    """

    rank: Ints | int
    inaccurate: Bools
    _columns: Floats

    @abstractmethod
    def coordinates(self, own: OwnColumns) -> Floats:
        """Return the own columns on an orthonormal basis, (shared, own, replications, units)."""

    @abstractmethod
    def fit(self, u: Floats) -> Floats:
        """Return the fitted values of ``u`` (replications, units, rows)."""

    def explicit(self, draw: Ints, unit: Ints) -> Floats:
        """Return the unclipped columns of single regressions, (regressions, shared, rows)."""
        return self._columns[draw % len(self._columns)]

    def dropped(self, unit: Ints) -> Bools | None:
        """Mark the columns (units, shared) that are set to zero as collinear, if any can be."""
        return None


def shared_columns(data: ADFData, own: OwnColumns) -> SharedColumns:
    """Return the shared columns, in the quickest form that the data allow."""
    common = [] if data.z is None else _common_columns(data, own)
    if data.has_own_columns:
        return _ByUnit(_term_columns(data, own), common, own)
    terms = _term_columns(data, own)
    if not data.terms.is_plain:
        terms = terms[:, terms[0].any(axis=-1)]
    columns = stack_columns(terms, *(block[:, 0] for block in common))
    return _Alike(columns) if own.inside is None else _BySpan(columns, own, own.inside)


class _Alike(SharedColumns):
    """Columns (replications or 1, shared, rows) of units that have the same rows."""

    def __init__(self, columns: Floats) -> None:
        self._columns, self.rank = columns, columns.shape[1]
        gram = batch_last(columns @ columns.copy().mT)  # BLAS's symmetric product is slower
        lower = cholesky(gram)
        inverse = solve_lower(lower, np.eye(len(lower))[..., None])
        self._basis = np.ascontiguousarray(inverse.transpose(2, 0, 1)) @ columns
        self.inaccurate = is_inaccurate(lower, diagonal(gram))[:, None]

    def coordinates(self, own: OwnColumns) -> Floats:
        x, p, periods = self._basis, own.lags, own.dy.shape[-1]
        cross = _with_level(x, own)
        # Shifting the few shared columns instead of every unit leaves one matrix product.
        shifted = np.zeros((*x.shape[:2], p + 1, periods))
        for i, j in enumerate(own.order):
            shifted[:, :, i, own.skip - j : periods - j] = x
        product = _products(shifted.reshape(len(x), -1, periods), own.dy)
        product = product.reshape(cross.shape[2], x.shape[1], p + 1, cross.shape[3])
        cross[:, -p - 1 :] = product.transpose(1, 2, 0, 3)
        return cross

    def fit(self, u: Floats) -> Floats:
        return u @ self._basis.mT @ self._basis


class _BySpan(SharedColumns):
    """The same columns for units with different rows, factored once for each span."""

    def __init__(self, columns: Floats, own: OwnColumns, inside: Floats) -> None:
        self._columns, self.rank = columns, columns.shape[1]
        first, kind = own.spans.patterns
        gram = np.zeros((*columns.shape[1:2] * 2, len(columns), len(first)))
        for j, column in enumerate(by_column := columns.swapaxes(0, 1)):
            gram[j:, j] = (by_column[j:] * column) @ inside[first].T
        lower = cholesky(gram)
        self.inaccurate = is_inaccurate(lower, diagonal(gram))[:, kind]
        self._lower = lower.take(kind, axis=-1)

    def coordinates(self, own: OwnColumns) -> Floats:
        cross = _with_level(self._columns, own)
        for i, j in enumerate(own.order, -own.lags - 1):
            cross[:, i] = _products(self._columns, own.clip(own.windows[..., j, :])).swapaxes(0, 1)
        return solve_lower(self._lower, cross)

    def fit(self, u: Floats) -> Floats:
        cross = (self._columns @ u.mT).swapaxes(0, 1)
        coef = solve_upper(self._lower, solve_lower(self._lower, cross))
        return np.moveaxis(coef, 0, -1) @ self._columns


class _ByUnit(SharedColumns):
    """Columns (replications or 1, units, shared, rows) that differ from unit to unit."""

    def __init__(self, terms: Floats, common: list[Floats], own: OwnColumns) -> None:
        units, rows = own.spans.n_units, terms.shape[-1]
        inside = np.ones((units, rows)) if own.inside is None else own.inside
        self._columns = columns = stack_columns(terms[None] * inside[:, None], *common)
        columns[:, :, terms.shape[1] :] *= inside[:, None]
        self._dropped = np.zeros(columns.shape[1:3], bool)
        self._dropped[:, : terms.shape[1]] = ~terms.any(axis=-1)
        self.rank = (~self._dropped).sum(axis=-1)
        gram = batch_last(columns @ columns.mT)
        diagonal(gram)[...] += self._dropped.T[:, None]
        self._lower = cholesky(gram)
        self.inaccurate = is_inaccurate(self._lower, diagonal(gram))

    def coordinates(self, own: OwnColumns) -> Floats:
        blocks = [own.windows[..., 1:, :], own.windows[..., :1, :]]
        if own.level is not None:
            blocks.insert(0, own.level[..., None, :])
        return solve_lower(self._lower, batch_last(self._columns @ stack_columns(*blocks).mT))

    def fit(self, u: Floats) -> Floats:
        cross = np.moveaxis(np.vecdot(self._columns, u[..., None, :]), -1, 0)
        coef = solve_upper(self._lower, solve_lower(self._lower, cross))
        return (np.moveaxis(coef, 0, -1)[..., None, :] @ self._columns)[..., 0, :]

    def explicit(self, draw: Ints, unit: Ints) -> Floats:
        return self._columns[draw % len(self._columns), unit]

    def dropped(self, unit: Ints) -> Bools:
        return self._dropped[unit]


def _with_level(x: Floats, own: OwnColumns) -> Floats:
    """Return room for the products of ``x`` with the own columns, with the level's filled in."""
    cross = np.empty((x.shape[1], len(own), *np.broadcast_shapes((len(x), 1), own.dy.shape[:-1])))
    if own.level is not None:
        cross[:, 0] = _products(x, own.level).swapaxes(0, 1)
    return cross


def _products(x: Floats, u: Floats) -> Floats:
    """Return ``x @ u.mT``, as a single matrix product if one panel ``u`` meets many ``x``."""
    if len(u) > 1:
        return x @ u.mT
    return (x.reshape(-1, x.shape[-1]) @ u[0].T).reshape(*x.shape[:2], u.shape[1])


def _common_columns(data: ADFData, own: OwnColumns) -> list[Floats]:
    """Return dz(t), its lags and z(t-1), in blocks (replications, units or 1, columns, rows)."""
    z, trend = data.z, data.terms.trend
    assert z is not None
    dz = ols_detrend(np.diff(z), "n" if trend == "n" else "c")
    windows = lag_windows(dz[..., own.skip - own.lags :], own.lags)
    blocks = [windows[:, :, series] for series in range(data.n_common)]
    if own.level is not None:
        blocks.append(ols_detrend(z[..., own.skip : -1], trend))
    return blocks


def _term_columns(data: ADFData, own: OwnColumns) -> Floats:
    """Return the deterministic terms (units or 1, columns, rows); collinear ones are zero.

    If y(t) = x(t)'b + u(t), the regression needs x(t), x(t-1), ..., x(t-p-1). So a level shift
    brings p + 1 impulses, and a slope shift a step and p impulses; cycles bring nothing. A search
    gives all orders the columns of its longest, whose p is ``own.skip``.
    """
    terms, periods = data.terms, data.spans.n_periods
    plain = deterministic_terms(periods - 1 - own.skip, terms.trend)[None]
    if terms.is_plain:
        return plain
    dates, inside = np.arange(periods)[None] if data.dates is None else data.dates, own.inside
    kind: Ints | slice = slice(None)
    if inside is not None and len(dates) == 1:
        first, kind = own.spans.patterns
        inside = inside[first]

    # Like the trend, ramps and lags count observations, not dates.
    steps = [dates > date for date in terms.level_shifts + terms.slope_shifts]
    ramps = [np.cumsum(step, axis=-1) for step in steps[len(terms.level_shifts) :]]
    impulses = [np.diff(step, prepend=False) for step in steps]
    counts = [own.skip + 1] * len(terms.level_shifts) + [own.skip] * len(terms.slope_shifts)
    impulses += [dates == date for date in terms.impulses]
    counts += [own.skip + 2] * len(terms.impulses)

    blocks = [plain, *(column[:, None, own.skip + 1 :] for column in steps + ramps)]
    for impulse, count in zip(impulses, counts, strict=True):
        blocks.append(lag_windows(impulse, own.skip + 1)[:, :count])
    blocks.append(terms.cycles(dates.max() + 1)[:, dates[:, own.skip + 1 :]].swapaxes(0, 1))
    columns = stack_columns(*blocks)
    return orthonormal(columns if inside is None else columns * inside[:, None], COLLINEAR)[kind]
