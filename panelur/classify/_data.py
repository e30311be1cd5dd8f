"""How Classify and the report act on what the checks find in the data."""

from panelur._note import Note
from panelur.data._checks import Code, data_notes, seasonal_period
from panelur.data._grid import Grid
from panelur.data._terms import with_seasons
from panelur.exceptions import PanelError


def with_found_seasons(panel: Grid) -> Grid:
    """Add seasonal means to the terms if the series have a pattern, which would look like I(0)."""
    if (period := seasonal_period(panel)) is None:
        return panel
    try:
        adjusted = with_seasons(panel, period)
    except PanelError:
        return panel  # the finding stays, and its note is printed
    text = (
        f"The series have a seasonal pattern of {period} periods, so each unit's seasonal means "
        f"were removed. Put seasons({period}) in the formula to say so yourself."
    )
    return adjusted.with_note(Note(text, Code.SEASONS.value))


def notes_on_data(panel: Grid, *, unit_root_stands: bool) -> list[Note]:
    """Return what was lost or changed, then the findings: one note for each code.

    A break looks like a unit root, so it matters only where one is not rejected.
    """
    findings = set(Code) - {Code.DATA_LOST}
    if not unit_root_stands:
        findings.remove(Code.BREAK)
    changes = [note for note in panel.notes if note.code != Code.DATA_LOST]
    return [*data_notes(panel, [Code.DATA_LOST]), *changes, *data_notes(panel, findings)]
