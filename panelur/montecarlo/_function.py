"""Designs made from plain functions."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from panelur._options import check_choice
from panelur.exceptions import PanelError
from panelur.montecarlo._batch import Drawn
from panelur.montecarlo._design import Design, Hypothesis
from panelur.montecarlo._parameters import name_of, parameters_of, varied
from panelur.numerics._types import TRENDS, Trend


@dataclasses.dataclass(frozen=True, init=False)
class FunctionDesign(Design):
    """A design made from a function that draws one panel.

    Parameters
    ----------
    function : callable
        Called as ``function(rng, **parameters)`` with a NumPy Generator. It returns an array or
        DataFrame (periods, units), one series, or a dict of such as in :meth:`Design.draw`.
    trend : {"c", "ct", "n"}, optional
        The deterministic terms that the tests fit, unless they set their own. A function that has
        a parameter ``trend`` gets it too. The default is the function's own, or else ``"c"``.
    null : mapping, optional
        The values of `parameters` under which the tests' null hypothesis holds. By default a
        parameter named ``root`` decides, as in :meth:`Design.under_null`; without one the
        function is taken to draw under the null hypothesis.
    **parameters
        Passed to `function`, and shown as columns of a study's table. A text ``terms``, such as
        ``"seasons(4)"``, adds to the terms that the tests fit, and need not be one of its
        parameters.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> def moving_average(rng, theta):
    ...     e = rng.standard_normal((51, 10))
    ...     return (e[1:] + theta * e[:-1]).cumsum(axis=0)
    >>> mc.FunctionDesign(moving_average, theta=-0.5).sample().n_units
    10
    """

    function: Callable[..., Any]
    trend: Trend
    null: Mapping[str, Any] | None = dataclasses.field(hash=False)
    parameters: Mapping[str, Any] = dataclasses.field(hash=False)

    def __init__(
        self,
        function: Callable[..., Any],
        /,
        *,
        trend: Trend | None = None,
        null: Mapping[str, Any] | None = None,
        **parameters: Any,
    ) -> None:
        own = _own_parameters(function)
        # These defaults mean to a study what given values do.
        if "root" in own and own["root"].default is not inspect.Parameter.empty:
            parameters.setdefault("root", own["root"].default)
        if trend is None:
            trend = own["trend"].default if _takes_trend(own) else None
            trend = trend if isinstance(trend, str) else "c"
        trend = check_choice("trend", trend, TRENDS)
        vars(self).update(function=function, trend=trend, null=null, parameters=parameters)
        try:
            inspect.signature(function).bind(None, **self._arguments())
        except TypeError as error:
            raise PanelError(
                f"A design's function is called as function(rng, **parameters): {error}."
            ) from None
        if not (null is None or isinstance(null, Mapping)):
            raise PanelError(f"null must map parameters to values, like {{'rho': 1}}: {null!r}.")
        for name in null or ():
            if name not in parameters and not (name == "trend" and _takes_trend(own)):
                raise PanelError(
                    f"null names {name!r}, which is not among the design's parameters. Give it a "
                    f"value too, as in FunctionDesign(function, {name}=...)."
                )

    def draw(self, rng: np.random.Generator, size: int) -> Drawn:
        """Call the function ``size`` times. See :meth:`Design.draw`."""
        arguments = self._arguments()
        panels = [self.function(rng, **arguments) for _ in range(size)]
        if isinstance(panels[0], Mapping):
            return {name: [panel[name] for panel in panels] for name in panels[0]}
        return panels

    def under_null(self, hypothesis: Hypothesis = "unit_root") -> Self | None:
        """Return the design with the values of ``null``. See :meth:`Design.under_null`."""
        return super().under_null(hypothesis) if self.null is None else varied(self, self.null)

    def _arguments(self) -> dict[str, Any]:
        own, arguments = _own_parameters(self.function), dict(self.parameters)
        if isinstance(arguments.get("terms"), str) and "terms" not in own:
            del arguments["terms"]
        if _takes_trend(own):
            arguments["trend"] = self.trend
        return arguments


@name_of.register
def _(design: FunctionDesign) -> str:
    return getattr(design.function, "__name__", type(design.function).__name__)


@parameters_of.register
def _(design: FunctionDesign) -> dict[str, Any]:
    return {**design.parameters, "trend": design.trend}


@varied.register
def _(design: FunctionDesign, changes: Mapping[str, Any]) -> FunctionDesign:
    return type(design)(design.function, null=design.null, **parameters_of(design) | dict(changes))


def _own_parameters(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    if not callable(function):
        raise PanelError(f"A design needs a function of a random generator, not {function!r}.")
    return inspect.signature(function).parameters


def _takes_trend(own: Mapping[str, inspect.Parameter]) -> bool:
    """Tell whether a function has a ``trend`` in our sense, and not, say, a slope of that name."""
    if "trend" not in own:
        return False
    default = own["trend"].default
    if isinstance(default, str):
        return default in TRENDS
    return default is None or default is inspect.Parameter.empty
