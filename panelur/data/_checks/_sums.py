"""Units that are the sum or the mean of other units, also after logs were taken."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from panelur.data._checks._finding import Code, Finding, literal
from panelur.data._checks._rows import centred, row_count, row_max, row_mean, standardised, zeroed
from panelur.exceptions import _listing
from panelur.numerics._types import Bools, Floats, Ints

_TOLERANCE = 0.05  # of the unit's usual step, which leaves room for rounding
_MIN_PERIODS = 10
_MAX_LOG_RANGE = 100
# The search for a subset costs more than one pass over the data, so it is bounded.
_MAX_UNITS, _MAX_MISSES, _MAX_PERIODS = 300, 10, 60

Back = Callable[[Floats], Floats]


def find_sums(values: Floats, units: pd.Index) -> list[Finding]:
    """Find the total or the mean of all other units, and sums of some of them."""
    top = row_max(np.abs(values).ravel())
    if (row_count(values) > 0).sum() < 3 or not top > 0:
        return []
    found = _search(values / top, values / top, np.asarray, units)
    high = row_max(values.ravel())
    if high + row_max(-values.ravel()) < _MAX_LOG_RANGE:
        found = _search(np.exp(values - high), values - high, np.log, units) | found
    return [Finding(Code.AGGREGATE, row, what) for row, what in sorted(found.items())]


def _search(levels: Floats, values: Floats, back: Back, units: pd.Index) -> dict[int, str]:
    """Look for sums among ``levels``, and judge them by ``values``, which are ``back(levels)``."""
    room = _TOLERANCE * np.sqrt(row_mean(centred(np.diff(values)) ** 2))
    usable = (row_count(values) >= _MIN_PERIODS) & (room > 0)
    found = {}
    free, misses = row_count(values) > 0, 0
    for row in _candidates(levels, usable):
        others = free & (np.arange(len(values)) != row)
        members = _members(levels, row, others)
        parts = zeroed(levels[members])
        miss = _miss(back(parts.sum(axis=0, keepdims=True)), values[row])[0]
        # A near copy of one unit is no sum, whatever small units are added to it.
        if len(members) > 1 and miss < min(room[row], _miss(back(parts), values[row]).min() / 5):
            found[row] = f"is the sum of {literal(_listing(units[members], 3))}"
            free[row] = False
        elif (misses := misses + 1) == _MAX_MISSES:
            break

    some = slice(None, None, -(-values.shape[1] // _MAX_PERIODS))
    levels, values = levels[:, some], values[:, some]
    usable &= free & (row_count(values) >= _MIN_PERIODS)
    plain = np.where(free[:, None], levels, np.nan)
    rest = zeroed(plain).sum(axis=0) - zeroed(plain)
    # With unknown subtotals among them, the other units add up to twice or thrice the total.
    guesses = [(rest / times, "total") for times in (1, 2, 3)]
    for guess, name in [*guesses, (rest / (row_count(plain.T) - 1), "mean")]:
        for row in np.flatnonzero(usable & (_miss(back(guess), values) < room)).tolist():
            found[row] = f"is the {name} of the other units"
    return found if len(found) <= len(values) - 2 else {}


def _candidates(levels: Floats, usable: Bools) -> list[int]:
    """List the units that may be sums, those with the largest steps first.

    With more periods than units, these are the ones that the others explain almost exactly.
    """
    if len(levels) > _MAX_UNITS:
        return []
    rows = np.flatnonzero(usable)
    steps = np.diff(levels[rows])
    sizes = row_mean(np.abs(steps))
    steps = steps[:, ~np.isnan(steps).any(axis=0)]
    if steps.shape[1] > len(rows) + _MIN_PERIODS and usable.all():
        unit = zeroed(standardised(steps / np.abs(steps).mean(axis=0).clip(1e-300)))
        gram = unit @ unit.T / unit.shape[1] + 1e-8 * np.eye(len(rows))
        explained = np.diag(np.linalg.inv(gram)) > 1 / (2 * _TOLERANCE) ** 2
        rows, sizes = rows[explained], sizes[explained]
    return list(rows[np.argsort(-sizes)].tolist())


def _members(levels: Floats, row: int, others: Bools) -> Ints:
    """Return the units with a weight near 1 in a non-negative fit of one unit on the others."""
    pool = np.flatnonzero(others)
    if len(pool) < 2:
        return pool[:0]  # SciPy's solver corrupts memory if it is given no columns
    dates = np.flatnonzero(~np.isnan(levels[row]))
    present = row_count(levels.T)[dates]
    fullest = present == present.max()
    dates = dates[fullest] if fullest.sum() >= 2 * _MIN_PERIODS else dates
    dates = dates[:: -(-len(dates) // _MAX_PERIODS)]
    target = levels[row, dates]
    weights = 1 / (np.abs(target) + np.abs(target).mean() / 10 + np.finfo(float).tiny)
    try:
        shares = nnls((zeroed(levels[np.ix_(pool, dates)]) * weights).T, target * weights)[0]
    except RuntimeError:  # no convergence, which an exact sum does not cause
        return pool[:0]
    return pool[shares > 0.5]


def _miss(guess: Floats, values: Floats) -> Floats:
    """Return the root mean square error where there are values. No guess is a miss."""
    errors = np.where(np.isnan(guess), np.inf, guess) - values
    return np.sqrt(row_mean(errors * errors))
