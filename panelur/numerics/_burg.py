"""Burg's partial autocorrelations of many series, with what the series have in common."""

from dataclasses import dataclass

import numpy as np

from panelur.numerics._types import Bools, Floats

_MIN_PAIRS = 4
_SIGNIFICANT = 2.0  # in standard errors: a smaller spread between the series is none


@dataclass(frozen=True, eq=False)
class Partials:
    """Partial autocorrelations at the lags 1, 2, ...; arrays are (lag, series) or (lag,)."""

    values: Floats
    weights: Floats  # each series' share of a lag's pairs; zero where it is too short for the lag
    error: Floats  # the standard error of ``mean``, clustered by date
    noise: Floats  # each value's sampling variance about that mean

    @property
    def mean(self) -> Floats:
        return np.vecdot(self.weights, self.values)

    @property
    def deviations(self) -> Floats:
        return np.where(self.weights > 0, self.values - self.mean[:, None], 0)

    @property
    def excess_spread(self) -> Floats:
        """The variance between the series that sampling noise does not explain."""
        return np.vecdot(self.weights, self.deviations**2 - self.noise)

    @property
    def spread_score(self) -> Floats:
        """``excess_spread`` in standard errors."""
        error = np.sqrt(2) * np.linalg.norm(self.weights * self.noise, axis=-1)
        return _ratio(self.excess_spread, error)

    def evidence(self, bias: Floats) -> Floats:
        """Return each lag's squared z-scores: of the mean less its ``bias``, and of the spread."""
        z = np.nan_to_num((self.mean - bias) / self.error)
        return z**2 + np.maximum(self.spread_score - 1, 0) ** 2

    def shrunk(self, outlying: float = np.inf) -> Floats:
        """Return values that keep only as much distance from the mean as noise cannot explain.

        One that lies more than ``outlying`` standard errors away stays where it is.
        """
        spread = np.where(self.spread_score > _SIGNIFICANT, self.excess_spread, 0)[:, None]
        kept = np.nan_to_num(np.sqrt(spread / (spread + self.noise)))
        kept[np.abs(self.deviations) > outlying * np.sqrt(self.noise)] = 1
        return self.mean[:, None] + kept * self.deviations


def burg(x: Floats, observed: Bools, order: int) -> Partials:
    """Fit ``x`` (series, periods), not demeaned, on its ``observed`` cells with the gaps closed.

    Burg's method minimises the forward and the backward errors together. Unlike Yule and Walker's
    it stays accurate next to a unit root, so it can be used on levels.
    """
    lengths = observed.sum(axis=1)
    dates = np.argsort(~observed, axis=1, kind="stable")
    forward = backward = np.take_along_axis(np.where(observed, x, 0), dates, axis=1)
    values, weights, noise = np.zeros((3, order, len(x)))
    error = np.zeros(order)
    for j, lag in enumerate(range(1, min(order + 1, x.shape[1]))):
        pairs = np.where(lengths - lag >= max(lag, _MIN_PAIRS), lengths - lag, 0)
        inside = np.arange(x.shape[1] - lag) < pairs[:, None]
        forward, backward, dates = forward[:, 1:] * inside, backward[:, :-1] * inside, dates[:, 1:]
        cross, square = 2 * forward * backward, forward**2 + backward**2
        scale = _ratio(np.ones(1), square.sum(axis=1, keepdims=True))
        partial = cross.sum(axis=1, keepdims=True) * scale
        values[j], weights[j] = partial[:, 0], pairs / max(pairs.sum(), 1)

        # A series' estimate errs by the sum of these terms, and their mean by that of ``common``.
        terms = (cross - partial * square) * scale
        common = np.bincount(dates.ravel(), (weights[j, :, None] * terms).ravel(), x.shape[1])
        own = (terms - common[dates]) * inside
        error[j], noise[j] = np.linalg.norm(common), np.vecdot(own, own)
        forward, backward = forward - partial * backward, backward - partial * forward
    return Partials(values, weights, error, noise)


def best_order(gains: Floats, cost: float) -> int:
    """Return the number of lags whose gains, less a cost for each, add up to the most."""
    return int(np.r_[0, np.cumsum(gains - cost)].argmax())


def ar_coefficients(partials: Floats) -> Floats:
    """Return the autoregression (lag, ...) that has these partial autocorrelations."""
    phi = partials.copy()
    for j in range(1, len(phi)):
        phi[:j] -= phi[j] * phi[:j][::-1]
    return phi


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """Divide, with zero where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros_like(bottom), where=bottom > 0)
