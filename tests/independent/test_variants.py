"""The max test, Z_tbar, and what the units' p-values must take into account."""

import numpy as np
import pytest
from scipy import stats

import panelur as pu
from panelur.inference._published import LIMIT_MOMENTS
from panelur.inference._unit_laws import ADFStatistic, null_draws
from tests.helpers import draw_panels, plain_adf, rejection_rates, wide


def test_max_is_the_larger_of_two_plain_regressions_at_the_forward_order():
    frame, trend = wide(6, 30, ar=0.4), "ct"
    frame.iloc[:5, :3] = frame.iloc[-5:, 3:] = np.nan
    units = pu.Fisher(frame, unit_test="max", trend=trend, max_lags=1).fit().units
    assert units["lags"].tolist() == pu.IPS(frame, trend=trend, max_lags=1).fit().lags.tolist()
    for unit, series in frame.items():
        y, lags = series.dropna().to_numpy(), units.loc[unit, "lags"]
        both = [plain_adf(way, trend, lags).tvalues[0] for way in (y, y[::-1])]
        assert units.loc[unit, "statistic"] == pytest.approx(max(both))


def test_max_reads_breaks_backwards_too():
    frame = wide(3, 40)
    forward, backward = (
        pu.Fisher.from_formula(
            f"y ~ 1 + trend + level_shift(after={level}) + slope_shift(after={slope})",
            data,
            unit_test="max",
            lags=1,
        )._case.output.units["statistic"]
        for data, level, slope in ((frame, 9, 24), (frame[::-1].reset_index(drop=True), 29, 15))
    )
    assert forward == pytest.approx(backward)


def test_max_has_its_size_and_more_power_than_adf():
    null, near = draw_panels(2000, 10, 40), draw_panels(500, 10, 140, roots=0.9)[..., 100:]
    assert 0.035 < rejection_rates(pu.Fisher, null, unit_test="max", lags=1)["Z"] < 0.065
    power = {
        name: rejection_rates(pu.Fisher, near, unit_test=name, lags=1)["Z"]
        for name in ("adf", "max")
    }
    assert power["max"] > power["adf"] + 0.1


def test_z_tbar_takes_the_limit_moments_at_any_order(q):
    table = pu.IPS(q, lags=2).fit().statistics
    expected = np.sqrt(17) * (table.loc["t_bar", "statistic"] + 1.532) / np.sqrt(0.706)
    assert table.loc["Z_tbar", "statistic"] == pytest.approx(expected)
    assert table.loc["Z_tbar", "pvalue"] == pytest.approx(stats.norm.cdf(expected))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_limit_moments_are_those_of_long_walks(trend):
    t = null_draws(ADFStatistic(trend), 500, 0, None, 40_000)
    # Three standard errors, and what Table 3's drift with 1 / T leaves at this length.
    assert (t.mean(), t.var()) == pytest.approx(LIMIT_MOMENTS[trend], abs=0.025)


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (pu.IPS, {}),
        (pu.Fisher, {}),
        (pu.Fisher, {"unit_test": "dfgls"}),
        (pu.Fisher, {"unit_test": "max"}),
    ],
)
def test_finite_sample_unit_pvalues_do_not_depend_on_dfcor(test, options):
    """At a fixed order dfcor multiplies the t-ratio and its law by the same constant."""
    scaled, plain = (
        test(wide(6, 16), lags=2, dfcor=dfcor, **options).fit("simulated", reps=19).units
        for dfcor in (False, True)
    )
    assert (scaled["statistic"] / plain["statistic"] > 1.1).all()
    assert scaled["pvalue"].to_numpy() == pytest.approx(plain["pvalue"].to_numpy())
