"""How many lags the shocks of a panel need, judged without imposing the unit root.

The differences of a stationary series have a long tail of small negative autocorrelations. A sieve
as long as the lag search takes that tail for serial correlation, and the search then skips it in
the draws: they revert to their mean much as the data do, and the test loses half its power.
Beside the lagged level the tail is gone, so the ADF regression shows which lags are real.
"""

import numpy as np
from scipy import special

from panelur.numerics._detrend import ols_detrend
from panelur.numerics._types import Bools, Floats, Ints

# Standard errors by which the units' mean coefficient must miss zero.
_FIRST_LAG = 2.0
_AFTER_A_CLEAR_LAG = 1.5
_OTHER_LAGS = 3.0
# The level at which the units' coefficients must differ from each other.
_SPREAD_LEVEL = 0.001
# A moving average with a first coefficient above this has no second one to speak of.
_WITHOUT_A_TAIL = -0.15


def needed_order(y: Floats, most: int) -> Ints:
    """Return the sieve's order, up to ``most``, for each of ``y`` (panels, units, periods)."""
    order, clear = np.zeros(len(y), np.intp), np.zeros(len(y), bool)
    for lag, terms in enumerate(_partial_correlation_terms(y, most), 1):
        mean, error, differ = _pooled(terms, lag)
        limit = _FIRST_LAG if lag == 1 else np.where(clear, _AFTER_A_CLEAR_LAG, _OTHER_LAGS)
        clear = np.abs(mean) > limit * error
        order[clear | differ] = lag
        # A moving average goes on for longer, and to cut a negative one short is to reject.
        order[clear & (mean < (_WITHOUT_A_TAIL if lag == 1 else 0))] = lag + 1
    return np.minimum(order, most)


def _partial_correlation_terms(y: Floats, most: int) -> list[Floats]:
    """Return for each lag the terms (..., rows) of its partial correlation with dy(t).

    The ADF regression holds a trend, the level and the shorter lags.
    """
    dy, n = np.diff(y), y.shape[-1] - 1
    columns = [
        y[..., most:n],
        *(dy[..., most - j : n - j] for j in range(1, most + 1)),
        dy[..., most:],
    ]
    columns, terms = [ols_detrend(x, "ct") for x in columns], []
    while len(columns) > 1:
        q = _unit_length(columns.pop(0))
        terms.append(q * _unit_length(columns[-1]))
        columns = [x - q * np.vecdot(q, x)[..., None] for x in columns]
    return terms[1:]


def _pooled(terms: Floats, lag: int) -> tuple[Floats, Floats, Bools]:
    """Return the units' mean partial correlation, its standard error, and whether theirs differ.

    Summing over the units date by date allows for their dependence.
    """
    n_units, rows = terms.shape[-2:]
    correlations, common = terms.sum(axis=-1), terms.mean(axis=-2)
    bias = (2 + lag % 2) / rows  # of least squares with a trend, to first order and at any root
    mean, error = correlations.mean(axis=-1) - bias, common.std(axis=-1) * np.sqrt(rows)
    own = terms - common[..., None, :]
    chance = np.vecdot(own, own).mean(axis=-1) * special.chdtri(n_units, _SPREAD_LEVEL) / n_units
    return mean, error, correlations.var(axis=-1) > chance


def _unit_length(x: Floats) -> Floats:
    return np.nan_to_num(x / np.linalg.norm(x, axis=-1, keepdims=True))
