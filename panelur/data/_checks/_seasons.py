"""Seasonal means, tested in a way that holds for stationary and for integrated series."""

import numpy as np
from scipy.special import fdtri

from panelur.data._checks._pooling import critical_mean, factor_share
from panelur.data._checks._rows import centred, row_count, standardised, zeroed
from panelur.numerics._types import Floats

_MIN_DF = 8
_FLOOR = 1.6  # a pattern with a smaller mean F is too faint to matter
_RIDGE = 1e-10


def has_seasons(values: Floats, period: int, level: float) -> bool:
    """Test for seasonal dummies in each unit's ADF regression with a trend and one lag.

    The units' F statistics are averaged, and a common factor raises the critical value.
    """
    steps = np.diff(values)
    time = np.broadcast_to(np.arange(steps.shape[1] - 1.0), steps[:, 1:].shape)
    columns = np.stack([time, values[:, 1:-1], steps[:, :-1], steps[:, 1:]])
    columns[:, np.isnan(columns).any(axis=0)] = np.nan
    df = row_count(columns[0]) - period - 3
    usable = (df >= max(_MIN_DF, period // 2)) & (zeroed(columns[-1]) != 0).any(axis=1)
    if not usable.any():
        return False
    columns, df = np.stack([standardised(centred(c[usable])) for c in columns]), df[usable]
    season = np.arange(columns.shape[-1]) % period
    dummies = (season[:, None] == np.arange(period)).astype(float)
    means = zeroed(columns) @ dummies / (~np.isnan(columns) @ dummies)
    plain, seasonal = _residuals(columns), _residuals(columns - means[..., season])
    rss_plain, rss = (zeroed(resid**2).sum(axis=1) + _RIDGE for resid in (plain, seasonal))
    scores = (rss_plain / rss - 1) * (df - 2) / (period - 1)  # F, over its mean under the null

    one = float(fdtri(period - 1, np.median(df), 1 - level))
    critical = max(critical_mean(one, factor_share(seasonal), len(df), period - 1, level), _FLOOR)
    return bool(np.minimum(scores, 10 * one).mean() > critical)


def _residuals(columns: Floats) -> Floats:
    """Regress the last of (columns, units, periods) on the others, unit by unit."""
    x = zeroed(columns).swapaxes(0, 1)
    gram = x @ x.swapaxes(1, 2)
    ridge = _RIDGE * x.shape[-1] * np.eye(len(columns) - 1)
    coef = np.linalg.solve(gram[:, :-1, :-1] + ridge, gram[:, :-1, -1:])
    return np.asarray(columns[-1] - (coef * x[:, :-1]).sum(axis=1))
