"""check() finds the seasons, drifts and breaks that the deterministic terms leave out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

import panelur as pu
from panelur.data._checks import _drift, _seasons, has_drift, seasonal_period
from panelur.data._panel import grid_of
from tests.helpers import draw_panels, wide

RICH = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR IRL ITA JPN NLD NOR NZL PRT SWE".split()
TIME = np.arange(60)[:, None]


def dated(frame, freq="Y", missing=0.0):
    frame = frame.set_axis(pd.period_range("1960", periods=len(frame), freq=freq))
    return frame.mask(np.random.default_rng(3).random(frame.shape) < missing)


def panel(frame, terms="1"):
    return pu.PanelData.from_formula(f"y ~ {terms}", frame, gaps="keep")


def codes(frame, terms="1"):
    return panel(frame, terms).check().code.tolist()


@pytest.mark.parametrize("missing", [0, 0.1])
@pytest.mark.parametrize("root", [1.0, 0.0])
@pytest.mark.parametrize(("freq", "period"), [("Q", 4), ("M", 12)])
def test_seasons_are_found_and_are_no_outliers(freq, period, root, missing):
    peak = 20 * (np.arange(72)[:, None] % period == period - 1) * np.linspace(0.5, 1.5, 10)
    data = dated(wide(10, 72, roots=root) + peak, freq, missing)
    assert codes(data) == ["seasons"] and seasonal_period(grid_of(panel(data))) == period
    assert codes(data, "1 + seasons()") == []


def test_an_outlier_among_seasons_has_no_echo():
    data = dated(wide(10, 60) + 8 * (TIME % 12 == 11), "M")
    data.iloc[30, 2] += 300
    table = panel(data).check()
    assert table.code.tolist() == ["outlier", "seasons"] and table.period[0] == data.index[30]


@pytest.mark.parametrize("period", [4, 12])
def test_counted_periods_may_be_seasonal_but_years_are_not(period):
    data = wide(10, 60) + 3 * (TIME % period == 0)
    assert seasonal_period(grid_of(data)) == period
    assert seasonal_period(grid_of(dated(data))) is None


def test_the_seasons_test_is_the_f_test_of_the_adf_regression():
    y = wide(1, 60, seed=2).to_numpy()[:, 0] + 0.9 * (np.arange(60) % 4 == 0)
    dy, t = np.diff(y), np.arange(58)
    plain = np.column_stack([np.ones(58), t, y[1:-1], dy[:-1]])
    full = np.column_stack([plain, t[:, None] % 4 == np.arange(3)])
    f, _, _ = OLS(dy[1:], full).fit().compare_f_test(OLS(dy[1:], plain).fit())
    level = stats.f.sf(f * 49 / 51, 3, 51)  # each F is divided by its mean
    assert _seasons.has_seasons(y[None], 4, 1.01 * level)
    assert not _seasons.has_seasons(y[None], 4, 0.99 * level)


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize("slopes", [np.full(12, -0.15), np.linspace(-1, 1, 12)])
def test_noise_around_lines_drifts(slopes, missing):
    data = dated(wide(12, 60, roots=0.0) + TIME * slopes, missing=missing)
    assert codes(data) == ["drift"] and codes(data, "1 + trend") == []
    assert has_drift(grid_of(panel(data, "1 + trend")))


def test_drift_in_real_series():
    pwt = pu.datasets.load_pwt().assign(output=lambda d: d["rgdpna"] / d["pop"])
    table = np.log(pwt.pivot(index="year", columns="isocode", values=["pl_con", "output"]))
    prices, output = table["pl_con"].loc[1970:], table["output"][RICH]
    assert has_drift(grid_of(prices[RICH])) and has_drift(grid_of(prices[[*RICH, "USA"]]))
    assert has_drift(grid_of(output)) and not has_drift(grid_of(output.diff()))
    assert not has_drift(grid_of(prices[RICH].sub(prices["USA"], axis=0)))


@pytest.mark.parametrize("design", [{}, {"factors": 1}, {"factors": 1, "roots": 0.5}])
def test_the_drift_test_holds_its_level(design):
    panels = draw_panels(200, 10, 50, **design)
    assert np.mean([_drift.drifts(y) for y in panels]) <= 0.05


def test_what_demeaning_removes_is_no_finding():
    data = dated(wide(12, 60) + TIME + 6 * (TIME % 4 == 0) + 30 * (TIME > 30), "Q")
    assert codes(data) == ["seasons", "drift", "break"]
    assert codes(data, "1 + TimeEffects") == []
    grid = grid_of(data)  # its copies share their values, and so their place in the cache
    assert has_drift(grid) and not has_drift(grid.with_settings(demean=True))


@pytest.mark.parametrize(
    ("size", "design"),
    [(3, {}), (5, {"roots": 0.8}), (60, {"roots": 0.5}), (12, {"factors": 1, "roots": 0.8})],
)
@pytest.mark.parametrize("missing", [0, 0.1])
def test_a_common_shift_is_a_break_and_nothing_else(size, design, missing):
    data = dated(wide(20, 60, **design) + size * (TIME > 25), missing=missing)
    table = panel(data).check()
    assert table.code.tolist() == ["break"] and table.period[0] == data.index[25]
    assert "level_shift(after='1985')" in table.message[0]
    assert codes(data, "1 + level_shift(after='1985')") == []


def test_a_second_shift_is_found_once_the_first_is_modelled():
    data = dated(wide(20, 60, roots=0.5) + 60 * (TIME > 25) + 40 * (TIME > 40))
    assert codes(data) == ["break"]
    assert panel(data, "1 + level_shift(after=1985)").check().period.tolist() == [data.index[40]]


def test_a_shift_in_slope():
    data = dated(wide(20, 60, roots=0.5) + 1.5 * np.maximum(TIME - 30, 0))
    table = panel(data, "1 + trend").check()
    assert table.period.tolist() == [data.index[30]] and "slope_shift" in table.message[0]
    assert codes(data, "1 + trend + slope_shift(after=1990)") == []


def test_a_common_spike_is_no_break():
    assert "break" not in codes(dated(wide(20, 60, roots=0.0) + 6 * (TIME == 25)))


def test_a_large_shock_to_the_factor_is_no_break():
    rng = np.random.default_rng(0)
    factor = rng.standard_normal((60, 1))
    factor[25] = 5.5
    shocks = factor * rng.uniform(1, 3, 20) + rng.standard_normal((60, 20))
    assert "break" not in codes(dated(pd.DataFrame(shocks.cumsum(axis=0))))


def test_many_units_are_sampled_without_regard_to_their_order():
    data = dated(wide(450, 60, roots=0.5) + 3 * (TIME > 25) + 0.1 * TIME)
    table = panel(data).check()
    assert table.code.tolist() == ["drift", "break"]
    assert table.equals(panel(data.iloc[:, ::-1]).check())
