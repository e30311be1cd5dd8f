"""What the tests that invert the covariance matrix of the units share."""

from collections.abc import Mapping

import numpy as np

from panelur.core._case import Setup
from panelur.core._description import Assumptions, Description, Hypotheses, Refusable
from panelur.core._lag_option import LagCost, search_end
from panelur.core._panel_case import Failure, PanelCase
from panelur.core._panel_test import Needs
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.inference._laws import Tail
from panelur.numerics._adf import adf
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._types import Floats, Ints, Trend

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
    regular = np.linalg.diagonal(lower) ** 2 > _COLLINEAR**2 * np.linalg.diagonal(matrices)
    lower[~regular.all(axis=-1)] = np.nan
    return lower


def invert_each(lower: Floats) -> Floats:
    """Invert the factors of ``factor_each``."""
    failed = np.isnan(lower[:, :1, :1])
    return np.where(failed, np.nan, np.linalg.inv(np.where(failed, np.eye(lower.shape[-1]), lower)))


def system_steps(y: Floats, trend: Trend) -> Floats:
    """Return the differences whose covariance matrix is inverted, less any intercept."""
    return ols_detrend(np.diff(y), "n" if trend == "n" else "c")


def system_description(
    title: str, tails: Mapping[str, Tail], hypotheses: Hypotheses, assumes: Assumptions
) -> Description:
    """Describe a test that estimates all units as one system."""
    refuses: dict[Refusable, str] = {
        "asymptotic": "it has no limit law or table that fits a given panel.",
        "demean": "demeaned units sum to zero, so their covariance matrix is singular. The test "
        "already allows for time effects.",
    }
    return Description(title, tails, hypotheses, "bootstrap", refuses=refuses, assumes=assumes)


def system_needs(data: Grid) -> Needs:
    return Needs(LagCost.of_adf(data.trend), distinct_units=True)


def system_search_end(data: Grid) -> Ints:
    return np.minimum(search_end(data), max(_most_lags(data), 0))


def _most_lags(data: Grid) -> int:
    """Return the largest order that leaves more rows, net of the terms, than units."""
    return data.n_periods - 2 - data.terms.count() - data.n_units


def check_system(setup: Setup) -> None:
    """Refuse a panel whose covariance matrix cannot be inverted, or not in good time."""
    data, name, lags = setup.data, setup.name, int(setup.rule.orders.max())
    most = _most_lags(data)
    if lags > most:
        fewer = f"at most {most} lags" if most >= 0 else "fewer units"
        raise PanelError(
            f"{name} inverts the covariance matrix of the units, so {data.n_units:,} units "
            f"with {lags} lags need at least {data.n_periods + lags - most:,} "
            f"periods, and the panel has {data.n_periods:,}. Use {fewer}, or a test that "
            f"takes any number of units: {OTHER_TESTS}."
        )
    if data.n_units > MAX_UNITS:
        raise PanelError(
            f"{name} takes at most {MAX_UNITS:,} units, because every draw inverts their "
            f"covariance matrix, and the panel has {data.n_units:,}. Use {OTHER_TESTS}."
        )
    steps = system_steps(setup.panels.y[0], data.trend)
    new = np.abs(np.diagonal(np.linalg.qr(steps.T, mode="r")))
    redundant = data.units[new <= _COLLINEAR * np.linalg.norm(steps, axis=-1)]
    if len(redundant):
        raise PanelError(
            f"Unit {redundant.tolist()[0]!r} is a linear combination of the units before it, "
            "as with an aggregate, a cross rate or data that were demeaned, so their "
            f"covariance matrix is singular and {name} cannot invert it. Remove that unit."
        )


class SystemCase(PanelCase):
    """The case of a test that estimates all units as one system."""

    def failure(self) -> Failure:
        # One such unit spoils the whole system, so only its own regression can name it.
        fit = adf(self.panels.y, self.panels.spans, self.data.trend, self.rule)
        return Failure(~np.isfinite(fit.tstat()[0]))
