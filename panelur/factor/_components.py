"""The tests that remove principal components: the number of factors, results and notes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from panelur._options import check_choice, check_flag, check_integer
from panelur.core._lag_option import LagCost
from panelur.core._results import Results
from panelur.exceptions import PanelError, _listing
from panelur.factor._base import DefactoringTest, root_mean_square, scale_note
from panelur.factor._plots import plot_scree
from panelur.inference._kernel import Columns
from panelur.numerics._detrend import differences
from panelur.numerics._factors import (
    FACTOR_CRITERIA,
    Components,
    FactorCriterion,
    principal_components,
)
from panelur.numerics._spans import Spans
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NFactors = int | FactorCriterion

_DEFAULT_MAX = 6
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


class FactorResults(Results):
    """The results of a test that removes principal components.

    ``plot("scree")`` draws the shares of variance from which their number was chosen.
    """

    _model: ComponentsTest

    @property
    def n_factors(self) -> int:
        """The number of factors removed."""
        return self._model._n_factors

    @property
    def loadings(self) -> pd.DataFrame:
        """Units by factors, in the data's units, for factors whose steps have mean square one."""
        model = self._model
        values = model._output.details["loadings"][0, :, : self.n_factors] * model._weights()
        return pd.DataFrame(values, model.data.units, self._factor_names)

    @property
    def _factor_names(self) -> pd.Index:
        return pd.Index([f"F{j + 1}" for j in range(self.n_factors)], name="factor")

    def _plots(self) -> dict[str, Callable[[Any], Figure]]:
        return super()._plots() | {"scree": plot_scree}


class ComponentsTest(DefactoringTest):
    """A test whose kernel splits the data with a ``FactorRule`` and keeps its details."""

    _results = FactorResults
    _min_units = 2
    _serial_remedy = ""  # long-run variances allow for it

    _factor_rule: FactorRule

    def _set_factor_options(
        self, n_factors: NFactors, max_factors: int | None, standardize: bool
    ) -> None:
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
        self._most = count

    def _resolve_factors(self) -> FactorRule:
        """Fit the options to the panel, and keep the rule."""
        rank = self._checked_rank()
        most = min(_DEFAULT_MAX, rank // 2) if self._most is None else self._most
        # With a single dimension left, all units would have the same residual up to scale.
        if most and most > rank - 2 and self._most is not None:
            option = "max_factors" if self._criterion else "n_factors"
            raise PanelError(
                f"{option}={most} is too many factors: the differences of {self._data.n_units:,} "
                f"units over {self._data.n_periods:,} periods have rank {rank:,}, and at least two "
                f"dimensions must be left to test. Use {option}={max(rank - 2, 0)} or fewer."
            )
        most = max(min(most, rank - 2), 0)
        self._factor_rule = FactorRule(most, self._criterion, self._standardize)
        return self._factor_rule

    def _evaluate(self) -> None:
        super()._evaluate()
        scales = root_mean_square(self._steps())
        if not self._output.details["usable"].all() and scales.max() > 1e3 * scales.min():
            raise PanelError(
                f"The steps of {_listing([self._data.units[scales.argmax()]])} are "
                f"{scales.max() / scales.min():.0e} times those of "
                f"{_listing([self._data.units[scales.argmin()]])}, so the principal components are "
                "just the largest units. Take logarithms, or pass standardize=True."
            )

    @property
    def _n_factors(self) -> int:
        return int(self._output.details["n_factors"][0])

    def _weights(self) -> Floats:
        """Return what each unit was divided by, (units, 1)."""
        scales = root_mean_square(self._steps())[:, None]
        return scales if self._standardize else np.ones_like(scales)

    def _defactored_steps(self) -> Floats:
        """Return the differences (units, periods - 1) less the factors, in the data's units."""
        details = self._output.details
        return self._steps() - self._weights() * (details["loadings"][0] @ details["factors"][0])

    def _lag_cost(self) -> LagCost:
        return LagCost(3 + N_TERMS[self._data.trend])

    def _sieve_orders(self) -> Ints:
        # The order of the prewhitening filter; a longer sieve makes the test reject too seldom.
        return np.ones(self._data.n_units, np.intp)

    def _residuals(self) -> tuple[Floats, Spans]:
        steps = self._defactored_steps()
        return steps, Spans.full(*steps.shape)

    def _settings(self) -> dict[str, str]:
        rule, text = self._factor_rule, str(self._n_factors)
        if rule.criterion:
            text += f", by {rule.criterion.upper()} of at most {rule.most}"
        return {"Factors": text + ", standardised data" * rule.standardize} | super()._settings()

    def _own_diagnostics(self) -> dict[str, Any]:
        details = self._output.details
        values = details["eigenvalues"][0]
        out = {
            "n_factors": self._n_factors,
            "max_factors": self._factor_rule.most,
            "factor_variance_share": float(values[: self._n_factors].sum() / values.sum()),
        }
        if "bandwidth" in details:
            out["mean_bandwidth"] = float(details["bandwidth"][0].mean())
        return out

    def _own_notes(self, results: Results) -> list[str]:
        rule, notes, asymptotic = self._factor_rule, [], results.method == "asymptotic"
        if rule.criterion and 0 < rule.most == self._n_factors:
            other = "" if rule.criterion == "er" else "n_factors='er', "
            notes.append(
                f"{rule.criterion.upper()} stopped at its maximum of {rule.most} factors, so their "
                "number is not really estimated; that is common with few units or unequal "
                f"variances. Compare {other}a larger max_factors and a few fixed numbers."
                + ' Normal p-values are then too small: use fit("simulated").'
                * asymptotic
            )
        if not rule.standardize:
            notes += scale_note(
                self._steps(),
                "a few units dominate the principal components and the pooled sums. Pass "
                "standardize=True, or take logarithms.",
            )
        remedy = 'Remove more factors, or use fit("bootstrap").'
        return notes + self._leftover_note(results, self._n_factors, remedy)
