"""What the built-in designs share: their checks, random parameters and autoregressions."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self, TypeVar, get_args

import numpy as np

from panelur._options import check_choice, check_integer, check_number, known_keywords
from panelur.exceptions import PanelError
from panelur.montecarlo._design import Design, Hypothesis, root_under
from panelur.numerics._autoregression import autoregress
from panelur.numerics._types import TRENDS, Floats, Trend

Uniform = float | tuple[float, float]  # one value for all units, or the ends of a uniform law
D = TypeVar("D", bound=Design)


@dataclass(frozen=True)
class AutoregressiveDesign(Design):
    """A design of a given shape whose units have a largest autoregressive root."""

    n_units: int
    n_periods: int
    _: KW_ONLY
    root: Uniform = 1.0
    trend: Trend = "c"

    def __post_init__(self) -> None:
        check_integer("n_units", self.n_units, 1)
        check_integer("n_periods", self.n_periods, 2)
        object.__setattr__(self, "trend", check_choice("trend", self.trend, TRENDS))
        self._check_uniform("root", -1)

    def under_null(self, hypothesis: Hypothesis = "unit_root") -> Self | None:
        """Return the counterpart under a null hypothesis. See :meth:`Design.under_null`."""
        hypothesis = check_choice("hypothesis", hypothesis, get_args(Hypothesis))
        changes = self._changes_under(hypothesis)
        return None if changes is None else replace(self, **changes)

    def _changes_under(self, hypothesis: Hypothesis) -> dict[str, Any] | None:
        """Return the values of the fields that make a hypothesis true, or None if none do."""
        if hypothesis == "independent":
            return None
        if hypothesis == "slope":
            return {"trend": "c"} if self.trend == "ct" else {}
        return root_under(hypothesis, self.root)

    def _check_uniform(self, name: str, above: float = -np.inf, below: float = np.inf) -> None:
        """Check a field, and store it in the one form that compares and hashes."""
        value: Any = getattr(self, name)
        if not isinstance(value, tuple | list):
            value = check_number(name, value, above, below)
        else:
            value = tuple(check_number(name, end, above, below) for end in value)
            if len(value) != 2 or value[0] > value[1]:
                raise PanelError(
                    f"{name} must be a number or the ends (low, high) of a uniform law, not "
                    f"{value}. For several designs use grid()."
                )
            value = value[0] if value[0] == value[1] else value
        object.__setattr__(self, name, value)

    def _check_within(self, name: str, low: float, high: float = np.inf) -> None:
        if not low <= check_number(name, getattr(self, name)) <= high:
            limits = f"at least {low:g}" if high == np.inf else f"from {low:g} to {high:g}"
            raise PanelError(f"{name} must be {limits}, not {getattr(self, name)!r}.")

    def _deterministic(self, rng: np.random.Generator, size: int, spread: float = 1) -> Floats:
        """Draw the terms that ``trend`` names: normal intercepts and standard normal slopes."""
        level, slope = rng.standard_normal((2, size, self.n_units, 1))
        if self.trend == "ct":
            return spread * level + slope * np.arange(1, self.n_periods + 1)
        return spread * level if self.trend == "c" else np.zeros_like(level)


def checked(design: type[D]) -> type[D]:
    """Make a misspelt parameter of a dataclass a PanelError that names the nearest ones."""
    design.__init__ = known_keywords(design.__init__)  # type: ignore[method-assign]
    return design


def uniform(rng: np.random.Generator, value: Uniform, shape: tuple[int, ...]) -> Floats:
    """Draw a parameter. A fixed one uses as many random numbers, so later draws stay the same."""
    low, high = np.broadcast_to(value, 2)
    return low + (high - low) * rng.random(shape)


def first_order(shocks: Floats, coefficients: Floats) -> Floats:
    """Run an AR(1) from zero along the last axis, with one coefficient a series."""
    if not coefficients.any():
        return shocks
    if (coefficients == 1).all():
        return shocks.cumsum(axis=-1)
    return autoregress(shocks, coefficients[None])


def seasonal_means(rng: np.random.Generator, shape: tuple[int, ...], seasons: int) -> Floats:
    """Draw (size, units, periods): common means with spread 1, plus own ones with 1/2."""
    size, n_units, n_periods = shape
    means = rng.standard_normal((size, 1, seasons)) + rng.normal(0, 0.5, (size, n_units, seasons))
    return means[..., np.arange(n_periods) % seasons]


def check_terms(terms: Any) -> None:
    """Refuse terms that are not text. The text is read when a panel is drawn."""
    if not isinstance(terms, str):
        raise PanelError(f"terms must be a text such as 'seasons() + fourier(1)', not {terms!r}.")
