"""What the tests that invert the covariance matrix of the units share."""

import numpy as np

from panelur.core._lag_option import default_max_lags
from panelur.core._panel_test import PanelTest
from panelur.core._screen import drop_or_raise
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.numerics._adf import adf
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._types import N_TERMS, Floats, Ints

MAX_UNITS = 1_000

OTHER_TESTS = 'CIPS, or IPS or ChangIV with fit("bootstrap")'

# The share of a unit's length that the other units must leave unexplained.
_COLLINEAR = 1e-6


def factor_each(matrices: Floats) -> Floats:
    """Return the Cholesky factors of large matrices (batch, row, column); NaN where singular."""
    try:
        lower = np.asarray(np.linalg.cholesky(matrices), float)
    except np.linalg.LinAlgError:  # LAPACK gives up on the whole batch, so narrow it down
        if len(matrices) == 1:
            return np.full_like(matrices, np.nan)
        return np.concatenate([factor_each(half) for half in np.array_split(matrices, 2)])
    regular = np.einsum("...ii->...i", lower) ** 2 > _COLLINEAR**2 * np.einsum(
        "...ii->...i", matrices
    )
    lower[~regular.all(axis=-1)] = np.nan
    return lower


def invert_each(lower: Floats) -> Floats:
    """Invert the factors of ``factor_each``."""
    failed = np.isnan(lower[:, :1, :1])
    return np.where(failed, np.nan, np.linalg.inv(np.where(failed, np.eye(lower.shape[-1]), lower)))


class SystemTest(PanelTest):
    """A test that estimates all units as one system, which takes more periods than units."""

    _default_method = "bootstrap"
    _refused_methods = {"asymptotic": "it has no limit law or table that fits a given panel."}
    _refused_demean = (
        "demeaned units sum to zero, so their covariance matrix is singular. The test already "
        "allows for time effects."
    )
    _distinct_units = True

    def _most_lags(self) -> int:
        """Return the largest order that leaves more rows, net of the terms, than units."""
        return self._data.n_periods - 2 - N_TERMS[self._data.trend] - self._data.n_units

    def _default_lags(self, lengths: Ints) -> Ints:
        return np.minimum(default_max_lags(lengths, self._data.trend), max(self._most_lags(), 0))

    def _check_system(self) -> None:
        """Refuse a panel whose covariance matrix cannot be inverted, or not in good time."""
        data, name, lags = self._data, type(self).__name__, int(self._rule.orders.max())
        if lags > self._most_lags():
            fewer = f"at most {self._most_lags()} lags" if self._most_lags() >= 0 else "fewer units"
            raise PanelError(
                f"{name} inverts the covariance matrix of the units, so {data.n_units:,} units "
                f"with {lags} lags need at least {data.n_periods + lags - self._most_lags():,} "
                f"periods, and the panel has {data.n_periods:,}. Use {fewer}, or a test that "
                f"takes any number of units: {OTHER_TESTS}."
            )
        if data.n_units > MAX_UNITS:
            raise PanelError(
                f"{name} takes at most {MAX_UNITS:,} units, because every draw inverts their "
                f"covariance matrix, and the panel has {data.n_units:,}. Use {OTHER_TESTS}."
            )
        steps = ols_detrend(np.diff(self._panels.y[0]), "n" if data.trend == "n" else "c")
        new = np.abs(np.diagonal(np.linalg.qr(steps.T, mode="r")))
        redundant = data.units[new <= _COLLINEAR * np.linalg.norm(steps, axis=-1)]
        if len(redundant):
            raise PanelError(
                f"Unit {redundant.tolist()[0]!r} is a linear combination of the units before it, "
                "as with an aggregate, a cross rate or data that were demeaned, so their "
                f"covariance matrix is singular and {name} cannot invert it. Remove that unit."
            )

    def _without_degenerate(self, drop: bool) -> Grid:
        # One such unit spoils the whole system, so only its own regression can name it.
        fit = adf(self._panels.y, self._panels.spans, self._data.trend, self._rule)
        problems = {"fitted perfectly, or with collinear regressors": ~np.isfinite(fit.tstat()[0])}
        return drop_or_raise(self._data, problems, drop, "Fewer lags may also help.")
