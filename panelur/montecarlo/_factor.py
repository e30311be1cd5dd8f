"""A general design with common factors."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from panelur._options import check_integer, check_number
from panelur.exceptions import PanelError
from panelur.montecarlo._design import Hypothesis
from panelur.montecarlo._missing import Pattern, check_missing, missing_cells
from panelur.montecarlo._processes import (
    AutoregressiveDesign,
    Uniform,
    check_terms,
    checked,
    first_order,
    seasonal_means,
    uniform,
)
from panelur.montecarlo._source import SEED_NEUTRAL
from panelur.numerics._types import Floats


@checked
@dataclass(frozen=True, kw_only=True)
class FactorDesign(AutoregressiveDesign):
    """Panels with common factors, serial correlation, missing values, breaks and seasons.

    Unit i is its deterministic terms plus ``z(t) = root z(t-1) + loadings' f(t) + e(t)``, where
    each factor f and the unit's own error e is a Gaussian AR(1). A pair ``(low, high)`` draws a
    parameter uniformly, for each unit and anew in each replication.

    Parameters
    ----------
    n_units, n_periods : int
        The shape of a panel.
    root : float or (float, float)
        The autoregressive root.
    trend : {"c", "ct", "n"}
        The deterministic terms: normal intercepts, standard normal slopes too, or neither.
    unit_root_share : float
        The share of units, the last ones, that keep a unit root whatever `root` is.
    n_factors : int
        The number of factors, whose shocks have variance 1. With 0 the units are independent.
    loadings, further_loadings : float or (float, float)
        The loadings on the first factor, and on each of the others.
    ar, factor_ar : float or (float, float)
        The AR(1) coefficients of the units' own errors, and of the factors.
    scale : float or (float, float)
        The standard deviation of the units' own shocks.
    level_spread : float
        The standard deviation of the intercepts.
    late_share, latest_start : float
        The share of units, the last ones, that start late. Their starts are evenly spaced, up
        to the share `latest_start` of the calendar.
    break_ratio, break_date : float
        The standard deviation of every shock is multiplied by `break_ratio` after the share
        `break_date` of the calendar.
    burn_in : int
        Periods drawn and discarded. All processes start from zero before them.
    missing : float or array of bool
        The share of the values that is missing at random, between the first period and the last;
        or a pattern (periods, units) that is True where a value is missing, such as
        ``panel.to_wide().isna()``. All replications have the same pattern, and so have all designs
        with the same shape and share.
    level_shift, slope_shift : float or (float, float)
        What is added to each unit's level, and to its slope, after `shift_date`. The shifts are
        deterministic, so the counterparts under a unit root and under stationarity keep them.
    shift_date : float or (float, float)
        The share of the calendar before the shifts. Counted from 0, the last period of the old
        regime is ``round(shift_date * n_periods) - 1``.
    seasons : int
        The periods in a year, each with a mean of its own; 0 for none. With 4 or 12 the periods are
        labelled as quarters or months, from the year 2000.
    seasonal_spread : float
        The standard deviation of the seasonal means that all units share. Each unit adds its own,
        with half that spread.
    terms : str
        What the tests fit beside `trend`, as on the right of a formula: for instance
        ``"seasons() + level_shift(after=29)"``. By default they are not told of shifts or seasons.
        Designs that differ only in this draw the same panels.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> panel = mc.FactorDesign(20, 60, n_factors=2, ar=(0.2, 0.4), late_share=0.5).sample()
    >>> panel.n_units, panel.is_balanced
    (20, False)
    >>> panel = mc.FactorDesign(20, 60, missing=0.1, seasons=4, terms="seasons()").sample()
    >>> panel.nobs, str(panel.periods[-1])
    (1080, '2014Q4')
    """

    unit_root_share: float = 0.0
    n_factors: int = 1
    loadings: Uniform = (1.0, 3.0)
    further_loadings: Uniform = (-1.0, 3.0)
    ar: Uniform = 0.0
    factor_ar: Uniform = 0.0
    scale: Uniform = 1.0
    level_spread: float = 1.0
    late_share: float = 0.0
    latest_start: float = 0.5
    break_ratio: float = 1.0
    break_date: float = 0.5
    burn_in: int = 0
    missing: float | ArrayLike | Pattern = field(default=0.0, metadata=SEED_NEUTRAL)
    level_shift: Uniform = field(default=0.0, metadata=SEED_NEUTRAL)
    slope_shift: Uniform = field(default=0.0, metadata=SEED_NEUTRAL)
    shift_date: Uniform = field(default=0.5, metadata=SEED_NEUTRAL)
    seasons: int = field(default=0, metadata=SEED_NEUTRAL)
    seasonal_spread: float = field(default=1.0, metadata=SEED_NEUTRAL)
    terms: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("n_factors", self.n_factors)
        check_integer("burn_in", self.burn_in)
        self._check_uniform("loadings")
        self._check_uniform("further_loadings")
        self._check_uniform("ar", -1, 1)
        self._check_uniform("factor_ar", -1, 1)
        self._check_uniform("scale", 0)
        self._check_within("unit_root_share", 0, 1)
        self._check_within("late_share", 0, 1)
        self._check_within("level_spread", 0)
        check_number("latest_start", self.latest_start, 0, 1)
        check_number("break_ratio", self.break_ratio, 0)
        check_number("break_date", self.break_date, 0, 1)
        shape = (self.n_periods, self.n_units)
        object.__setattr__(self, "missing", check_missing(self.missing, shape))
        self._check_uniform("level_shift")
        self._check_uniform("slope_shift")
        self._check_uniform("shift_date", 0, 1)
        self._check_within("seasonal_spread", 0)
        if check_integer("seasons", self.seasons) == 1:
            raise PanelError("seasons must be at least 2, or 0 for none.")
        check_terms(self.terms)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw (size, periods, units). See :meth:`Design.draw`."""
        n = self.n_units
        errors = self._errors(rng, size, n, self.ar) * uniform(rng, self.scale, (size, n, 1))
        if self.n_factors:
            loadings = uniform(rng, self.further_loadings, (size, n, self.n_factors))
            loadings[..., 0] = uniform(rng, self.loadings, (size, n))
            errors += loadings @ self._errors(rng, size, self.n_factors, self.factor_ar)
        roots = uniform(rng, self.root, (size, n))
        roots[:, n - round(self.unit_root_share * n) :] = 1
        y = first_order(errors, roots)[..., self.burn_in :]
        y += self._deterministic(rng, size, self.level_spread)
        if self.level_shift or self.slope_shift:
            y += self._shifts(rng, size)
        if self.seasons:
            y += self.seasonal_spread * seasonal_means(rng, y.shape, self.seasons)
        y[:, np.arange(self.n_periods) < self._starts()[:, None]] = np.nan
        y[:, missing_cells(self.missing, (self.n_periods, n)).T] = np.nan
        return y.swapaxes(1, 2)

    def _changes_under(self, hypothesis: Hypothesis) -> dict[str, Any] | None:
        if hypothesis == "independent":
            return {"n_factors": 0}
        if hypothesis == "unit_root" and self.unit_root_share == 1:
            return {}
        changes = super()._changes_under(hypothesis) or {}
        if hypothesis == "stationary":
            return changes | {"unit_root_share": 0.0}
        if hypothesis == "slope":
            return changes | {"level_shift": 0.0, "slope_shift": 0.0}
        return changes

    def _shifts(self, rng: np.random.Generator, size: int) -> Floats:
        shape = (size, self.n_units, 1)
        old_periods = np.round(uniform(rng, self.shift_date, shape) * self.n_periods)
        since = np.maximum(np.arange(1, self.n_periods + 1) - old_periods, 0)
        level, slope = uniform(rng, self.level_shift, shape), uniform(rng, self.slope_shift, shape)
        return np.where(since > 0, level, 0) + slope * since

    def _errors(self, rng: np.random.Generator, size: int, count: int, ar: Uniform) -> Floats:
        shocks = rng.standard_normal((size, count, self.burn_in + self.n_periods))
        shocks[..., self.burn_in + round(self.break_date * self.n_periods) :] *= self.break_ratio
        return first_order(shocks, uniform(rng, ar, (size, count)))

    def _starts(self) -> np.ndarray:
        late = min(round(self.late_share * self.n_units), self.n_units - 1)
        starts = np.ceil(np.linspace(0, int(self.latest_start * self.n_periods), late + 1))
        return np.r_[np.zeros(self.n_units - late), starts[1:]]
