"""The laws behind the published critical values, simulated from a fixed stream."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from panelur.breaks._kt_kernel import KTKernel, row_ends
from panelur.breaks._lm_kernel import DateSearch, LMKernel
from panelur.breaks._regimes import candidate_dates
from panelur.breaks._running_sums import blocks
from panelur.inference._laws import Empirical, Law
from panelur.inference._runner import FIXED_STREAM
from panelur.inference._samplers import GaussianNull, normals
from panelur.inference._simulation import simulate
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend

_DRAWS = 20_000
# Lee and Strazicich's tables are for 100 periods.
_TABLE_PERIODS = 100
# The longest panels whose smallest Z is simulated, by number of breaks. Its law moves slowly.
_KT_PERIODS = {1: 150, 2: 50}


@dataclass(frozen=True, eq=False)
class _Fixed(Law):
    """A simulated law that stands for a table, so that it reports no draws."""

    law: Empirical

    def cdf(self, x: Floats) -> Floats:
        return self.law.cdf(x)

    def quantile(self, q: Floats) -> Floats:
        return self.law.quantile(q)


def lee_strazicich_law(kernel: LMKernel, n_periods: int) -> Law:
    """Return the law of the t-ratio of a Gaussian walk without lags, as in the papers' tables."""
    regression, dates = kernel.regression, kernel.dates
    if isinstance(dates, DateSearch):
        count, gap = dates.choices.shape[1], regression.terms_per_break + 1
        first, last = _stretched(dates.choices, n_periods, _TABLE_PERIODS, earliest=2, gap=gap)
        n_periods, dates = _TABLE_PERIODS, DateSearch(candidate_dates(first, last, count, gap))
    walks = GaussianNull(Spans.full(1, n_periods))
    plain = LMKernel(regression, LagRule.common(0, 1), dates)
    return _Fixed(simulate(plain, walks, _DRAWS, FIXED_STREAM)["t"])


def smallest_z_law(kernel: KTKernel, n_periods: int) -> Law:
    """Return the law of Karavias and Tzavalis's smallest Z, as the units grow in number."""
    count, gap = kernel.choices.shape[1], 1 if kernel.trend == "c" else 2
    length = min(n_periods, _KT_PERIODS[count])
    first, last = _stretched(kernel.choices, n_periods, length, earliest=gap, gap=gap)
    return _smallest_normal(kernel.trend, length, first, last, count, gap)


def _stretched(
    choices: Ints, n_periods: int, length: int, earliest: int, gap: int
) -> tuple[int, int]:
    """Return the first and the last date at the same shares of another sample, if it has room."""
    first, last = (
        round((date + 1) * length / n_periods) - 1 for date in (choices.min(), choices.max())
    )
    count = choices.shape[1]
    first = min(max(first, earliest), length - 1 - gap * count)
    return first, max(min(last, length - 1 - gap), first + gap * (count - 1))


@functools.lru_cache(maxsize=16)
def _smallest_normal(trend: Trend, length: int, first: int, last: int, count: int, gap: int) -> Law:
    """Simulate the minimum of normals whose covariances are proportional to tr(A(b) A(b'))."""
    kernel = KTKernel.of(trend, candidate_dates(first, last, count, gap), length)
    forms = functools.cache(_quadratic_forms)
    a = np.empty((len(kernel.choices), (length - 1) ** 2))
    for row, ends, bias in zip(a, row_ends(kernel.choices, length), kernel.bias, strict=True):
        parts = (forms(rows, trend) for rows in np.diff(ends))
        row[:] = block_diag(*(cross - bias * square for cross, square in parts)).ravel()
    a /= np.linalg.norm(a, axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(a @ a.T)
    root = (vectors * np.sqrt(np.maximum(values, 0))).T.astype(np.float32)
    rng, draws = FIXED_STREAM.generator(), np.empty(_DRAWS)
    for block in blocks(_DRAWS, len(root), 500):
        shocks = normals(rng, len(draws[block]), len(root)).astype(np.float32)
        draws[block] = (shocks @ root).min(axis=1)
    return _Fixed(Empirical(draws))


def _quadratic_forms(rows: int, trend: Trend) -> tuple[Floats, Floats]:
    """Return (L'Q + QL) / 2 and L'QL for one regime, where L cumulates earlier shocks."""
    lq = ols_detrend(np.triu(np.ones((rows, rows)), 1), trend)
    later = lq[:, ::-1].cumsum(axis=1)[:, ::-1] - lq
    return (lq + lq.T) / 2, later
