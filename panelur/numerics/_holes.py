"""Series with holes: closing them up, and spreading their steps over the calendar.

A *step* joins two successive observations of a unit, and covers one date or more.
"""

import numpy as np

from panelur.numerics._series import cumulate
from panelur.numerics._single import at_dates, is_single, less_multiple, like
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend


def close_up(y: Floats, spans: Spans, trend: Trend) -> Floats:
    """Move each unit's observations to the first periods, so that they lie on ``spans.closed()``.

    ``y`` is (..., units, periods), or (..., 1, periods) for a common series that is wanted on each
    unit's own dates. Only observed values are read, and the result is held flat.

    A trend on the calendar is no longer straight once the holes are gone. So under ``"ct"`` the
    line through each unit's first and last observations is taken out.
    """
    closed = at_dates(y, spans.dates)
    if trend == "ct":
        age = spans.dates - spans.dates[:, :1]
        share = age / np.maximum(age[:, -1:], 1)
        if is_single(y):
            first = closed[..., :1]
            return less_multiple(closed - first, closed[..., -1] - first[..., 0], like(share, y))
        ends = closed[..., [0, -1]].reshape(-1, spans.n_units, 2).swapaxes(0, 1)
        closed -= (ends @ np.stack([1 - share, share], axis=1)).swapaxes(0, 1).reshape(closed.shape)
    return closed


def without_holes(y: Floats, spans: Spans, trend: Trend) -> tuple[Floats, Spans]:
    """Return ``y`` closed up with its new spans, or both as they are if there are no holes."""
    return (close_up(y, spans, trend), spans.closed()) if spans.has_holes else (y, spans)


def per_date(u: Floats, spans: Spans) -> Floats:
    """Shrink the steps ``u`` (..., units, periods) across holes to the variance of one date."""
    if not spans.has_holes:
        return u
    return u / np.sqrt(np.maximum(np.diff(spans.held_dates, prepend=spans.n_periods), 1))


def reopen(closed: Floats, spans: Spans) -> Floats:
    """Put values that lie on ``spans.closed()`` back at their dates, with zeros elsewhere."""
    observed = spans.mask()
    rank = np.maximum(np.cumsum(observed, axis=-1) - 1, 0)
    return np.where(observed, at_dates(closed, rank), 0.0)


def step_lengths(spans: Spans) -> Floats:
    """Return the length of the step that covers each difference, (units, periods - 1).

    It is 1 between adjacent observations, and also outside a unit's span.
    """
    return np.maximum(_step_ends(spans) - spans.held_dates[:, :-1], 1.0)


def project(dy: Floats, spans: Spans, trend: Trend) -> Floats:
    """Project differences ``dy`` (..., units or 1, periods - 1) on what each unit reveals of them.

    The differences within a step become their mean, and those outside the span zero. Under
    ``"ct"`` their mean over the span is taken out too. ``spans`` are those of the levels. The
    projection is orthogonal, and of ``np.diff(y)`` it uses only the observed values of ``y``.
    """
    inside = spans.filled().mask(1)[:, 1:]
    if spans.has_holes:
        level = cumulate(dy)
        steps = at_dates(level, _step_ends(spans))
        steps -= at_dates(level, spans.held_dates[:, :-1])
        steps *= like(inside / step_lengths(spans), dy)
    else:
        steps = dy * like(inside, dy)
    if trend != "ct":
        return steps
    shares = inside / np.maximum(inside.sum(-1), 1)[:, None]
    return less_multiple(steps, steps.sum(axis=-1), like(shares, dy))


def _step_ends(spans: Spans) -> Ints:
    """Return each unit's next observed period after each period but the last, or its last one."""
    own = np.where(spans.mask(), np.arange(spans.n_periods), spans.stop[:, None] - 1)
    return np.minimum.accumulate(own[:, :0:-1], axis=-1)[:, ::-1]
