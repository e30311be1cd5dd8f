"""Spikes, odd first and last values, and jumps.

A finding must be rare even if the shocks have the fat tails of Student's t(5), and a variance
that moves. In a persistent series a spike takes two large shocks in a row, one out and one back,
so it is found at a much smaller size than a lone step.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from panelur.data._checks._chance import resolution
from panelur.data._checks._finding import Code, Finding
from panelur.data._checks._rows import (
    Rows,
    centred,
    normalised,
    row_count,
    row_mean,
    row_quantile,
    usual_size,
    zeroed,
)
from panelur.numerics._types import Bools, Floats, Ints

_DF = 5
_MEAN_SIZE = 0.949  # of a t(5) variable
_SPIKE_LEVEL, _END_LEVEL, _JUMP_LEVEL = 0.008, 0.003, 0.005  # chances in a clean t(5) panel
_MIN_STEPS = 8
_CANDIDATE = 3.5  # no smaller step is looked at
_MAX_WIDTH = 3  # values in one spike
_WINDOW = 6  # steps on either side that show the local variance
_MIN_POOLED = 500  # steps from which the panel's own tail can be seen


@dataclass(frozen=True)
class Outlier:
    """Values at ``dates`` that lie ``size`` usual steps off.

    A jump does not come back; ``jump_from`` is the date of the last value before it.
    """

    row: int
    dates: tuple[int, ...]
    size: float
    jump_from: int | None = None

    @property
    def is_jump(self) -> bool:
        return self.jump_from is not None

    def jumps_over(self, date: int) -> bool:
        """Tell whether a shift after ``date`` explains it."""
        return self.jump_from is not None and self.jump_from <= date < self.dates[0]

    def finding(self, values: Floats) -> Finding:
        value, size = values[self.row, self.dates[0]], float(f"{self.size:.2g}")
        off = f"{size:,.0f} usual steps" if size < 1e6 else "over a million usual steps"
        if self.is_jump:
            what = f"jumps by {off} in {{first}}"
        elif len(self.dates) > 1:
            what = f"is {off} off from {{first}} to {{last}}"
        else:
            what = f"is {value:.6g} in {{first}}, {off} off"
        return Finding(Code.OUTLIER, self.row, what, self.dates, self.size)


def find_outliers(values: Floats, n_fitted: int = 0) -> list[Outlier]:
    """Find the outliers of (units, periods), from whose steps ``n_fitted`` terms were removed."""
    rows = Rows.of(normalised(values))
    gaps = rows.gaps
    steps = np.diff(rows.values)
    steps = (steps - row_quantile(steps / gaps, 0.5)[:, None] * gaps) / np.sqrt(gaps)
    steps[rows.lengths - n_fitted <= _MIN_STEPS] = np.nan
    usual = usual_size(steps)
    # Where most steps are the same because of rounding, one more tick is no outlier.
    lumpy = usual < row_mean(np.abs(steps)) / 2
    usual[lumpy] = np.fmax(usual[lumpy], resolution(rows.values[lumpy]) / 2)
    z = _in_t_units(steps, usual, n_fitted)
    n_steps, n_units = row_count(z).sum(), (row_count(z) > 0).sum()
    row, at = np.nonzero(np.abs(z) > _CANDIDATE)

    found = []
    explained = np.zeros(z.shape, bool)
    for width in range(1, _MAX_WIDTH + 1):
        spike = _comes_back(z, row, at, width)
        unit, out = row[spike], at[spike]
        if not len(unit):
            continue
        some, place = np.unique(unit, return_inverse=True)
        shocks = z[some]
        if width == 1:
            shocks = _innovations(rows.take(some), shocks, place, out, n_fitted)
        side = np.sign(z[unit, out]) / _local_scale(shocks, place, out, width)
        chance = _tail(side * shocks[place, out]) * _tail(-side * shocks[place, out + width])
        rare = chance * n_steps * width**2 < _SPIKE_LEVEL
        for i, k in zip(unit[rare].tolist(), out[rare], strict=True):
            # Two spikes with a good value between them make that value look like a third.
            if not explained[i, k : k + width + 1].any():
                size = min(abs(steps[i, k]), abs(steps[i, k + width])) / usual[i]
                found.append(Outlier(i, rows.dates_of(i, slice(k + 1, k + width + 1)), size))
                explained[i, k : k + width + 1] = True

    row, at = row[~explained[row, at]], at[~explained[row, at]]
    chance = _tail(np.abs(z[row, at]) / _local_scale(z, row, at, 0))
    is_end = (at == 0) | (at == rows.lengths[row] - 2)
    rare = np.flatnonzero(chance < np.where(is_end, _END_LEVEL / n_units, _JUMP_LEVEL / n_steps))
    for i, k, end in zip(row[rare].tolist(), at[rare], is_end[rare], strict=True):
        date = int(rows.dates[i, k + 1 if k else 0])
        before = None if end else int(rows.dates[i, k])
        found.append(Outlier(i, (date,), abs(steps[i, k]) / usual[i], before))
    return found


def _in_t_units(shocks: Floats, usual: Floats, n_fitted: int) -> Floats:
    """Scale each unit's shocks to compare with t(5), allowing for the error in that scale."""
    n = row_count(shocks)
    scale = usual / _MEAN_SIZE * np.sqrt((n + 6) / (n - n_fitted))
    z = shocks / np.where(usual > 0, scale, np.nan)[:, None]
    if n.sum() < _MIN_POOLED:
        return z
    # Where the panel's own tail is thinner than that of t(5), extrapolate from there.
    place = int(0.99 * row_count(z).sum())
    thinness = np.partition(np.abs(z), place, axis=None)[place] / stdtrit(_DF, 0.995)
    return np.asarray(z / np.clip(1.1 * thinness, 0.75, 1))


def _comes_back(z: Floats, row: Ints, at: Ints, width: int) -> Bools:
    """Tell which of these steps one of like size undoes, ``width`` steps later."""
    ahead = _around(z, row, at, np.arange(width + 1))
    undone = -ahead[:, -1] / ahead[:, 0]
    smaller = np.abs(ahead[:, [0, -1]]).min(axis=1, keepdims=True)
    return (undone > 0.4) & (undone < 2.5) & (np.abs(ahead[:, 1:-1]) < smaller / 3).all(axis=1)


def _around(z: Floats, row: Ints, at: Ints, offsets: Ints) -> Floats:
    """Return the steps at these offsets from each ``at``, with NaN beyond the ends."""
    places = at[:, None] + offsets
    inside = (places >= 0) & (places < z.shape[1])
    return np.where(inside, z[row[:, None], places * inside], np.nan)


def _innovations(rows: Rows, z: Floats, row: Ints, out: Ints, n_fitted: int) -> Floats:
    """Return the shocks of an AR(1) around a line, fitted without the suspected spikes.

    In white noise a spike is a single shock, and the step back is no surprise.
    """
    calm = rows.values.copy()
    calm[row, out + 1] = np.nan
    calm[np.abs(z[:, 0]) > _CANDIDATE, 0] = np.nan
    time = rows.dates - row_mean(np.where(np.isnan(calm), np.nan, rows.dates))[:, None]
    slope = row_mean(time * centred(calm)) / row_mean(np.where(np.isnan(calm), np.nan, time**2))
    line = row_mean(calm)[:, None] + slope[:, None] * time
    now, before = (calm - line)[:, 1:], (calm - line)[:, :-1]
    root = zeroed(now * before).sum(axis=1) / zeroed(before**2 + 0 * now).sum(axis=1)
    deviations = rows.values - line
    shocks = deviations[:, 1:] - np.clip(zeroed(root), 0, 1)[:, None] * deviations[:, :-1]
    shocks = np.where(np.isnan(z), np.nan, shocks / np.sqrt(rows.gaps))
    shocks -= row_quantile(shocks, 0.5)[:, None]
    return _in_t_units(shocks, usual_size(shocks), n_fitted)


def _local_scale(z: Floats, row: Ints, at: Ints, width: int) -> Floats:
    """Tell how much larger than usual the steps around ``at`` to ``at + width`` are, if at all."""
    around = np.abs(_around(z, row, at, np.r_[-_WINDOW:0, width + 1 : width + _WINDOW + 1]))
    return np.fmax(row_quantile(around, 0.7) / stdtrit(_DF, 0.85), 1)


def _tail(size: Floats) -> Floats:
    """Return the chance of a larger t(5) variable of either sign."""
    return np.minimum(2 * stdtr(_DF, -size), 1)
