"""A test with its options and its route to a p-value."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from panelur._options import as_list, check_choice
from panelur.core._description import METHODS, Method
from panelur.core._model import Model, check_reps
from panelur.exceptions import PanelError
from panelur.inference._schemes import SCHEMES, Scheme

Factory = Callable[..., Model]


@dataclass(frozen=True, init=False)
class Spec:
    """A test as a study runs it: with its options, and the arguments of ``fit``.

    Parameters
    ----------
    test : class or callable
        A test such as ``panelur.IPS``, or any function that builds one on a PanelData. The
        function may set options from the panel's shape, but must not transform its values.
    method : {"asymptotic", "simulated", "bootstrap"}, optional
        As in ``fit``. The default is the method of the test's paper.
    reps : int, optional
        Draws from the null distribution. The simulated null is drawn once a design, 10,000 times
        by default. The bootstrap takes one draw from each replication and pools them, unless
        `reps` asks for a full bootstrap of every replication. So does a simulated null that is
        fitted to each panel; from 1,000 draws on, its p-values are those of ``fit(rng=rng)``.
    scheme : {"sieve_wild", "sieve", "ar_wild"}
        How the bootstrap resamples.
    x : sequence of str, optional
        The design's extra variables that the test gets: by default all, if it takes any.
    **options
        The test's own options, such as ``lags``.

    References
    ----------
    Giacomini, R., Politis, D. N. and White, H. (2013). A warp-speed method for conducting Monte
    Carlo experiments involving bootstrap estimators. Econometric Theory 29, 567-589.

    Examples
    --------
    >>> import panelur as pu
    >>> pu.montecarlo.Spec(pu.IPS, "bootstrap", lags=1).options
    {'lags': 1}
    """

    test: Factory
    method: Method | None
    reps: int | None
    scheme: Scheme
    x: tuple[str, ...] | None
    options: Mapping[str, Any] = field(hash=False)

    def __init__(
        self,
        test: Factory,
        method: Method | None = None,
        *,
        reps: int | None = None,
        scheme: Scheme = "sieve_wild",
        x: Sequence[str] | None = None,
        **options: Any,
    ) -> None:
        if not callable(test):
            raise PanelError(
                f"A study takes a test before it has data, such as panelur.IPS or "
                f"Spec(panelur.IPS, lags=1), not {test!r}."
            )
        while isinstance(test, functools.partial) and not test.args:
            options, test = test.keywords | options, test.func
        vars(self).update(
            test=test,
            method=check_choice("method", method, (*METHODS, None)),
            reps=check_reps(reps),
            scheme=check_choice("scheme", scheme, SCHEMES),
            x=None if x is None else (x,) if isinstance(x, str) else tuple(x),
            options=options,
        )


Test = Spec | Factory
Tests = Test | Iterable[Test] | Mapping[str, Test]


def labelled(tests: Tests) -> list[tuple[str, Spec]]:
    """Return each test's label and spec."""
    if isinstance(tests, Mapping):
        specs = [(str(label), _as_spec(test)) for label, test in tests.items()]
    else:
        specs = [(_label(spec), spec) for spec in map(_as_spec, as_list(tests))]
    if not specs:
        raise PanelError("A study needs at least one test, such as panelur.IPS.")
    return specs


def _as_spec(test: Test) -> Spec:
    return test if isinstance(test, Spec) else Spec(test)


def _label(spec: Spec) -> str:
    """Name the test with what was set, but for the method, which has its own column."""
    settings = {**spec.options, "x": spec.x, "reps": spec.reps, "scheme": spec.scheme}
    defaults = {"x": None, "reps": None, "scheme": "sieve_wild"}
    shown = [
        f"{name}={value!r}"
        for name, value in settings.items()
        if name not in defaults or value != defaults[name]
    ]
    name = getattr(spec.test, "__name__", type(spec.test).__name__)
    return f"{name}({', '.join(shown)})" if shown else name
