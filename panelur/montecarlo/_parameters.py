"""A design as a value: its name and parameters, variants of it, and whether two are the same.

Designs are the user's own classes, so nothing here may assume how they keep their state.
"""

import dataclasses
import inspect
from collections.abc import Mapping
from functools import singledispatch
from typing import Any, Protocol

import numpy as np

from panelur.montecarlo._batch import Drawn


class Drawing(Protocol):
    """Anything that draws batches of panels."""

    def draw(self, rng: np.random.Generator, size: int) -> Drawn: ...


@singledispatch
def name_of(design: Drawing) -> str:
    """Return the design's name in tables and messages."""
    return type(design).__name__


@singledispatch
def parameters_of(design: Drawing) -> dict[str, Any]:
    """Return a dataclass's fields, or else the public attributes."""
    if dataclasses.is_dataclass(design):
        return {field.name: getattr(design, field.name) for field in dataclasses.fields(design)}
    return {name: value for name, value in _state(design).items() if not name.startswith("_")}


@singledispatch
def varied(design: Any, changes: Mapping[str, Any]) -> Any:
    """Build the design anew with some parameters changed; None if that cannot be done.

    Only the constructor knows what else depends on a parameter, so a copy would not do.
    """
    named = inspect.signature(type(design)).parameters
    if not changes.keys() <= named.keys():
        return None
    if dataclasses.is_dataclass(type(design)):
        fields = {field.name for field in dataclasses.fields(design) if field.init}
        if fields == named.keys():
            return dataclasses.replace(design, **changes)
    kept = {name.lstrip("_"): value for name, value in sorted(_state(design).items())}
    arguments = {name: kept[name] for name in named if name in kept}
    try:
        rebuilt = type(design)(**arguments)
    except (TypeError, ValueError):  # an argument was not kept, or not as it was given
        return None
    return type(design)(**arguments | dict(changes)) if draw_alike(rebuilt, design) else None


def same(one: Drawing, other: Drawing) -> bool:
    """Tell whether two designs are of one class and have the same state, private or not."""
    return one is other or (type(one) is type(other) and equal(_state(one), _state(other)))


def draw_alike(one: Drawing, other: Drawing) -> bool:
    """Tell whether two designs make the same panel from the same random numbers."""
    first, second = (design.draw(np.random.default_rng(0), 1) for design in (one, other))
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        first, second = first["y"], second["y"]
    return np.array_equal(np.asarray(first, float), np.asarray(second, float), equal_nan=True)


def equal(a: Any, b: Any) -> bool:
    """Compare two values of any kind, arrays and mappings of arrays too."""
    if a is b:
        return True
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(equal(a[name], b[name]) for name in a)
    if isinstance(a, tuple | list) and isinstance(b, tuple | list):
        return len(a) == len(b) and all(map(equal, a, b))
    try:
        return np.array_equal(np.asarray(a, object), np.asarray(b, object))
    except (TypeError, ValueError):  # an object whose == is neither true nor false
        return False


def _state(design: Drawing) -> dict[str, Any]:
    """Return all attributes of an instance, whether in its dictionary or in slots."""
    state: Any = object.__getstate__(design)
    parts = state if isinstance(state, tuple) else (state,)
    return {name: value for part in parts if part for name, value in part.items()}
