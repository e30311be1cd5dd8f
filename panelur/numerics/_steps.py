"""What each series reveals of its first differences, given its holes and deterministic terms.

A *step* joins two successive observations. Its share of each date that it covers is all that is
known of those dates' differences.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from panelur.numerics._detrend import differences
from panelur.numerics._holes import project, step_lengths
from panelur.numerics._long_run import autocovariance_sums
from panelur.numerics._spans import Spans
from panelur.numerics._terms import COLLINEAR, Terms
from panelur.numerics._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps of series with these ``spans`` of levels and these ``terms``.

    Differences are (..., series, periods - 1), and lie on the calendar.
    """

    spans: Spans
    terms: Terms

    def __reduce__(self) -> tuple[type["Steps"], tuple[Spans, Terms]]:
        # Caches are keyed on the pickle, which must not depend on what was computed so far.
        return type(self), (self.spans, self.terms)

    @property
    def is_plain(self) -> bool:
        """Whether each step is one difference, from which at most a drift is removed."""
        return self.terms.is_plain and not self.spans.has_holes

    @property
    def counts(self) -> Ints:
        """Each series' number of steps."""
        return self.spans.lengths - 1

    @cached_property
    def lengths(self) -> Floats:
        """The length of the step that covers each date."""
        return step_lengths(self.spans)

    def shared(self, n_series: int) -> "Steps":
        """Return the steps of series that are observed whenever any of these is."""
        anywhere = self.spans.mask().any(axis=0) | (not self.spans.has_holes)
        return Steps(Spans.of(np.tile(anywhere, (n_series, 1))), self.terms)

    def differences(self, y: Floats) -> Floats:
        """Return the differences of the levels ``y``, projected."""
        if self.is_plain:
            return differences(y, self.terms.trend, self.spans)
        return self.project(np.diff(y))

    def project(self, dy: Floats) -> Floats:
        """Average ``dy`` within each step, and remove the differenced terms by least squares."""
        if self.terms.is_plain:
            return project(dy, self.spans, self.terms.trend)
        u = project(dy, self.spans, "c")
        if len(self._basis) == 1:
            return u - u @ self._basis[0].T @ self._basis[0]
        by_series = u.reshape(-1, *u.shape[-2:]).swapaxes(0, 1)
        fitted = by_series @ self._basis.mT @ self._basis
        return u - fitted.swapaxes(0, 1).reshape(u.shape)

    def restore(self, u: Floats, root: float = 0.0) -> Floats:
        """Give projected differences the variance of one date's difference.

        The mean of d shocks has 1/d of their variance, and a residual has 1 - h of it, with h its
        leverage. A step that the terms fit exactly stays zero: no statistic depends on it.

        With a ``root``, a step keeps its variance when its dates get multipliers that follow a
        first-order autoregression, and not independent ones.
        """
        if self.is_plain:
            return u
        d = self.lengths
        overlap = (1 + root - 2 * root * (1 - root**d) / (d * (1 - root))) / (1 - root)
        return u * (self._gain / np.sqrt(overlap))

    def closed(self, u: Floats) -> Floats:
        """Keep one value of ``u`` for each step, side by side, and zeros elsewhere.

        Without holes they are side by side already, and stay on their dates.
        """
        if not self.spans.has_holes:
            return u
        dates = self.spans.dates
        return u[..., np.arange(len(dates))[:, None], dates[:, 1:] - 1] * (np.diff(dates) > 0)

    def excess_bias(self, lags: int) -> Floats:
        """Return how far the terms beyond a drift lower white noise's autocorrelations.

        It is (lag, series), for the closed-up restored steps. Seasonal means that are estimated
        from five years, for one, leave about -1/5 at the seasonal lag.
        """
        columns = self.closed(self._basis.swapaxes(0, 1) * self._gain)
        free = self.closed(self._gain * self.spans.filled().mask(1)[:, 1:]) > 0
        bias = autocovariance_sums(columns, lags).sum(axis=0).T[1:] / free.sum(axis=-1)
        return bias - (self.terms.trend == "ct") / self.counts

    @cached_property
    def _basis(self) -> Floats:
        """Orthonormal rows (series or 1, columns, dates) that span the projected terms."""
        first, kind = self.spans.patterns
        columns = np.diff(self.terms.columns(self.spans.n_periods))
        if not len(columns):
            return columns[None]
        projected = project(columns[:, None], self.spans.take(first), "c").swapaxes(0, 1)
        _, sizes, basis = np.linalg.svd(projected, full_matrices=False)
        basis = basis * (sizes > COLLINEAR)[..., None]
        return basis if len(first) == 1 else basis[kind]

    @cached_property
    def _gain(self) -> Floats:
        left = 1 - self.lengths * (self._basis**2).sum(axis=1)
        return np.sqrt(self.lengths / np.where(left > COLLINEAR, left, np.inf))
