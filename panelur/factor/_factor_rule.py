"""How many principal components a test removes, and their removal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._options import check_choice, check_flag, check_integer
from panelur.core._case import Setup
from panelur.exceptions import PanelError, _warn_ignored
from panelur.factor._base import checked_rank, root_mean_square
from panelur.inference._kernel import Columns
from panelur.numerics._bridged import BridgedFit, bridged_components
from panelur.numerics._factors import FACTOR_CRITERIA, FactorCriterion
from panelur.numerics._steps import Steps
from panelur.numerics._types import Floats

NFactors = int | FactorCriterion

MIN_UNITS = 2
# A residual below this share of its unit's size has lost too many digits.
ABSORBED = 1e-9
_DEFAULT_MAX = 6


@dataclass(frozen=True)
class FactorRule:
    """How many components to remove: ``most``, or up to that many by a criterion."""

    most: int
    criterion: FactorCriterion | None
    standardize: bool

    def weights(self, y: Floats, steps: Steps) -> Floats:
        """Return what each unit of ``y`` is divided by, (replications, units, 1)."""
        if not self.standardize:
            return np.ones((*y.shape[:-1], 1))
        return root_mean_square(steps.differences(y), steps.counts)[..., None]

    def weigh(self, y: Floats, steps: Steps) -> Floats:
        """Return the levels in the units in which the components are taken."""
        return y / self.weights(y, steps) if self.standardize else y

    def decompose(self, shocks: Floats, steps: Steps) -> tuple[BridgedFit, Columns]:
        """Split projected ``shocks`` (replications, units, dates); return the details too."""
        fit = bridged_components(shocks, steps, self.most, self.criterion)
        pc, sigma = fit.components, root_mean_square(fit.residual, steps.counts)
        return fit, {
            "n_factors": pc.count,
            "factors": pc.factors,
            "loadings": pc.loadings,
            "eigenvalues": pc.eigenvalues,
            "sigma": sigma,
            "usable": (sigma > ABSORBED * root_mean_square(shocks, steps.counts))
            & (pc.rank > self.most)[:, None],
        }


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
        rank = checked_rank(setup, MIN_UNITS)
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
