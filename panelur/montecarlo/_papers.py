"""The designs of four published Monte Carlo studies."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from panelur._options import check_choice, check_integer, check_number
from panelur.exceptions import PanelError
from panelur.montecarlo._design import Hypothesis
from panelur.montecarlo._processes import (
    AutoregressiveDesign,
    Uniform,
    checked,
    first_order,
    uniform,
)
from panelur.numerics._types import Floats

_PSY_BURN_IN = 50


@checked
@dataclass(frozen=True, kw_only=True)
class WesterlundDesign(AutoregressiveDesign):
    """Westerlund's design: one factor with standard normal loadings.

    Unit i is its deterministic terms plus ``z(t) = root z(t-1) + tau loading f(t) + e(t)``, from
    ``z(0) = 0``. Everything random is standard normal, and drawn anew in each replication.

    Parameters
    ----------
    n_units, n_periods : int
        The shape of a panel.
    root : float or (float, float)
        The autoregressive root, or the ends of its uniform law.
    trend : {"c", "ct", "n"}
        The paper's Models 2, 3 and 1.
    tau : float
        The weight of the factor.

    Notes
    -----
    Equation (13) prints the deterministic terms inside the recursion, where they would add a
    drift under the null hypothesis. The paper's tables come out with them outside, as here.

    References
    ----------
    Westerlund, J. (2005). Pooled unit root tests in panels with a common factor. Working paper,
    Lund University.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> mc.WesterlundDesign(10, 100, tau=2, root=(0.9, 1)).under_null()
    WesterlundDesign(n_units=10, n_periods=100, root=1.0, trend='c', tau=2)
    """

    tau: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_within("tau", 0)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw (size, periods, units). See :meth:`Design.draw`."""
        n, t = self.n_units, self.n_periods
        errors = rng.standard_normal((size, n, t))
        errors += self.tau * rng.standard_normal((size, n, 1)) * rng.standard_normal((size, 1, t))
        z = first_order(errors, uniform(rng, self.root, (size, n)))
        return (z + self._deterministic(rng, size)).swapaxes(1, 2)

    def _changes_under(self, hypothesis: Hypothesis) -> dict[str, Any] | None:
        return {"tau": 0} if hypothesis == "independent" else super()._changes_under(hypothesis)


@checked
@dataclass(frozen=True, kw_only=True)
class ChangDesign(AutoregressiveDesign):
    """Chang's design: AR(1) errors whose shocks have a random covariance matrix.

    The matrix has random eigenvectors, and eigenvalues from `min_eigenvalue` to 1. They are
    bounded, so the dependence is weak: no common factor grows with the panel.

    Parameters
    ----------
    n_units, n_periods : int
        The shape of a panel.
    root : float or (float, float)
        The autoregressive root, or the ends of its uniform law: (0.8, 1) for the paper's power.
    trend : {"c", "ct", "n"}
        The deterministic terms. The paper has intercepts.
    ar : float or (float, float)
        The AR(1) coefficient of the errors.
    min_eigenvalue : float
        The smallest eigenvalue, the paper's r.
    parameter_seed : int, optional
        Draw the roots, the coefficients and the matrix once from this seed, as each of the
        paper's twenty runs does. By default each replication has its own, so that a rejection
        rate estimates the mean over such runs.

    References
    ----------
    Chang, Y. (2002). Nonlinear IV unit root tests in panels with cross-sectional dependency.
    Journal of Econometrics 110, 261-292.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> mc.ChangDesign(5, 25, root=(0.8, 1)).sample().nobs
    125
    """

    ar: Uniform = (0.2, 0.4)
    min_eigenvalue: float = 0.1
    parameter_seed: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_uniform("ar", -1, 1)
        check_number("min_eigenvalue", self.min_eigenvalue, 0)
        self._check_within("min_eigenvalue", 0, 1)
        if self.parameter_seed is not None:
            check_integer("parameter_seed", self.parameter_seed)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw (size, periods, units). See :meth:`Design.draw`."""
        fixed = self.parameter_seed is not None
        source = np.random.default_rng(self.parameter_seed) if fixed else rng
        shape = (1 if fixed else size, self.n_units)
        left, _, right = np.linalg.svd(source.random((*shape, self.n_units)))
        eigenvalues = uniform(source, (self.min_eigenvalue, 1), shape)
        eigenvalues[:, 0], eigenvalues[:, -1] = self.min_eigenvalue, 1
        mixing = left @ right * np.sqrt(eigenvalues[:, None])  # left @ right is M (M'M)^(-1/2)
        shocks = mixing @ rng.standard_normal((size, self.n_units, self.n_periods))
        errors = first_order(shocks, uniform(source, self.ar, shape))
        z = first_order(errors, uniform(source, self.root, shape))
        return (z + self._deterministic(rng, size)).swapaxes(1, 2)

    def _changes_under(self, hypothesis: Hypothesis) -> dict[str, Any] | None:
        if hypothesis == "independent":
            return {"min_eigenvalue": 1.0}
        return super()._changes_under(hypothesis)


@checked
@dataclass(frozen=True, kw_only=True)
class PSYDesign(AutoregressiveDesign):
    """Pesaran, Smith and Yamagata's design: two factors, and an extra variable ``x``.

    One factor is strong and also drives ``x``; the other reaches only ``n_units ** 0.75`` units.
    Every parameter is drawn anew in each replication, and 50 periods are discarded.

    Parameters
    ----------
    n_units, n_periods : int
        The shape of a panel. The paper's T counts regression rows: with p lags it stands for
        ``T + p + 1`` periods.
    root : float or (float, float)
        The autoregressive root, or the ends of its uniform law: (0.9, 0.99) for the paper's power.
    trend : {"c", "ct"}
        The deterministic terms.
    ar : float or (float, float)
        The AR(1) coefficient of the units' own errors: 0, (0.2, 0.4) or (-0.4, -0.2) in the paper.

    References
    ----------
    Pesaran, M. H., Smith, L. V. and Yamagata, T. (2013). Panel unit root tests in the presence of
    a multifactor error structure. Journal of Econometrics 175, 94-115. Equations (49) to (53) of
    the February 2012 version.

    Examples
    --------
    >>> from panelur import montecarlo as mc
    >>> mc.PSYDesign(20, 54, trend="ct").sample().x_names
    ('x',)
    """

    ar: Uniform = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("trend", self.trend, ("c", "ct"))
        self._check_uniform("ar", -1, 1)

    def draw(self, rng: np.random.Generator, size: int) -> dict[str, Floats]:
        """Draw ``y`` and ``x``, each (size, periods, units). See :meth:`Design.draw`."""
        shape, time = (size, self.n_units), np.arange(1 - _PSY_BURN_IN, self.n_periods + 1)
        factors = rng.standard_normal((size, 2, len(time)))
        loadings = rng.random((*shape, 2)) * (2, 1)
        loadings[:, int(self.n_units**0.75 + 1e-9) :, 1] = 0
        roots = uniform(rng, self.root, shape)

        dy = self._errors(rng, size, self.ar, (0.5, 1.5)) + loadings @ factors
        dx = self._errors(rng, size, (0.2, 0.4), 1)
        dx += rng.uniform(0, 2, (*shape, 1)) * factors[:, :1]
        if self.trend == "c":
            dy += (1 - roots[..., None]) * rng.normal(1, 1, (*shape, 1))
        else:
            drift, slope, x_drift = rng.uniform(0, 0.02, (3, *shape, 1))
            dy += drift + (1 - roots[..., None]) * slope * time
            dx += x_drift
        series = {"y": first_order(dy, roots), "x": dx.cumsum(axis=-1)}
        return {name: v[..., _PSY_BURN_IN:].swapaxes(1, 2) for name, v in series.items()}

    def _errors(
        self, rng: np.random.Generator, size: int, ar: Uniform, variance: Uniform
    ) -> Floats:
        """Draw AR(1) errors whose stationary variance is ``variance``."""
        shape = (size, self.n_units)
        coefficients = uniform(rng, ar, shape)
        shocks = rng.standard_normal((*shape, _PSY_BURN_IN + self.n_periods))
        shocks *= np.sqrt(uniform(rng, variance, shape) * (1 - coefficients**2))[..., None]
        return first_order(shocks, coefficients)


@checked
@dataclass(frozen=True, kw_only=True)
class KYHDesign(AutoregressiveDesign):
    """Kurozumi, Yamazaki and Hadri's design: one series to test, and stationary covariates.

    Unit 0 is the series, and starts from zero. The other units are white noise, correlated with
    its shocks through one factor. So `root` and the hypotheses are about unit 0 alone, and a
    covariate test must list the other units as ``stationary``.

    Parameters
    ----------
    n_units, n_periods : int
        The shape of a panel, which has ``n_units - 1`` covariates.
    root : float or (float, float)
        The autoregressive root of unit 0, or the ends of its uniform law.
    trend : {"c", "ct", "n"}
        The terms that the tests fit. As in the paper, their true coefficients are zero.
    r2 : float
        The share of the variance of unit 0's shocks that all covariates together explain.
    dgp : {1, 2}
        Equal correlations, or loadings that are drawn anew in each replication.

    References
    ----------
    Kurozumi, E., Yamazaki, D. and Hadri, K. (2013). Covariate unit root test for
    cross-sectionally dependent panel data. Working paper, section 4.2.

    Examples
    --------
    >>> import panelur as pu
    >>> panel = pu.montecarlo.KYHDesign(5, 100, r2=0.9, root=0.9).sample()
    >>> panel.units.tolist()
    [0, 1, 2, 3, 4]
    """

    r2: float = 0.6
    dgp: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("n_units", self.n_units, 2)
        check_number("r2", self.r2, below=1)
        self._check_within("r2", 0, 1)
        if check_integer("dgp", self.dgp, 1) > 2:
            raise PanelError(f"dgp must be 1 or 2, not {self.dgp!r}.")

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw (size, periods, units). See :meth:`Design.draw`."""
        n, r2 = self.n_units, self.r2
        # The factor's variance is the positive root of (n - 1)(1 - r2) s^2 - n r2 s - r2.
        a = (n - 1) * (1 - r2)
        variance = (n * r2 + np.sqrt((n * r2) ** 2 + 4 * a * r2)) / (2 * a)
        loadings = np.ones((size, n, 1))
        if self.dgp == 2:
            raw = rng.uniform(0.5, 1.5, (size, n - 1, 1))
            loadings[:, 1:] = raw / np.sqrt(np.mean(raw**2, axis=1, keepdims=True))
        z = rng.standard_normal((size, n, self.n_periods))
        z += loadings * rng.normal(0, np.sqrt(variance), (size, 1, self.n_periods))
        z[:, 0] = first_order(z[:, 0], uniform(rng, self.root, (size,)))
        return z.swapaxes(1, 2)

    def _changes_under(self, hypothesis: Hypothesis) -> dict[str, Any] | None:
        return {"r2": 0.0} if hypothesis == "independent" else super()._changes_under(hypothesis)
