"""Each realistic design has the feature that it is named for."""

import numpy as np
import pytest

import panelur as pu
from panelur import montecarlo as mc

NULLS, ALTERNATIVES = mc.RealisticDesign.NULLS, mc.RealisticDesign.ALTERNATIVES
N, T, SIZE = 20, 60, 600


def draw(name, **options):
    return mc.RealisticDesign(name, N, T, **options).draw(np.random.default_rng(0), SIZE)


def assert_mean(by_panel, expected):
    """Panels are independent, so their spread gives the error of their mean."""
    error = by_panel.std() / np.sqrt(len(by_panel))
    assert by_panel.mean() == pytest.approx(expected, abs=4 * error)


def mean_square(low, high):
    return (low**2 + low * high + high**2) / 3


# The mean of dy(i, t) dy(i + apart, t + lag), worked out from each design's description.
FACTOR = mean_square(1, 3)
PRODUCTS = [
    ("independent", 0, 0, 1),
    ("independent", 1, 0, 0),
    ("independent_trend", 0, 5, 1 / 3),
    ("drifts", 0, 5, 0.12),
    ("factor", 1, 0, 4),
    ("variance_break", 1, 0, 4 * (14 * 9 + 45) / 59),
    ("skewed", 0, 0, 2),
    ("garch", 0, 0, 1),
    ("common_volatility", 1, 0, np.exp(2 * 0.04 / (1 - 0.95**2)) / 4),
    ("outliers", 0, 1, -0.02 * 25),
    ("noise_05", 0, 1, -2),
    ("noise_08", 0, 1, -20),
    ("noise_05_factor", 0, 1, -0.5 * (FACTOR + 1)),
    ("cointegrated", 0, 0, FACTOR + 2 / 1.5),
    ("cointegrated_weak", 0, 0, mean_square(0.3, 1) + 5 * np.log(1.9 / 1.5)),
    ("cointegrated_two", 0, 0, mean_square(0.5, 1.5) + 1 + 2 / 1.8),
    ("cointegrated_slow_trend", 0, 1, -8 / (2 * T - 8)),
    ("cointegrated_half", 0, 1, -1 / 6),
    ("cointegrated_faint", 0, 1, -0.3 / 1.7),
    ("cointegrated_faint", 1, 0, 0.25**2),
    ("spatial", 1, 0, 0.8 / (1 - 0.8**2) ** 1.5),
    ("clusters", 5, 0, 1.5),
    ("clusters", 1, 0, 0),
    ("quarterly", 0, 4, 2.5),
    ("monthly", 1, 12, 2),
    ("quarterly_ar", 0, 4, 0.6 / (1 - 0.6**2)),
    ("monthly_ar", 0, 12, 0.5 / (1 - 0.5**2)),
    ("mixed_ar", 0, 1, np.log(0.75 / 0.36) / 2.6),
    ("faint_ar_trend", 0, 1, -0.1 / 0.99),
    ("white_factor", 1, 1, -4),
]


@pytest.mark.parametrize(("name", "apart", "lag", "expected"), PRODUCTS)
def test_the_steps_have_their_covariances(name, apart, lag, expected):
    steps = np.diff(draw(name), axis=1)
    products = steps[:, lag:] * np.roll(steps, apart, axis=2)[:, : T - 1 - lag]
    assert_mean(products.mean(axis=(1, 2)), expected)


def test_tails_and_rounding():
    steps = {name: np.diff(draw(name), axis=1) for name in ("student3", "garch", "rounded")}
    assert_mean((np.abs(steps["student3"]) > 3.1824).mean(axis=(1, 2)), 0.05)
    assert (steps["rounded"] % 2 == 0).all()
    assert_mean((steps["rounded"] == 0).mean(axis=(1, 2)), 0.6095)  # E max(1 - |e| / 2, 0)
    large = np.abs(steps["garch"]) > 1
    assert large[:, 1:][large[:, :-1]].mean() > 1.25 * large.mean()


@pytest.mark.parametrize(
    ("name", "expected"), [("cointegrated_lagged", 2**2), ("cointegrated_overshoot", 1**2)]
)
def test_only_the_lasting_part_of_a_shock_builds_up(name, expected):
    y = mc.RealisticDesign(name, 2, 400).draw(np.random.default_rng(0), 4000)
    products = y[..., 0] * y[..., 1]
    assert_mean((products[:, -1] - products[:, 0]) / 399, expected)


@pytest.mark.parametrize("name", ["gdp_blocks", "prices_blocks", "gdp_fitted", "prices_fitted"])
def test_resampled_steps_look_like_the_real_ones(name):
    pwt = pu.datasets.load_pwt().query("year >= 1960").eval("gdp = rgdpna / pop")
    gdp = name.startswith("gdp")
    wide = pwt.pivot(index="year", columns="isocode", values="gdp" if gdp else "pl_con")
    real = np.log(wide.dropna(axis=1)).diff().iloc[1:].to_numpy()
    real = real if gdp else real - real.mean(axis=0)
    steps = np.diff(draw(name), axis=1)
    assert_mean(steps.mean(axis=(1, 2)), real.mean())
    if name.endswith("blocks"):
        assert_mean((steps**2).mean(axis=(1, 2)), np.mean(real**2))
        follows = 7 / 8 * np.mean(real * np.roll(real, 1, axis=0)) + np.mean(real.mean(0) ** 2) / 8
        assert_mean((steps[:, 1:] * steps[:, :-1]).mean(axis=(1, 2)), follows)
    else:  # a fitted model only approximates the data's moments
        assert np.mean(steps**2) == pytest.approx(np.mean(real**2), rel=0.1)


@pytest.mark.parametrize(
    ("name", "root"),
    [
        ("near_unity", 0.95),
        ("near_unity_trend", 1 - 7 / T),
        ("large_start", 0.95),
        ("few_stationary", 0.5),
        ("few_stationary_factor", 0.5),
        ("strong_factor_same_root", 0.9),
        ("strong_factor_trend", 0.8),
        ("weak_factor_ar", 1 - 4 / T),
        ("white_factor", 0),
    ],
)
def test_an_alternative_is_its_null_counterpart_with_another_root(name, root):
    y, walks = draw(name)[..., :2], draw(name, unit_roots=True)[..., :2]
    np.testing.assert_allclose(y[:, 1:] - root * y[:, :-1], np.diff(walks, axis=1), atol=1e-9)


def test_starts_and_roots_that_differ():
    for name, distance in ("large_start", 3), ("medium_start", 1.75):
        np.testing.assert_allclose(np.abs(draw(name)[:, 0]), distance / np.sqrt(1 - 0.95**2))
    few = "few_stationary"
    np.testing.assert_allclose(draw(few)[..., 2:], draw(few, unit_roots=True)[..., 2:])
    for name in "strong_factor", "strong_factor_running", "strong_factor_break":
        y, walks = draw(name), draw(name, unit_roots=True)
        roots = (y[:, 1] - walks[:, 1] + walks[:, 0]) / y[:, 0]
        np.testing.assert_allclose([roots.min(), roots.max()], [0.8, 1], atol=1e-3)


@pytest.mark.parametrize("name", NULLS + ALTERNATIVES)
def test_every_design_gives_panels_and_knows_its_null(name):
    design = mc.RealisticDesign(name, 3, 24)
    panel = design.sample()
    assert (panel.n_units, panel.nobs) == (3, 72)
    assert (panel.trend == "ct") == (name.endswith("trend") or name.startswith("gdp"))
    assert (design.under_null() == design) == (name in NULLS)
    assert (design.under_null("stationary") is None) == (name in NULLS or name.startswith("few"))


def test_a_grid_over_names_follows_their_trends_and_calendars():
    designs = mc.grid(mc.RealisticDesign("factor"), name=["gdp_blocks", "monthly"])
    assert [(d.trend, d.seasons) for d in designs] == [("ct", 0), ("c", 12)]
    assert str(designs[1].sample().periods[0]) == "2000-01"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.RealisticDesign("garh"), "Did you mean 'garch'"),
        (lambda: mc.RealisticDesign("factor", 20, 5), "at least 12"),
        (lambda: mc.RealisticDesign("factor", unit_roots=True), "already"),
        (lambda: mc.RealisticDesign("gdp_blocks", 200).sample(), "111 countries"),
        (lambda: mc.grid(mc.RealisticDesign("factor"), trend=["ct"]), "cannot be built anew"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(pu.PanelError, match=message):
        make()
