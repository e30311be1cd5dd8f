"""Named designs with the features of real panels."""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import ClassVar, Self, get_args

import numpy as np

from panelur._options import check_choice, check_flag, check_integer
from panelur.exceptions import PanelError
from panelur.montecarlo._alternative_scenarios import ALTERNATIVE_SCENARIOS, AlternativeScenario
from panelur.montecarlo._design import Design, Hypothesis
from panelur.montecarlo._draws import Draws
from panelur.montecarlo._null_scenarios import NULL_SCENARIOS, NullScenario
from panelur.montecarlo._processes import check_terms, checked
from panelur.numerics._types import Floats, Trend

_MIN_PERIODS = 12  # roots go down to 1 - 12 / n_periods


@checked
@dataclass(frozen=True)
class RealisticDesign(Design):
    """One of 47 named designs with the features that mislead unit root tests in real panels.

    In the 34 of ``RealisticDesign.NULLS`` every observed series has a unit root. They have
    resampled growth rates, fat tails, measurement error, cointegrated units, seasons and more. In
    the 13 of ``RealisticDesign.ALTERNATIVES`` some or all series are stationary. The manual's page
    on Monte Carlo studies describes each.

    Parameters
    ----------
    name : str
        Which design. It also sets ``trend``, which the tests fit, and ``seasons``: 4 or 12 if the
        periods are quarters or months, and else 0.
    n_units, n_periods : int
        The shape of a panel, with at least 12 periods. The designs that resample the Penn World
        Table have at most 111 units.
    terms : str
        What the tests fit beside the trend, such as ``"seasons()"``; see :class:`FactorDesign`.
    unit_roots : bool
        Set every root of an alternative to 1. That is its counterpart under the null hypothesis.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> design = mc.RealisticDesign("gdp_blocks", 20, 60)
    >>> design.trend, design.sample().nobs
    ('ct', 1200)
    >>> len(mc.grid(design, name=list(mc.RealisticDesign.NULLS)))
    34
    """

    NULLS: ClassVar[tuple[str, ...]] = tuple(NULL_SCENARIOS)
    ALTERNATIVES: ClassVar[tuple[str, ...]] = tuple(ALTERNATIVE_SCENARIOS)

    name: str
    n_units: int = 20
    n_periods: int = 60
    _: KW_ONLY
    terms: str = ""
    unit_roots: bool = False
    trend: Trend = field(init=False)
    seasons: int = field(init=False)

    def __post_init__(self) -> None:
        name = check_choice("name", self.name, self.NULLS + self.ALTERNATIVES)
        check_integer("n_units", self.n_units, 1)
        check_integer("n_periods", self.n_periods, _MIN_PERIODS)
        check_terms(self.terms)
        if check_flag("unit_roots", self.unit_roots) and name in NULL_SCENARIOS:
            raise PanelError(f"{name!r} has unit roots already. Leave unit_roots out.")
        scenario = _scenario(name)
        seasons = scenario.seasons if isinstance(scenario, NullScenario) else 0
        vars(self).update(name=name, trend=scenario.trend, seasons=seasons)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw (size, periods, units). See :meth:`Design.draw`."""
        scenario, draws = _scenario(self.name), Draws(rng, size, self.n_units, self.n_periods)
        if isinstance(scenario, NullScenario):
            return scenario.draw(draws).swapaxes(1, 2)
        return scenario.draw(draws, self.unit_roots).swapaxes(1, 2)

    def under_null(self, hypothesis: Hypothesis = "unit_root") -> Self | None:
        """Return the counterpart under a null hypothesis. See :meth:`Design.under_null`."""
        hypothesis = check_choice("hypothesis", hypothesis, get_args(Hypothesis))
        scenario = _scenario(self.name)
        if hypothesis == "independent":
            return self if scenario.independent else None
        if isinstance(scenario, NullScenario):
            return self if hypothesis == "unit_root" else None
        if hypothesis == "unit_root":
            return replace(self, unit_roots=True)
        if hypothesis == "stationary":
            return replace(self, unit_roots=False) if scenario.all_stationary else None
        return self  # no alternative has a slope


def _scenario(name: str) -> NullScenario | AlternativeScenario:
    return NULL_SCENARIOS[name] if name in NULL_SCENARIOS else ALTERNATIVE_SCENARIOS[name]
