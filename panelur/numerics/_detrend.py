"""Deterministic terms, and their removal by OLS or GLS."""

import numpy as np

from panelur.numerics._holes import close_up, reopen
from panelur.numerics._regression import least_squares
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
        y = y - (np.vecdot(y, inside) / count)[..., None]
    if inside.ndim > 1:
        y = y * inside
    if trend == "ct":
        t = np.arange(periods, dtype=float)
        t = (t - (inside @ t / count)[..., None]) * inside
        y = y - (np.vecdot(y, t) / np.vecdot(t, t))[..., None] * t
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

    def quasi_difference(x: Floats) -> Floats:
        out = x.copy()
        out[..., 1:] -= root * spans.mask(1)[:, 1:] * x[..., :-1]
        return spans.clear_outside(out)

    y = y - y[..., :1]
    fit = least_squares(quasi_difference(y), quasi_difference(terms).swapaxes(0, 1))
    return y - np.einsum("...k,k...t->...t", fit.coef, terms)
