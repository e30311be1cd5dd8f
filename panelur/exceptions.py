"""The error and the warnings that panelur raises."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

__all__ = ["OptionWarning", "PanelError", "PanelWarning"]


class PanelError(ValueError):
    """Bad data or a bad option. The message names the cause and the remedy."""


class PanelWarning(UserWarning):
    """Rows or units of the data were dropped, or look mislabelled.

    Doubts about the inference are never warnings: they are in a result's ``notes``.
    """


class OptionWarning(PanelWarning):
    """An option was set that has no effect on this call. The message says how to have it used."""


def _outside_caller() -> tuple[FrameType | None, int]:
    """Return the first frame outside the package, and its ``stacklevel`` for whoever asks."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("panelur."):
        frame, level = frame.f_back, level + 1
    return frame, level


def _warn(message: str, category: type[PanelWarning] = PanelWarning) -> None:
    """Raise a warning that points at the first caller outside the package."""
    _, level = _outside_caller()
    warnings.warn(message, category, stacklevel=level)


def _warn_of(notes: Iterable[str]) -> None:
    """Raise each note on the data as a PanelWarning."""
    for note in notes:
        _warn(str(note))


def _warn_ignored(options: list[str], reason: str, remedy: str) -> None:
    """Say that these options, if there are any, have no effect."""
    if options:
        verb = "is" if len(options) == 1 else "are"
        names = " and ".join(f"{name}=" for name in options)
        _warn(f"{names} {verb} ignored, because {reason}. {remedy}", OptionWarning)


def _listing(labels: Iterable[object], most: int = 5) -> str:
    """Name the first few labels for a message: ``'AUS', 'AUT' and 3 more``."""
    names = [repr(str(label)) if isinstance(label, str) else str(label) for label in labels]
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
