"""The bias-corrected pooled autoregression of Moon and Perron (2004) and Bai and Ng (2010)."""

from dataclasses import dataclass

import numpy as np

from panelur.numerics._prewhitened import Variances
from panelur.numerics._types import Floats


def total(u: Floats, v: Floats) -> Floats:
    """Return the sum of u v over units and periods, for each replication."""
    return np.vecdot(u, v).sum(axis=-1)


def pooled_residuals(y: Floats, lagged: Floats) -> Floats:
    """Return the residuals of ``y`` on ``lagged``, with one slope for all units."""
    return y - (total(y, lagged) / total(lagged, lagged))[:, None, None] * lagged


@dataclass(frozen=True, eq=False)
class PooledAR:
    """Sums over N units and T pairs of adjacent levels e, in units of the mean long-run variance.

    The papers' omega^2 is thus one, and their phi^4 is the mean square of the units' ratios to it.
    """

    n: int
    periods: int
    cross: Floats  # sum of e(t-1) (e(t) - e(t-1)) / (N T)
    lagged: Floats  # sum of e(t-1)^2 / (N T^2)
    current: Floats  # sum of e(t)^2 / (N T^2)
    sigma2: Floats
    phi4: Floats

    @classmethod
    def of(cls, e: Floats, variances: Variances) -> "PooledAR":
        n, periods = e.shape[1], e.shape[2] - 1
        omega2 = variances.long_run.mean(axis=-1)
        size = n * periods * omega2
        return cls(
            n,
            periods,
            total(e[..., :-1], np.diff(e)) / size,
            total(e[..., :-1], e[..., :-1]) / (size * periods),
            total(e[..., 1:], e[..., 1:]) / (size * periods),
            variances.short_run.mean(axis=-1) / omega2,
            ((variances.long_run / omega2[:, None]) ** 2).mean(axis=-1),
        )

    def without_trend(self) -> tuple[Floats, Floats, Floats]:
        """Return the coefficient, t and Sargan-Bhargava statistics: Pa or ta, Pb or tb, PMSB."""
        one_sided = (1 - self.sigma2) / 2
        h = np.sqrt(self.n) * (self.cross - one_sided) / self.lagged  # sqrt(N) T (rho+ - 1)
        return (
            h / np.sqrt(2 * self.phi4),
            h * np.sqrt(self.lagged / self.phi4),
            np.sqrt(self.n) * (self.current - 1 / 2) / np.sqrt(self.phi4 / 3),
        )

    def with_trend(self) -> tuple[Floats, Floats, Floats]:
        """Return the same for levels that were cumulated from demeaned differences."""
        h = np.sqrt(self.n) * (self.cross / self.lagged + 3 * self.sigma2)
        spread = self.phi4 * self.sigma2**2
        return (
            h / np.sqrt(36 / 5 * spread),
            h * np.sqrt(5 / 6 * self.lagged / spread),
            np.sqrt(self.n) * (self.current - 1 / 6) / np.sqrt(self.phi4 / 45),
        )
