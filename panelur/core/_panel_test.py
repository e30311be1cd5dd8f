"""The base of the tests of a whole panel: screening the units until the kernel can test all."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from panelur._options import check_choice
from panelur.core._case import Setup
from panelur.core._lag_option import LagCost, LagOption, Lags
from panelur.core._model import Model, Unusable
from panelur.core._panel_case import PanelCase
from panelur.core._refusals import refuse_shape, refuse_short_extras
from panelur.core._screen import (
    degenerate_units,
    drop_or_raise,
    identical_pair,
    magnitude,
    warn_of_changes,
)
from panelur.core._treatment import Treatment
from panelur.data._grid import Grid
from panelur.data._words import extent
from panelur.exceptions import PanelError
from panelur.inference._averages import with_averages
from panelur.inference._kernel import Panels
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Bools, Floats, Trend


@dataclass(frozen=True)
class Needs:
    """The least that a test needs of the data."""

    cost: LagCost  # the periods that a unit's regressions use up
    dof: int = 1  # the degrees of freedom that must be left
    units: int = 2
    distinct_units: bool = False  # whether two identical units are an error


@dataclass(frozen=True, eq=False)
class Preparation:
    """Turns raw values into a kernel's input. Extra variables enter by their averages."""

    spans: Spans
    treatment: Treatment

    def __call__(self, y: Floats, x: list[Floats]) -> Panels:
        panels = Panels(self.spans.hold_flat(y), self.spans)
        return self.treatment(with_averages(panels, x, self.treatment.terms))


class PanelTest(Model, base=True):
    """A test of a whole panel.

    Without an ``__init__`` of its own a test takes the options that all share, and a lag search.
    With one, it stores its options and ends by calling ``_build``.
    """

    _case_type: ClassVar[type[PanelCase]] = PanelCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags = "bic",
        max_lags: int | None = None,
    ) -> None:
        self._build(data, trend, demean, unusable, LagOption(lags, max_lags))

    def _needs(self, data: Grid) -> Needs:
        """Return the periods and units that the test needs; by default those of ADF regressions."""
        return Needs(LagCost.of_adf(data.trend))

    def _build(
        self,
        data: Any,
        trend: Trend | None,
        demean: bool | None,
        unusable: Unusable,
        lags: LagOption | None = None,
    ) -> None:
        drop = check_choice("unusable", unusable, ("raise", "drop")) == "drop"
        grid = given = self._configure(data, trend, demean)
        if lags is not None:
            lags.check_units(grid)
        # Dropping a unit changes means, factors and the calendar, so go round until none drops.
        before = None
        try:
            while before is not grid:
                before = grid
                grid = self._without_unusable(grid, lags, drop)
                if before is grid:
                    self._case = case = self._evaluate(grid, lags)
                    failure = case.failure()
                    grid = drop_or_raise(grid, {failure.cause: failure.units}, drop, failure.remedy)
        finally:
            warn_of_changes(data, given, grid)
        if not np.isfinite(case.statistic):
            raise PanelError(
                f"{case.headline} cannot be computed: the units are collinear, fit perfectly or "
                "overflow. Remove redundant units, rescale the data or use fewer lags."
            )
        self._settle_lags(lags)

    def _without_unusable(self, data: Grid, option: LagOption | None, drop: bool) -> Grid:
        needs, spans = self._needs(data), data.spans
        cost = needs.cost.with_terms(data.terms)
        lags = option.demanded(data.units) if option else np.zeros(1, int)
        needed = cost.fixed + cost.per_lag * lags + needs.dof
        needed = np.broadcast_to(needed, data.n_units)
        problems: dict[str, Bools] = {}
        remedy = ""
        if (short := spans.lengths < needed).any():
            have, need = extent(spans.lengths[short]), extent(needed[short])
            periods = "1 period" if have == "1" else f"{have} periods"
            problems[f"too short, with {periods} where {self._name} needs at least {need}"] = short
            remedy = "Fewer lags need fewer periods." if lags.any() else "Use a longer sample."
        y = spans.hold_flat(data.values)
        problems |= degenerate_units(y, spans)
        prepare = self._preparation(data)
        demeans = data.demean and data.n_units > 1
        if (demeans or prepare.treatment.deseason) and not any(m.any() for m in problems.values()):
            when = "after demeaning" if demeans else "but for its seasons"
            size = magnitude(y).max() if demeans else magnitude(y)
            found = degenerate_units(prepare(y[None], []).y[0], spans, size)
            problems |= {f"{problem} {when}": mask for problem, mask in found.items()}
        return drop_or_raise(data, problems, drop, remedy)

    def _preparation(self, data: Grid) -> Preparation:
        return Preparation(data.spans, Treatment.of(self._description, data))

    def _evaluate(self, data: Grid, lags: LagOption | None) -> PanelCase:
        name, needs = self._name, self._needs(data)
        if data.n_units < (needed := max(needs.units, 2 if data.demean else 1)):
            raise PanelError(
                f"{name} needs at least {needed} units, and the panel has {data.n_units}. "
                "For a single series use DFGLS or KPSS."
            )
        refuse_shape(name, self._description, data)
        refuse_short_extras(data)
        prepare = self._preparation(data)
        panels = prepare(data.values[None], [x.values[None] for x in data.extras])
        if needs.distinct_units and (pair := identical_pair(panels.y[0], data.units)):
            raise PanelError(
                f"Units {pair[0]!r} and {pair[1]!r} are identical up to level, trend and scale, "
                f"which {name} cannot take. Remove one of them."
            )
        rule = LagRule.common(0, data.n_units) if lags is None else lags.resolve(data, needs.cost)
        cost = None if lags is None else needs.cost.with_terms(data.terms)
        setup = Setup(name, self._description, data, prepare.treatment, prepare, panels, rule, cost)
        return self._case_type.of(setup, self._make_kernel(setup))
