"""The Dickey-Fuller regression at one lag order, for every unit and replication at once."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur.numerics._adf_data import ADFData
from panelur.numerics._cholesky import (
    cholesky,
    diagonal,
    factor_by_qr,
    is_inaccurate,
    solve_lower,
    solve_upper,
)
from panelur.numerics._lags import Candidates
from panelur.numerics._own_columns import OwnColumns
from panelur.numerics._shared_columns import shared_columns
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
        first = np.zeros((len(lower) - 1, 1, 1))
        first[0] = 1
        weight = solve_lower(lower, first)  # the level's column of the inverse factor
        response = lower[-1]
        return cls(
            slope=np.cumsum(weight * response[:-1], axis=0),
            level_ss=1 / np.cumsum(weight**2, axis=0),
            rss=np.cumsum(response[:0:-1] ** 2, axis=0)[::-1],
        )


class ADFRegression:
    """Regressions of dy(t) on y(t-1), lags of dy, deterministic terms, z(t-1) and lags of dz.

    Parameters
    ----------
    data, lags
    skip : int, optional
        Differences left out at the start of each unit, if more than ``lags``.
    levels : bool
        False leaves out y(t-1) and z(t-1), which imposes the unit root.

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
        self, data: ADFData, lags: int, *, skip: int | None = None, levels: bool = True
    ) -> None:
        self._own = own = OwnColumns(data, lags, lags if skip is None else skip, levels)
        self._shared = shared_columns(data, own)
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

    def residuals(self) -> Floats:
        """Return residuals (replications, units, periods), zero outside the regression rows."""
        own = self._own
        coef = solve_upper(self.lower[:-1, :-1], self.lower[-1, :-1])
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
        net = np.zeros((*gram.shape[:2], *explained.shape[2:]))
        for j in range(len(net)):
            net[j:, j] = gram[j:, j] - np.einsum(
                "ki...,k...->i...", explained[:, j:], explained[:, j]
            )
        lower = cholesky(net)
        redo = is_inaccurate(lower, diagonal(gram)) | self._shared.inaccurate
        if redo.any():
            lower[:, :, redo] = self._factor_exactly(*np.nonzero(redo))
        return lower

    def _factor_exactly(self, draw: Ints, unit: Ints) -> Floats:
        """Factor single regressions by QR: explosive or steep units, and collinear ones."""
        shared = self._shared.explicit(draw, unit)
        columns = np.concatenate([shared, self._own.explicit(draw, unit)], axis=1)
        columns *= self._own.rows_of(unit)[:, None]
        width = shared.shape[1]
        if (dropped := self._shared.dropped(unit)) is not None:
            # A row of its own lets a dropped column stand, and explain nothing.
            own_rows = np.eye(columns.shape[1], width) * dropped[:, None]
            columns = np.concatenate([columns, own_rows], axis=-1)
        return factor_by_qr(columns)[width:, width:]
