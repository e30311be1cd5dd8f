"""Chang's (2002) instrumental variable regressions; equation numbers are hers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from panelur.inference._kernel import Columns, Panels, PooledKernel
from panelur.numerics._adf import choose_lags
from panelur.numerics._cholesky import batch_last, factor_columns, solve_lower
from panelur.numerics._detrend import differences
from panelur.numerics._holes import without_holes
from panelur.numerics._lags import LagRule
from panelur.numerics._regression import lag_windows
from panelur.numerics._series import (
    cumulate,
)
from panelur.numerics._spans import Spans
from panelur.numerics._types import Bools, Floats, Trend

Instrument = Literal["exponential", "trimmed", "sign"]
INSTRUMENTS: tuple[Instrument, ...] = get_args(Instrument)

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class ChangIVKernel(PooledKernel):
    """Sums the units' IV t-ratios, with a bounded function of the level as its instrument."""

    trend: Trend
    rule: LagRule
    instrument: Instrument
    k: float

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        y, spans = without_holes(panels.y, panels.spans, self.trend)
        lags = choose_lags(y, spans, self.trend, self.rule)
        # (27) takes z(T) / T as the drift, which depends on the intercept; this is the mean step.
        u = differences(y, self.trend, spans)
        u /= (size := np.linalg.norm(u, axis=-1, keepdims=True))
        level = y[..., :-1] / size if self.trend == "n" else adaptive_level(u, spans, self.trend)
        slope, se = np.empty((2, *lags.shape))
        for p in np.unique(lags):
            chosen = lags == p
            inside = spans.differenced().mask(p)[np.nonzero(chosen)[1], p:]
            w = level[chosen][:, p:] * inside
            windows = lag_windows(u[chosen], p) * inside[:, None]
            slope[chosen], se[chosen] = _regress(windows, w, self._generate(w, inside), inside)
        z = slope / se  # (12)
        return {"z": z}, {"statistic": z, "lags": lags, "rho": 1 + slope, "se": se}

    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        return {"S_N": means["z"] * np.sqrt(n_units)}  # (16)

    def _generate(self, w: Floats, inside: Bools) -> Floats:
        """Return the instrument. The differences have length one, so her factor c is ``k``."""
        distance = self.k * np.abs(w)
        if self.instrument == "exponential":
            # An instrument's scale cancels; this one avoids underflow far from the origin.
            nearest = np.min(distance, axis=-1, keepdims=True, where=inside, initial=np.inf)
            return w * np.exp(np.minimum(nearest - distance, 0))
        if self.instrument == "sign":
            w = np.sign(w) * (np.abs(w) > _ROUNDING)
        return w * (distance <= 1)


@dataclass(frozen=True)
class IVStatistic:
    """A unit's IV t-ratio, in the form from which its finite-sample law is simulated."""

    trend: Trend
    instrument: Instrument
    k: float

    def __call__(self, walks: Floats, rule: LagRule, rng: np.random.Generator, /) -> Floats:
        kernel = ChangIVKernel(self.trend, rule, self.instrument, self.k)
        return kernel.unit_terms(Panels(walks[None], Spans.full(*walks.shape)))[0]["z"][0]


def adaptive_level(u: Floats, spans: Spans, trend: Trend) -> Floats:
    """Return the lagged level net of terms fitted to its own past: (21) and (26).

    ``u`` holds the differences, zero outside the spans. Each unit counts time from its own start.
    """
    z = cumulate(u[..., :-1])
    t = np.maximum(np.arange(1.0, spans.n_periods) - spans.start[:, None], 1)
    mean = z.cumsum(axis=-1) / t
    if trend == "c":
        return z - mean
    return z + 2 * mean - (t * z).cumsum(axis=-1) * (6 / (t * (t + 1)))


def _regress(
    windows: Floats, level: Floats, instrument: Floats, inside: Bools
) -> tuple[Floats, Floats]:
    """Return the level's coefficient (11) and its standard error (13).

    ``windows`` (regressions, lags + 1, rows) holds the difference and its lags.
    """
    columns = np.stack([windows[:, 0], level, instrument], axis=1)
    gram = raw = batch_last(columns @ columns.mT)
    if windows.shape[1] > 1:
        lagged = windows[:, 1:]
        explained = solve_lower(factor_columns(lagged), batch_last(lagged @ columns.mT))
        gram = raw - np.einsum("ki...,kj...->ij...", explained, explained)
    (dd, dl, df), (_, ll, lf), (_, _, ff) = gram
    slope = df / lf
    rss = dd - 2 * slope * dl + slope**2 * ll
    usable = (rss > _ROUNDING * raw[0, 0]) & (lf**2 > _ROUNDING**2 * raw[1, 1] * raw[2, 2])
    variance = rss / inside.sum(axis=-1)
    return slope, np.where(usable, np.sqrt(variance * ff) / np.abs(lf), np.nan)
