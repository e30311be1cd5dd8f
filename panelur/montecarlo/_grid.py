"""Grids of designs."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from panelur._options import suggest
from panelur.exceptions import PanelError, _listing
from panelur.montecarlo._design import Design
from panelur.montecarlo._function import FunctionDesign
from panelur.montecarlo._parameters import name_of, parameters_of, varied


def grid(design: type[Design] | Design | Callable[..., Any], /, **values: Any) -> list[Design]:
    """Return a design for every combination of the values.

    Parameters
    ----------
    design : Design subclass, Design or callable
        A class to construct, a design to vary, or a function for :class:`FunctionDesign`.
    **values
        A list, range or 1-D array gives the values to cross, the last varying fastest. Anything
        else is one value; so is a tuple, which the designs read as the ends of a uniform law.

    Returns
    -------
    list of Design

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> designs = mc.grid(mc.FactorDesign, n_units=[10, 20], n_periods=50, root=[0.9, (0.8, 1)])
    >>> [(design.n_units, design.root) for design in designs]
    [(10, 0.9), (10, (0.8, 1.0)), (20, 0.9), (20, (0.8, 1.0))]
    """
    axes = {name: _axis(name, value) for name, value in values.items()}
    cells = [dict(zip(axes, cell, strict=True)) for cell in itertools.product(*axes.values())]
    if isinstance(design, Design):
        return [_variant(design, cell) for cell in cells]
    if isinstance(design, type) and issubclass(design, Design):
        return [design(**cell) for cell in cells]
    return [FunctionDesign(design, **cell) for cell in cells]


def _variant(design: Design, changes: dict[str, Any]) -> Design:
    known = parameters_of(design)
    for name in changes.keys() - known.keys():
        raise PanelError(f"{name_of(design)} has no parameter {name!r}. {suggest(name, known)}")
    if (variant := varied(design, changes)) is None:
        raise PanelError(
            f"{name_of(design)} cannot be built anew with another {_listing(changes)}: its "
            "constructor does not take that, or does not keep its arguments under their names. "
            "Give grid the class and its arguments."
        )
    return variant


def _axis(name: str, value: Any) -> list[Any]:
    if isinstance(value, np.ndarray) and value.ndim == 1:
        value = value.tolist()
    axis = list(value) if isinstance(value, list | range) else [value]
    if not axis:
        raise PanelError(f"{name} has no values, so the grid would be empty. Give at least one.")
    return axis
