"""What the tests that are built on KPSS statistics share."""

import numpy as np

from panelur.numerics._single import accumulate, dot
from panelur.numerics._spans import Spans
from panelur.numerics._terms import COLLINEAR, Terms
from panelur.numerics._types import Floats, Trend

# The mean and variance of the KPSS statistic's limit (Hadri 2000).
KPSS_MOMENTS: dict[Trend, tuple[float, float]] = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}


def partial_sum_squares(resid: Floats) -> Floats:
    """Return the sum of the squared partial sums of ``resid`` (..., periods)."""
    sums = accumulate(resid.copy(order="K"))
    return dot(sums, sums)


def standardise_kpss(mean: Floats, n_units: int, trend: Trend) -> Floats:
    """Turn the mean of independent KPSS statistics into a standard normal one."""
    centre, variance = KPSS_MOMENTS[trend]
    return (mean - centre) * np.sqrt(n_units / variance)


def root_bound(spans: Spans) -> float:
    """Return the largest root that counts as stationary: Sul, Phillips and Choi's 1 - 1 / sqrt(T).

    Without a bound the null would follow the data all the way to a unit root, and never reject.
    """
    return float(1 - 1 / np.sqrt(spans.lengths.mean()))


def exact_moments(terms: Terms, spans: Spans) -> tuple[Floats, Floats]:
    """Return the mean and the variance of each unit's KPSS ratio, for Gaussian white noise.

    The ratio divides by the degrees of freedom v. With M the residual maker of the terms, C the
    cumulating matrix and A = M C'C M / T^2, they are tr A and 2 (v tr A^2 - (tr A)^2) / (v + 2).
    """
    first, kind = spans.patterns
    columns, moments = terms.columns(spans.n_periods), []
    for observed in spans.take(first).mask():
        basis, sizes, _ = np.linalg.svd(columns[:, observed].T, full_matrices=False)
        q = basis[:, sizes > COLLINEAR * sizes[0]]
        (n, rank), cq = q.shape, q.cumsum(axis=0)
        # M = I - q q', and C'C has the entries min(i, j), so no T by T matrix is needed.
        kq, m = cq[::-1].cumsum(axis=0), np.arange(1.0, n + 1)
        trace = (m.sum() - np.sum(cq**2)) / n**2
        square = m**2 @ (2 * (n - m) + 1) - 2 * np.sum(kq**2) + np.sum((cq.T @ cq) ** 2)
        v = n - rank
        moments.append([trace, 2 * (v * square / n**4 - trace**2) / (v + 2)])
    mean, variance = np.transpose(moments)
    return mean[kind], variance[kind]
