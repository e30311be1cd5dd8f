"""MacKinnon's (1994) limit law of the Dickey-Fuller t-ratio, for arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from panelur.inference._laws import Law
from panelur.numerics._types import Floats, Trend


def mackinnon_scores(t: Floats, trend: Trend) -> Floats:
    """Return the normal quantiles of the p-values, so that extreme ones keep their digits.

    The fitted polynomials turn back outside a range, so ``t`` is held within it.
    """
    from statsmodels.tsa import adfvalues  # its own function takes one number at a time

    case = "nc" if trend == "n" else trend
    low, switch, high = (getattr(adfvalues, f"tau_{k}_{case}")[0] for k in ("min", "star", "max"))
    small, large = (getattr(adfvalues, f"tau_{case}_{k}")[0] for k in ("smallp", "largep"))
    t = np.clip(t, low, high)
    return np.where(t <= switch, polyval(t, small), polyval(t, large))


@dataclass(frozen=True)
class DickeyFuller(Law):
    """The limit law of the Dickey-Fuller t-ratio."""

    trend: Trend

    def cdf(self, x: Floats) -> Floats:
        return special.ndtr(mackinnon_scores(x, self.trend))

    def quantile(self, q: Floats) -> Floats:
        grid = np.linspace(-8, 4, 2401)
        return np.interp(special.ndtri(q), mackinnon_scores(grid, self.trend), grid)
