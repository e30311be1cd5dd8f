"""The autoregressions that the sieve bootstraps filter differences with."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.numerics._autoregression import ar_residuals, autoregress, yule_walker
from panelur.numerics._factors import principal_components
from panelur.numerics._pooled_autoregression import pooled_yule_walker
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints

_MAX_FACTORS = 3
_SERIES_PER_FACTOR = 4  # and as many periods
_FILLING_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Sieve:
    """Series as autoregressions of their own, plus loadings on factors that are autoregressions."""

    phi: Floats  # (lag, replications, series + factors)
    shocks: Floats  # (replications, series + factors, periods)
    loadings: Floats | None = None  # (replications, units, factors); the units come first

    @classmethod
    def separate(cls, u: Floats, orders: Ints) -> Self:
        """Fit each series of ``u`` (replications, series, periods) on its own."""
        phi = yule_walker(u, orders)
        return cls(phi, ar_residuals(u, phi))

    @classmethod
    def pooled(cls, u: Floats, orders: Ints, spans: Spans, n_units: int, demeaned: bool) -> Self:
        """Fit the first ``n_units`` series as a panel, and the others on their own.

        Separate fits fail in two ways. A test that searches its lags skips small coefficients, so
        their noise reaches it as serial correlation that the data do not have. And where factors
        and the units' own parts differ in persistence, separate fits misstate the correlation
        between the levels. So factors get their own autoregressions, and the rest is shrunk.
        """
        units = slice(n_units)
        loadings, factors = _common_part(u[:, units], spans.take(units))
        own = spans.take(units).clear_outside(u[:, units] - loadings @ factors)
        others = np.concatenate([u[:, n_units:], factors], axis=1)
        longest, periods = orders.max(keepdims=True), np.array([spans.n_periods])
        fits = [pooled_yule_walker(own, orders[units], spans.lengths[units], demeaned)]
        # One series says little about its own dynamics, so the units' mean fit serves as a guess.
        like = np.nan_to_num(fits[0]).mean(axis=-1)[..., None, None]
        fit = pooled_yule_walker(others[:, :, None], longest, periods, demeaned, like)
        fits.append(fit[..., 0])
        phi = np.nan_to_num(np.concatenate(fits, axis=-1))  # a factor that is not needed is zero
        return cls(phi, ar_residuals(np.concatenate([own, others], axis=1), phi), loadings)

    def run(self, shocks: Floats) -> Floats:
        """Return the series that other shocks would have given."""
        u = autoregress(shocks, self.phi)
        if self.loadings is None:
            return u
        n_units, n_factors = self.loadings.shape[-2:]
        series = u.shape[1] - n_factors
        u[:, :n_units] += self.loadings @ u[:, series:]
        return u[:, :series]


def _common_part(u: Floats, spans: Spans) -> tuple[Floats, Floats]:
    """Return loadings and factors of the standardised units, as many as Bai and Ng's IC2 picks."""
    most = min(_MAX_FACTORS, min(u.shape[1:]) // _SERIES_PER_FACTOR)
    scale = np.sqrt(np.vecdot(u, u) / spans.lengths)[..., None]
    z = u / scale
    components = principal_components(z, most, "ic2")
    if not spans.is_balanced:  # fill in what is missing from the fit, and fit again
        for _ in range(_FILLING_ROUNDS - 1):
            filled = np.where(spans.mask(), z, components.common())
            components = principal_components(filled, most, "ic2")
    return components.loadings * scale, components.factors
