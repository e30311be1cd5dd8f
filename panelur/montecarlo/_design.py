"""What a design is, designs made from plain functions, and grids of designs."""

import copy
import dataclasses
import hashlib
import inspect
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from typing import Any, Literal, Self, get_args

import numpy as np

from panelur._options import check_choice, check_integer, suggest
from panelur.data import PanelData
from panelur.exceptions import PanelError
from panelur.inference._runner import Runner, Seed, chunk_size
from panelur.montecarlo._batch import Batch, Drawn
from panelur.numerics._types import TRENDS, Trend

Hypothesis = Literal["unit_root", "stationary", "independent", "slope"]


class Design(ABC):
    """A way to draw panels. Subclass it and define :meth:`draw`, or use :class:`FunctionDesign`.

    The fields of a subclass, best a frozen dataclass, become columns of a study's table. Two
    have a meaning: ``trend`` is the panels' deterministic terms (``"c"`` if absent), and ``root``
    tells :meth:`under_null` whether they have a unit root.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> from panelur import montecarlo as mc
    >>> @dataclass(frozen=True)
    ... class FatTails(mc.Design):
    ...     dof: int
    ...     def draw(self, rng, size):
    ...         return rng.standard_t(self.dof, (size, 50, 10)).cumsum(axis=1)
    >>> FatTails(dof=3).sample().to_wide().shape
    (50, 10)
    """

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> Drawn:
        """Draw a batch of panels.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of all random numbers.
        size : int
            The number of panels.

        Returns
        -------
        ndarray or dict
            An array (size, periods, units). Units may start late or stop early, with NaN at the
            same places in every panel. For extra variables, a dict with the series under ``"y"``
            and each variable under its name, shaped alike, or (size, periods) if it is common to
            all units.
        """

    def under_null(self, hypothesis: Hypothesis = "unit_root") -> Self | None:
        """Return the counterpart of this design in which a test's null hypothesis holds.

        A study takes the size, and the critical values of size-adjusted power, from it. By
        default ``root`` becomes 1 for a unit root, and 0 for stationarity unless it is below 1
        already. A design without a ``root`` is taken to satisfy the null hypothesis as it is.

        Parameters
        ----------
        hypothesis : {"unit_root", "stationary", "independent", "slope"}
            The null hypothesis. The last two are those of PesaranCD and TrendSlope.

        Returns
        -------
        Design or None
            A design equal to this one if the hypothesis holds in it; None if there is no
            counterpart, and then a study reports raw power only.
        """
        check_choice("hypothesis", hypothesis, get_args(Hypothesis))
        if "root" not in self._parameters():
            return self
        if hypothesis == "independent":
            return None
        if hypothesis == "slope":
            return self._with(trend="c") if self._parameters().get("trend") == "ct" else self
        if hypothesis == "unit_root":
            return self._with(root=1.0)
        root = np.asarray(self._parameters()["root"], float)
        return self if root.min() < 1 and root.max() <= 1 else self._with(root=0.0)

    def sample(self, rng: Seed = 0) -> PanelData:
        """Draw one panel.

        Parameters
        ----------
        rng : int or numpy.random.Generator
            The seed.

        Returns
        -------
        PanelData
            With this design's trend and extra variables. Units and periods count from 0.
        """
        return next(self.samples(1, rng))

    def samples(self, reps: int, rng: Seed = 0) -> Iterator[PanelData]:
        """Yield, one by one, the panels of a study that is run with the same arguments.

        Parameters
        ----------
        reps : int
            The number of panels.
        rng : int or numpy.random.Generator
            The seed.

        Returns
        -------
        iterator of PanelData
        """
        reps = check_integer("reps", reps, 1)
        runner = self._stream(Runner.from_options(rng, None, False))
        batches = runner.run(self._batch, reps, self._chunk_size())
        return (batch.panel(i) for batch in batches for i in range(batch.size))

    def _name(self) -> str:
        return type(self).__name__

    def _parameters(self) -> dict[str, Any]:
        if dataclasses.is_dataclass(self):
            return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _with(self, **changes: Any) -> Self:
        if dataclasses.is_dataclass(self):
            return dataclasses.replace(self, **changes)
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed

    def _batch(self, rng: np.random.Generator, size: int) -> Batch:
        return Batch.read(self.draw(rng, size), size, getattr(self, "trend", "c"), self._name())

    def _chunk_size(self) -> int:
        return chunk_size(self._batch(np.random.default_rng(0), 1).y.size)

    def _stream(self, runner: Runner) -> Runner:
        """Return a stream that depends on the design's content, not on its place in a grid."""
        content = [(name, _stable(value)) for name, value in sorted(self._parameters().items())]
        digest = hashlib.sha256(repr((self._name(), content)).encode()).digest()
        return runner.branch(*map(int, np.frombuffer(digest[:16], "<u4")))

    def _same_as(self, other: "Design") -> bool:
        mine, theirs = vars(self), vars(other)
        return (
            type(self) is type(other)
            and mine.keys() == theirs.keys()
            and all(_equal(value, theirs[name]) for name, value in mine.items())
        )


@dataclasses.dataclass(frozen=True, init=False)
class FunctionDesign(Design):
    """A design made from a function that draws one panel.

    Parameters
    ----------
    function : callable
        Called as ``function(rng, **parameters)`` with a NumPy Generator. It returns an array or
        DataFrame (periods, units), one series, or a dict of such as in :meth:`Design.draw`.
    trend : {"c", "ct", "n"}
        The deterministic terms that the tests fit, unless they set their own.
    null : mapping, optional
        The values of `parameters` under which the tests' null hypothesis holds. By default a
        parameter named ``root`` decides, as in :meth:`Design.under_null`; without one the
        function is taken to draw under the null hypothesis.
    **parameters
        Passed to `function`, and shown as columns of a study's table.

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
        trend: Trend = "c",
        null: Mapping[str, Any] | None = None,
        **parameters: Any,
    ) -> None:
        try:
            call = inspect.signature(function).bind(None, **parameters)
        except TypeError as error:
            raise PanelError(
                f"A design's function is called as function(rng, **parameters): {error}."
            ) from None
        # A default root decides between size and power just as a given one does.
        root = call.signature.parameters.get("root")
        if root is not None and root.default is not root.empty:
            parameters.setdefault("root", root.default)
        if not (null is None or isinstance(null, Mapping)):
            raise PanelError(f"null must map parameters to values, like {{'rho': 1}}: {null!r}.")
        for name in null or ():
            if name not in parameters:
                raise PanelError(
                    f"null names {name!r}, which is not among the design's parameters. Give it a "
                    f"value too, as in FunctionDesign(function, {name}=...)."
                )
        trend = check_choice("trend", trend, TRENDS)
        vars(self).update(function=function, trend=trend, null=null, parameters=parameters)

    def draw(self, rng: np.random.Generator, size: int) -> Drawn:
        """Call the function ``size`` times. See :meth:`Design.draw`."""
        panels = [self.function(rng, **self.parameters) for _ in range(size)]
        if isinstance(panels[0], Mapping):
            return {name: [panel[name] for panel in panels] for name in panels[0]}
        return panels

    def under_null(self, hypothesis: Hypothesis = "unit_root") -> Self | None:
        """Return the design with the values of ``null``. See :meth:`Design.under_null`."""
        return super().under_null(hypothesis) if self.null is None else self._with(**self.null)

    def _name(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def _parameters(self) -> dict[str, Any]:
        return {**self.parameters, "trend": self.trend}

    def _with(self, **changes: Any) -> Self:
        return type(self)(self.function, null=self.null, **(self._parameters() | changes))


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
        known = design._parameters()
        for name in values.keys() - known.keys():
            raise PanelError(f"{design._name()} has no parameter {name!r}. {suggest(name, known)}")
        return [design._with(**cell) for cell in cells]
    if isinstance(design, type) and issubclass(design, Design):
        return [design(**cell) for cell in cells]
    return [FunctionDesign(design, **cell) for cell in cells]


def _axis(name: str, value: Any) -> list[Any]:
    if isinstance(value, np.ndarray) and value.ndim == 1:
        value = value.tolist()
    axis = list(value) if isinstance(value, list | range) else [value]
    if not axis:
        raise PanelError(f"{name} has no values, so the grid would be empty. Give at least one.")
    return axis


def _stable(value: Any) -> Any:
    """Describe a parameter in the same way in every process and on every machine."""
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, tuple | list) or np.ndim(value):
        return [_stable(item) for item in np.asarray(value, object)]
    return value if isinstance(value, str) else None


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(_equal(a[name], b[name]) for name in a)
    return a is b or np.array_equal(np.asarray(a, object), np.asarray(b, object))
