"""The simulated null of a very long panel, from a shorter one.

A t-ratio's law depends on a long series' length only through the lags for each period, which are
kept. That suffices for CIPS, whose null keeps the variance of the averages however many units there
are. It would not for a statistic that multiplies each unit's small bias by sqrt(N).
"""

from dataclasses import replace

import numpy as np

from panelur.inference._averages import AveragesNull, overlap
from panelur.inference._kernel import AveragedKernel, Kernel, Sampler
from panelur.inference._samplers import GaussianNull
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans

LONG = 1_000  # observations in every unit, beyond which the null is simulated on a shorter panel

_SHORTENED = 500  # observations of the shortest unit then
_STRETCH = 10  # successive dates that are kept together, and with them the look of short holes
_FULL_SPAN = 0.99  # of the calendar: holes at a unit's ends may take the rest
_MIN_OVERLAP = 0.5  # units that seldom meet average out the variance of the averages


def shortened(kernel: Kernel, sampler: Sampler) -> tuple[Kernel, Sampler]:
    """Return a kernel and a sampler with the same null law: cheaper ones, if there are any."""
    spans = sampler.spans
    if not (
        isinstance(kernel, AveragedKernel)
        and isinstance(sampler, GaussianNull | AveragesNull)
        and kernel.null_ignores_length
        and kernel.terms.is_plain
        and spans.lengths.min() > LONG
        and overlap(spans) >= _MIN_OVERLAP
        # Only these cases have been compared with brute force.
        and kernel.rule.criterion is None
        and not (sampler.walks if isinstance(sampler, AveragesNull) else sampler).n_x
        and spans.filled().lengths.min() >= _FULL_SPAN * spans.n_periods
    ):
        return kernel, sampler
    short = _thinned(spans, _SHORTENED / spans.lengths.min())
    if short.lengths.min() < _SHORTENED / 2:  # the stretches fell into some unit's holes
        return kernel, sampler
    orders = np.rint(kernel.rule.orders * short.lengths / spans.lengths).astype(np.intp)
    kernel = replace(kernel, rule=LagRule(orders, kernel.rule.criterion))
    if isinstance(sampler, AveragesNull):
        return kernel, replace(sampler, walks=replace(sampler.walks, spans=short))
    return kernel, replace(sampler, spans=short)


def _thinned(spans: Spans, share: float) -> Spans:
    """Keep about this share of the calendar, in evenly spread stretches."""
    count = round(share * spans.n_periods / _STRETCH)
    firsts = np.linspace(0, spans.n_periods - _STRETCH, count).astype(np.intp)
    return Spans.of(spans.mask()[:, (firsts[:, None] + np.arange(_STRETCH)).ravel()])
