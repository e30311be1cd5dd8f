"""The base of every test: its definition is checked here, and ``fit`` is here."""

import copy
import functools
import secrets
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol, Self, TypeVar, cast

from panelur._options import check_choice, check_integer, known_keywords, read_arguments
from panelur.core._case import Case, Setup, Verdict
from panelur.core._description import CATALOGUE, Description, Listed, Method
from panelur.core._docstrings import expand
from panelur.core._lag_option import LagOption, by_unit
from panelur.core._refusals import check_method, refuse_settings
from panelur.core._results import Results
from panelur.core._screen import refuse_extreme_ranges
from panelur.data import PanelData
from panelur.data._grid import Gaps, Grid
from panelur.data._panel import grid_of, panel_of
from panelur.exceptions import PanelError, _warn_ignored
from panelur.inference._kernel import Kernel
from panelur.inference._runner import Runner, Seed
from panelur.inference._schemes import SCHEMES, Scheme
from panelur.numerics._types import Trend

Unusable = Literal["raise", "drop"]

_MIN_REPS = 19  # the fewest draws with which a test can reject at 5%


def check_reps(reps: int | None) -> int | None:
    """Check a number of draws, which may be left open."""
    return None if reps is None else check_integer("reps", reps, _MIN_REPS)


R = TypeVar("R", bound=Results, covariant=True)


class _Returning(Protocol[R]):
    """Lets type checkers see that ``fit`` returns each test's own kind of Results."""

    @property
    def _results(self) -> type[R]: ...


class Model:
    """A test, checked and evaluated on its data at construction; ``fit`` adds the p-values.

    A subclass has a ``_description`` and a ``_make_kernel``, or is declared with ``base=True``.
    ``serves`` names the public class behind which an internal test works.
    """

    _description: Description  # an instance may replace it, where an option changes the test
    _case_type: ClassVar[type[Case]]
    _results: ClassVar[type[Results]] = Results

    _name: ClassVar[str]
    _of_one_unit: ClassVar[bool] = False
    _settings: dict[str, Any]  # every option; a test overwrites those that it resolves
    _case: Case

    def __init_subclass__(cls, base: bool = False, serves: str | None = None) -> None:
        if base:
            return
        if faults := cls._faults():
            raise TypeError(f"{cls.__name__} is not a well-formed test: {'; '.join(faults)}.")
        cls._name, cls.__doc__ = serves or cls.__name__, expand(cls.__doc__)
        cls.__init__ = cls._recording(cls.__init__)  # type: ignore[method-assign]
        if cls.__module__.startswith("panelur.") and serves is None:
            CATALOGUE[cls._name] = Listed(cls._name, cls._description, cls._of_one_unit)

    @classmethod
    def _faults(cls) -> list[str]:
        description = getattr(cls, "_description", None)
        if not isinstance(description, Description):
            return ["it needs _description = Description(title, tails, ...)"]
        faults = description.faults()
        if cls._make_kernel is Model._make_kernel:
            faults.append("it needs a _make_kernel method")
        has_law = description.limit or cls._case_type.limit_laws is not Case.limit_laws
        if "asymptotic" in description.methods and not has_law:
            faults.append(
                "it has no limit law, so give the description a limit, define limit_laws in its "
                "case, or let it refuse 'asymptotic'"
            )
        return faults

    @classmethod
    def _recording(cls, init: Callable[..., None]) -> Callable[..., None]:
        """Check the names of the options in the public class's name, and keep them."""
        read = read_arguments(init, cls._name)

        @functools.wraps(init)
        def recording(self: Model, *args: Any, **kwargs: Any) -> None:
            bound = read((self, *args), kwargs)
            given, options = bound.args, bound.kwargs
            bound.apply_defaults()
            # A subclass's own __init__ may call another test's, which then adds its options.
            self._settings = getattr(self, "_settings", {}) | bound.kwargs
            init(*given, **options)

        return recording

    def _make_kernel(self, setup: Setup) -> Kernel:
        """Return the kernel for these data and lags, or raise a PanelError."""
        raise NotImplementedError

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        entity: Hashable | None = None,
        time: Hashable | None = None,
        gaps: Gaps = "longest",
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
        return panel_of(self._case.data)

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
            data with their dependence. The default is the method of the test's paper, unless its
            table does not hold for these data.
        reps : int, optional
            Draws: by default 10,000 when simulated and 1,999 for the bootstrap, or fewer where a
            test says so.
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

        Warns
        -----
        OptionWarning
            If the method has no use for an option that was set.
        """
        test = cast(Model, self)
        if rng is None:
            rng = secrets.randbits(64)
        case, seed = test._case, copy.deepcopy(rng)  # the draws advance a Generator
        runner = Runner.from_options(rng, n_jobs, progress)
        method = check_method(case.name, case.description, method) or case.default_method()
        scheme, reps = check_choice("scheme", scheme, SCHEMES), check_reps(reps)
        drawn = {"reps": reps, "rng": rng, "n_jobs": n_jobs, "progress": progress}
        _warn_of_idle_options(case, method, scheme, drawn)
        reps = 0 if method == "asymptotic" else reps or case.default_reps(method)
        return cast(R, results_of(test, case.verdict(method, reps, scheme, runner), reps, seed))

    if not TYPE_CHECKING:  # as a decorator it would hide the type of self
        fit = known_keywords(fit)

    def __repr__(self) -> str:
        data = self._case.data
        return f"<{type(self).__name__}: {data.n_units} units, {data.n_periods} periods>"

    def _configure(self, data: Any, trend: Trend | None, demean: bool | None) -> Grid:
        """Return the data with this test's settings, refusing what it cannot take."""
        grid = grid_of(data).with_settings(trend=trend, demean=demean)
        refuse_settings(self._name, self._description, grid)
        refuse_extreme_ranges(grid)
        self._settings |= {"trend": grid.trend, "demean": grid.demean}
        return grid

    def _settle_lags(self, option: LagOption | None) -> None:
        """Record the order or the end of the search that was used, and warn of an idle one."""
        if option is not None:
            option.warn_if_idle()
            rule, data = self._case.rule, self._case.data
            self._settings["max_lags" if rule.criterion else "lags"] = by_unit(rule.orders, data)


def case_of(test: Model) -> Case:
    """Return a test's values, with the hooks that work on them."""
    return test._case


def results_of(test: Model, verdict: Verdict, reps: int, seed: Seed) -> Results:
    """Return a test's own kind of Results. ``reps`` is zero if nothing was drawn."""
    settings = test._settings | {"method": verdict.method, "reps": reps or None}
    settings |= {"scheme": verdict.scheme, "rng": seed if reps else None}
    return test._results(test._case, verdict, settings)


def description_of(kind: type[Model]) -> Description:
    """Return what a test is and takes, before any option changes that."""
    return kind._description


def attempt(test: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Return a test's results, or None if it cannot be computed."""
    try:
        return test(*args, **options).fit()
    except PanelError:
        return None


def _warn_of_idle_options(
    case: Case, method: Method, scheme: Scheme, drawn: dict[str, Any]
) -> None:
    methods = case.description.methods
    if method == "asymptotic":
        unset: dict[str, list[Any]] = {
            "reps": [None],
            "rng": [0],
            "n_jobs": [None, 1],
            "progress": [None, False],
        }
        idle = [name for name, value in drawn.items() if value not in unset[name]]
        drawing = " or ".join(f'fit("{m}", ...)' for m in methods if m != "asymptotic")
        _warn_ignored(idle, f"{case.name}'s asymptotic p-value draws nothing", f"Use {drawing}.")
    if method != "bootstrap" and scheme != "sieve_wild":
        remedy = 'Use fit("bootstrap", ...).' if "bootstrap" in methods else "Leave it out."
        _warn_ignored(["scheme"], f"the {method} p-value resamples nothing", remedy)
