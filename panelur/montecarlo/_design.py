"""What a design is, and which design is its counterpart under a null hypothesis."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Literal, Self, get_args

import numpy as np

from panelur._options import check_choice, check_integer
from panelur.data import PanelData
from panelur.inference._runner import Runner, Seed
from panelur.montecarlo._batch import Drawn
from panelur.montecarlo._parameters import draw_alike, parameters_of, varied
from panelur.montecarlo._source import Source

Hypothesis = Literal["unit_root", "stationary", "independent", "slope"]


class Design(ABC):
    """A way to draw panels. Subclass it and define :meth:`draw`, or use :class:`FunctionDesign`.

    The fields of a subclass, best a frozen dataclass, become columns of a study's table. Four
    have a meaning. ``root`` tells :meth:`under_null` whether the panels have a unit root.
    ``trend`` (``"c"`` if absent) and ``terms``, a text such as ``"seasons() + fourier(1)"``, are
    the deterministic terms that the tests fit. ``seasons`` of 4 or 12 labels the periods as
    quarters or months.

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
            An array (size, periods, units). Missing values are NaN, at the same places in every
            panel. For extra variables, a dict with the series under ``"y"`` and each variable
            under its name, shaped alike, or (size, periods) if it is common to all units.
        """

    def under_null(self, hypothesis: Hypothesis = "unit_root") -> Self | None:
        """Return the counterpart of this design in which a test's null hypothesis holds.

        A study takes the size, and the critical values of size-adjusted power, from it. By
        default ``root`` becomes 1 for a unit root, and 0 for stationarity unless it is below 1
        already; for a zero slope ``trend="ct"`` becomes ``"c"``, if that changes the panels. The
        counterpart is built by the class's constructor, from attributes named like its arguments.
        A design without a ``root`` is taken to satisfy the null hypothesis as it is. Override this
        method where these rules do not fit.

        Parameters
        ----------
        hypothesis : {"unit_root", "stationary", "independent", "slope"}
            The null hypothesis. The last two are those of PesaranCD and TrendSlope.

        Returns
        -------
        Design or None
            A design equal to this one if the hypothesis holds in it; None if no counterpart
            is known, and then a study says so and reports only the design's rejection rate.
        """
        hypothesis = check_choice("hypothesis", hypothesis, get_args(Hypothesis))
        parameters = parameters_of(self)
        root = parameters.get("root", getattr(self, "root", None))
        if hypothesis == "slope" and getattr(self, "trend", "c") == "ct":
            flat = varied(self, {"trend": "c"})
            # Often trend only says what the tests fit, and the slopes come from elsewhere.
            return None if flat is None or draw_alike(flat, self) else flat
        if root is None and "root" not in parameters:
            return self
        if hypothesis in ("independent", "slope"):
            return None
        changes = root_under(hypothesis, root)
        return varied(self, changes) if changes else self

    def sample(self, rng: Seed = 0) -> PanelData:
        """Draw one panel.

        Parameters
        ----------
        rng : int or numpy.random.Generator
            The seed.

        Returns
        -------
        PanelData
            With this design's terms and extra variables, and with ``gaps="keep"``. Units and
            periods count from 0; quarters and months start in the year 2000.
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
        source = Source(self)
        runner = source.stream(Runner.from_options(rng, None, False))
        batches = runner.run(source.batch, reps, source.chunk_size())
        return (batch.panel(i) for batch in batches for i in range(batch.size))


def root_under(hypothesis: Hypothesis, root: Any) -> dict[str, float]:
    """Return the change that makes every unit I(1), or stationary; none if that holds already."""
    try:
        roots = np.abs(np.asarray(root, float)) if hypothesis == "stationary" else np.asarray(root)
    except (TypeError, ValueError):  # not numbers, so only the design can tell
        roots = np.array(np.nan)
    if hypothesis == "unit_root":
        return {} if np.all(roots == 1) else {"root": 1.0}
    if isinstance(root, tuple) and len(root) == 2:  # a uniform law never draws its ends
        return {} if roots.min() < 1 and roots.max() <= 1 else {"root": 0.0}
    return {} if roots.max() < 1 else {"root": 0.0}
