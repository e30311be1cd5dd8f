"""Stationarity tests remove unit and period effects in levels, whatever is missing."""

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur.core._model import case_of
from tests.helpers import rejection_rates
from tests.patterns import pattern


def stationary_panels(observed, reps, seed=0):
    """White noise with time effects and unit means, (reps, units, periods)."""
    rng, (n, t) = np.random.default_rng(seed), observed.shape
    y = rng.standard_normal((reps, n, t)) + rng.standard_normal((reps, 1, t))
    return np.where(observed, y + 5 * rng.standard_normal((reps, n, 1)), np.nan)


def two_way_residuals(y, trend):
    unit, period = np.nonzero(np.isfinite(y))
    own = np.eye(len(y))[unit]
    columns = [own, np.eye(y.shape[1])[period]]
    x = np.hstack([*columns, own * period[:, None]] if trend == "ct" else columns)
    resid = np.full(y.shape, np.nan)
    resid[unit, period] = y[unit, period] - x @ np.linalg.lstsq(x, y[unit, period])[0]
    return resid


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("name", ["ragged", "rotating", "25%", "gaps"])
def test_the_statistics_are_those_of_two_way_residuals(name, trend):
    y = stationary_panels(pattern(name, 12, 60), 1)[0]
    given = pu.PanelData(y.T, trend=trend, demean=True, gaps="keep")
    plain = pu.PanelData(two_way_residuals(y, trend).T, trend=trend, gaps="keep")
    pd.testing.assert_frame_equal(pu.Hadri(given).fit().units, pu.Hadri(plain).fit().units)
    kpss = [pu.KPSS(panel, unit=5, lags=1).fit().statistic for panel in (given, plain)]
    assert kpss[0] == pytest.approx(kpss[1])


LATE = np.arange(200) >= np.r_[np.zeros(7), 40, 80, 120][:, None]


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_hadri_holds_its_size_when_units_enter_late(trend):
    y = stationary_panels(LATE, 2000)
    rates = rejection_rates(pu.Hadri, y, "simulated", demean=True, trend=trend)
    assert 0.03 < rates["z"] < 0.07


@pytest.mark.parametrize("unit", [0, 9])
def test_kpss_holds_its_size_when_units_enter_late(unit):
    y = stationary_panels(LATE, 2000)
    batch = case_of(pu.KPSS(y[0].T, unit=unit, demean=True, max_lags=2)).on(y)
    pvalues = batch.limit_laws()["KPSS"].survival(batch.output.statistics["KPSS"])
    assert 0.03 < np.mean(pvalues <= 0.05) < 0.07
