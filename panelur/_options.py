"""Checks of option values, with errors that suggest what was meant."""

import difflib
import functools
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from types import UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, cast, get_args, get_origin

import numpy as np

from panelur._spellings import keyword_hint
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
    """Return the one of ``valid`` that ``value`` spells, in any letter case."""
    valid = list(valid)
    spelt: Any = _respell(value, valid)
    if not (spelt is None or isinstance(spelt, str)) or spelt not in valid:
        raise PanelError(f"{name}={value!r} is not a valid choice. {suggest(value, valid)}")
    return cast(T, spelt)


def check_integer(name: str, value: Any, minimum: int = 0) -> int:
    """Return ``value`` as an int if it is a whole number of at least ``minimum``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise PanelError(f"{name} must be an integer of at least {minimum}, not {value!r}.")
    return int(value)


def check_number(name: str, value: Any, above: float = -math.inf, below: float = math.inf) -> float:
    """Return ``value`` as a float if it lies strictly between the bounds."""
    if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
        sides = {"above": above, "below": below}
        bounds = [f" {side} {bound:g}" for side, bound in sides.items() if math.isfinite(bound)]
        raise PanelError(f"{name} must be a finite number{' and'.join(bounds)}, not {value!r}.")
    return float(value)


def check_flag(name: str, value: Any) -> bool:
    """Return ``value`` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise PanelError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def as_list(given: Any) -> list[Any]:
    """Return the items of an option that takes one value or several. A string is one value."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def known_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Give a public function the treatment of ``read_arguments``."""
    read = read_arguments(function)

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        bound = read(args, kwargs)
        return function(*bound.args, **bound.kwargs)

    return checked


def read_arguments(
    function: Callable[..., Any], owner: str | None = None
) -> Callable[[tuple[Any, ...], Mapping[str, Any]], inspect.BoundArguments]:
    """Return a function that binds a call's arguments, with errors in the owner's name.

    A misspelt keyword is a PanelError with our spelling. A value that the annotation lists, as in
    ``Literal["c", "ct"]``, may come in any letter case.
    """
    signature = inspect.signature(function)
    parameters = signature.parameters
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    valid = [name for name in parameters if name not in ("self", "cls")]
    choices = {name: _choices(p.annotation, function) for name, p in parameters.items()}

    def called(args: tuple[Any, ...]) -> str:
        if owner or "self" not in parameters or not args:
            return owner or function.__qualname__
        return f"{type(args[0]).__name__}.{function.__name__}".removesuffix(".__init__")

    def read(args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> inspect.BoundArguments:
        for name in kwargs:
            if name not in valid and not takes_any:
                hint = keyword_hint(name, valid) or suggest(name, valid)
                raise PanelError(f"{called(args)} has no option {name!r}. {hint}")
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            advice = " Give the options by name." if "too many" in str(error) else ""
            raise TypeError(f"{called(args)}: {error}.{advice}") from None
        for name, value in bound.arguments.items():
            bound.arguments[name] = _respell(value, choices[name])
        return bound

    return read


def _choices(annotation: Any, function: Callable[..., Any]) -> list[Any]:
    """Return the values that an annotation lists."""
    if isinstance(annotation, str):  # postponed: it may name what only type checkers import
        try:
            annotation = eval(annotation, inspect.unwrap(function).__globals__)
        except NameError:
            return []
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if get_origin(annotation) in (Union, UnionType):
        return [choice for part in get_args(annotation) for choice in _choices(part, function)]
    return []


def _respell(value: Any, choices: Iterable[Any]) -> Any:
    if not isinstance(value, str):
        return value
    return next((c for c in choices if isinstance(c, str) and c.lower() == value.lower()), value)
