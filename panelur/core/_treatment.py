"""What is done to the data before a kernel sees them, and likewise to every draw."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.core._description import Description, Null
from panelur.data._grid import Grid
from panelur.inference._kernel import Panels, Sampler
from panelur.inference._samplers import Demeaned
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_seasons


@dataclass(frozen=True)
class Treatment:
    """Demeaning, and the removal of seasonal means for a test that does not fit them itself."""

    terms: Terms
    demean: bool
    deseason: bool
    levels: bool  # fit both to the levels, which are stationary, and not to the differences

    @classmethod
    def of(cls, description: Description, data: Grid) -> Self:
        deseason = bool(data.terms.seasons) and not description.fits_terms
        levels = description.hypotheses.kind is Null.STATIONARY
        return cls(data.terms, data.demean, deseason, levels)

    def __call__(self, panels: Panels) -> Panels:
        if self.demean:
            panels = panels.demeaned(self.terms, levels=self.levels)
        if not self.deseason:
            return panels
        y, x = remove_seasons(panels.y, panels.spans, self.terms, levels=self.levels), panels.x
        if x is not None:
            x = remove_seasons(x, Spans.full(*x.shape[1:]), self.terms)
        return replace(panels, y=y, x=x)

    def around(self, sampler: Sampler) -> Sampler:
        """Return a sampler whose draws get this treatment."""
        if self.deseason:
            return _Treated(sampler, self)
        # The short cuts for large panels know this wrapper.
        return Demeaned(sampler, self.terms, self.levels) if self.demean else sampler


@dataclass(frozen=True, eq=False)
class _Treated:
    source: Sampler
    treatment: Treatment

    @property
    def spans(self) -> Spans:
        return self.source.spans

    def draw(self, rng: np.random.Generator, size: int) -> Panels:
        return self.treatment(self.source.draw(rng, size))
