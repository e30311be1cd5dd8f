"""The series of Dickey-Fuller regressions, with any holes closed up."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.numerics._holes import close_up
from panelur.numerics._single import take_units
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_terms
from panelur.numerics._types import Floats, Ints

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class ADFData:
    """A batch of panels without holes, and what their regressions hold besides."""

    y: Floats  # (replications or 1, units, periods)
    spans: Spans
    terms: Terms
    z: Floats | None = None  # (replications, units or 1, series, periods): the common series
    dates: Ints | None = None  # (units or 1, periods): the calendar of closed-up further terms
    is_closed_up: bool = False

    @classmethod
    def of(cls, y: Floats, spans: Spans, terms: Terms, z: Floats | None, levels: bool) -> Self:
        """Close up ``y``, and the common series ``z`` (replications, series, periods) with it."""
        if not spans.has_holes:
            return cls(y, spans, terms, None if z is None else z[:, None])
        # An intercept in a regression of differences alone is a trend in the levels.
        in_levels = replace(terms, trend="ct") if terms.trend == "c" and not levels else terms
        distinct = spans if len(spans.patterns[0]) > 1 else spans.take(slice(1))
        if z is not None:
            z = z if terms.trend == "n" else z - z[..., :1]
            z = _closed(z[:, :, None], distinct, in_levels).swapaxes(1, 2)
        dates = None if terms.is_plain else distinct.dates
        return cls(_closed(y, spans, in_levels), spans.closed(), terms, z, dates, True)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of replications and units."""
        return len(self.y if self.z is None else self.z), self.spans.n_units

    @property
    def n_common(self) -> int:
        return 0 if self.z is None else self.z.shape[2]

    @property
    def has_own_columns(self) -> bool:
        """Whether units differ in their terms or common series, beyond the rows that they use."""
        if self.z is not None and self.z.shape[1] > 1:
            return True
        if self.terms.is_plain:
            return False
        return not self.spans.is_balanced or (self.dates is not None and len(self.dates) > 1)

    def take(self, units: Ints | slice) -> Self:
        """Return the data of some units."""
        z = self.z if self.z is None or self.z.shape[1] == 1 else self.z[:, units]
        dates = self.dates if self.dates is None or len(self.dates) == 1 else self.dates[units]
        return replace(
            self, y=take_units(self.y, units), spans=self.spans.take(units), z=z, dates=dates
        )

    def pick(self, draw: Ints, unit: Ints) -> Self:
        """Return single series as one panel. They must have no common series or own columns."""
        y = self.y[draw, unit][None].astype(float, copy=False)
        return replace(self, y=y, spans=self.spans.take(unit))

    def stacked(self) -> Self:
        """Return the batch as one long panel. It must have no common series or own columns."""
        y = self.y.reshape(1, -1, self.spans.n_periods)
        return replace(self, y=y, spans=self.spans.tile(len(self.y)))


def _closed(y: Floats, spans: Spans, terms: Terms) -> Floats:
    """Close up series, less the terms that closing up would bend, as ``close_up`` does a trend."""
    if not terms.is_plain:
        size = np.abs(y).max(axis=-1, keepdims=True)
        y = remove_terms(spans.hold_flat(y), spans, terms)
        # A series that is nothing but its terms must fail as constant, not pass as rounding errors.
        y *= np.ptp(y, axis=-1, keepdims=True) > _ROUNDING * size
    return close_up(y, spans, terms.trend)
