"""What the tests built on Phillips and Sul's one-factor transformation share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.core._case import Verdict
from panelur.core._notes import leftover_note
from panelur.core._results import Results
from panelur.exceptions import _listing
from panelur.factor._base import MORE_FACTORS, DefactoringCase, defactored
from panelur.inference._kernel import Columns
from panelur.numerics._detrend import deterministic_terms
from panelur.numerics._one_factor import MAX_ROUNDS, MAX_SHARE, OneFactor
from panelur.numerics._regression import lag_windows, least_squares, stack_columns
from panelur.numerics._types import N_TERMS, Floats, Ints, Trend

# What is left of a unit's differences, as a share of their length, when it is fitted exactly.
_EXACT = 1e-10


@dataclass(frozen=True, eq=False)
class Partialled:
    """dy(t) and y(t-1), net of deterministic terms and lags, on the rows that all units share.

    They are (replications, units, periods - 1), and zero before a replication's first row.
    """

    change: Floats
    level: Floats
    residual: Floats  # of the first on the second: that of the unit's ADF regression
    rows: Ints  # (replications,)
    lag_sum: Floats  # (replications, units): the sum of the lag coefficients of dy(t)


def partial_out(y: Floats, trend: Trend, lags: Ints) -> Partialled:
    """Run each unit's two regressions at its own order in ``lags`` (replications, units)."""
    dy = np.diff(y)
    pair = np.stack([dy, y[..., :-1] - (0.0 if trend == "n" else y[..., :1])], axis=2)
    first, lag_sum = lags.max(axis=-1), np.zeros(lags.shape)
    base = first.max() + 1
    kinds = first[:, None] * base + lags
    for kind in np.unique(kinds):
        mine, (start, p) = kinds == kind, divmod(int(kind), base)
        both = pair[mine][..., start:]
        terms = deterministic_terms(both.shape[-1], trend)
        x = stack_columns(terms, lag_windows(dy[mine][:, start - p :], p)[:, 1:])
        out = np.zeros((len(both), *pair.shape[2:]))
        out[..., start:] = both
        if x.shape[1]:
            fit = least_squares(both, x[:, None])
            out[..., start:] = fit.resid
            lag_sum[mine] = fit.coef[:, 0, N_TERMS[trend] :].sum(axis=-1)
        pair[mine] = out
    change, level = pair[:, :, 0], pair[:, :, 1]
    residual = change - (np.vecdot(change, level) / np.vecdot(level, level))[..., None] * level
    exact = ~(np.vecdot(residual, residual) > _EXACT**2 * np.vecdot(dy, dy))
    change[exact] = residual[exact] = np.nan
    return Partialled(change, level, residual, dy.shape[-1] - first, lag_sum)


def describe_fit(fit: OneFactor, shocks: Floats, lags: Ints) -> tuple[Columns, Columns]:
    """Return the ``units`` table and the details of a model that was fitted to ``shocks``."""
    units = {"lags": lags, "loading": fit.loadings, "sigma": fit.sigma}
    details = {
        "loadings": fit.loadings[..., None],
        "sigma": fit.sigma,
        "at_bound": fit.at_bound,
        "converged": fit.converged,
        "rounds": fit.rounds,
        "usable": np.isfinite(shocks[..., -1]),
    }
    return units, details


class OneFactorResults(Results):
    """The results of :class:`Westerlund` and :class:`PhillipsSul`.

    ``units`` holds each unit's ``loading`` and idiosyncratic standard deviation ``sigma``. There
    are no unit statistics, because removing the factor mixes the units.
    """

    @property
    def loadings(self) -> pd.Series:
        """Each unit's loading on a factor of variance one, in the data's units."""
        return self.units["loading"]

    @property
    def converged(self) -> bool:
        """Whether the iteration for the loadings converged. If not, its last iterate was used."""
        return bool(self._case.output.details["converged"][0])


ONE_FACTOR = defactored("one common factor is")


class OneFactorCase(DefactoringCase):
    """The kernel fits one factor by iterated moments, and reports ``describe_fit``."""

    def fitted(self) -> OneFactor:
        details = self.output.details
        return OneFactor(
            loadings=details["loadings"][..., 0],
            sigma=details["sigma"],
            at_bound=details["at_bound"],
            converged=details["converged"],
            rounds=details["rounds"],
        )

    def lines(self) -> dict[str, str]:
        fit = self.fitted()
        state = "converged" if fit.converged[0] else "NOT converged"
        return super().lines() | {"Loadings": f"{state} after {fit.rounds[0]:,} iterations"}

    def figures(self) -> dict[str, Any]:
        fit = self.fitted()
        shares = (fit.loadings / np.hypot(fit.loadings, fit.sigma)) ** 2
        return {
            "converged": bool(fit.converged[0]),
            "iterations": int(fit.rounds[0]),
            "loadings_at_bound": int(fit.at_bound.sum()),
            "factor_variance_share": float(shares.mean()),
        }

    def doubts(self, verdict: Verdict) -> list[Note]:
        fit, notes = self.fitted(), super().doubts(verdict)
        remedy = 'Use fit("bootstrap"), which repeats the estimation, or compare PANIC and CIPS.'
        if not fit.converged[0]:
            notes.append(
                Note(
                    f"The iteration for the loadings did not converge in {MAX_ROUNDS:,} rounds, "
                    "and the statistics use its last iterate. The factor may be weak or absent. "
                    f"{remedy}",
                    "not_converged",
                )
            )
        if fit.at_bound.any():
            notes.append(
                Note(
                    f"The factor would explain more than {MAX_SHARE:.1%} of the variance of "
                    f"{_listing(self.data.units[fit.at_bound[0]])}, and was held to that share. "
                    f"The factor may be absent, or one of the units itself. {remedy}",
                    "loading_at_bound",
                    self.data.units[fit.at_bound[0]],
                )
            )
        return notes + leftover_note(self, verdict, 1, MORE_FACTORS)
