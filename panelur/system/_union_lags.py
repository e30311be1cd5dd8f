"""The union test's dynamics: one lag order for the panel, and the sieves of its draws."""

from dataclasses import dataclass

import numpy as np

from panelur.inference._kernel import Panels, Sampler
from panelur.inference._runner import FIXED_STREAM, chunk_size
from panelur.numerics._autoregression import STATIONARY
from panelur.numerics._burg import Partials, ar_coefficients, best_order, burg
from panelur.numerics._cache import Cache
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._holes import project, step_lengths
from panelur.numerics._lags import schwert_order
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._types import N_TERMS, Floats, Trend

# What a lag must gain: for the panel to get any lags, and in deciding how many.
_ENTRY, _FURTHER = 6.0, 3.0
_OUTLYING = np.sqrt(12)  # standard errors from the mean, beyond which a unit keeps its own estimate
_MIN_PANELS = 8

_BIASES = Cache(capacity=256)


@dataclass(frozen=True, eq=False)
class Bias:
    """The mean partial autocorrelations of random walks, by lag, times a unit's length."""

    levels: Floats
    steps: Floats

    @classmethod
    def of(cls, walks: Sampler, trend: Trend, lags: int, sieve_order: int) -> "Bias":
        """Simulate it on the data's own pattern, with any seasonal means removed as from them."""
        import joblib

        def simulate() -> Bias:
            size = max(chunk_size(walks.spans.n_units * walks.spans.n_periods), _MIN_PANELS)
            y = walks.draw(FIXED_STREAM.generator(), size).y.reshape(-1, walks.spans.n_periods)
            spans = walks.spans.tile(size)
            steps = project(np.diff(y), spans, trend) * np.sqrt(step_lengths(spans))
            levels = burg(ols_detrend(y, trend, spans), spans.mask(), lags + 1)
            return cls(
                _times_length(levels, spans),
                _times_length(burg(steps, spans.mask(1)[:, 1:], sieve_order), spans),
            )

        return _BIASES.get(joblib.hash((walks, trend, lags, sieve_order)), simulate, 1)


def longest_search(periods: int, seasons: int) -> int:
    """Return the end of the search, which covers a year if the sample has four."""
    most = min(periods // 6, int(schwert_order(periods, 12)))
    return max(most, seasons + 1) if periods >= 4 * seasons else most


def choose_order(panel: Panels, trend: Trend, bias: Bias) -> int:
    """Return the lags that the panel needs, from the partial autocorrelations of its levels.

    Lag j of the differences is lag j + 1 of the levels, whatever the root. In the differences
    themselves mean reversion would look like a need for lags.
    """
    spans = panel.spans
    partials = burg(ols_detrend(panel.y[0], trend, spans), spans.mask(), len(bias.levels))
    gains = partials.evidence(bias.levels * (partials.weights @ (1 / spans.lengths)))[1:]
    return best_order(gains, _FURTHER) if best_order(gains, _ENTRY) else 0


def fit_sieve(u: Floats, steps: Steps, order: int, bias: Bias, *, pooled: bool) -> Floats:
    """Return autoregressions (lag, series) for the differences ``u`` (series, periods - 1).

    If ``pooled``, each keeps only as much of its distance from the mean as noise cannot explain.
    """
    partials, lengths = burg(u, steps.spans.mask(1)[:, 1:], order), steps.spans.lengths
    values, shift = partials.values, bias.steps[:order, None] / lengths
    if pooled:
        values = partials.shrunk(_OUTLYING)
        shift = np.vecdot(partials.weights, shift)[:, None]
    # Besides that shift, the estimates are too near zero by a factor.
    values = (values - shift) * (1 + (1 + N_TERMS[steps.terms.trend]) / steps.counts)
    return ar_coefficients(np.clip(values, -STATIONARY, STATIONARY))


def _times_length(partials: Partials, spans: Spans) -> Floats:
    return np.nan_to_num(partials.mean / (partials.weights @ (1 / spans.lengths)))
