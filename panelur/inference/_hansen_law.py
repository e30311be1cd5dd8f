"""Hansen's (1995) limit law: a mixture of the Dickey-Fuller law and the normal."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from panelur.inference._continuous import ContinuousLaw
from panelur.inference._mackinnon import DickeyFuller
from panelur.numerics._types import Floats, Trend

_SCORES = np.linspace(-12, 12, 481)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@dataclass(frozen=True, eq=False)
class HansenLaw(ContinuousLaw):
    """The law of rho DF + sqrt(1 - rho^2) Z; ``rho2`` broadcasts with the argument."""

    trend: Trend
    rho2: Floats

    @np.errstate(all="ignore")
    def cdf(self, x: Floats) -> Floats:
        t, law = np.asarray(x)[..., None], DickeyFuller(self.trend)
        rho, rest = np.sqrt(self.rho2)[..., None], np.sqrt(1 - self.rho2)[..., None]
        # Average over the part with the smaller weight, which keeps the integrand smooth.
        over_normal = law.cdf((t - rest * _SCORES) / rho)
        over_df = special.ndtr((t - rho * law.quantile(special.ndtr(_SCORES))) / rest)
        return np.minimum(np.where(rho > rest, over_normal, over_df) @ _WEIGHTS, 1)
