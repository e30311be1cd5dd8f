"""The number of factors that PANIC finds by default, without the cost of its tests."""

from dataclasses import dataclass
from typing import NamedTuple

from panelur.core._case import Setup
from panelur.core._description import Description, Shape
from panelur.core._lag_option import LagOption
from panelur.core._model import case_of
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.factor._base import IN_DIFFERENCES
from panelur.factor._components import ComponentsCase, components_needs
from panelur.factor._factor_rule import FactorOption, FactorRule
from panelur.factor._idiosyncratic import HYPOTHESES
from panelur.inference._kernel import Output, Panels
from panelur.inference._laws import Normal
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms


class FactorCount(NamedTuple):
    """The number of factors by IC2, and the most that were tried."""

    found: int
    most: int


def count_factors(panel: Grid) -> FactorCount:
    """Count the factors among the units that PANIC can use, or raise its PanelError."""
    figures = case_of(_Count(panel)).figures()
    return FactorCount(figures["n_factors"], figures["max_factors"])


@dataclass(frozen=True, eq=False)
class _CountKernel:
    terms: Terms
    factors: FactorRule

    def __call__(self, panels: Panels, /) -> Output:
        steps = Steps(panels.spans, self.terms)
        _, details = self.factors.decompose(steps.differences(panels.y), steps)
        return Output({"factors": details["n_factors"]}, {}, details)


class _Count(PanelTest, serves="PANIC"):
    """PANIC's screening of the units and its principal components. It is never fitted."""

    _description = Description(
        "Number of factors",
        {"factors": "right"},
        HYPOTHESES,
        limit=Normal(),
        refuses=IN_DIFFERENCES,
        shape=Shape.HOLED,
    )
    _case_type = ComponentsCase

    def __init__(self, data: Grid) -> None:
        self._build(data, None, None, "drop", LagOption(0, None))

    def _make_kernel(self, setup: Setup) -> _CountKernel:
        return _CountKernel(setup.data.terms, FactorOption("ic2", None, False).resolve(setup, {}))

    def _needs(self, data: Grid) -> Needs:
        return components_needs(data)
