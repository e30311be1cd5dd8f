"""The columns that units share in their Dickey-Fuller regressions.

They are the deterministic terms and any common series z, and are factored once for all units that
have the same ones.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import pairwise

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
from panelur.numerics._own_columns import OwnColumns
from panelur.numerics._regression import lag_windows, orthonormal, stack_columns
from panelur.numerics._single import is_single
from panelur.numerics._terms import COLLINEAR, Terms
from panelur.numerics._types import Bools, Floats, Ints

# Numbers laid out at once for a matrix product, so that they stay in the processor's cache.
_BUFFER = 60_000
# Up to so many units, a common series is not worth laying out.
_FEW, _FEW_IN_SINGLE = 8, 48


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


def shared_columns(data: ADFData, own: OwnColumns, common_lags: int) -> SharedColumns:
    """Return the shared columns, in the quickest form that the data allow."""
    if _has_few_units_a_series(data) and own.level is not None and common_lags == own.lags:
        return _OneSeries(data, own)
    common = [] if data.z is None else _common_columns(data, own, common_lags)
    if data.has_own_columns:
        return _ByUnit(_term_basis(data, own.skip), common, own)
    if data.terms.is_plain:
        terms = deterministic_terms(own.windows.shape[-1], data.terms.trend)
    else:
        terms = _term_basis(data.take(slice(1)), own.skip)[0]
        terms = terms[terms.any(axis=-1)]
    columns = stack_columns(terms[None], *(block[:, 0] for block in common))
    return _Alike(columns) if data.spans.is_balanced else _BySpan(columns, own)


def _has_few_units_a_series(data: ADFData) -> bool:
    """Tell whether many small, complete panels with plain terms have one common series each."""
    few = data.spans.n_units <= (_FEW_IN_SINGLE if is_single(data.y) else _FEW)
    simple = data.terms.is_plain and data.spans.is_balanced and not data.is_closed_up
    return few and simple and data.n_common == 1 and len(data.y) > 1


class _OneSeries(SharedColumns):
    """The terms and one common series, whose lags are never laid out."""

    def __init__(self, data: ADFData, own: OwnColumns) -> None:
        assert data.z is not None
        z, trend = data.z[:, 0], data.terms.trend
        alone = ADFData(ols_detrend(z, trend), data.spans.take(slice(1)), Terms("n"))
        self._z = OwnColumns(alone, own.lags, own.skip, levels=True)
        self._terms = terms = deterministic_terms(own.windows.shape[-1], trend)[None]
        d, self.rank = terms.shape[1], terms.shape[1] + len(self._z)
        gram = np.zeros((self.rank, self.rank, len(z), 1))
        gram[:d, :d] = (terms[0] @ terms[0].T)[..., None, None]
        gram[d:, :d], gram[d:, d:] = self._z.products(terms).swapaxes(0, 1), self._z.gram()
        lower = cholesky(gram)
        inverse = solve_lower(lower, np.eye(self.rank)[..., None, None])[..., 0]
        self._inverse = np.ascontiguousarray(inverse.transpose(2, 0, 1), own.dy.dtype)
        self.inaccurate = is_inaccurate(lower.astype(own.dy.dtype), diagonal(gram))

    @cached_property
    def _columns(self) -> Floats:  # type: ignore[override]
        return stack_columns(self._terms, *(block[:, 0] for block in self._z.blocks()))

    def coordinates(self, own: OwnColumns) -> Floats:
        cross = np.concatenate([own.products(self._terms), own.products_with_common(self._z)])
        out = np.empty_like(cross)
        np.matmul(self._inverse, cross.transpose(1, 2, 0, 3), out=out.transpose(1, 2, 0, 3))
        return out

    def fit(self, u: Floats) -> Floats:
        basis = self._inverse @ self._columns
        return u @ basis.mT @ basis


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
        return own.products(self._basis)

    def fit(self, u: Floats) -> Floats:
        return u @ self._basis.mT @ self._basis


class _BySpan(SharedColumns):
    """The same columns for units with different rows, factored once for each span."""

    def __init__(self, columns: Floats, own: OwnColumns) -> None:
        self._columns, self.rank = columns, columns.shape[1]
        first, kind = own.spans.patterns
        inside = own.rows_of(first)
        gram = np.zeros((*columns.shape[1:2] * 2, len(columns), len(first)))
        for j, column in enumerate(by_column := columns.swapaxes(0, 1)):
            gram[j:, j] = (by_column[j:] * column) @ inside.T
        lower = cholesky(gram)
        lower = lower.astype(own.dy.dtype, copy=False)
        self.inaccurate = is_inaccurate(lower, diagonal(gram))[:, kind]
        self._lower = lower.take(kind, axis=-1)

    def coordinates(self, own: OwnColumns) -> Floats:
        return solve_lower(self._lower, own.products(self._columns))

    def fit(self, u: Floats) -> Floats:
        cross = (self._columns @ u.mT).swapaxes(0, 1)
        coef = solve_upper(self._lower, solve_lower(self._lower, cross))
        return np.moveaxis(coef, 0, -1) @ self._columns


class _ByUnit(SharedColumns):
    """Columns that differ from unit to unit: ``_term_basis``, then ``_common_columns``."""

    def __init__(self, basis: Floats, common: list[Floats], own: OwnColumns) -> None:
        self._blocks = [basis[None], *common]
        self._batch = np.broadcast_shapes(own.dy.shape[:2], *(b.shape[:2] for b in self._blocks))
        terms, width = basis.shape[1], sum(block.shape[2] for block in self._blocks)
        self._dropped = np.pad(~basis.any(axis=-1), ((0, 0), (0, width - terms)))
        self.rank = width - self._dropped.sum(axis=-1)

        products = batch_last(self._products(basis, common, own))
        self._cross = products[:, width - terms :]
        gram = np.zeros((width, width, *(self._batch if common else (1, 1))))
        diagonal(gram)[:terms] = 1  # also for a dropped column, which then explains nothing
        if common:
            gram[terms:] = products[:, : width - terms].swapaxes(0, 1)
        self._lower = cholesky(gram)
        self.inaccurate = is_inaccurate(self._lower, diagonal(gram))

    def _products(self, basis: Floats, common: list[Floats], own: OwnColumns) -> Floats:
        """Return (replications, units, shared, common + own), a few regressions at a time."""
        (reps, units), (terms, rows) = self._batch, basis.shape[1:]
        width, inside = self._dropped.shape[1], own.rows_of(slice(None))[:, None]
        blocks = [np.broadcast_to(b, (reps, units, *b.shape[2:])) for b in common + own.blocks()]
        edges = np.cumsum([terms, *(block.shape[2] for block in blocks)]).tolist()
        room = max(_BUFFER // (edges[-1] * rows), 1)
        tall, wide = min(reps, room), min(max(room // reps, 1), units)
        buffer = np.empty((tall, wide, edges[-1], rows))
        out = np.empty((reps, units, width, edges[-1] - terms))
        for i in range(0, units, wide):
            some = slice(i, i + wide)
            buffer[:, : units - i, :terms] = basis[some]
            for r in range(0, reps, tall):
                part, x = np.s_[r : r + tall, some], buffer[: reps - r, : units - i]
                for block, (left, right) in zip(blocks, pairwise(edges), strict=True):
                    x[:, :, left:right] = block[part]
                x[:, :, terms:width] *= inside[some]
                np.matmul(x[:, :, :width], x[:, :, terms:].mT, out=out[part])
        return out

    def coordinates(self, own: OwnColumns) -> Floats:
        return solve_lower(self._lower, self._cross)

    def fit(self, u: Floats) -> Floats:
        cross = np.concatenate([np.vecdot(block, u[..., None, :]) for block in self._blocks], -1)
        coef = solve_upper(self._lower, solve_lower(self._lower, np.moveaxis(cross, -1, 0)))
        parts = np.split(coef, np.cumsum([block.shape[2] for block in self._blocks[:-1]]))
        fitted = np.zeros(u.shape)
        for part, block in zip(parts, self._blocks, strict=True):
            fitted += np.einsum("k...,...kt->...t", part, block)
        return fitted

    def explicit(self, draw: Ints, unit: Ints) -> Floats:
        blocks = [block[draw % len(block), unit % block.shape[1]] for block in self._blocks]
        return np.concatenate(blocks, axis=1)

    def dropped(self, unit: Ints) -> Bools:
        return self._dropped[unit]


def _common_columns(data: ADFData, own: OwnColumns, lags: int) -> list[Floats]:
    """Return dz(t), its lags and z(t-1), in blocks (replications, units or 1, columns, rows)."""
    z, trend = data.z, data.terms.trend
    assert z is not None
    dz, level = np.diff(z), z[..., own.skip : -1]
    if not data.is_closed_up:  # closing up has taken out what would cost digits
        dz, level = ols_detrend(dz, "n" if trend == "n" else "c"), ols_detrend(level, trend)
    windows = lag_windows(dz[..., own.skip - lags :], lags)
    blocks = [windows[:, :, series] for series in range(data.n_common)]
    return blocks if own.level is None else [*blocks, level]


def _term_basis(data: ADFData, lags: int) -> Floats:
    """Return each unit's terms (units, columns, rows), orthonormal; collinear ones are zero.

    If y(t) = x(t)'b + u(t), the regression needs x(t), x(t-1), ..., x(t-p-1). So a level shift
    brings p + 1 impulses, and a slope shift a step and p impulses; cycles bring nothing. A search
    gives all orders the columns of its longest.
    """
    terms, periods = data.terms, data.spans.n_periods
    dates = np.arange(periods)[None] if data.dates is None else data.dates
    # Units that share their dates differ only by their spans.
    first, kind = data.spans.patterns if len(dates) == 1 else (slice(None), slice(None))
    inside = data.spans.take(first).mask(lags + 1)[:, None, lags + 1 :]

    # Like the trend, ramps and lags count observations, not dates.
    steps = [dates > date for date in terms.level_shifts + terms.slope_shifts]
    ramps = [np.cumsum(step, axis=-1) for step in steps[len(terms.level_shifts) :]]
    impulses = [np.diff(step, prepend=False) for step in steps]
    counts = [lags + 1] * len(terms.level_shifts) + [lags] * len(terms.slope_shifts)
    impulses += [dates == date for date in terms.impulses]
    counts += [lags + 2] * len(terms.impulses)

    blocks = [
        deterministic_terms(periods - 1 - lags, terms.trend)[None],
        *(column[:, None, lags + 1 :] for column in steps + ramps),
    ]
    for impulse, count in zip(impulses, counts, strict=True):
        blocks.append(lag_windows(impulse, lags + 1)[:, :count])
    blocks.append(terms.cycles(dates.max() + 1)[:, dates[:, lags + 1 :]].swapaxes(0, 1))
    return orthonormal(stack_columns(*blocks) * inside, COLLINEAR)[kind]
