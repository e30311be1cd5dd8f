"""The base of every test: ``from_formula``, ``fit`` and the three routes to a p-value."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol, Self, TypeVar, cast, get_args

import numpy as np
import pandas as pd

from panelur._options import check_choice, check_integer, known_keywords
from panelur.core._docstrings import expand
from panelur.core._results import Results
from panelur.core._screen import refuse_extreme_ranges
from panelur.data import PanelData
from panelur.data._grid import Grid
from panelur.data._panel import grid_of, panel_of
from panelur.exceptions import PanelError, _listing
from panelur.inference._bootstrap import bootstrap
from panelur.inference._kernel import Kernel, Output, Panels, Sampler
from panelur.inference._laws import Empirical, Law, Tail
from panelur.inference._runner import Runner, Seed
from panelur.inference._samplers import GaussianNull
from panelur.inference._schemes import SCHEMES, Scheme, resampler
from panelur.inference._simulation import simulate
from panelur.numerics._types import TRENDS, Floats, Ints, Trend

Method = Literal["asymptotic", "simulated", "bootstrap"]
METHODS: tuple[Method, ...] = get_args(Method)
Unusable = Literal["raise", "drop"]

DEFAULT_REPS = {"simulated": 10_000, "bootstrap": 1_999}
_MIN_REPS = 19  # the fewest draws with which a test can reject at 5%


def check_reps(reps: int | None) -> int | None:
    """Check a number of draws, which may be left open."""
    return None if reps is None else check_integer("reps", reps, _MIN_REPS)


R = TypeVar("R", bound=Results, covariant=True)


class _Returning(Protocol[R]):
    """Lets type checkers see that ``fit`` returns each test's own kind of Results."""

    @property
    def _results(self) -> type[R]: ...


class Model(ABC):
    """A test, checked and evaluated on its data at construction; ``fit`` adds the p-values.

    A subclass describes itself in the class attributes, and its ``__init__`` ends having set
    ``_data``, ``_panels``, ``_kernel`` and ``_output``.
    """

    _title: ClassVar[str]
    _tails: ClassVar[Mapping[str, Tail]]  # by statistic
    _null_hypothesis: ClassVar[str] = "Every unit has a unit root"
    _alternative_hypothesis: ClassVar[str] = "Some units are stationary"
    _results: ClassVar[type[Results]] = Results
    _default_method: ClassVar[Method] = "asymptotic"
    _refused_methods: ClassVar[Mapping[Method, str]] = {}  # with the reason
    _refused_trends: ClassVar[Mapping[Trend, str]] = {}  # with the reason and the remedy
    _refused_demean: ClassVar[str | None] = None  # the reason
    _uses_x: ClassVar[bool] = False
    _null_is_fitted: ClassVar[bool] = False  # whether the simulated null is fitted to the data

    _data: Grid  # the units and periods really tested
    _panels: Panels  # the same, as a batch of one
    _kernel: Kernel
    _output: Output

    def __init_subclass__(cls) -> None:
        cls.__doc__ = expand(cls.__doc__)
        if "__init__" in vars(cls):
            cls.__init__ = known_keywords(cls.__init__)  # type: ignore[method-assign]

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        entity: Hashable | None = None,
        time: Hashable | None = None,
        gaps: Literal["longest", "raise"] = "longest",
        **options: Any,
    ) -> Self:
        """Set up the test from a formula such as ``"log(price) ~ 1 + trend"``.

        Parameters
        ----------
        formula, data, entity, time, gaps
            As in :meth:`PanelData.from_formula`.
        **options
            The test's other options.

        Returns
        -------
        The test, ready for :meth:`fit`.
        """
        panel = PanelData.from_formula(formula, data, entity=entity, time=time, gaps=gaps)
        return cls(panel, **options)  # type: ignore[call-arg]

    @property
    def data(self) -> PanelData:
        """The panel as tested: with this test's trend, and without units that were dropped."""
        return panel_of(self._data)

    def fit(
        self: _Returning[R],
        method: Method | None = None,
        *,
        reps: int | None = None,
        scheme: Scheme = "sieve_wild",
        rng: Seed = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> R:
        """Compute p-values and critical values. The statistics are the same for every method.

        Parameters
        ----------
        method : {"asymptotic", "simulated", "bootstrap"}, optional
            The null distribution: the paper's limit law or table; that of Gaussian panels with
            this panel's spans, lag rule, extra variables and factors; or one resampled from the
            data with their dependence. The default is the method of the test's paper.
        reps : int, optional
            Draws: by default 10,000 when simulated and 1,999 for the bootstrap.
        scheme : {"sieve_wild", "sieve", "ar_wild"}
            How the bootstrap resamples.
        rng : int or numpy.random.Generator
            The seed. The same call gives the same p-value, whatever ``n_jobs``.
        n_jobs : int, optional
            Workers, as in joblib: threads unless ``joblib.parallel_config`` says otherwise.
        progress : bool, optional
            Show a progress bar. By default it appears on a terminal or in a notebook after two
            seconds.

        Returns
        -------
        Results
        """
        runner = Runner.from_options(rng, n_jobs, progress)
        return cast(R, cast(Model, self)._fit(method, reps, scheme, runner))

    if not TYPE_CHECKING:  # as a decorator it would hide the type of self
        fit = known_keywords(fit)

    def _fit(
        self, method: Method | None, reps: int | None, scheme: Scheme, runner: Runner
    ) -> Results:
        method = self._check_method(method)
        check_choice("scheme", scheme, SCHEMES)
        reps = check_reps(reps)
        if method == "asymptotic":
            return self._results(self, method, self._limit_laws(self._output))
        reps = reps or DEFAULT_REPS[method]
        if method == "simulated":
            laws = self._simulated_laws(reps, runner)
            self._check_draws(laws, reps)
            return self._results(self, method, laws)
        sampler = self._resampler(self._panels, scheme)
        laws, unit_pvalues = bootstrap(self._kernel, sampler, self._output, reps, runner)
        self._check_draws(laws, reps)
        return self._results(self, method, laws, scheme, unit_pvalues)

    def __repr__(self) -> str:
        data = self._data
        return f"<{type(self).__name__}: {data.n_units} units, {data.n_periods} periods>"

    # Hooks for inference. They take any batch, so that Monte Carlo studies can call them too.

    def _limit_laws(self, output: Output) -> Mapping[str, Law]:
        """Return the published law of each statistic; it may differ between replications."""
        raise NotImplementedError

    def _null_sampler(self) -> Sampler:
        """Return the Gaussian null; a fitted one follows ``_panels`` and ``_output``."""
        return GaussianNull(self._panels.spans)

    def _simulated_laws(self, reps: int, runner: Runner) -> dict[str, Empirical]:
        return simulate(self._kernel, self._null_sampler(), reps, runner)

    def _resampler(self, panels: Panels, scheme: Scheme) -> Sampler:
        """Fit the bootstrap to prepared panels."""
        return resampler(scheme, panels, self._data.trend, self._sieve_orders())

    @abstractmethod
    def _sieve_orders(self) -> Ints:
        """Return each unit's autoregressive order in the sieve bootstrap."""

    @abstractmethod
    def _prepare(self, y: Floats, x: list[Floats]) -> Panels:
        """Turn raw values into the kernel's input.

        ``y`` is (replications, units, periods) and each ``x`` (replications, units or 1, periods),
        shaped like the data that the test was built on, with NaN where those are missing.
        """

    # Hooks for the results.

    @abstractmethod
    def _diagnostics(self) -> dict[str, Any]:
        """Return the entries of ``Results.diagnostics``."""

    @abstractmethod
    def _notes(self, results: Results) -> list[str]:
        """Return the reasons to doubt this p-value on these data, each with its remedy."""

    def _settings(self) -> dict[str, str]:
        """Return the test's own lines for the head of its summary."""
        return {}

    def _unit_pvalues(self, method: Method) -> Floats | None:
        """Return the p-values (units,) of the unit statistics without a bootstrap, if any."""
        return None

    def _unit_table(self, method: Method, resampled: Floats | None) -> pd.DataFrame:
        """Return ``Results.units``, given the bootstrap's unit p-values if it ran."""
        columns = {name: values[0] for name, values in self._output.units.items()}
        table = pd.DataFrame({"nobs": self._panels.spans.lengths, **columns}, self._data.units)
        pvalues = self._unit_pvalues(method) if resampled is None else resampled
        if pvalues is not None:
            table.insert(2, "pvalue", pvalues)
        return table

    def _configure(self, data: Any, trend: Trend | None, demean: bool | None) -> Grid:
        """Return the data as a panel with this test's settings, refusing what it cannot take."""
        panel = grid_of(data).with_settings(trend=trend, demean=demean)
        name = type(self).__name__
        if panel.trend in self._refused_trends:
            allowed = [t for t in TRENDS if t not in self._refused_trends]
            raise PanelError(
                f"{name} does not take trend={panel.trend!r}, only {_listing(allowed)}: "
                f"{self._refused_trends[panel.trend]}"
            )
        if panel.demean and self._refused_demean:
            raise PanelError(
                f"{name} does not take demean=True (TimeEffects in a formula): "
                f"{self._refused_demean} Pass demean=False."
            )
        if panel.x_names and not self._uses_x:
            raise PanelError(
                f"{name} has no use for the extra variables x ({_listing(panel.x_names)}). Leave "
                "them out, or use CIPS, CSB, CovariateADF or OPOC."
            )
        refuse_extreme_ranges(panel)
        return panel

    @classmethod
    def _check_method(cls, method: Method | None) -> Method:
        method = check_choice("method", method, (*METHODS, None)) or cls._default_method
        if method in cls._refused_methods:
            others = " or ".join(f"fit({m!r})" for m in METHODS if m not in cls._refused_methods)
            raise PanelError(
                f"{cls.__name__} has no {method!r} method: {cls._refused_methods[method]} "
                f"Use {others}."
            )
        return method

    def _check_draws(self, laws: Mapping[str, Empirical], reps: int) -> None:
        failed = next(iter(laws.values())).failed
        if failed > reps / 2:
            raise PanelError(
                f"The statistic is undefined in {failed:,} of {reps:,} draws, so they give no "
                "p-value: the sample is too short for the test. Use fewer lags or more periods."
            )

    def _check_headline(self) -> None:
        name, values = next(iter(self._output.statistics.items()))
        if not np.isfinite(values).all():
            raise PanelError(
                f"{name} cannot be computed: the units are collinear, fit perfectly or overflow. "
                "Remove redundant units, rescale the data or use fewer lags."
            )
