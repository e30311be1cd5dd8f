"""The autoregressions that the sieve bootstraps filter differences with."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.inference._differences import Differences, factor_model
from panelur.numerics._autoregression import (
    STATIONARY,
    ar_residuals,
    autocorrelations,
    autoregress,
    from_partials,
    levinson,
    partial_autocorrelations,
    yule_walker,
)
from panelur.numerics._pooled_autoregression import pooled_yule_walker
from panelur.numerics._steps import Steps
from panelur.numerics._types import Floats, Ints

# A few rounds undo most of what closing up does to the first lags, and stop short of magnifying
# the noise in the later ones, of which closed-up series say little.
_REOPENING_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Sieve:
    """Series as autoregressions of their own, plus loadings on factors that are autoregressions."""

    phi: Floats  # (lag, replications, series + factors)
    shocks: Floats  # (replications, series + factors, periods)
    loadings: Floats | None = None  # (replications, units, factors); the units come first

    @classmethod
    def separate(cls, data: Differences, orders: Ints) -> Self:
        """Fit each unit and each extra variable on its own; ``orders`` covers both."""
        u, n_units = data.completed(), data.steps.spans.n_units
        if data.steps.is_plain or not orders.any():
            phi = yule_walker(u, orders)
        else:
            fits = [_separate_fit(data.steps.restore(data.units), orders[:n_units], data.steps)]
            if len(orders) > n_units:
                fits.append(_separate_fit(u[:, n_units:], orders[n_units:], data.steps.shared(1)))
            phi = np.concatenate(fits, axis=-1)
        return cls(phi, ar_residuals(u, phi))

    @classmethod
    def pooled(cls, data: Differences, orders: Ints) -> Self:
        """Fit the units as a panel, and the extra variables on their own.

        Separate fits fail in two ways. A test that searches its lags skips small coefficients, so
        their noise reaches it as serial correlation that the data do not have. And where factors
        and the units' own parts differ in persistence, separate fits misstate the correlation
        between the levels. So factors get their own autoregressions, and the rest is shrunk.
        """
        steps, model = data.steps, factor_model(data.units, data.steps)
        own = steps.restore(model.own)
        others = data.restore_common(np.concatenate([data.extras, model.factors], axis=1))
        own_phi = _pooled_fit(own, orders[: steps.spans.n_units], steps)
        # One series says little about its own dynamics, so the units' mean fit serves as a guess.
        like = own_phi.mean(axis=-1)[..., None, None]
        longest, shared = orders.max(keepdims=True), steps.shared(1)
        other_phi = _pooled_fit(others[:, :, None], longest, shared, like)[..., 0]
        phi = np.concatenate([own_phi, other_phi], axis=-1)
        return cls(phi, ar_residuals(np.concatenate([own, others], axis=1), phi), model.loadings)

    def run(self, shocks: Floats) -> Floats:
        """Return the series that other shocks would have given."""
        u = autoregress(shocks, self.phi)
        if self.loadings is None:
            return u
        n_units, n_factors = self.loadings.shape[-2:]
        series = u.shape[1] - n_factors
        u[:, :n_units] += self.loadings @ u[:, series:]
        return u[:, :series]


def _separate_fit(u: Floats, orders: Ints, steps: Steps) -> Floats:
    """Fit restored differences by Yule and Walker's equations, allowing for terms and holes."""
    partials = partial_autocorrelations(yule_walker(steps.closed(u), orders))
    used = np.arange(len(partials))[:, None] < orders
    partials += (steps.excess_bias(len(partials)) * used)[:, None]
    return on_calendar(from_partials(np.clip(partials, -STATIONARY, STATIONARY)), orders, steps)


def _pooled_fit(u: Floats, orders: Ints, steps: Steps, like: Floats | None = None) -> Floats:
    """Fit restored differences with shrinkage, allowing for terms and holes."""
    bias, demeaned = steps.excess_bias(int(orders.max())), steps.terms.trend == "ct"
    phi = pooled_yule_walker(steps.closed(u), orders, steps.counts, demeaned, like, bias)
    return on_calendar(np.nan_to_num(phi), orders, steps)  # a factor that is not needed is zero


def on_calendar(phi: Floats, orders: Ints, steps: Steps) -> Floats:
    """Return the autoregressions on the calendar whose closed-up steps would be fitted by ``phi``.

    Closing up weakens serial correlation. The draws lose the data's cells and are closed up too,
    so with ``phi`` itself (lag, ..., series) they would have it weakened twice.
    """
    if not steps.spans.has_holes:
        return phi
    order = len(phi)
    reach = min(4 * order + 20, steps.spans.n_periods - 2)
    mixing = steps.mixing(order, reach)
    pairs = np.maximum(steps.counts[:, None] - np.arange(order + 1), 0)

    def fitted(sums: Floats) -> Floats:
        return partial_autocorrelations(levinson(np.moveaxis(sums, -1, 0), orders))

    partials = partial_autocorrelations(phi)
    target = fitted(np.moveaxis(autocorrelations(partials, order), 0, -1) * pairs)
    for _ in range(_REOPENING_ROUNDS):
        calendar = np.moveaxis(autocorrelations(partials, reach), 0, -1)
        gap = target - fitted((mixing @ calendar[..., None])[..., 0])
        partials = np.clip(partials + np.nan_to_num(gap), -STATIONARY, STATIONARY)
    return from_partials(partials)
