"""Notes on regressions that keep hardly any degrees of freedom."""

from panelur._note import Note
from panelur.core._dominance import if_few
from panelur.core._lag_option import MIN_DOF, LagCost
from panelur.data._grid import Grid
from panelur.data._words import counted
from panelur.exceptions import _listing
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Ints

_CODE = "degrees_of_freedom"
_MAX_NAMED = 3


def lag_budget_notes(data: Grid, rule: LagRule, cost: LagCost) -> list[Note]:
    """Say that the lags leave, or that their search may leave, hardly any degrees of freedom."""
    lengths = data.spans.lengths
    affordable = cost.affordable(lengths)
    tight = rule.orders > affordable
    if not tight.any():
        return _short_unit_notes(data, cost.dof(lengths, rule.orders))
    left = int(cost.dof(lengths, rule.orders)[tight].min())
    cause, option = "The lag search may leave", "max_lags"
    if rule.criterion is None:
        cause, option = "The lags leave", "lags"
    where = otherwise = ""
    if not tight.all():
        where = f" in {_listing(data.units[tight], _MAX_NAMED)}"
        otherwise = ", or leave out short units"
    text = (
        f"{cause} only {counted(left, 'degree')} of freedom{where}, and a "
        f"nearly perfect fit gives wild statistics. Use fewer lags, such as "
        f"{option}={affordable[tight].min()}{otherwise}."
    )
    return [Note(text, _CODE, data.units[tight].tolist())]


def _short_unit_notes(data: Grid, dof: Ints) -> list[Note]:
    """Name a few units that are so short that their statistics swamp those of the others."""
    short = if_few(dof < MIN_DOF)
    if not short.any():
        return []
    text = (
        f"There are fewer than {MIN_DOF} degrees of freedom in "
        f"{_listing(data.units[short], _MAX_NAMED)}. Such short units can give wild statistics: "
        "leave them out with PanelData.drop(units)."
    )
    return [Note(text, _CODE, data.units[short].tolist())]
