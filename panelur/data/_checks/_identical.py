"""One series in several units, as it is or after a change of level and scale."""

import numpy as np
import pandas as pd

from panelur.data._checks._finding import Code, Finding, literal
from panelur.data._checks._rows import normalised, row_count
from panelur.data._values import quote
from panelur.numerics._types import Floats, Ints

_TOLERANCE = 1e-7
_STRAIGHT = (1 + np.e + np.pi) / (1 + np.sqrt(2) + np.sqrt(3))  # the shape of equal steps
_LOOKS = 15
_MIN_MATCHES = 5
_MIN_SHARE = 0.9  # of the periods that two units share


def find_identical(values: Floats, units: pd.Index) -> list[Finding]:
    """Name each unit that repeats an earlier one, without comparing all pairs."""
    if len(values) < 2 or values.shape[1] < _MIN_MATCHES + 3:
        return []
    shapes = _shapes(values)
    # Some periods are enough to find a unit's likely twin, which all periods must then confirm.
    leaders = _leaders(shapes[:, :: max(int(np.median(row_count(values))) // _LOOKS, 1)])
    ranked = np.sort(leaders)
    twice = (ranked[:, 1:] == ranked[:, :-1]) & (ranked[:, 1:] < np.arange(len(values))[:, None])
    findings = []
    for row in np.flatnonzero(twice.any(axis=1)).tolist():
        candidates, counts = np.unique(ranked[row, 1:][twice[row]], return_counts=True)
        other = candidates[counts.argmax()]
        shared = ~np.isnan(shapes[row] + shapes[other])
        matches = (np.abs(shapes[row] - shapes[other]) <= _TOLERANCE).sum()
        if matches >= max(_MIN_MATCHES, _MIN_SHARE * shared.sum()):
            what = f"is identical to {literal(quote(units[other]))}"
            if np.nanmax(np.abs(values[row] - values[other])) > 0:
                what += " up to level and scale"
            findings.append(Finding(Code.IDENTICAL, row, what))
    return findings


def _shapes(values: Floats) -> Floats:
    """Sum up every three successive steps in a number that level, scale and sign do not change."""
    steps = np.diff(normalised(values))
    first, second, third = steps[:, :-2], steps[:, 1:-1], steps[:, 2:]
    size = np.abs(first) + np.sqrt(2) * np.abs(second) + np.sqrt(3) * np.abs(third)
    shapes = np.abs(first + np.e * second + np.pi * third) / size
    # A lone move between flat stretches has the same shape in every unit, and so has a line.
    lone = (second == 0) | ((first == 0) & (third == 0))
    straight = np.abs(shapes - _STRAIGHT) <= _TOLERANCE
    return np.where(lone | straight, np.nan, shapes)


def _leaders(shapes: Floats) -> Ints:
    """Return, for each unit and period, the first unit that has the same shape there."""
    order = np.argsort(shapes.T)
    ranked = np.take_along_axis(shapes.T, order, axis=1)
    is_new = ~(np.diff(ranked, prepend=np.nan) <= _TOLERANCE).ravel()
    firsts = np.minimum.reduceat(order.ravel(), np.flatnonzero(is_new))
    leaders = np.empty_like(order)
    np.put_along_axis(leaders, order, firsts[np.cumsum(is_new) - 1].reshape(order.shape), axis=1)
    return leaders.T
