"""The bias-corrected pooled autoregression of Moon and Perron (2004) and Bai and Ng (2010)."""

from dataclasses import dataclass

import numpy as np

from panelur.numerics._prewhitened import Variances
from panelur.numerics._types import Floats, Ints


def total(u: Floats, v: Floats) -> Floats:
    """Return the sum of u v over units and periods, for each replication."""
    return np.vecdot(u, v).sum(axis=-1)


def pooled_residuals(y: Floats, lagged: Floats) -> Floats:
    """Return the residuals of ``y`` on ``lagged``, with one slope for all units."""
    return y - (total(y, lagged) / total(lagged, lagged))[:, None, None] * lagged


def adjacent_pairs(e: Floats, pairs: Ints) -> tuple[Floats, Floats]:
    """Return e(t) and e(t-1) of closed-up levels, zero beyond each unit's number of ``pairs``."""
    used = np.arange(e.shape[-1] - 1) < pairs[:, None]
    return (e[..., 1:], e[..., :-1]) if used.all() else (e[..., 1:] * used, e[..., :-1] * used)


@dataclass(frozen=True, eq=False)
class PooledAR:
    """Sums over the units and their m pairs of adjacent levels e, in units of the mean omega^2.

    With N units of T pairs each, ``w2`` is the papers' N T^2 omega^2, ``f2`` their N T^2 phi^4,
    and ``(w1 - s) / 2`` their N T lambda.
    """

    cross: Floats  # A, the sum of e(t-1) (e(t) - e(t-1))
    lagged: Floats  # B, the sum of e(t-1)^2
    current: Floats  # M, the sum of e(t)^2
    s: Floats  # the sum over units of m sigma^2
    w1: Floats  # of m omega^2
    w2: Floats  # of m^2 omega^2
    f2: Floats  # of m^2 omega^4
    f4: Floats  # of m^4 omega^4

    @classmethod
    def of(cls, current: Floats, lagged: Floats, pairs: Ints, variances: Variances) -> "PooledAR":
        size, m = variances.long_run.mean(axis=-1), pairs.astype(float)
        omega2 = variances.long_run / size[:, None]
        return cls(
            cross=total(lagged, current - lagged) / size,
            lagged=total(lagged, lagged) / size,
            current=total(current, current) / size,
            s=variances.short_run @ m / size,
            w1=omega2 @ m,
            w2=omega2 @ m**2,
            f2=omega2**2 @ m**2,
            f4=omega2**2 @ m**4,
        )

    def without_trend(self) -> tuple[Floats, Floats, Floats]:
        """Return the coefficient, t and Sargan-Bhargava statistics: Pa or ta, Pb or tb, PMSB."""
        h = self.cross - (self.w1 - self.s) / 2  # B (rho+ - 1)
        return (
            h * self.w2 / (self.lagged * np.sqrt(2 * self.f2)),
            h * np.sqrt(self.w2 / (self.lagged * self.f2)),
            (self.current - self.w2 / 2) / np.sqrt(self.f4 / 3),
        )

    def with_trend(self) -> tuple[Floats, Floats, Floats]:
        """Return the same for levels that were cumulated from demeaned differences."""
        h = (self.cross * self.w2 / (self.lagged * self.s) + 3) * self.w2 / np.sqrt(self.f4)
        return (
            h * np.sqrt(5 / 36),
            h * np.sqrt(5 * self.lagged / (6 * self.w2)),
            (self.current - self.w2 / 6) / np.sqrt(self.f4 / 45),
        )
