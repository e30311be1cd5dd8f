"""Deterministic terms, and their removal by OLS or GLS."""

import numpy as np

from panelur.numerics._cholesky import factor_columns, solve_lower, solve_upper
from panelur.numerics._holes import close_up, reopen
from panelur.numerics._single import dot, less_multiple, like
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_terms
from panelur.numerics._types import N_TERMS, Floats, Trend

# Elliott, Rothenberg and Stock's local alternatives.
GLS_CBAR: dict[Trend, float] = {"c": 7.0, "ct": 13.5}

# The deterministic terms that are left in first differences.
DIFFERENCED: dict[Trend, Trend] = {"n": "n", "c": "n", "ct": "c"}


def deterministic_terms(rows: int, trend: Trend) -> Floats:
    """Return (terms, rows): nothing, a constant, or a constant and a centred trend."""
    return np.array([np.ones(rows), np.arange(rows) - (rows - 1) / 2])[: N_TERMS[trend]]


def ols_detrend(y: Floats, trend: Terms | Trend, spans: Spans | None = None) -> Floats:
    """Return the residuals of ``y`` (..., periods) on the deterministic terms.

    With ``spans``, each unit is fitted over its own dates and is zero on all others.
    """
    periods = y.shape[-1]
    if isinstance(trend, Terms):
        if not trend.is_plain:
            spans = spans or Spans.full(1, periods)
            return spans.clear_outside(remove_terms(y, spans, trend, levels=True))
        trend = trend.trend
    inside = np.ones(periods) if spans is None or spans.is_balanced else spans.mask().astype(float)
    count = inside.sum(axis=-1)
    if trend != "n":
        y = y - (dot(y, like(inside, y)) / count.astype(y.dtype))[..., None]
    if inside.ndim > 1:
        y = y * like(inside, y)
    if trend == "ct":
        t = np.arange(periods, dtype=float)
        t = (t - (inside @ t / count)[..., None]) * inside
        y = less_multiple(y, dot(y, like(t / np.vecdot(t, t)[..., None], y)), like(t, y))
    return y


def differences(y: Floats, trend: Terms | Trend, spans: Spans | None = None) -> Floats:
    """Return first differences (..., periods - 1), less those of each unit's fitted terms.

    They lie on ``spans.differenced()``: a step across a hole stands whole where it ends.
    """
    terms, spans = Terms.of(trend), spans or Spans.full(1, y.shape[-1])
    if not terms.is_plain:
        return np.diff(remove_terms(y, spans, terms))
    if spans.has_holes and terms.trend == "ct":
        drift = (y[..., -1:] - y[..., :1]) / (spans.stop - spans.start - 1)[:, None]
        return np.diff(y) - drift * np.diff(spans.held_dates)
    return ols_detrend(np.diff(y), DIFFERENCED[terms.trend], spans.differenced())


def gls_detrend(y: Floats, trend: Trend, spans: Spans | None = None) -> Floats:
    """Remove deterministic terms estimated from quasi-differences, as in the DF-GLS test.

    Each unit's first row stays in levels. The result is held flat outside the spans. A unit
    with holes is closed up first.
    """
    if spans is not None and spans.has_holes:
        closed = gls_detrend(close_up(y, spans, trend), trend, spans.closed())
        return spans.hold_flat(reopen(closed, spans))
    if spans is None or spans.is_balanced:
        spans = Spans.full(1, y.shape[-1])
    root = (1 - GLS_CBAR[trend] / spans.lengths)[:, None]
    age = np.clip(np.arange(spans.n_periods) - spans.start[:, None], 0, spans.lengths[:, None] - 1)
    terms = np.array([np.ones(age.shape), age])[: N_TERMS[trend]]
    decay = root * spans.mask(1)[:, 1:]
    quasi = terms.copy()
    quasi[..., 1:] -= decay * terms[..., :-1]
    quasi = spans.clear_outside(quasi)
    # The coefficients are linear in y: these weights give them without quasi-differencing it.
    lower = factor_columns(quasi.swapaxes(0, 1))[..., None]
    weights = solve_upper(lower, solve_lower(lower, quasi))
    weights[..., :-1] -= decay * weights[..., 1:]
    y = y - y[..., :1]
    coef = [dot(y, like(weight, y)) for weight in weights]
    y -= coef[0][..., None]
    return y if trend == "c" else less_multiple(y, coef[1], like(terms[1], y))
