"""A variable's order of integration, the tests that it rests on, and how firm it is."""

from dataclasses import dataclass
from typing import Literal

from panelur.data._checks import is_dummy
from panelur.data._grid import Grid
from panelur.independent import IPS
from panelur.system import Union
from panelur.workflow._battery import Drawing, Entry, Outcome, run

Decider = Literal["ips", "union"]
LEVEL = 0.05

DECIDERS: dict[Decider, Entry] = {"ips": Entry("IPS", IPS), "union": Entry("Union", Union)}
_WIDE = Entry("Union(null='wide')", Union, {"null": "wide"})
UNLAGGED = Entry("IPS(lags=0)", IPS, {"lags": 0})
_NOT_RUN = Outcome()
# Below this autocorrelation, differencing once more would add variance instead of removing it.
_PERSISTENT = 0.5


@dataclass(frozen=True, eq=False)
class Answer:
    """The deciding test in both forms, and the second opinions that its outcome calls for."""

    test: Entry
    levels: Outcome
    differences: Outcome
    is_dummy: bool
    union: Outcome = _NOT_RUN  # in levels: the wide null at order 0, and else the standard one
    unlagged: Outcome = _NOT_RUN  # in differences, if the deciding test rejects in neither form

    @property
    def order(self) -> int | None:
        """The differences taken before a unit root is rejected; None if that cannot be said."""
        if self.is_dummy or self.levels.bootstrap is None:
            return None
        if rejects(self.levels):
            return 0
        if self.differences.bootstrap is None:
            return None
        return 1 if rejects(self.differences) or self.differences_revert else 2

    @property
    def differences_revert(self) -> bool:
        """Whether the differences are plainly stationary, although the deciding test missed it.

        In a short sample the lags of that test, and the sieve that it fits to the overdifferenced
        series, can take away most of its power. Without lags a test rejects too often under
        negative serial correlation, so the typical unit's root must be small as well. One
        absurd unit can blind the mean of the t-ratios, so a majority of the units counts too.
        """
        results = self.unlagged.bootstrap
        if results is None or not (results.reject(LEVEL) or self.unlagged_share > 0.5):
            return False
        return bool(results.units["rho"].median() < _PERSISTENT)

    @property
    def unlagged_share(self) -> float:
        """The share of the units whose differences reject a unit root on their own."""
        results = self.unlagged.bootstrap
        return 0.0 if results is None else float((results.units["pvalue"] <= LEVEL).mean())

    @property
    def faint_factor(self) -> bool:
        return bool(self.union.bootstrap and self.union.bootstrap.diagnostics["faint_factor"])

    @property
    def firm(self) -> bool | None:
        """At order 0, whether the wide null is rejected too, with no sign of a faint factor."""
        return rejects(self.union) and not self.faint_factor if self.order == 0 else None


def rejects(outcome: Outcome) -> bool:
    return bool(outcome.pvalue <= LEVEL)


def find_answer(
    test: Entry, levels: Outcome, differences: Outcome, panel: Grid, drawing: Drawing
) -> Answer:
    """Add the second opinions to the deciding test's outcomes on this panel."""
    if (dummy := is_dummy(panel)) or levels.bootstrap is None:
        return Answer(test, levels, differences, dummy)
    if rejects(levels):
        return Answer(test, levels, differences, False, run(_WIDE, panel, drawing))
    union = levels if test.kind is Union else run(DECIDERS["union"], panel, drawing)
    unlagged = _NOT_RUN
    if differences.pvalue > LEVEL:
        unlagged = run(UNLAGGED, panel, drawing, differenced=True, published=False)
    return Answer(test, levels, differences, False, union, unlagged)
