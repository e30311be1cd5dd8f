"""What a test's kernel takes and returns.

A kernel is a pure, picklable function from a batch of panels to their statistics. The user's
data are a batch of one; simulation, the bootstrap and Monte Carlo studies pass larger ones.
A kernel raises nothing: it marks a unit or a replication that it cannot handle with NaN.
The one exception is for draws in single precision, which ``_draws`` describes.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Protocol

import numpy as np

from panelur.numerics._adf import ADFFit, adf
from panelur.numerics._lags import LagRule
from panelur.numerics._means import cross_section_mean
from panelur.numerics._single import like
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._types import Bools, Floats, Ints, Trend

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Panels:
    """A batch of panels with the same spans."""

    y: Floats  # (replications, units, periods), held flat outside the spans
    spans: Spans
    x: Floats | None = None  # (replications, series, periods): series common to all units
    x_noise: Floats | None = None  # (replications, series): see ``with_averages``

    def take(self, which: Ints | Bools) -> "Panels":
        """Return a copy of some replications."""
        x, x_noise = (None if part is None else part[which] for part in (self.x, self.x_noise))
        return Panels(self.y[which], self.spans, x, x_noise)

    def adf(self, terms: Terms | Trend, rule: LagRule) -> ADFFit:
        """Return the units' ADF regressions, which other kernels may share: only read them."""
        return adf(self.y, self.spans, terms, rule)

    def averages(self, terms: Terms) -> Floats:
        """Return the mean of ``y`` and the extra variables, (replications, series, periods)."""
        mean = cross_section_mean(self.y, self.spans.mask(), terms)[:, None]
        return mean if self.x is None else np.concatenate([mean, self.x], axis=1)

    def demeaned(self, terms: Terms | Trend, *, levels: bool = False) -> "Panels":
        """Remove each period's cross-section mean from ``y``; stationarity tests set ``levels``."""
        mean = cross_section_mean(self.y, self.spans.mask(), terms, levels=levels)
        return replace(self, y=self.spans.hold_flat(self.y - like(mean[:, None], self.y)))


@dataclass(frozen=True, eq=False)
class Output:
    """A kernel's results. The first axis of every array is the replication."""

    statistics: Columns  # (replications,) by name, the headline first
    units: Columns = field(default_factory=dict)  # (replications, units): the ``units`` table
    details: Columns = field(default_factory=dict)  # whatever else the test's results show

    def take(self, which: Ints | Bools) -> "Output":
        """Return a copy of some replications."""
        parts = (self.statistics, self.units, self.details)
        return Output(*({name: values[which] for name, values in part.items()} for part in parts))


class Kernel(Protocol):
    """A test, as a function of a batch of panels."""

    def __call__(self, panels: Panels, /) -> Output: ...


class Sampler(Protocol):
    """A picklable source of panels under the null hypothesis."""

    @property
    def spans(self) -> Spans: ...

    def draw(self, rng: np.random.Generator, size: int) -> Panels: ...


class PooledKernel(ABC):
    """A kernel whose statistics are functions of means over the units.

    Knowing that lets the simulated null take short cuts on large panels.
    """

    @abstractmethod
    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        """Return the terms to average and the ``units`` table, each (replications, units)."""

    @abstractmethod
    def pool(self, means: Mapping[str, Floats], n_units: int) -> Columns:
        """Return the statistics, from the mean of each term."""

    def __call__(self, panels: Panels, /) -> Output:
        terms, units = self.unit_terms(panels)
        means = {name: values.mean(axis=-1) for name, values in terms.items()}
        return Output(self.pool(means, panels.spans.n_units), units, means)


@dataclass(frozen=True, eq=False)
class AveragedKernel(PooledKernel):
    """A pooled kernel whose units are linked only through their cross-section averages."""

    terms: Terms
    rule: LagRule
    averages_per_pool: int  # draws of the averages that may share simulated units; 0 forbids it
    null_ignores_length: ClassVar[bool] = False  # whether a long panel's null may be shortened

    @abstractmethod
    def given_averages(
        self, y: Floats, spans: Spans, z: Floats, units: Ints | slice = slice(None)
    ) -> tuple[Columns, Columns]:
        """Return ``unit_terms`` given averages ``z``; ``y`` and ``spans`` hold only ``units``."""

    def averages(self, panels: Panels) -> Floats:
        """Return the series that the units' regressions share."""
        return panels.averages(self.terms)

    def unit_terms(self, panels: Panels) -> tuple[Columns, Columns]:
        return self.given_averages(panels.y, panels.spans, self.averages(panels))


def join(chunks: Iterable[Columns]) -> Columns:
    """Concatenate the chunks' arrays, name by name."""
    parts = list(chunks)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


@np.errstate(all="ignore")
def evaluate(kernel: Kernel, panels: Panels) -> Output:
    """Run a kernel with NumPy's warnings off, since NaN is how it reports failure."""
    return kernel(panels)
