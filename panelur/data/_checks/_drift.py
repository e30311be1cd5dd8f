"""A test for linear trends that holds for stationary and integrated series, and under a factor.

It compares the mean step with the slowest cosine waves in the steps (Müller's equal-weighted
cosine t-test). Under a unit root all have the same variance, so the ratio is Student's t. In a
stationary series the mean step varies less than the waves do, and the test is cautious.
"""

import numpy as np
from scipy.fft import dct
from scipy.special import stdtr, stdtrit

from panelur.data._checks._pooling import critical_mean, factor_share
from panelur.data._checks._rows import Rows, normalised, row_count, row_mean, zeroed
from panelur.numerics._types import Floats, Ints

_MIN_STEPS = 8
_FEW_WAVES, _MANY_WAVES = 12, 24  # at most, and at most a quarter and a half of the steps
# Levels: of the units' own drifts, of a common one, and of the two tests under a strong factor.
_OWN, _STRICT = 0.004, 0.001
_SHARED, _SHARED_PLAIN = 0.05, 0.02
_FLOOR = 2.5  # of the units' mean squared t-ratio, which is about 1 without drifts


def drifts(values: Floats) -> bool:
    """Tell whether the units of (units, periods) drift, together or each in its own direction."""
    rows = Rows.of(normalised(values))
    steps, gaps = np.diff(rows.values), rows.gaps
    scale = np.sqrt(row_mean(steps**2 / gaps))
    usable = (rows.lengths > _MIN_STEPS) & (scale > 0)
    if not usable.any():
        return False
    steps, gaps = steps[usable] / scale[usable, None], gaps[usable]
    squares, waves = _unit_squares(steps, gaps)
    slopes = _on_calendar(steps / gaps, rows.dates[usable], rows.lengths[usable] - 1)

    one = float(stdtrit(waves, _OWN / 2)) ** 2
    if (mean := np.minimum(squares, 3 * one).mean()) > _FLOOR:
        share, null_mean = factor_share(slopes), waves / (waves - 2)
        if mean > null_mean * critical_mean(one / null_mean, share, len(squares), 1, _OWN):
            return True

    present = row_count(slopes.T)
    common = row_mean(slopes.T)[present >= present.max() / 2]
    n = len(common)
    if n < _MIN_STEPS:
        return False
    if _pvalue(common, min(n // 4, _FEW_WAVES)) < _STRICT:
        return True
    # Under a strong factor the panel says no more than one series, and a strict level would
    # miss even half a century of inflation. There, ask less of two tests that must agree.
    robust, plain = _pvalue(common, min(n // 2, _MANY_WAVES)), _pvalue(common, n - 1)
    return bool(squares.mean() > _FLOOR and robust < _SHARED and min(robust, plain) < _SHARED_PLAIN)


def _unit_squares(steps: Floats, gaps: Ints) -> tuple[Floats, int]:
    """Return each unit's squared t-ratio of drift, and the typical number of waves behind it."""
    n_steps = row_count(steps)
    covered = np.where(np.isnan(steps), 0, gaps).sum(axis=1)
    drift = zeroed(steps).sum(axis=1) / covered
    shocks = (steps - drift[:, None] * gaps) / np.sqrt(gaps)
    waves = np.clip(n_steps // 4, 4, _FEW_WAVES)
    variance = np.empty(len(steps))
    for n in np.unique(n_steps):
        same = n_steps == n
        variance[same] = _wave_variance(shocks[same, :n], waves[same][0])
    return drift**2 * covered / np.maximum(variance, 1e-12), int(np.median(waves))


def _on_calendar(slopes: Floats, dates: Ints, n_steps: Ints) -> Floats:
    """Give each period the slope of the step that covers it, with NaN outside the unit's span."""
    if (n_steps == slopes.shape[1]).all():
        return slopes
    row, place = np.nonzero(np.arange(slopes.shape[1]) < n_steps[:, None])
    begun = np.full(slopes.shape, -1)
    begun[row, dates[row, place]] = place
    begun = np.maximum.accumulate(begun, axis=1)
    last = dates[np.arange(len(dates)), n_steps]
    inside = (begun >= 0) & (np.arange(slopes.shape[1]) < last[:, None])
    return np.where(inside, np.take_along_axis(slopes, begun, axis=1), np.nan)


def _wave_variance(steps: Floats, waves: int) -> Floats:
    return np.asarray(np.square(dct(steps, norm="ortho")[..., 1 : waves + 1]).mean(axis=-1))


def _pvalue(steps: Floats, waves: int) -> float:
    t_ratio = steps.sum() / np.sqrt(len(steps) * max(float(_wave_variance(steps, waves)), 1e-24))
    return float(2 * stdtr(waves, -abs(t_ratio)))
