"""A drift that the deterministic terms leave out."""

from panelur._note import Note
from panelur.data._grid import Grid


def drift_note(panel: Grid) -> list[Note]:
    """Say that the typical unit's mean difference is far from zero, if no trend allows for it."""
    steps = panel.to_wide().diff()
    steps /= steps.abs().max()
    t_ratios = steps.mean().abs() / steps.sem()
    if panel.trend == "ct" or not t_ratios.fillna(0).median() > 3:
        return []
    return [
        Note(
            "Most units seem to drift, and without a trend term the tests cannot find stationarity "
            "around a trend. Use trend='ct'.",
            "drift",
        )
    ]
