"""A general design with common factors."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur._options import check_integer, check_number
from panelur.montecarlo._design import Hypothesis
from panelur.montecarlo._processes import (
    AutoregressiveDesign,
    Uniform,
    checked,
    first_order,
    uniform,
)
from panelur.numerics._types import Floats


@checked
@dataclass(frozen=True, kw_only=True)
class FactorDesign(AutoregressiveDesign):
    """Panels with common factors, serial correlation, late starts and a variance break.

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

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> panel = mc.FactorDesign(20, 60, n_factors=2, ar=(0.2, 0.4), late_share=0.5).sample()
    >>> panel.n_units, panel.is_balanced
    (20, False)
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
        y[:, np.arange(self.n_periods) < self._starts()[:, None]] = np.nan
        return y.swapaxes(1, 2)

    def under_null(self, hypothesis: Hypothesis = "unit_root") -> Self | None:
        """Return the counterpart under a null hypothesis. See :meth:`Design.under_null`."""
        if hypothesis == "independent":
            return self._with(n_factors=0)
        if hypothesis == "stationary" and self.unit_root_share:
            return self._with(unit_root_share=0.0).under_null(hypothesis)
        if hypothesis == "unit_root" and self.unit_root_share == 1:
            return self
        return super().under_null(hypothesis)

    def _errors(self, rng: np.random.Generator, size: int, count: int, ar: Uniform) -> Floats:
        shocks = rng.standard_normal((size, count, self.burn_in + self.n_periods))
        shocks[..., self.burn_in + round(self.break_date * self.n_periods) :] *= self.break_ratio
        return first_order(shocks, uniform(rng, ar, (size, count)))

    def _starts(self) -> np.ndarray:
        late = min(round(self.late_share * self.n_units), self.n_units - 1)
        starts = np.ceil(np.linspace(0, int(self.latest_start * self.n_periods), late + 1))
        return np.r_[np.zeros(self.n_units - late), starts[1:]]
