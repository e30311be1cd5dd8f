"""The autoregressions that the sieve bootstraps filter differences with."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from panelur.inference._differences import Differences, factor_model
from panelur.inference._kernel import Panels
from panelur.inference._samplers import random_signs
from panelur.numerics._autoregression import (
    STATIONARY,
    ar_residuals,
    autoregress,
    levinson,
    yule_walker,
)
from panelur.numerics._long_run import autocovariance_sums
from panelur.numerics._pooled_autoregression import pooled_yule_walker
from panelur.numerics._single import TooFewDigits, by_date, by_series, single
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._types import Floats, Ints

_REACH = 24  # the lags of a first-order autoregression that count
_CORRECTING_ROUNDS = 3
# Random signs often give back a series that has fewer moves than this above such a share of its
# largest.
_FEW_MOVES, _NEGLIGIBLE = 9, 1e-3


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

    @cached_property
    def _repeats_a_series(self) -> bool:
        size = np.abs(np.concatenate([self.shocks, self.run(self.shocks.copy())], axis=1))
        moves = (size > _NEGLIGIBLE * size.max(axis=-1, keepdims=True)).sum(axis=-1)
        return bool(((moves > 0) & (moves < _FEW_MOVES)).any())

    def run_single(self, signs: Floats, lead: int = 0) -> Floats:
        """Run one panel's own shocks, times ``signs`` (draws, periods), in single precision.

        The series get ``lead`` periods of zeros before them.
        """
        if self._repeats_a_series:
            raise TooFewDigits  # to tell a tie with the data from a near miss
        (n_series, periods), size = self.shocks.shape[1:], len(signs)
        u = np.zeros((lead + periods, size, n_series), np.float32)
        np.einsum(
            "tr,ts->trs", by_date(single(signs)), by_date(single(self.shocks[0])), out=u[lead:]
        )
        autoregress(by_series(u[lead:]), self.phi)
        if self.loadings is None:
            return by_series(u)
        n_units, n_factors = self.loadings.shape[-2:]
        loadings = np.zeros((n_factors, n_series - n_factors), np.float32)
        loadings[:, :n_units] = self.loadings[0].T
        flat = u.reshape(-1, n_series)
        series = flat[:, n_series - n_factors :] @ loadings
        series += flat[:, : n_series - n_factors]
        return by_series(series.reshape(len(u), size, -1))


@dataclass(frozen=True, eq=False)
class WildLevels:
    """Draws of autoregressions in levels, with one random sign for all the shocks of a date.

    Fitted to one panel this gives any number of draws; fitted to a batch, one for each panel.
    """

    sieve: Sieve
    spans: Spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        signs = random_signs(rng, size, 1, self.spans.n_periods)
        return Panels(self.spans.hold_flat(self.sieve.run(signs * self.sieve.shocks)), self.spans)

    def draw_single(self, rng: np.random.Generator, size: int) -> Panels:
        y = self.sieve.run_single(random_signs(rng, size, self.spans.n_periods))
        return Panels(self.spans.hold_flat(y), self.spans)


def _separate_fit(u: Floats, orders: Ints, steps: Steps) -> Floats:
    """Fit the closed-up steps by Yule and Walker's equations, less the bias from fitted terms.

    Closing up weakens serial correlation, and the draws are closed up again. Undoing that would
    magnify the noise in the fit, and make the bootstrap reject too seldom.
    """
    if steps.terms.is_plain:
        return yule_walker(steps.closed(u), orders)
    order = int(orders.max())
    sums = corrected = np.moveaxis(autocovariance_sums(steps.closed(u), order), -1, 0)
    # The terms take the sum over k of bias(j - k) c(k) off the autocovariance c(j). In that sum a
    # first-order autoregression stands for c, whose later lags would bring only noise.
    k = np.arange(-_REACH, _REACH + 1)
    bias = np.pad(steps.excess_bias(order + _REACH), [(1, 0), (0, 0)])
    weights = bias.T[:, np.abs(np.arange(order + 1)[:, None] - k)]
    for _ in range(_CORRECTING_ROUNDS):
        root = np.clip(corrected[1] / corrected[0], -STATIONARY, STATIONARY)
        smooth = corrected[0, ..., None] * root[..., None] ** np.abs(k)
        corrected = sums + np.moveaxis((weights @ smooth[..., None])[..., 0], -1, 0)
    return levinson(corrected, orders, STATIONARY)


@np.errstate(all="ignore")
def _pooled_fit(u: Floats, orders: Ints, steps: Steps, like: Floats | None = None) -> Floats:
    """Fit the closed-up steps, and shrink the fits towards each other."""
    own, demeaned = _separate_fit(u, orders, steps), steps.terms.trend == "ct"
    phi = pooled_yule_walker(steps.closed(u), orders, steps.counts, demeaned, like, own)
    return np.nan_to_num(phi)  # a factor that is not needed is zero
