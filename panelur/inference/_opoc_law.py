"""The exact limit law of the point optimal covariate statistic, at any R-squared.

For a root 1 - c / T let dJ = -c J ds + dW, A = int J^2, C the same integral net of the
deterministic terms, Q = R2 / (1 - R2) and Z an independent standard normal. The limit is

    L = cbar^2 A + cbar J(1)^2 + g + Q (cbar^2 - 2 c cbar) C + 2 cbar sqrt(Q C) Z,

with g = 0 for an intercept. This is equation (7) of Kurozumi, Yamazaki and Hadri (2013) plus
cbar, a term that the printed equation lacks. Given Z's variance, L is a multiple of A plus a
quadratic form in xi = (J(1), int J, int s J). A change of measure removes A, which leaves a 3 by 3
determinant as the Laplace transform. That is inverted along a hyperbola near its saddle point.
"""

from dataclasses import dataclass

import numpy as np

from panelur.inference._continuous import ContinuousLaw, gauss_legendre
from panelur.inference._published import read_table
from panelur.numerics._types import Floats, Trend

_STEP = 0.1
_CONTOUR = _STEP * np.arange(72)
_BEND = np.tan(np.pi / 8)
_SADDLE_GRID = np.r_[np.geomspace(1e-24, 0.5, 120), 0.65, 0.8, 0.9, 0.95]
_MIN_Q = 1e-8
_BLOCK = 256


@dataclass(frozen=True, eq=False)
class PointOptimalLaw(ContinuousLaw):
    """The law of L. The parameters broadcast with each other and with the argument."""

    trend: Trend
    cbar: Floats | float
    r2: Floats | float
    c: Floats | float = 0.0

    @np.errstate(all="ignore")
    def cdf(self, x: Floats) -> Floats:
        q = np.maximum(np.divide(self.r2, 1 - self.r2), _MIN_Q)
        arrays = np.broadcast_arrays(np.clip(x, -1e14, 1e14), self.cbar, q, self.c)
        flat = np.reshape(arrays, (4, -1, 1))
        blocks = np.split(flat, range(_BLOCK, flat.shape[1], _BLOCK), axis=1)
        p = np.concatenate([_Transform(self.trend, *rest).invert(at) for at, *rest in blocks])
        return np.clip(p, 0, 1).reshape(arrays[0].shape)


def local_power(
    trend: Trend, cbar: Floats | float, r2: Floats | float, c: Floats, alpha: float = 0.05
) -> Floats:
    """Return the limiting probability of rejection when the root is 1 - c / T."""
    point = PointOptimalLaw(trend, cbar, r2).quantile(np.array(alpha))
    return PointOptimalLaw(trend, cbar, r2, c).cdf(point)


def optimal_cbar(trend: Trend, r2: Floats) -> Floats:
    """Return Juhl and Xiao's choice of cbar, linear between the rows of the table."""
    table = read_table("opoc", trend=trend)
    return np.interp(r2, table["r2"], table["cbar"])


def tabulated_power(trend: Trend, r2: Floats, c: Floats) -> Floats:
    """Return the power at 5% with the optimal cbar, bilinear in the table, for 0 <= c <= 15."""
    table = read_table("opoc", trend=trend)
    power = np.array([values for name, values in table.items() if name.startswith("power")])
    row = np.interp(np.nan_to_num(r2), table["r2"], np.arange(len(table["r2"])))
    i, j = np.minimum(row.astype(int), power.shape[1] - 2), np.clip(c, 0, 14).astype(int)
    low, high = (power[k, i] + (row - i) * (power[k, i + 1] - power[k, i]) for k in (j, j + 1))
    return np.where(np.isnan(r2), np.nan, low + (c - j) * (high - low))


@dataclass(frozen=True, eq=False)
class _Transform:
    """E exp(-s L), for parameters of shape (cases, 1) and s of shape (cases, nodes)."""

    trend: Trend
    cbar: Floats
    q: Floats
    c: Floats

    def invert(self, x: Floats) -> Floats:
        """Return P(L <= x): the integral of exp(s x) E exp(-s L) / (2 pi i s) over s."""
        centre, width = self._saddle(x)
        bend = _BEND * np.sign(x)  # towards the side where exp(s x) dies away
        s = centre + width * (1j * np.sinh(_CONTOUR) - bend * (np.cosh(_CONTOUR) - 1))
        ds = width * (1j * np.cosh(_CONTOUR) - bend * np.sinh(_CONTOUR))
        terms = (np.exp(s * x + self._log(s)) * ds / s).imag
        return (terms.sum(axis=-1) - terms[:, 0] / 2) * _STEP / np.pi

    @property
    def _quadratic(self) -> tuple[Floats, Floats]:
        """Return a and b in kappa^2 = c^2 + a s - b s^2."""
        cbar, q = self.cbar, self.q
        return 2 * cbar * (cbar + q * (cbar - 2 * self.c)), 4 * cbar**2 * q

    def _saddle(self, x: Floats) -> tuple[Floats, Floats]:
        """Return roughly where the integrand is least on the real axis, and its width there."""
        a, b = self._quadratic
        # The transform is finite at least for as long as kappa^2 is positive.
        grid = _SADDLE_GRID * (a + np.sqrt(a * a + 4 * b * self.c**2)) / (2 * b)
        height = grid * x - np.sqrt(self.c**2 + a * grid - b * grid**2) / 2 - np.log(grid)
        s = np.take_along_axis(grid, height.argmin(axis=-1, keepdims=True), axis=-1)
        kappa2 = self.c**2 + a * s - b * s * s
        curvature = 1 / s**2 + (4 * b * kappa2 + (a - 2 * b * s) ** 2) / (8 * kappa2**1.5)
        return s, 1 / np.sqrt(curvature)

    def _log(self, s: np.ndarray) -> np.ndarray:
        a, b = self._quadratic
        kappa = np.sqrt(self.c**2 + a * s - b * s * s)
        on_c = (kappa * kappa - self.c**2) / 2 - s * self.cbar**2  # minus C's coefficient
        form = on_c * self._explained() - s * self._ends()
        form[0, 0] += (kappa - self.c) / 2
        m = -2 * np.einsum("ik...,kj...->ij...", _covariance(kappa), form)
        m[range(3), range(3)] += 1
        det = (m[0] * np.cross(m[1], m[2], axis=0)).sum(axis=0)
        # The determinant is positive on the real axis, and its phase is followed from there.
        return (self.c - kappa - np.log(np.abs(det)) - 1j * np.unwrap(np.angle(det))) / 2

    def _explained(self) -> Floats:
        """Return P with xi' P xi = A - C."""
        block = [[1, 0], [0, 0]] if self.trend == "c" else [[4, -6], [-6, 12]]
        return np.pad(np.array(block, float), (1, 0))[..., None, None]

    def _ends(self) -> Floats:
        """Return U with xi' U xi = cbar J(1)^2 + g."""
        cbar = self.cbar
        u = np.zeros((3, 3, *cbar.shape))
        u[0, 0] = cbar
        if self.trend == "ct":
            u[0, 0] += 1
            slope = np.array([1 + cbar, 0 * cbar, cbar**2])
            u -= slope[:, None] * slope / (1 + cbar + cbar**2 / 3)
        return u


def _covariance(kappa: np.ndarray) -> np.ndarray:
    """Return the covariance (3, 3, ...) of xi when J reverts at the rate ``kappa``.

    Each element of xi integrates the past shocks, at age v, with the weights f1 = exp(-kappa v),
    f2 = (1 - f1) / kappa and f3 = f2 + (f2 - v) / kappa.
    """
    r, decay = 1 / kappa, np.exp(-kappa)
    mean_1, aged_1, v11 = r * (1 - decay), r * (r - (1 + r) * decay), r * (1 - decay * decay) / 2
    v12, aged_2 = r * (mean_1 - v11), r * (1 / 2 - aged_1)
    v22 = r * (r * (1 - mean_1) - v12)
    v13, v23 = (1 + r) * v12 - r * aged_1, (1 + r) * v22 - r * aged_2
    v33 = (1 + r) * v23 - r * ((1 + r) * aged_2 - r / 3)
    out = np.array([[v11, v12, v13], [v12, v22, v23], [v13, v23, v33]])
    if (small := np.abs(kappa) < 1).any():  # there the closed forms cancel
        v, weights = gauss_legendre(8)
        k = kappa[small][:, None]
        f2 = -np.expm1(-k * v) / k
        f = np.array([1 - k * f2, f2, f2 + (f2 - v) / k])
        out[:, :, small] = (f[:, None] * f) @ weights
    return out
