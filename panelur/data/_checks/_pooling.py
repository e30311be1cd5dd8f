"""The critical value of a mean of unit scores, when the units may share a factor."""

import numpy as np
from scipy.special import chdtri

from panelur.data._checks._rows import row_quantile, standardised, usual_size, zeroed
from panelur.numerics._types import Floats, Ints

_CLIP = 3.0  # usual sizes: one date must not make a factor
_ITERATIONS = 10


def first_factor(x: Floats) -> Floats:
    """Return the first principal component of (units, periods), by power iteration."""
    factor = np.cos(np.arange(x.shape[1]) ** 2.0) + 0.1  # any start without a pattern will do
    for _ in range(_ITERATIONS):
        factor = (x @ factor) @ x
        factor /= np.linalg.norm(factor) or 1.0
    return factor


def tamed(shocks: Floats) -> Floats:
    """Centre and clip each unit's shocks, with a mean square of 1 and zeros where missing."""
    shocks = shocks - row_quantile(shocks, 0.5)[:, None]
    most = _CLIP * usual_size(shocks)[:, None]
    return zeroed(standardised(np.clip(shocks, -most, most)))


def factor_share(shocks: Floats) -> float:
    """Return the share of the units' variance that their first factor explains, beyond chance."""
    x = tamed(shocks)
    observed = (~np.isnan(shocks) & x.any(axis=1, keepdims=True)).astype(float)
    # Units that do not overlap cannot be seen to move together, so compare with the most possible.
    most = observed.size if observed.all() else np.square(observed @ first_factor(observed)).sum()
    explained = np.square(x @ first_factor(x)).sum()
    if not most:
        return 1.0
    share, n = min(explained / most, 1.0), len(x)
    # Among independent units it is (1 + sqrt(N/T))² / N by chance, and not 1 / N.
    ratio = n * n / observed.sum()
    return float(max(share - (1 - share) * (ratio + 2 * np.sqrt(ratio)) / n, 1 / n))


def critical_mean(
    critical_one: float, share: float, n_units: Ints | int, df: int, level: float
) -> Floats:
    """Return what a mean of scores, each about chi-square(df) / df, exceeds at most at ``level``.

    The factor's ``share`` of the mean behaves like one score, whose critical value is
    ``critical_one``. The rest averages out over the units.
    """
    pooled = np.maximum(n_units, 1) * df
    return np.asarray(share * critical_one + (1 - share) * chdtri(pooled, level) / pooled)
