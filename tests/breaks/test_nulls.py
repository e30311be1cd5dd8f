"""The null draws: what they keep of the data, and the size and power that follow."""

from functools import partial

import numpy as np
import pytest

import panelur as pu
from panelur import montecarlo as mc
from panelur.breaks import FourierKPSS, KaraviasTzavalis, LeeStrazicich, PanelKPSS, PanelLM
from panelur.breaks._pretest import Pretest
from panelur.breaks._sieve_order import needed_order
from panelur.core._model import case_of
from tests.helpers import draw_panels, wide


def rate(test, shape, reps, **design):
    """Return the share of rejections by the default method, with one pooled draw a panel."""
    design = mc.FactorDesign(*shape, **{"n_factors": 0, "ar": 0, "shift_date": 0.4} | design)
    table = mc.Study(test, design).replications(reps)
    return (table.loc[table["statistic"] == table["statistic"].iloc[0], "pvalue"] <= 0.05).mean()


def draws(test, method, size=50, scheme="sieve_wild"):
    return case_of(test).sampler(method, scheme).draw(np.random.default_rng(0), size).y


@pytest.mark.parametrize(
    ("test", "design"),
    [
        (PanelLM, {"ar": -0.3}),
        (partial(PanelLM, model="trend"), {"slope_shift": 1.5}),
        (partial(KaraviasTzavalis, trend="ct"), {"level_shift": 10}),
        (KaraviasTzavalis, {"ar": -0.3}),
        (PanelKPSS, {"root": 0.5, "level_shift": 5}),
        (PanelKPSS, {"root": 0, "n_factors": 1}),
        (FourierKPSS, {"root": (0, 0.6)}),
    ],
)
def test_size_where_the_published_pvalues_fail(test, design):
    assert 0.01 <= rate(test, (8, 40), 500, **design) <= 0.1  # the standard error is about 0.014


@pytest.mark.parametrize(
    ("test", "design", "least"),
    [
        (PanelLM, {"root": 0.8, "level_shift": 5}, 0.85),
        (PanelLM, {"root": 0.8, "level_shift": 5, "ar": 0.3}, 0.65),
        (PanelKPSS, {}, 0.35),
    ],
)
def test_power(test, design, least):
    assert rate(test, (20, 50), 200, **design) >= least


def test_the_pretest_finds_breaks_of_both_kinds_and_only_those():
    dy = np.random.default_rng(0).standard_normal((1, 400, 60))
    clean = Pretest(2, slopes=True)(dy)
    assert clean.jumps.any(axis=-1).mean() < 0.12
    assert clean.slopes.any(axis=-1).mean() < 0.12
    dy[..., [10, 45]] += [25, -12]
    dy[..., 30:] += 4
    split = Pretest(2, slopes=True)(dy)
    assert split.jumps.mean(axis=1)[0, [10, 45]] == pytest.approx([25, -12], abs=0.3)
    assert np.diff(split.slopes.mean(axis=1)[0, [20, 40]]) == pytest.approx(4, abs=0.1)
    assert split.shocks.std() == pytest.approx(1, abs=0.05)


def test_serial_correlation_is_not_taken_for_slope_shifts():
    dy = np.diff(draw_panels(1, 400, 60, ar=0.5))
    assert Pretest(1, slopes=True)(dy).slopes.any(axis=-1).mean() < 0.1


@pytest.mark.parametrize(
    ("design", "order"),
    [
        ({}, 0),
        ({"roots": 0.7}, 0),
        ({"ar": 0.3}, 1),
        ({"ar": 0.3, "roots": 0.8}, 1),
        ({"ar": -0.3}, 2),
    ],
)
def test_the_sieve_takes_serial_correlation_but_not_mean_reversion(design, order):
    assert np.mean(needed_order(draw_panels(100, 20, 50, **design), 3) == order) > 0.7


def test_the_sieve_takes_autocorrelations_that_cancel_across_units():
    y = np.concatenate([draw_panels(20, 10, 50, i, ar=ar) for i, ar in enumerate([0.3, -0.3])], 1)
    assert needed_order(y, 3).min() >= 1


def test_a_jump_takes_the_sign_that_the_other_units_get_on_its_date():
    frame = wide(6, 40)
    frame.iloc[20:, 0] += 50
    frame.iloc[20:, 1] += 1.5 - frame["u01"].diff().iloc[20]  # an ordinary step of 1.5
    steps = np.diff(draws(PanelLM(frame, lags=0), "bootstrap"))[:, :2, 19]
    assert np.abs(steps[:, 0]) == pytest.approx(50, abs=3)
    assert set(np.sign(steps[:, 0])) == {-1, 1}
    assert (steps[:, 0] * steps[:, 1] > 0).all()


@pytest.mark.parametrize(
    ("method", "scheme"),
    [("simulated", "sieve_wild"), ("bootstrap", "sieve"), ("bootstrap", "ar_wild")],
)
def test_every_draw_has_the_clear_breaks(method, scheme):
    y, t = draw_panels(1, 1, 60)[0, 0], np.arange(60)
    y += 30 * (t > 20) + 3 * np.maximum(t - 40, 0)
    dy = np.diff(draws(LeeStrazicich(y, model="trend", lags=0), method, scheme=scheme)[:, 0])
    assert (dy.argmax(axis=-1) == 20).all()
    # Simulated draws are in standard deviations, so compare the two breaks with each other.
    steps = np.diff(y)
    ratios = [(x[40:].mean() - x[21:40].mean()) / x[20] for x in (dy.mean(axis=0), steps)]
    assert ratios[0] == pytest.approx(ratios[1], rel=0.1)


def test_a_shift_is_kept_out_of_the_seasonal_means_of_the_draws():
    """Otherwise its share of those means would be resampled as if it were a shock."""
    frame = wide(4, 40)
    frame.iloc[18:] += 1000
    case = case_of(PanelLM(pu.PanelData.from_formula("y ~ 1 + seasons(4)", frame), lags=0))
    dy = np.diff(case.resampler("sieve_wild").draw(np.random.default_rng(0), 20).y)
    assert np.delete(dy, 17, axis=-1).std() == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("root", [-0.3, 0.0, 0.6])
def test_the_fitted_root_is_free_of_the_bias_of_the_search(root):
    result = PanelKPSS(wide(200, 40, roots=root), trend="ct").fit("asymptotic")
    assert result.diagnostics["null_root"] == pytest.approx(root, abs=0.05)


@pytest.mark.parametrize("factors", [0, 1])
def test_the_draws_keep_a_factor_but_not_chance_correlation(factors):
    """With one sign for all, every draw would repeat the data's chance correlations."""
    frame, pairs = wide(60, 40, roots=0, factors=factors), np.triu_indices(60, 1)
    drawn = draws(PanelKPSS(frame, n_breaks=0), "simulated", 40)
    kept = np.mean([np.corrcoef(panel)[pairs] for panel in drawn], axis=0)
    own = np.mean(frame.corr().to_numpy()[pairs] ** 2)
    assert np.mean(kept**2) / own == pytest.approx(factors, abs=0.15)
