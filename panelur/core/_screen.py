"""Finding the units that no test can use, and saying so."""

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.data._checks import Code, data_notes
from panelur.data._grid import Grid
from panelur.data._words import counted
from panelur.exceptions import PanelError, _listing, _warn_of
from panelur.numerics._spans import Spans
from panelur.numerics._types import Bools, Floats

# Movements within a few roundings of a unit's level are no movements.
_ROUNDING = 16 * np.finfo(float).eps
_LARGEST = 1e145


def degenerate_units(y: Floats, spans: Spans, size: Floats | None = None) -> dict[str, Bools]:
    """Mark the constant units and the straight lines in ``y`` (units, periods), held flat.

    ``size`` is the magnitude of the numbers that ``y`` was computed from.
    """
    noise = _ROUNDING * (magnitude(y) if size is None else size)
    dy = np.diff(y)
    constant = magnitude(dy) <= noise
    if spans.has_holes:  # a line is straight on the calendar, where a step may cover many dates
        slope = (y[:, -1] - y[:, 0]) / np.maximum(spans.stop - spans.start - 1, 1)
        dy -= slope[:, None] * np.diff(spans.held_dates)
    else:
        dy -= ((y[:, -1] - y[:, 0]) / np.maximum(spans.lengths - 1, 1))[:, None]
    straight = magnitude(spans.differenced().clear_outside(dy)) <= noise
    return {"constant": constant, "an exact straight line": straight & ~constant}


def refuse_extreme_ranges(panel: Grid) -> None:
    """Refuse series whose sums of squares would overflow or vanish."""
    for name, values in [(panel.name, panel.values), *((x.name, x.values) for x in panel.extras)]:
        with np.errstate(over="ignore"):
            ranges = np.fmax.reduce(values, axis=-1) - np.fmin.reduce(values, axis=-1)
        extreme = (ranges > _LARGEST) | ((ranges > 0) & (ranges < 1 / _LARGEST))
        if extreme.any():
            raise PanelError(
                f"{name!r} moves over a range of {ranges[extreme][0]:.0e}, whose sums of squares "
                "cannot be computed. Rescale the data, or take logarithms."
            )


def magnitude(y: Floats) -> Floats:
    """Return each row's largest absolute value."""
    return np.maximum(y.max(axis=-1, initial=0), -y.min(axis=-1, initial=0))


def identical_pair(y: Floats, units: pd.Index) -> tuple[object, object] | None:
    """Return two units of ``y`` (units, periods) that move alike up to scale, if there are any."""
    dy = np.diff(y)
    dy -= dy.mean(axis=-1, keepdims=True)
    dy /= np.linalg.norm(dy, axis=-1, keepdims=True)
    # Twins have the same projection on any direction, so they end up neighbours.
    order = np.argsort(np.abs(dy @ np.cos(np.arange(dy.shape[-1]) ** 2)), kind="stable")
    alike = np.flatnonzero(np.abs(np.vecdot(dy[order[1:]], dy[order[:-1]])) > 1 - 1e-12)
    if not len(alike):
        return None
    first, second = units[np.sort(order[alike[0] : alike[0] + 2])]
    return first, second


def drop_or_raise(panel: Grid, problems: dict[str, Bools], drop: bool, remedy: str = "") -> Grid:
    """Return the panel without the units that have a problem, or raise an error naming them."""
    bad = np.zeros(panel.n_units, bool)
    found = [f"all missing: {_listing(panel.empty, 10)}"] if panel.empty else []
    for problem, mask in problems.items():
        if (mask & ~bad).any():
            found.append(f"{problem}: {_listing(panel.units[mask & ~bad], 10)}")
        bad |= mask
    if not found:
        return panel
    what, causes = counted(int(bad.sum()) + len(panel.empty), "unit"), "; ".join(found)
    if bad.all() or not drop:
        # Copies among the units are the likelier cause of a perfect fit.
        remedy = " ".join(data_notes(panel, [Code.IDENTICAL])) or remedy
    if bad.all():
        raise PanelError(f"No unit can be tested ({causes}). {remedy or 'Check the series.'}")
    if not drop:
        raise PanelError(
            f"{what} cannot be tested ({causes}). "
            f'Pass unusable="drop" to go on without them. {remedy}'.strip()
        )
    text = f"Dropped {what} that cannot be tested ({causes})."
    return panel.select(~bad).with_note(Note(text, "data_lost", [*panel.empty, *panel.units[bad]]))


def warn_of_changes(given: object, before: Grid, after: Grid) -> None:
    """Warn of what a test dropped. A caller that gave a Grid reads the notes itself."""
    if not isinstance(given, Grid):
        _warn_of(after.notes[len(before.notes) :])
