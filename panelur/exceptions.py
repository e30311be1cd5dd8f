"""The error and the warning that panelur raises."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

__all__ = ["PanelError", "PanelWarning"]


class PanelError(ValueError):
    """Bad data or a bad option. The message names the cause and the remedy."""


class PanelWarning(UserWarning):
    """Rows or units of the data were dropped, or look mislabelled.

    Doubts about the inference are never warnings: they are in a result's ``notes``.
    """


def _warn(message: str) -> None:
    """Raise a PanelWarning that points at the first caller outside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("panelur."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PanelWarning, stacklevel=level)


def _warn_of(notes: Iterable[str]) -> None:
    """Raise each note on the data as a PanelWarning."""
    for note in notes:
        _warn(str(note))


def _listing(labels: Iterable[object], most: int = 5) -> str:
    """Name the first few labels for a message: ``'AUS', 'AUT' and 3 more``."""
    names = [repr(str(label)) if isinstance(label, str) else str(label) for label in labels]
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
