"""The LM unit root regression at given break dates."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from panelur.breaks._regimes import regime_ends, regime_masks
from panelur.numerics._cholesky import factor_columns
from panelur.numerics._types import Floats, Ints

BreakModel = Literal["level", "trend"]
MODELS: tuple[BreakModel, ...] = get_args(BreakModel)


@dataclass(frozen=True, eq=False)
class Ratios:
    """The t-ratio of S(t-1), and the squared one of the longest lag. NaN if degenerate."""

    t: Floats
    last_lag_t2: Floats | None  # None without lags


@dataclass(frozen=True)
class LMRegression:
    """dy(t) on S(t-1), the differenced deterministic terms dz(t), and lags of dS(t).

    Differences ``dy`` are (series, periods - 1) and ``dates`` (series or 1, breaks).
    """

    model: BreakModel
    rescaled: bool = False  # Lee and Tieslau's transformation of the trend model

    def detrended(self, dy: Floats, dates: Ints) -> Floats:
        """Return the residuals of dy on dz."""
        return _less_terms(dy[..., None, :], self._groups(dates, dy.shape[-1]))[..., 0, :]

    def ratios(self, dy: Floats, dates: Ints, lags: int) -> Ratios:
        """Run the regression."""
        lower = factor_columns(self._columns(dy, dates, lags))
        dof = self.dof(dy.shape[-1] + 1, (dates < dy.shape[-1]).sum(axis=-1), lags)
        fits = lower[-1] * np.sqrt(dof) / lower[-1, -1]  # of each column, given those before it
        if not lags:
            return Ratios(fits[-2], None)
        shared = lower[-2, -3] / lower[-2, -2]
        return Ratios(fits[-2], (fits[-3] - shared * fits[-2]) ** 2 / (1 + shared**2))

    def residuals(self, dy: Floats, dates: Ints, lags: int) -> Floats:
        """Return its residuals, (series, periods - 1 - lags); they are zero at the impulses."""
        q, r = np.linalg.qr(self._columns(dy, dates, lags).mT)
        return q[..., -1] * r[..., -1, -1:]

    def dof(self, n_periods: int, breaks: Ints | int, lags: int) -> Ints:
        """Return its degrees of freedom."""
        return np.asarray(n_periods - 3 - 2 * lags - self.terms_per_break * breaks)

    @property
    def terms_per_break(self) -> int:
        """An impulse, and in the trend model a step."""
        return 1 if self.model == "level" else 2

    def _columns(self, dy: Floats, dates: Ints, lags: int) -> Floats:
        """Return dS(t-1), ..., dS(t-p), S(t-1) and dy(t), each net of dz(t)."""
        n = dy.shape[-1]
        groups = self._groups(dates, n)
        ds = e = _less_terms(dy[:, None], groups)[:, 0]
        if self.rescaled:
            lengths = np.maximum(np.diff(regime_ends(dates, n + 1)), 1)
            ds = e * np.einsum("sr,srt->st", (n + 1) / lengths, groups)
        level = np.cumsum(ds, axis=-1) - ds
        lagged = [ds[:, lags - j : n - j] for j in range(1, lags + 1)]
        columns = np.stack([*lagged, level[:, lags:], e[:, lags:]], axis=1)
        return _less_terms(columns, groups[..., lags:])

    def _groups(self, dates: Ints, rows: int) -> Floats:
        """Mark the differences that share a drift. An impulse takes its own row out of all."""
        others = (np.arange(rows) != dates[..., None]).all(axis=-2, keepdims=True).astype(float)
        return others if self.model == "level" else others * regime_masks(dates, rows)


def _less_terms(columns: Floats, groups: Floats) -> Floats:
    """Remove from (series, columns, rows) their mean in each group, and clear the other rows."""
    means = columns @ groups.mT / np.maximum(groups.sum(axis=-1), 1)[..., None, :]
    return columns * groups.sum(axis=-2, keepdims=True) - means @ groups
