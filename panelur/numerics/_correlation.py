"""Correlations between units, each pair over the periods that it shares."""

from collections.abc import Iterator

import numpy as np

from panelur.numerics._detrend import ols_detrend
from panelur.numerics._spans import Spans
from panelur.numerics._types import Bools, Floats

_BLOCK_PAIRS = 250_000

# A series whose variation in a window is below this share of its size there is constant in it.
_CONSTANT = 1e-12


def pair_correlations(u: Floats, spans: Spans) -> Iterator[tuple[Floats, Floats]]:
    """Yield correlations and shared periods, both (..., pairs), a block of pairs at a time.

    ``u`` (..., units, periods) is zero outside the spans, whose starts may differ along the
    batch. A correlation is NaN if the pair shares fewer than two periods or one of its units is
    constant in them.
    """
    inside = spans.mask().astype(float)
    u = (u - u.sum(axis=-1, keepdims=True) / spans.lengths[..., None]) * inside
    square, n = u * u, spans.n_units
    size = max(_BLOCK_PAIRS // u[..., 0].size, 1)
    for first in range(0, n - 1, size):
        a, b = np.s_[..., first : first + size, :], np.s_[..., first:, :]
        count = inside[a] @ inside[b].mT
        with np.errstate(all="ignore"):
            sum_a, sum_b = u[a] @ inside[b].mT, inside[a] @ u[b].mT
            ss_a = _centred(square[a] @ inside[b].mT, sum_a, count)
            ss_b = _centred(inside[a] @ square[b].mT, sum_b, count)
            r = (u[a] @ u[b].mT - sum_a * sum_b / count) / (np.sqrt(ss_a) * np.sqrt(ss_b))
        i, j = np.triu_indices(count.shape[-2], 1, n - first)
        yield r[..., i, j], count[..., i, j]


def _centred(squares: Floats, sums: Floats, count: Floats | int) -> Floats:
    centred = squares - sums * sums / count
    return np.where(centred > _CONSTANT * squares, centred, np.nan)


@np.errstate(all="ignore")
def cd_statistic(u: Floats, spans: Spans) -> tuple[Floats, Floats]:
    """Return Pesaran's CD for ``u`` (..., units, periods), and the number of pairs in it."""
    starts, stops = np.unique(spans.start), np.unique(spans.stop)
    # One window costs about as much as pairing every unit with a hundred others.
    if not spans.has_holes and len(starts) * len(stops) <= max(spans.n_units // 100, 1):
        parts = [_window_sum(u, spans, a, b) for a in starts for b in stops if b - a >= 2]
    else:
        parts = [
            (np.nansum(r * np.sqrt(count), axis=-1), np.isfinite(r).sum(axis=-1))
            for r, count in pair_correlations(u, spans)
        ]
    zero = np.zeros(u.shape[:-2])
    total, pairs = sum((p[0] for p in parts), zero), sum((p[1] for p in parts), zero)
    return total / np.sqrt(pairs), pairs


def cd_variance(u: Floats, spans: Spans) -> tuple[float, float]:
    """Return the variance of CD given the sizes of ``u`` (units, periods), and its chance error.

    It is the mean product of two units' standardised squares: 1 for independent units of constant
    variance, and more if their variances move together.
    """
    square = ols_detrend(u, "c", spans) ** 2
    square *= (spans.lengths / square.sum(axis=-1))[:, None]
    present = spans.mask().sum(axis=0)
    products = present @ (present - 1)
    variance = (np.sum(square.sum(axis=0) ** 2) - np.sum(square**2)) / products
    return float(variance), float(2 * np.sqrt(2 / products))


def _window_sum(u: Floats, spans: Spans, start: int, stop: int) -> tuple[Floats, Floats]:
    """Sum sqrt(T) r over the pairs that share exactly this window, in time linear in the units."""
    cover = (spans.start <= start) & (spans.stop >= stop)
    x = u[..., start:stop] - u[..., start, None]
    x -= x.mean(axis=-1, keepdims=True)
    length = np.sqrt(np.vecdot(x, x))
    weight = np.where(cover & (length > 0), 1 / length, 0)

    def within(members: Bools) -> Floats:
        # The squared length of a sum of unit vectors is their number plus twice all correlations.
        total = ((weight * members)[..., None, :] @ x)[..., 0, :]
        count = np.count_nonzero(weight * members, axis=-1)
        return np.array([np.vecdot(total, total) - count, count * (count - 1.0)]) / 2

    # Leave out the pairs in which both units start earlier, or both stop later.
    early, late = spans.start < start, spans.stop > stop
    total, pairs = within(cover) - within(early) - within(late) + within(early & late)
    return total * np.sqrt(stop - start), pairs
