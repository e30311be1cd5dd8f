"""Doubts about a whole panel, and merging many results' notes so that each is stated once."""

import re
from collections.abc import Iterable

from panelur.data._grid import Grid

# Two notes state the same doubt if they differ only in figures and quoted names.
_PARTICULARS = re.compile(r"<?-?\d[\d,]*(\.\d+)?(e[-+]?\d+)?|(?<!\w)'[^']*'")
_MAX_SOURCES = 6


def drift_note(panel: Grid) -> list[str]:
    """Say that the typical unit's mean difference is far from zero, if no trend allows for it."""
    steps = panel.to_wide().diff()
    steps /= steps.abs().max()
    t_ratios = steps.mean().abs() / steps.sem()
    if panel.trend == "ct" or not t_ratios.fillna(0).median() > 3:
        return []
    return [
        "Most units seem to drift, and without a trend term the tests cannot find stationarity "
        "around a trend. Use trend='ct'."
    ]


def gist(note: str) -> str:
    """Return what two statements of one doubt have in common."""
    return _PARTICULARS.sub("", note)


def merge_notes(notes: Iterable[tuple[str, str]]) -> list[str]:
    """Turn pairs of a source and its note into one note a doubt, headed by its sources."""
    doubts: dict[str, dict[str, str]] = {}
    for source, note in notes:
        doubts.setdefault(gist(note), {}).setdefault(source, note)
    merged = []
    for by_source in doubts.values():
        (first, note), *others = by_source.items()
        if all(text == note for _, text in others):
            merged.append(f"{_join(list(by_source))}: {note}")
        else:
            merged.append(f"{first} (likewise {_join([name for name, _ in others])}): {note}")
    return merged


def _join(sources: list[str]) -> str:
    more = len(sources) - _MAX_SOURCES
    return ", ".join(sources[:_MAX_SOURCES]) + f" and {more:,} more" * (more > 0)
