"""Random walks whose steps are resampled from the Penn World Table."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from panelur.datasets import load_pwt
from panelur.exceptions import PanelError
from panelur.montecarlo._draws import Draws, from_zero, integrated
from panelur.numerics._series import (
    centred,
)
from panelur.numerics._types import Floats, Ints

Variable = Literal["gdp", "prices"]

_FIRST_YEAR = 1960
_MEAN_BLOCK = 8
_FACTORS = 3


@dataclass(frozen=True, eq=False)
class _Growth:
    """The yearly changes in the log of a variable, in the countries that have them all."""

    steps: Floats  # (countries, years), less each country's mean
    drift: Floats  # (countries, 1): those means for output, and zero for prices


@dataclass(frozen=True, eq=False)
class _FactorModel:
    """Principal components that follow a VAR(1), and remainders that each follow an AR(1)."""

    loadings: Floats  # (countries, factors)
    transition: Floats  # (factors, factors)
    common_shocks: Floats  # (factors, years)
    roots: Floats  # (countries, 1)
    own_shocks: Floats  # (countries, years)


def in_blocks(variable: Variable, draws: Draws) -> Floats:
    """Cumulate the changes of random countries, with years drawn by the stationary bootstrap."""
    growth, rng = _growth(variable), draws.rng
    countries, n_years = _countries(growth, draws), growth.steps.shape[1]
    years = rng.integers(n_years, size=(draws.size, draws.t))
    goes_on = rng.random(years.shape) >= 1 / _MEAN_BLOCK
    for t in range(1, draws.t):
        years[:, t] = np.where(goes_on[:, t], (years[:, t - 1] + 1) % n_years, years[:, t])
    return integrated(growth.steps[countries[..., None], years[:, None]] + growth.drift[countries])


def from_model(variable: Variable, draws: Draws) -> Floats:
    """Cumulate the changes that a fitted factor model makes from the shocks of random years."""
    growth, model = _growth(variable), _model(variable)
    countries = _countries(growth, draws)
    years = draws.rng.integers(model.own_shocks.shape[1], size=(draws.size, draws.longer().t))
    factors = model.common_shocks.T[years]
    for t in range(1, factors.shape[1]):
        factors[:, t] += factors[:, t - 1] @ model.transition.T
    own = from_zero(model.own_shocks[countries[..., None], years[:, None]], model.roots[countries])
    steps = model.loadings[countries] @ factors.swapaxes(1, 2) + own
    return integrated(steps[..., -draws.t :] + growth.drift[countries])


def _countries(growth: _Growth, draws: Draws) -> Ints:
    """Draw each panel's countries, (size, units), without replacement."""
    if draws.n > (count := len(growth.steps)):
        raise PanelError(
            f"This design resamples {count} countries, so it cannot have {draws.n} units. Use "
            "fewer, or another design."
        )
    return draws.rng.random((draws.size, count)).argsort(axis=1)[:, : draws.n]


@cache
def _growth(variable: Variable) -> _Growth:
    pwt = load_pwt().set_index(["isocode", "year"])
    level = pwt["rgdpna"] / pwt["pop"] if variable == "gdp" else pwt["pl_con"]
    steps = np.diff(np.log(level.unstack().loc[:, _FIRST_YEAR:].dropna().to_numpy()))
    means = steps.mean(axis=1, keepdims=True)
    return _Growth(steps - means, means if variable == "gdp" else np.zeros_like(means))


@cache
def _model(variable: Variable) -> _FactorModel:
    steps = _growth(variable).steps
    factors = np.linalg.svd(steps / steps.std(axis=1, keepdims=True), full_matrices=False).Vh
    factors = factors[:_FACTORS]
    loadings = steps @ factors.T
    transition = factors[:, 1:] @ np.linalg.pinv(factors[:, :-1])
    own = steps - loadings @ factors
    now, before = own[:, 1:], own[:, :-1]
    roots = (np.vecdot(now, before) / np.vecdot(before, before))[:, None]
    common_shocks = centred(factors[:, 1:] - transition @ factors[:, :-1])
    return _FactorModel(loadings, transition, common_shocks, roots, centred(now - roots * before))
