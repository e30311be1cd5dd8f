"""The tests that split the differences into factors and a remainder: cases and results."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from panelur._figures import Plot
from panelur._note import Note
from panelur.core._case import Verdict
from panelur.core._description import Method
from panelur.core._lag_option import LagCost
from panelur.core._notes import leftover_note
from panelur.core._panel_case import Failure
from panelur.core._panel_test import Needs
from panelur.core._results import Results
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing
from panelur.factor._base import (
    DEFACTORING_ASSUMES,
    DefactoringCase,
    defactoring_needs,
    scale_note,
    scales_of,
    steps_of,
)
from panelur.factor._factor_rule import MIN_UNITS, FactorRule
from panelur.factor._plots import plot_scree
from panelur.inference._kernel import Kernel, Sampler
from panelur.inference._schemes import Scheme
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._types import N_TERMS, Floats

# Long-run variances allow for serial correlation.
COMPONENTS_ASSUMES = replace(DEFACTORING_ASSUMES, white_noise=None)

# A unit's steps must outnumber its loadings and deterministic terms by this many.
_SPARE_STEPS = 2
# Each draw of an incomplete panel repeats the EM rounds, which take tens of eigendecompositions.
_EM_DRAWS = 999


def components_needs(data: Grid) -> Needs:
    return defactoring_needs(LagCost(3 + N_TERMS[data.trend]), MIN_UNITS)


class SplitCase(DefactoringCase):
    """The case of a kernel whose ``details`` also hold ``n_factors`` and the ``factors``' steps."""

    @property
    def n_factors(self) -> int:
        return int(self.output.details["n_factors"][0])

    @cached_property
    def steps(self) -> Steps:
        return Steps(self.panels.spans, self.data.terms)

    def factor_names(self) -> list[str]:
        return [f"F{j + 1}" for j in range(self.n_factors)]

    def factor_steps(self) -> Floats:
        """Return the factors' differences (factors, periods - 1)."""
        return self.output.details["factors"][0, : self.n_factors]

    def loadings(self) -> Floats:
        """Return the loadings (units, factors), in the data's units."""
        return self.output.details["loadings"][0, :, : self.n_factors]

    def defactored_steps(self) -> Floats:
        """Return the differences (units, periods - 1) less the factors, in the data's units."""
        return steps_of(self) - self.steps.project(self.loadings() @ self.factor_steps())

    def plots(self) -> dict[str, Plot]:
        """Return the plots that only this way of finding factors has."""
        return {}

    def default_method(self) -> Method:
        return super().default_method() if self.data.is_balanced else "simulated"

    def failure(self) -> Failure:
        spare = self.steps.counts - (self.data.terms.count() - 1) - self.n_factors
        if not self.data.is_balanced and (spare < _SPARE_STEPS).any():
            cause = f"too short to have loadings on {self.n_factors} factors"
            return Failure(spare < _SPARE_STEPS, cause, "Fewer factors need fewer periods.")
        return super().failure()

    def residuals(self) -> tuple[Floats, Spans]:
        rows = self.panels.spans.differenced()
        return rows.clear_outside(self.defactored_steps() * np.sqrt(self.steps.lengths)), rows


class ComponentsKernel(Kernel, Protocol):
    """A kernel that splits the data with a ``FactorRule`` and keeps its details."""

    @property
    def factors(self) -> FactorRule: ...


class ComponentsCase(SplitCase):
    """The case of a test that removes principal components."""

    kernel: ComponentsKernel

    def weights(self) -> Floats:
        """Return what each unit was divided by, (units, 1)."""
        return self.kernel.factors.weights(self.panels.y, self.steps)[0]

    def loadings(self) -> Floats:
        return super().loadings() * self.weights()

    def plots(self) -> dict[str, Plot]:
        rule = self.kernel.factors
        return {"scree": lambda ax: plot_scree(self, self.n_factors, rule.most, rule.criterion, ax)}

    def default_reps(self, method: Method) -> int:
        reps = super().default_reps(method)
        iterates = self.kernel.factors.most > 0 and not self.data.is_balanced
        return min(reps, _EM_DRAWS) if iterates else reps

    def failure(self) -> Failure:
        scales = scales_of(self)
        if not self.output.details["usable"].all() and scales.max() > 1e3 * scales.min():
            raise PanelError(
                f"The steps of {_listing([self.data.units[scales.argmax()]])} are "
                f"{scales.max() / scales.min():.0e} times those of "
                f"{_listing([self.data.units[scales.argmin()]])}, so the principal components are "
                "just the largest units. Take logarithms, or pass standardize=True."
            )
        return super().failure()

    def resampler(self, scheme: Scheme) -> Sampler:
        # The order of the prewhitening filter; a longer sieve makes the test reject too seldom.
        return self.sieve(scheme, orders=1, pooled=True)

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
        rule, notes = self.kernel.factors, super().doubts(verdict)
        asymptotic = verdict.method == "asymptotic"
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
        elif rule.criterion and asymptotic and not self.data.is_balanced:
            text = (
                "In an incomplete panel the search for factors makes normal p-values too small. "
                'Use fit("simulated"), or fix n_factors.'
            )
            notes.append(Note(text, "factor_search"))
        if not rule.standardize:
            notes += scale_note(
                scales_of(self),
                "a few units dominate the principal components and the pooled sums. Pass "
                "standardize=True, or take logarithms.",
            )
        remedy = 'Remove more factors, or use fit("bootstrap").'
        return notes + leftover_note(self, verdict, self.n_factors, remedy)


class FactorResults(Results):
    """The results of a test that removes principal components.

    ``plot("scree")`` draws the shares of variance from which their number was chosen.
    """

    _case: SplitCase

    @property
    def n_factors(self) -> int:
        """The number of factors removed."""
        return self._case.n_factors

    @property
    def loadings(self) -> pd.DataFrame:
        """Units by factors, in the data's units, for factors whose steps have mean square one."""
        case = self._case
        return pd.DataFrame(case.loadings(), case.data.units.copy(), self._factor_names, copy=True)

    @property
    def _factor_names(self) -> pd.Index:
        return pd.Index(self._case.factor_names(), name="factor")

    def _plots(self) -> dict[str, Plot]:
        return super()._plots() | self._case.plots()
