"""The units' ADF regressions as seemingly unrelated regressions, estimated by one GLS step."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from panelur.core._case import Setup
from panelur.core._description import Assumptions
from panelur.core._lag_option import LagOption, Lags
from panelur.core._model import Unusable
from panelur.core._panel_test import Needs, PanelTest
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.inference._kernel import Columns, Output, Panels
from panelur.numerics._adf import choose_lags
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._regression import lag_windows
from panelur.numerics._types import Floats, Ints, Trend
from panelur.system._base import (
    OTHER_TESTS,
    SystemCase,
    check_system,
    factor_each,
    invert_each,
    system_needs,
    system_search_end,
)

MAX_COEFFICIENTS = 3_000

_BLOCK_ENTRIES = 500_000  # of the normal matrices that are held at once


@dataclass(frozen=True, eq=False)
class Equations:
    """The regressions on their common rows, net of the deterministic terms.

    All equations have those terms, so removing them first does not change GLS. Nor does a change
    of basis within an equation: its lags are orthonormal, and its level is net of them.
    """

    lagged: Floats  # (replications, lags, units, rows); zero beyond a unit's order
    level: Floats  # (replications, units, rows)
    response: Floats  # the difference, also net of the unit's own lags

    @classmethod
    def of(cls, y: Floats, trend: Trend, lags: Ints) -> Self:
        most = int(lags.max())
        windows = ols_detrend(lag_windows(np.diff(y), most).swapaxes(1, 2), trend)
        level = ols_detrend(y[..., most:-1] - (0.0 if trend == "n" else y[..., :1]), trend)
        columns = np.concatenate([windows[:, 1:], level[:, None], windows[:, :1]], axis=1)
        for j in range(most):  # Gram and Schmidt
            weight = np.where(j < lags, 1 / np.linalg.norm(columns[:, j], axis=-1), 0)
            columns[:, j] *= weight[..., None]
            done, rest = columns[:, j, None], columns[:, j + 1 :]
            rest -= np.vecdot(rest, done)[..., None] * done
        return cls(columns[:, :most], columns[:, -2], columns[:, -1])

    def covariance(self, unit_root: bool) -> Floats:
        """Return the covariance matrix of the OLS residuals, with or without the root imposed."""
        e = self.response
        if not unit_root:
            slope = np.vecdot(self.level, e) / np.vecdot(self.level, self.level)
            e = e - slope[..., None] * self.level
        return e @ e.mT / e.shape[-1]


@dataclass(frozen=True, eq=False)
class GLS:
    """The coefficients of the lagged levels; arrays are (replications, units, ...)."""

    slopes: Floats
    se: Floats
    root: Floats  # times its transpose, the inverse H of the slopes' covariance matrix

    @classmethod
    def fit(cls, equations: Equations, covariance: Floats) -> Self:
        whitener = invert_each(factor_each(covariance))
        precision = whitener.mT @ whitener
        x = np.concatenate([equations.lagged, equations.level[:, None]], axis=1)
        batch, width, n, rows = x.shape
        m, weighted = width * n, precision @ equations.response
        # The normal equations, bordered by their right side: block (i, j) is P(i, j) X(i)'X(j).
        flat = x.reshape(batch, m, rows)
        gram = (flat @ flat.mT).reshape(batch, width, n, width, n)
        gram *= precision[:, None, :, None]
        normal = np.empty((batch, m + 1, m + 1))
        normal[:, :m, :m] = gram.reshape(batch, m, m)
        normal[:, m, :m] = normal[:, :m, m] = np.vecdot(x, weighted[:, None]).reshape(batch, m)
        normal[:, m, m] = 2 * np.vecdot(weighted, equations.response).sum(axis=-1)
        diagonal = np.einsum("...ii->...i", normal)
        diagonal += diagonal == 0  # lags that a unit does not use
        # The levels come last, so the factor's corner is that of their Schur complement.
        lower = factor_each(normal)
        root = lower[:, m - n : m, m - n : m]
        inverse = invert_each(root)
        slopes = (lower[:, m:, m - n : m] @ inverse)[:, 0]
        return cls(slopes, np.linalg.norm(inverse, axis=-2), root)

    def form(self, a: Floats, b: Floats) -> Floats:
        """Return a' H b."""
        return np.vecdot(a[:, None] @ self.root, b[:, None] @ self.root)[:, 0]


@dataclass(frozen=True, eq=False)
class SURKernel(ABC):
    """Fits the system, on the rows that the longest lag of each replication leaves."""

    unit_root: ClassVar[bool]  # whether the covariance matrix is estimated under the null

    trend: Trend
    rule: LagRule

    @abstractmethod
    def statistics(self, equations: Equations, covariance: Floats, gls: GLS) -> Columns:
        """Return the test's statistics."""

    def __call__(self, panels: Panels, /) -> Output:
        lags = choose_lags(panels.y, panels.spans, self.trend, self.rule)
        longest = lags.max(axis=-1)
        statistics: Columns = {}
        slopes, se = np.empty((2, *lags.shape))
        for p in np.unique(longest):
            alike = np.flatnonzero(longest == p)
            size = max(_BLOCK_ENTRIES // (lags.shape[1] * (p + 1)) ** 2, 1)
            for block in np.split(alike, range(size, len(alike), size)):
                equations = Equations.of(panels.y[block], self.trend, lags[block])
                covariance = equations.covariance(self.unit_root)
                gls = GLS.fit(equations, covariance)
                slopes[block], se[block] = gls.slopes, gls.se
                for name, values in self.statistics(equations, covariance, gls).items():
                    statistics.setdefault(name, np.empty(len(lags)))[block] = values
        return Output(statistics, {"statistic": slopes / se, "lags": lags, "rho": 1 + slopes})


# Only the simulated null assumes independence.
SUR_ASSUMES = Assumptions(independence='Use fit("bootstrap").')


class SURTest(PanelTest, base=True):
    """A test on a system in which every unit has its own root and lag coefficients."""

    _kernel_class: ClassVar[type[SURKernel]]
    _case_type = SystemCase

    def __init__(
        self,
        data: Any,
        *,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags = "bic",
        max_lags: int | None = None,
    ) -> None:
        option = LagOption(lags, max_lags, default=system_search_end)
        self._build(data, trend, demean, unusable, option)

    def _needs(self, data: Grid) -> Needs:
        return system_needs(data)

    def _make_kernel(self, setup: Setup) -> SURKernel:
        check_system(setup)
        n, lags = setup.data.n_units, int(setup.rule.orders.max())
        if n * (lags + 1) > MAX_COEFFICIENTS:
            raise PanelError(
                f"{setup.name} solves for at most {MAX_COEFFICIENTS:,} coefficients in "
                f"each draw, and {n:,} units with {lags} lags have {n * (lags + 1):,}. Set lags or "
                f"max_lags to at most {MAX_COEFFICIENTS // n - 1}, or use OConnell, {OTHER_TESTS}."
            )
        return self._kernel_class(setup.data.trend, setup.rule)
