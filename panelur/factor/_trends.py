"""Bai and Ng's (2004) tests of the number of stochastic trends among the common factors."""

import functools
import math
from typing import Literal

import numpy as np
import pandas as pd

from panelur.inference._laws import Empirical, Law
from panelur.inference._mackinnon import DickeyFuller
from panelur.inference._runner import FIXED_STREAM, chunk_size
from panelur.numerics._adf import adf
from panelur.numerics._cholesky import factor_columns, solve_lower
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._long_run import kernel_weights
from panelur.numerics._regression import lag_windows, least_squares
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Trend

MQTest = Literal["MQc", "MQf"]
LEVEL = 0.05

_DRAWS = 5_000
# Longer samples use this length's law, whose quantiles are within a few per cent of the limit's.
_LONGEST = 1_000
_SPARE_ROWS = 5


def truncation_lag(n_units: int, periods: int) -> int:
    """Return Bai and Ng's J."""
    return 4 * math.ceil((min(n_units, periods) / 100) ** 0.25)


def _var_coefficients(y: Floats, order: int) -> Floats:
    """Fit a VAR without intercept to ``y`` (draws, m, T); return (draws, m, order * m)."""
    windows = lag_windows(y, order).swapaxes(1, 2)
    lagged = windows[:, 1:].reshape(len(y), 1, -1, windows.shape[-1])
    return least_squares(windows[:, 0], lagged).coef


def _filtered(y: Floats, coef: Floats, order: int) -> Floats:
    """Return y(t) - A1 y(t-1) - ... for the periods that have all their lags."""
    windows = lag_windows(y, order).swapaxes(1, 2)
    return windows[:, 0] - coef @ windows[:, 1:].reshape(len(y), -1, windows.shape[-1])


@np.errstate(all="ignore")
def mq_statistic(y: Floats, test: MQTest, lags: int) -> Floats:
    """Return T (nu - 1) for ``y`` (draws, m, T); ``lags`` is J for MQc, the VAR order for MQf."""
    from scipy import ndimage

    periods, correction = y.shape[-1], np.zeros((1, 1))
    if test == "MQc":
        x = _filtered(y, _var_coefficients(y, 1), 1)
        weights = np.concatenate([[0], kernel_weights("bartlett", lags + 1, periods - 1)])
        past = ndimage.convolve1d(x, weights, mode="constant", origin=-(len(weights) // 2))
        correction = past @ x.mT  # the sum over j of w(j) x(t-j) x(t)'
    elif lags:
        y = _filtered(y, _var_coefficients(np.diff(y), lags), lags)
    a = y[..., 1:] @ y[..., :-1].mT - correction
    # With B = L L', the eigenvalues of S B^-1 are those of the symmetric L^-1 S L^-T.
    lower = factor_columns(y[..., :-1])
    half = solve_lower(lower, ((a + a.mT) / 2).T)
    whitened = solve_lower(lower, half.swapaxes(0, 1)).T
    smallest = np.linalg.eigvalsh(np.nan_to_num(whitened))[:, 0]
    return np.where(np.isfinite(whitened).all(axis=(1, 2)), periods * (smallest - 1), np.nan)


@functools.lru_cache(maxsize=256)
def mq_law(test: MQTest, m: int, periods: int, trend: Trend, lags: int) -> Empirical:
    """Simulate the statistic on ``m`` independent random walks of this length."""

    def chunk(rng: np.random.Generator, size: int) -> Floats:
        walks = rng.standard_normal((size, m, periods)).cumsum(axis=-1)
        return mq_statistic(ols_detrend(walks, trend), test, lags)

    chunks = FIXED_STREAM.branch(m, periods, lags).run(chunk, _DRAWS, chunk_size(m * periods))
    return Empirical(np.concatenate(list(chunks)))


def factor_tests(
    factors: Floats, trend: Trend, rule: LagRule, n_units: int, var_lags: int
) -> pd.DataFrame:
    """Test ``factors`` (r, T) for each number of trends, from r down to one."""
    r, periods = factors.shape
    rows: dict[tuple[str, int], list[float]] = {}

    def add(test: str, m: int, value: Floats, law: Law) -> None:
        rows[test, m] = [value[0], law.cdf(value)[0], *law.critical_values("left")]

    if r == 1:
        t = adf(factors[None], Spans.full(1, periods), trend, rule).tstat()[0]
        add("ADF", 1, t, DickeyFuller(trend))
    f = ols_detrend(factors, trend)
    rotated = np.linalg.eigh(f @ f.T)[1][:, ::-1].T @ f
    orders: dict[MQTest, int] = {"MQc": truncation_lag(n_units, periods), "MQf": var_lags}
    for test, lags in orders.items():
        order = 1 if test == "MQc" else lags
        for m in range(r, 0, -1):
            if m * max(order, 1) + order + _SPARE_ROWS > periods:
                rows[test, m] = [np.nan] * 5
                continue
            law = mq_law(test, m, min(periods, _LONGEST), trend, lags)
            add(test, m, mq_statistic(rotated[None, :m], test, lags), law)
    index = pd.MultiIndex.from_tuples(list(rows), names=["test", "trends"])
    columns = ["statistic", "pvalue", "cv_1", "cv_5", "cv_10"]
    return pd.DataFrame(np.reshape(list(rows.values()), (-1, 5)), index, columns)


def count_trends(pvalues: pd.Series) -> int:
    """Return the first number of trends, counting down, that is not rejected."""
    return int(max(pvalues.index[~(pvalues <= LEVEL)], default=0))
