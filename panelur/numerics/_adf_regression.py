"""The Dickey-Fuller regression at one lag order, for every unit and replication at once."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.numerics._adf_data import ADFData
from panelur.numerics._cholesky import diagonal, factor_with_care, solve_lower, solve_upper
from panelur.numerics._lags import Candidates, Criterion, by_information
from panelur.numerics._own_columns import OwnColumns
from panelur.numerics._shared_columns import shared_columns
from panelur.numerics._single import running_sums
from panelur.numerics._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Nested:
    """Regressions with 0, 1, ..., p own lags on the same rows; arrays are (order, ...)."""

    slope: Floats
    level_ss: Floats
    rss: Floats

    @classmethod
    def of(cls, lower: Floats) -> Self:
        """Read them all off the factor of the level, the lags and the response."""
        first = np.zeros((len(lower) - 1, 1, 1), lower.dtype)
        first[0] = 1
        weight = solve_lower(lower, first)  # the level's column of the inverse factor
        response = lower[-1]
        return cls(
            slope=running_sums(weight * response[:-1]),
            level_ss=1 / running_sums(weight**2),
            rss=_nested_rss(lower),
        )


def _nested_rss(lower: Floats) -> Floats:
    return running_sums(lower[-1, :0:-1] ** 2)[::-1]


class ADFRegression:
    """Regressions of dy(t) on y(t-1), lags of dy, deterministic terms, z(t-1) and lags of dz.

    Parameters
    ----------
    data, lags
    skip : int, optional
        Differences left out at the start of each unit, if more than ``lags``.
    levels : bool
        False leaves out y(t-1) and z(t-1), which imposes the unit root.
    common_lags : int, optional
        The lags of dz, if fewer than ``lags``.

    Attributes
    ----------
    lower : ndarray (own, own, replications, units)
        The Cholesky factor of the own columns net of the shared ones; NaN where collinear.
    gram : ndarray (own, own, replications, units)
        The lower triangle of the own columns' Gram matrix.
    explained : ndarray (shared, own, replications, units)
        Their coordinates on an orthonormal basis of the shared columns.
    rows, dof : ndarray (units,)
    origin : ndarray (replications or 1, units or 1, 1)
        What y(t-1) is measured from.
    """

    def __init__(
        self,
        data: ADFData,
        lags: int,
        *,
        skip: int | None = None,
        levels: bool = True,
        common_lags: int | None = None,
    ) -> None:
        self._own = own = OwnColumns(data, lags, lags if skip is None else skip, levels)
        self._shared = shared_columns(data, own, lags if common_lags is None else common_lags)
        self.rows, self.origin = own.rows, own.origin
        self.dof = own.rows - levels - lags - self._shared.rank
        self.gram = own.gram()
        self.explained = self._shared.coordinates(own)
        self.lower = self._factor()

    def candidates(self) -> Candidates:
        """Return what a lag search needs of the regressions with 0, 1, ..., p own lags."""
        nested = Nested.of(self.lower)
        dof = self.dof + np.arange(len(nested.rss))[::-1, None, None]
        return Candidates(
            rss=nested.rss,
            last_lag_t2=self.lower[-1, :-1] ** 2 * dof / nested.rss,
            level_fit=(nested.slope * self.lower[0, 0]) ** 2,
            rows=self.rows,
        )

    def choose(self, criterion: Criterion) -> Ints:
        """Return the orders that a search picks."""
        if criterion in ("maic", "t-stat"):
            return self.candidates().choose(criterion)
        return by_information(_nested_rss(self.lower), self.rows, criterion)

    def coefficients(self) -> Floats:
        """Return those of the own regressors, (level and lags, replications, units)."""
        return solve_upper(self.lower[:-1, :-1], self.lower[-1, :-1])

    def residuals(self) -> Floats:
        """Return residuals (replications, units, periods), zero outside the regression rows."""
        own, coef = self._own, self.coefficients()
        first_lag = len(coef) - own.lags
        weights = np.concatenate([np.ones((1, *coef.shape[1:])), -coef[first_lag:]])
        e = own.clip(np.einsum("j...,...jt->...t", weights, own.windows))
        if own.level is not None:
            e -= coef[0][..., None] * own.level
        out = np.zeros((*e.shape[:-1], own.spans.n_periods))
        np.subtract(e, own.clip(self._shared.fit(e)), out=out[..., own.skip + 1 :])
        return out

    def _factor(self) -> Floats:
        gram, explained = self.gram, self.explained
        net = np.zeros((*gram.shape[:2], *explained.shape[2:]), gram.dtype)
        for j in range(len(net)):
            shared = np.einsum("ki...,k...->i...", explained[:, j:], explained[:, j])
            np.subtract(gram[j:, j], shared, out=net[j:, j])
        return factor_with_care(net, diagonal(gram), self._explicit, self._shared.inaccurate)

    def _explicit(self, draw: Ints, unit: Ints) -> Floats:
        """Return all columns of single regressions: explosive or steep units, or collinear ones."""
        shared = self._shared.explicit(draw, unit)
        columns = np.concatenate([shared, self._own.explicit(draw, unit)], axis=1)
        columns *= self._own.rows_of(unit)[:, None]
        if (dropped := self._shared.dropped(unit)) is None:
            return columns
        # A row of its own lets a dropped column stand, and explain nothing.
        own_rows = np.eye(columns.shape[1], shared.shape[1]) * dropped[:, None]
        return np.concatenate([columns, own_rows], axis=-1)
