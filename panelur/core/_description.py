"""What a test is and what it takes. Refusals, advice and the manual's table all read this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import Literal, get_args

from panelur.data._words import joined
from panelur.inference._laws import Law, Tail
from panelur.numerics._types import TRENDS, Trend

Method = Literal["asymptotic", "simulated", "bootstrap"]
METHODS: tuple[Method, ...] = get_args(Method)
Refusable = Method | Trend | Literal["demean", "seasons"]


class Null(Enum):
    """The kind of a test's null hypothesis, for programs that must tell the kinds apart.

    The members are ``UNIT_ROOT``, ``DEFACTORED_UNIT_ROOT`` (in what common factors leave),
    ``STATIONARY``, ``UNCORRELATED`` and ``SLOPE``. Each value is the label that tables print.
    """

    UNIT_ROOT = "unit root"
    DEFACTORED_UNIT_ROOT = "defactored unit root"
    STATIONARY = "stationary"
    UNCORRELATED = "uncorrelated"
    SLOPE = "no falling trend"


@dataclass(frozen=True)
class Hypotheses:
    """The kind of null hypothesis, on which code decides, and both hypotheses in words."""

    kind: Null
    null: str
    alternative: str


SOME_STATIONARY = Hypotheses(
    Null.UNIT_ROOT, "Every unit has a unit root", "Some units are stationary"
)
COMMON_ROOT = Hypotheses(
    Null.UNIT_ROOT, "Every unit has a unit root", "All units are stationary, with a common root"
)
SOME_INTEGRATED = Hypotheses(
    Null.STATIONARY, "Every unit is stationary", "Some units have a unit root"
)
SERIES_STATIONARY = Hypotheses(
    Null.UNIT_ROOT, "The series has a unit root", "The series is stationary"
)


class Shape(IntEnum):
    """How incomplete a panel is. A test that takes one shape takes the lower ones too."""

    BALANCED = 0
    RAGGED = 1  # units start and end at different dates
    HOLED = 2


@dataclass(frozen=True)
class Assumptions:
    """What the p-values assume. Each is checked on the data, and a failure becomes a note.

    A text is the remedy that the note gives; None means that the test does not assume it.
    """

    independence: str | None = None
    white_noise: str | None = "Use more lags, such as lags='aic' with a larger max_lags."
    constant_variance: bool = True
    search_finds_lags: bool = True
    start_near_zero: bool = True  # under trend="n"
    no_break: bool = True


USE_BOOTSTRAP = 'Use fit("bootstrap"), or a test that allows for common factors, such as CIPS.'
INDEPENDENT_UNITS = Assumptions(independence=USE_BOOTSTRAP)
NO_ASSUMPTIONS = Assumptions(
    white_noise=None,
    constant_variance=False,
    search_finds_lags=False,
    start_near_zero=False,
    no_break=False,
)


@dataclass(frozen=True)
class Description:
    """A test's hypotheses, statistics and methods, and the data that it takes."""

    title: str
    tails: Mapping[str, Tail]  # where each statistic rejects, the headline first
    hypotheses: Hypotheses = SOME_STATIONARY
    default_method: Method = "asymptotic"
    limit: Law | None = None  # the published law, if all statistics share a fixed one
    refuses: Mapping[Refusable, str] = field(default_factory=dict)  # each with its reason
    shape: Shape = Shape.BALANCED
    fits_terms: bool = False  # whether its regressions take the terms; else seasons are removed
    always_a_trend: bool = False  # whether it fits a trend whatever the panel's setting
    extra_variables: bool = False
    assumes: Assumptions = Assumptions()

    @property
    def methods(self) -> list[Method]:
        return [method for method in METHODS if method not in self.refuses]

    @property
    def trends(self) -> list[Trend]:
        return [trend for trend in TRENDS if trend not in self.refuses]

    def faults(self) -> list[str]:
        """Return what is wrong with this description."""
        found = []
        if not self.tails or set(self.tails.values()) - set(get_args(Tail)):
            found.append(f"tails must map each statistic to one of {get_args(Tail)}")
        if not isinstance(self.hypotheses, Hypotheses):
            found.append("hypotheses must be a Hypotheses")
        if unknown := set(self.refuses) - {*METHODS, *TRENDS, "demean", "seasons"}:
            found.append(f"it refuses {sorted(unknown)}, which is no method, trend or setting")
        if not all(self.refuses.values()):
            found.append("every refusal needs its reason")
        if self.default_method not in self.methods:
            found.append(f"its default method {self.default_method!r} is not among {self.methods}")
        if not self.trends:
            found.append("it refuses every trend")
        return found


@dataclass(frozen=True)
class Listed:
    """A public test, as messages and the manual name it."""

    name: str
    description: Description
    of_one_unit: bool


# Each public test enters itself when its class is defined.
CATALOGUE: dict[str, Listed] = {}


def tests_that(takes: Callable[[Description], bool], of_one_unit: bool | None = False) -> str:
    """Name the tests of a unit root or of stationarity that meet a condition: "A, B or C".

    ``of_one_unit`` picks the panel tests or those of one unit; None takes both.
    """
    names = sorted(
        test.name
        for test in CATALOGUE.values()
        if takes(test.description)
        and of_one_unit in (None, test.of_one_unit)
        and test.description.hypotheses.kind not in (Null.UNCORRELATED, Null.SLOPE)
    )
    return joined(names, "or") if names else "none"
