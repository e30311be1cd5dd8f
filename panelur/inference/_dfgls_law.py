"""The exact limit law of the DF-GLS t-ratio, under the null and local alternatives.

With V the GLS-detrended limit process, t = (v^2 - 1) / (2 sqrt(D)), where v = V(1) and D is the
integral of V^2. Given v, the Laplace transform of D has a closed form. It is inverted along a
parabola through its saddle point, and the result is integrated over v.

With a trend, V(s) = B(s) - 3 (1 - l) m s for the bridge B and m = int s B. So v is a multiple of
m, and D = int (B - 3 m s)^2 + 3 l^2 m^2, of which only the first part is inverted.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from panelur.inference._continuous import ContinuousLaw, gauss_legendre
from panelur.numerics._detrend import GLS_CBAR
from panelur.numerics._types import Floats, Trend

_L = (1 + GLS_CBAR["ct"]) / (1 + GLS_CBAR["ct"] + GLS_CBAR["ct"] ** 2 / 3)
_V_PER_M = 3 * (1 - _L)

_END_NODES = 64
_CONTOUR = 0.4 * np.arange(32)  # in units of 1 / sqrt(d)
_BOUNDS = (1e-8, 60.0)  # D lies within these, to rounding
_BLOCK = 16
_SPLINE_NODES = np.linspace(-15, 1.4, 329)  # larger batches than this are interpolated, to 1e-6


@dataclass(frozen=True)
class DFGLSLaw(ContinuousLaw):
    """The limit of the DF-GLS statistic when the root is 1 - c / T."""

    trend: Trend
    c: float = 0.0

    def cdf(self, x: Floats) -> Floats:
        if self.c or np.size(x) <= len(_SPLINE_NODES):
            return self._invert(x)
        inside, p = (x > _SPLINE_NODES[0]) & (x < _SPLINE_NODES[-1]), np.empty(x.shape)
        p[inside] = special.ndtr(_null_scores(self.trend)(x[inside]))
        p[~inside] = self._invert(x[~inside])
        return p

    @np.errstate(all="ignore")
    def _invert(self, x: Floats) -> Floats:
        flat = np.clip(np.ravel(x), -1e3, 1e3)
        blocks = np.split(flat, range(_BLOCK, len(flat), _BLOCK))
        beyond = np.concatenate([self._beyond(t[:, None]) for t in blocks])
        return np.clip(np.where(flat > 0, 1 - beyond, beyond), 0, 1).reshape(np.shape(x))

    def _beyond(self, t: Floats) -> Floats:
        """Return the probability of a value with the sign of ``t`` and further from zero."""
        floor = 0.0 if self.trend == "c" else np.sqrt(3) * _L / _V_PER_M  # sqrt(D) >= floor * v
        edge = floor * t + np.hypot(floor * t, 1)
        reach = np.where(t > 0, 7.0 if self.trend == "c" else 2.5, -edge)
        u, weights = gauss_legendre(_END_NODES)
        v = edge + reach * u * u  # the nodes crowd where the integrand falls to zero
        d = np.clip(((v * v - 1) / (2 * t)) ** 2 - (floor * v) ** 2, *_BOUNDS)
        return 2 * (self._joint(v, d) * np.abs(reach) * 2 * u) @ weights

    def _joint(self, v: Floats, d: Floats) -> Floats:
        """Return the density of v times the conditional probability of at most ``d``."""
        end = v if self.trend == "c" else 3 * v / _V_PER_M
        saddle = np.maximum((1 + end * end) / (2 * d), 2 / np.sqrt(d))
        kappa = saddle[..., None] + 1j * _CONTOUR / np.sqrt(d)[..., None]
        exponent, factor = self._transform(v[..., None], kappa)
        terms = (np.exp(kappa * kappa * d[..., None] / 2 + exponent) * factor / kappa).real
        return (2 * terms.sum(axis=-1) - terms[..., 0]) * _CONTOUR[1] / (np.pi * np.sqrt(d))

    def _transform(self, v: Floats, kappa: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the same for exp(-D kappa^2 / 2), as an exponent and a factor."""
        c = self.c
        k = np.sqrt(kappa * kappa + c * c) if c else kappa
        decay = np.exp(-2 * k)
        coth = (1 + decay) / (1 - decay)
        factor = np.sqrt(k / np.pi) / np.sqrt(1 - decay)
        if self.trend == "c":
            return (c - k - v * v * (k * coth + c)) / 2, factor
        scaled_variance = 1 / 3 - (k * coth - 1) / (k * k)  # k^2 times that of m
        spread = 1 + c + c * c / 3  # from integrating out the end point, which B does not involve
        precision = k * k / scaled_variance - 3 * kappa * kappa - c**4 / spread
        factor = factor * k / (np.sqrt(scaled_variance * spread) * _V_PER_M)
        return (c - k - (v / _V_PER_M) ** 2 * precision) / 2, factor


@functools.cache
def _null_scores(trend: Trend) -> Callable[[Floats], Floats]:
    from scipy.interpolate import CubicSpline

    return CubicSpline(_SPLINE_NODES, special.ndtri(DFGLSLaw(trend).cdf(_SPLINE_NODES)))
