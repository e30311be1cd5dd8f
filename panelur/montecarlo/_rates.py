"""Rejection rates and their standard errors."""

import numpy as np

from panelur.inference._laws import Empirical
from panelur.montecarlo._trial import Outcome
from panelur.numerics._types import Floats

UNKNOWN = (np.nan, np.nan)


def rejection_rate(outcome: Outcome | None, level: float) -> tuple[float, float]:
    """Return the share of rejections among the replications that worked, and its error."""
    return UNKNOWN if outcome is None else _share(outcome.pvalues, level, outcome.shared_draws)


def adjusted_power(
    outcome: Outcome | None, null: Outcome | None, level: float
) -> tuple[float, float]:
    """Return the power with the critical value that is exact under ``null``, and its error."""
    if outcome is None or null is None or not np.isfinite(null.values).any():
        return UNKNOWN
    law = Empirical(null.values)
    return _share(law.pvalue(outcome.values, outcome.tail), level, len(law.draws))


def _share(pvalues: Floats, level: float, shared_draws: float) -> tuple[float, float]:
    pvalues = pvalues[np.isfinite(pvalues)]
    if not len(pvalues):
        return UNKNOWN
    # A critical value from finitely many draws is exact for a level that is off by about `error`.
    # That moves all replications together, by the slope of the rate over two such errors.
    error = np.sqrt(level * (1 - level) / shared_draws)
    below, rate, above = (np.mean(pvalues <= level + step * error) for step in (-2, 0, 2))
    return rate, np.hypot(np.sqrt(rate * (1 - rate) / len(pvalues)), (above - below) / 4)
