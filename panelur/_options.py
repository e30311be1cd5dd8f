"""Checks of option values, with errors that suggest what was meant."""

import difflib
import functools
import inspect
import math
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from panelur.exceptions import PanelError, _listing

T = TypeVar("T")
P = ParamSpec("P")


def suggest(name: object, valid: Iterable[object]) -> str:
    """Return a sentence with the valid names nearest to ``name``, or else the first few."""
    valid = list(valid)
    by_text = {str(item).lower(): item for item in valid}
    near = difflib.get_close_matches(str(name).lower(), by_text, n=3, cutoff=0.6)
    choices = f"Choose from {_listing(valid, most=12)}."
    if not near:
        return choices
    guess = f"Did you mean {' or '.join(_listing([by_text[text]]) for text in near)}?"
    return f"{guess} {choices}" if len(valid) <= 12 else guess


def check_choice(name: str, value: T, valid: Iterable[str | None]) -> T:
    """Return ``value`` if it is one of ``valid``."""
    valid = list(valid)
    if not (value is None or isinstance(value, str)) or value not in valid:
        raise PanelError(f"{name}={value!r} is not a valid choice. {suggest(value, valid)}")
    return value


def check_integer(name: str, value: Any, minimum: int = 0) -> int:
    """Return ``value`` as an int if it is a whole number of at least ``minimum``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise PanelError(f"{name} must be an integer of at least {minimum}, not {value!r}.")
    return int(value)


def check_number(name: str, value: Any, above: float = -math.inf, below: float = math.inf) -> float:
    """Return ``value`` as a float if it lies strictly between the bounds."""
    if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
        bounds = [f" above {above:g}"] * (above > -math.inf)
        bounds += [f" below {below:g}"] * (below < math.inf)
        raise PanelError(f"{name} must be a finite number{' and'.join(bounds)}, not {value!r}.")
    return float(value)


def check_flag(name: str, value: Any) -> bool:
    """Return ``value`` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise PanelError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def known_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Make a misspelt keyword a PanelError with the nearest names, instead of a TypeError."""
    parameters = inspect.signature(function).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return function
    valid = [name for name in parameters if name not in ("self", "cls")]
    owner = function.__qualname__.removesuffix(".__init__")

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        for name in kwargs:
            if name not in valid:
                hint = suggest(name, valid)
                if name in ("entity", "time", "y", "x", "gaps"):
                    hint = f"Give it to PanelData(data, ..., {name}=...) and pass that panel."
                raise PanelError(f"{owner} has no option {name!r}. {hint}")
        return function(*args, **kwargs)

    return checked
