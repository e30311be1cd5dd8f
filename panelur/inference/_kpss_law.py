"""The exact limit law of the KPSS statistic.

The limit is a sum of chi-square variables with weights 1 / z^2, z running over the zeros of a
known determinant D. Smirnov's formula gives its upper tail as an alternating sum of integrals
between those zeros, and stays accurate however small the probability is.
"""

import functools
from dataclasses import dataclass

import numpy as np

from panelur.inference._continuous import ContinuousLaw
from panelur.numerics._types import Floats, Trend

_INTERVALS = 40
_NODES = 48
_SMALLEST = 0.002  # below this the lower tail holds less than 1e-20


@dataclass(frozen=True)
class KPSSLaw(ContinuousLaw):
    """The integral of a squared Brownian bridge, of the first or (``"ct"``) the second level."""

    trend: Trend

    def survival(self, x: Floats) -> Floats:
        rates, weights = _smirnov_terms(self.trend)
        tail = np.exp(-np.maximum(x, _SMALLEST)[..., None] * rates) @ weights
        return np.where(x <= _SMALLEST, 1.0, np.minimum(tail, 1))

    def cdf(self, x: Floats) -> Floats:
        return 1 - self.survival(x)


@functools.cache
def _smirnov_terms(trend: Trend) -> tuple[Floats, Floats]:
    """Return r and w with P(KPSS > x) = sum w exp(-r x)."""
    k = np.arange(1.0, _INTERVALS + 1)[:, None]
    if trend == "c":
        low, high = (2 * k - 1) * np.pi, 2 * k * np.pi
    else:
        root = (k + 0.5) * np.pi
        for _ in range(20):  # the k-th positive root of tan(x) = x
            root = k * np.pi + np.arctan(root)
        low, high = 2 * k * np.pi, 2 * root
    # Chebyshev's nodes absorb the inverse square roots at both ends.
    angle = (np.arange(_NODES) + 0.5) * np.pi / _NODES
    half = (high - low) / 2
    z = low + half * (1 - np.cos(angle))
    d = np.sin(z) / z if trend == "c" else 12 * (2 - z * np.sin(z) - 2 * np.cos(z)) / z**4
    weights = (-1) ** (k + 1) * 2 * half * np.sin(angle) / (_NODES * z * np.sqrt(-d))
    return (z * z / 2).ravel(), weights.ravel()
