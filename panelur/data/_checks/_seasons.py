"""Seasonal means, tested in a way that holds for stationary and for integrated series."""

import numpy as np
from scipy.special import fdtri

from panelur.data._checks._pooling import critical_mean, factor_share
from panelur.data._checks._rows import row_max, zeroed
from panelur.numerics._types import Floats

_MIN_DF = 8
_FLOOR = 1.6  # a pattern with a smaller mean F is too faint to matter
_RIDGE = 1e-10


def has_seasons(values: Floats, period: int, level: float) -> bool:
    """Test for seasonal dummies in each unit's ADF regression with a trend and one lag.

    The units' F statistics are averaged, and a common factor raises the critical value.
    """
    steps = np.diff(values)
    observed = ~np.isnan(steps[:, 1:] + steps[:, :-1])
    df = observed.sum(axis=1) - period - 3
    usable = (df >= max(_MIN_DF, period // 2)) & (row_max(np.abs(steps)) > 0)
    if not usable.any():
        return False
    # (units, columns, periods): the trend, y(t-1), dy(t-1) and dy(t), each less its mean
    time = np.broadcast_to(np.linspace(0, 1, observed.shape[1]), observed.shape)
    x = np.stack([time, values[:, 1:-1], steps[:, :-1], steps[:, 1:]], axis=1)[usable]
    observed, df = observed[usable, None], df[usable]
    np.copyto(x, 0.0, where=~observed)
    x -= x.sum(axis=2, keepdims=True) / observed.sum(axis=2, keepdims=True)
    x *= observed
    season = np.arange(x.shape[2]) % period
    dummies = (season[:, None] == np.arange(period)).astype(float)
    sums = x @ dummies
    means = sums / np.maximum(observed @ dummies, 1)
    gram = x @ x.swapaxes(1, 2)
    rss_plain, _ = _fit(gram, gram)
    rss, weights = _fit(gram - means @ sums.swapaxes(1, 2), gram)
    scores = (rss_plain / rss - 1) * (df - 2) / (period - 1)  # F, over its mean under the null

    one = float(fdtri(period - 1, np.median(df), 1 - level))
    mean = np.fmin(zeroed(scores), 10 * one).mean()
    if mean < _FLOOR:
        return False
    residuals = np.where(observed, weights @ x - (weights @ means)[..., season], np.nan)[:, 0]
    return bool(mean > critical_mean(one, factor_share(residuals), len(df), period - 1, level))


def _fit(gram: Floats, plain: Floats) -> tuple[Floats, Floats]:
    """Regress each unit's last column on the others, with a ridge in proportion to ``plain``.

    Return the residual sums of squares, and the weights (units, 1, columns) of the residuals.
    """
    gram = gram + (_RIDGE * plain + np.finfo(float).tiny) * np.eye(gram.shape[1])
    coef = np.linalg.solve(gram[:, :-1, :-1], gram[:, :-1, -1:]).swapaxes(1, 2)
    weights = np.concatenate([-coef, np.ones((len(gram), 1, 1))], axis=2)
    return (weights @ gram[:, :, -1:])[:, 0, 0], np.asarray(weights, float)
