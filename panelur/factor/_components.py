"""The tests that remove principal components: the number of factors, results and notes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import check_choice, check_flag, check_integer
from panelur.core._case import Setup, Verdict
from panelur.core._lag_option import LagCost
from panelur.core._notes import leftover_note
from panelur.core._panel_case import Failure
from panelur.core._panel_test import Needs
from panelur.core._results import Results
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing, _warn_ignored
from panelur.factor._base import (
    DEFACTORING_ASSUMES,
    DefactoringCase,
    checked_rank,
    defactoring_needs,
    root_mean_square,
    scale_note,
    steps_of,
)
from panelur.factor._plots import plot_scree
from panelur.inference._kernel import Columns, Kernel, Sampler
from panelur.inference._schemes import Scheme
from panelur.numerics._detrend import differences
from panelur.numerics._factors import (
    FACTOR_CRITERIA,
    Components,
    FactorCriterion,
    principal_components,
)
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Trend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NFactors = int | FactorCriterion

# Long-run variances allow for serial correlation.
COMPONENTS_ASSUMES = replace(DEFACTORING_ASSUMES, white_noise=None)

_DEFAULT_MAX = 6
_MIN_UNITS = 2
# A residual below this share of its unit's size has lost too many digits.
_ABSORBED = 1e-9


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Shocks (replications, units, rows), split into components and a residual."""

    components: Components
    residual: Floats
    details: Columns


@dataclass(frozen=True)
class FactorRule:
    """How many components to remove: ``most``, or up to that many by a criterion."""

    most: int
    criterion: FactorCriterion | None
    standardize: bool

    def weigh(self, y: Floats, trend: Trend) -> Floats:
        """Return the levels in the units in which the components are taken."""
        return y / root_mean_square(differences(y, trend))[..., None] if self.standardize else y

    def decompose(self, shocks: Floats) -> Decomposition:
        pc = principal_components(shocks, self.most, self.criterion)
        residual = shocks - pc.common()
        sigma = root_mean_square(residual)
        details = {
            "n_factors": pc.count,
            "factors": pc.factors,
            "loadings": pc.loadings,
            "eigenvalues": pc.eigenvalues,
            "sigma": sigma,
            "usable": (sigma > _ABSORBED * root_mean_square(shocks))
            & (pc.rank > self.most)[:, None],
        }
        return Decomposition(pc, residual, details)


class FactorOption:
    """The options ``n_factors``, ``max_factors`` and ``standardize``."""

    def __init__(self, n_factors: NFactors, max_factors: int | None, standardize: bool) -> None:
        self._standardize = check_flag("standardize", standardize)
        self._most = None if max_factors is None else check_integer("max_factors", max_factors)
        self._criterion: FactorCriterion | None = None
        if isinstance(n_factors, str):
            self._criterion = check_choice("n_factors", n_factors, FACTOR_CRITERIA)
            return
        count = check_integer("n_factors", n_factors)
        if self._most is not None and count > self._most:
            raise PanelError(
                f"n_factors={count} exceeds max_factors={self._most}. Leave max_factors out, or "
                "ask for a criterion such as n_factors='ic2'."
            )
        if self._most is not None:
            remedy = "For a search up to that number use n_factors='ic2'."
            _warn_ignored(["max_factors"], "n_factors fixes the number", remedy)
        self._most = count

    def resolve(self, setup: Setup, settings: dict[str, Any]) -> FactorRule:
        """Fit the options to the panel, and enter the end of a search in the test's settings."""
        rank = checked_rank(setup, _MIN_UNITS)
        most = min(_DEFAULT_MAX, rank // 2) if self._most is None else self._most
        # With a single dimension left, all units would have the same residual up to scale.
        if most and most > rank - 2 and self._most is not None:
            option = "max_factors" if self._criterion else "n_factors"
            raise PanelError(
                f"{option}={most} is too many factors: the differences of {setup.data.n_units:,} "
                f"units over {setup.data.n_periods:,} periods have rank {rank:,}, and at least two "
                f"dimensions must be left to test. Use {option}={max(rank - 2, 0)} or fewer."
            )
        most = max(min(most, rank - 2), 0)
        if self._criterion:
            settings["max_factors"] = most
        return FactorRule(most, self._criterion, self._standardize)


def components_needs(data: Grid) -> Needs:
    return defactoring_needs(LagCost(3 + N_TERMS[data.trend]), _MIN_UNITS)


class ComponentsKernel(Kernel, Protocol):
    """A kernel that splits the data with a ``FactorRule`` and keeps its details."""

    @property
    def factors(self) -> FactorRule: ...


class ComponentsCase(DefactoringCase):
    """The case of a test that removes principal components."""

    kernel: ComponentsKernel

    def failure(self) -> Failure:
        scales = root_mean_square(steps_of(self))
        if not self.output.details["usable"].all() and scales.max() > 1e3 * scales.min():
            raise PanelError(
                f"The steps of {_listing([self.data.units[scales.argmax()]])} are "
                f"{scales.max() / scales.min():.0e} times those of "
                f"{_listing([self.data.units[scales.argmin()]])}, so the principal components are "
                "just the largest units. Take logarithms, or pass standardize=True."
            )
        return super().failure()

    @property
    def n_factors(self) -> int:
        return int(self.output.details["n_factors"][0])

    def weights(self) -> Floats:
        """Return what each unit was divided by, (units, 1)."""
        scales = root_mean_square(steps_of(self))[:, None]
        return scales if self.kernel.factors.standardize else np.ones_like(scales)

    def defactored_steps(self) -> Floats:
        """Return the differences (units, periods - 1) less the factors, in the data's units."""
        details = self.output.details
        return steps_of(self) - self.weights() * (details["loadings"][0] @ details["factors"][0])

    def resampler(self, scheme: Scheme) -> Sampler:
        # The order of the prewhitening filter; a longer sieve makes the test reject too seldom.
        return self.sieve(scheme, orders=1, pooled=True)

    def residuals(self) -> tuple[Floats, Spans]:
        steps = self.defactored_steps()
        return steps, Spans.full(*steps.shape)

    def lines(self) -> dict[str, str]:
        rule, text = self.kernel.factors, str(self.n_factors)
        if rule.criterion:
            text += f", by {rule.criterion.upper()} of at most {rule.most}"
        if rule.standardize:
            text += ", standardised data"
        return {"Factors": text} | super().lines()

    def figures(self) -> dict[str, Any]:
        details = self.output.details
        values = details["eigenvalues"][0]
        out = {
            "n_factors": self.n_factors,
            "max_factors": self.kernel.factors.most,
            "factor_variance_share": float(values[: self.n_factors].sum() / values.sum()),
        }
        if "bandwidth" in details:
            out["mean_bandwidth"] = float(details["bandwidth"][0].mean())
        return out

    def doubts(self, verdict: Verdict) -> list[Note]:
        rule, notes, asymptotic = (
            self.kernel.factors,
            super().doubts(verdict),
            verdict.method == "asymptotic",
        )
        if rule.criterion and 0 < rule.most == self.n_factors:
            normal = ' Normal p-values are then too small: use fit("simulated").'
            other = "" if rule.criterion == "er" else "n_factors='er', "
            notes.append(
                Note(
                    f"{rule.criterion.upper()} stopped at its maximum of {rule.most} factors, so "
                    "their number is not really estimated; that is common with few units or "
                    f"unequal variances. Compare {other}a larger max_factors and a few fixed "
                    f"numbers.{normal if asymptotic else ''}",
                    "factor_limit",
                )
            )
        if not rule.standardize:
            notes += scale_note(
                steps_of(self),
                "a few units dominate the principal components and the pooled sums. Pass "
                "standardize=True, or take logarithms.",
            )
        remedy = 'Remove more factors, or use fit("bootstrap").'
        return notes + leftover_note(self, verdict, self.n_factors, remedy)


class FactorResults(Results):
    """The results of a test that removes principal components.

    ``plot("scree")`` draws the shares of variance from which their number was chosen.
    """

    _case: ComponentsCase

    @property
    def n_factors(self) -> int:
        """The number of factors removed."""
        return self._case.n_factors

    @property
    def loadings(self) -> pd.DataFrame:
        """Units by factors, in the data's units, for factors whose steps have mean square one."""
        case = self._case
        values = case.output.details["loadings"][0, :, : self.n_factors] * case.weights()
        return pd.DataFrame(values, case.data.units.copy(), self._factor_names)

    @property
    def _factor_names(self) -> pd.Index:
        return pd.Index([f"F{j + 1}" for j in range(self.n_factors)], name="factor")

    def _plots(self) -> dict[str, Callable[[], Figure]]:
        case, rule = self._case, self._case.kernel.factors
        return super()._plots() | {
            "scree": lambda: plot_scree(case, case.n_factors, rule.most, rule.criterion)
        }
