"""A shift in level or slope that many units share at one date."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import chdtri, stdtrit

from panelur.data._checks._pooling import critical_mean, factor_share, first_factor, tamed
from panelur.data._checks._rows import (
    centred,
    row_count,
    row_max,
    row_mean,
    row_quantile,
    standardised,
    zeroed,
)
from panelur.numerics._types import Floats, Ints

_LEVEL = 0.005  # for each kind of shift, over all dates
_MIN_STEPS = 12
_EDGE = 2  # steps at either end, where a shift cannot be told from an odd value
_TRIM = 0.15  # of a unit's steps at either end, for a shift in slope
_WINDOW = 11  # dates that show the local variance
_FLOOR = 2.0  # of the mean score, which is about 1 without a break
_WEAK = 0.15  # a factor's share of the variance, up to which its tails do no harm
_UNDONE = 0.6  # the share of a shift that, if the next step takes it back, makes it a spike


@dataclass(frozen=True)
class Break:
    """A shift after the calendar position ``date``; ``strength`` is 1 at the critical value."""

    date: int
    in_slope: bool
    strength: float


def find_breaks(values: Floats) -> list[Break]:
    """Return every common shift in level and the best one in slope, the strongest first.

    At each date, each unit's filtered steps are regressed on an impulse (level) or on a step
    (slope), and the likelihood ratios are averaged over the units.
    """
    steps = standardised(centred(np.diff(values)))
    steps = steps[row_count(steps) >= _MIN_STEPS]
    if not len(steps):
        return []
    shocks = _whitened(steps)
    n = row_count(shocks)[:, None]
    impulses, ramps = _scores(shocks**2 / n, n), _scores(_step_fits(shocks), n)
    by_date = zeroed(row_mean(impulses.T))
    if not np.fmax(by_date.max(), row_max(row_mean(ramps.T))) > _FLOOR:
        return []
    share = factor_share(np.delete(shocks, by_date.argmax(), axis=1))  # a shift is no factor
    level = _LEVEL / shocks.shape[1]
    gaussian = float(chdtri(1, level))

    strength = _strength(impulses, gaussian, share, level)
    passes = strength > 1
    if share > _WEAK:
        # One large shock to a fat-tailed factor looks like a shift. So a date must stand out from
        # such shocks too, or else from what the factor leaves.
        t_square, typical = stdtrit(5, level) ** 2 * 3 / 5, float(np.median(n))
        fat = max(float(_scores(t_square / (t_square + typical), typical)), gaussian)
        passes = _strength(impulses, fat, share, level) > 1
        if len(steps) > 2:
            rest = _defactored(shocks, [by_date.argmax(), *np.flatnonzero(strength > 1)])
            own, own_share = _scores(rest**2 / n, n), factor_share(rest)
            passes |= (strength > 1) & (_strength(own, gaussian, own_share, _LEVEL) > 1)
            passes |= (by_date > _FLOOR) & (_strength(own, gaussian, own_share, level) > 1)
    dates = [date for date in np.flatnonzero(passes).tolist() if _lasts(steps, date)]
    found = [Break(date, False, strength[date]) for date in dates]

    strength = _strength(ramps, gaussian, share, level)
    date = int(strength.argmax())
    if strength[date] > 1:
        found.append(Break(date + 1, True, strength[date]))
    return sorted(found, key=lambda shift: -shift.strength)


def _whitened(steps: Floats) -> Floats:
    """Filter the steps with their mean AR(1) coefficient, and even out times of high variance."""
    calm = tamed(steps)
    root = (calm[:, 1:] * calm[:, :-1]).sum() / np.square(calm).sum()
    before = np.pad(zeroed(steps[:, :-1]), ((0, 0), (1, 0)))
    shocks = standardised(centred(steps - root * before))
    energy = row_mean((shocks**2).T)
    padded = np.pad(energy, _WINDOW // 2, constant_values=np.nan)
    excess = row_quantile(sliding_window_view(padded, _WINDOW), 0.5) / row_quantile(
        energy[None], 0.5
    )
    return standardised(shocks / np.sqrt(np.fmax(np.where(np.isinf(excess), 1, excess), 1)))


def _defactored(shocks: Floats, dates: list[np.intp]) -> Floats:
    """Remove each date's projection on the first factor's loadings, fitted without ``dates``."""
    calm = tamed(np.delete(shocks, dates, axis=1))
    loadings = calm @ first_factor(calm) / row_count(shocks)
    factor = loadings @ zeroed(shocks) / (loadings**2 @ ~np.isnan(shocks))
    return standardised(shocks - loadings[:, None] * factor)


def _step_fits(shocks: Floats) -> Floats:
    """Return the R² of a change in each unit's mean after each date, NaN near the unit's ends."""
    n = row_count(shocks)[:, None]
    before = np.cumsum(~np.isnan(shocks), axis=1)
    fits = np.cumsum(zeroed(centred(shocks)), axis=1) ** 2 / (before * (n - before))
    return np.where(np.minimum(before, n - before) >= _TRIM * n, fits, np.nan)


def _scores(r_squared: Floats | float, n: Ints | float) -> Floats:
    """Turn R² into a likelihood ratio that is about chi-square(1)."""
    return -(n - 2.5) * np.log1p(-np.minimum(r_squared, 1 - 1e-12))


def _strength(scores: Floats, critical_one: float, share: float, level: float) -> Floats:
    """Return each date's mean score over its critical value, or 0 where few units are there."""
    present = row_count(scores.T)
    critical = np.maximum(critical_mean(critical_one, share, present, 1, level), _FLOOR)
    cap = np.minimum(3, (present + 1.5) / 2)  # so that one unit of several cannot pass alone
    strength = row_mean(np.minimum(scores / critical, cap).T)
    return np.where(present >= max(present.max() / 3, 1), strength, 0.0)


def _lasts(steps: Floats, date: int) -> bool:
    """Tell a shift from either side of a spike, and from an odd value at an end."""
    if not _EDGE <= date < steps.shape[1] - _EDGE:
        return False
    before, step, after = zeroed(steps[:, date - 1 : date + 2]).T
    return bool(min(before @ step, after @ step) > -_UNDONE * (step @ step))
