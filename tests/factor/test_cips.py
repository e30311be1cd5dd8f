"""CIPS and CSB, which share their regressions."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import panelur as pu
from tests.helpers import (
    assert_invariant,
    draw_panels,
    plain_adf,
    rejection_rates,
    statistics,
    wide,
)

KEYS = {"entity": "country", "time": "time"}


def headline(test, formula, data, **options):
    return test.from_formula(formula, data, **KEYS, **options).fit(reps=19).statistic


@pytest.mark.parametrize(
    ("test", "formula", "lags", "values"),
    [
        (pu.CIPS, "q ~ 1", 0, {"n": -1.552069, "c": -1.905909, "ct": -2.624223}),
        (pu.CIPS, "q ~ 1", 1, {"n": -1.532723, "c": -1.900064, "ct": -2.642754}),
        (pu.CIPS, "q ~ 1", 2, {"n": -1.436601, "c": -1.774396, "ct": -2.479015}),
        (pu.CIPS, "q ~ 1", None, {"n": -1.492165, "c": -1.770148, "ct": -2.630986}),
        (pu.CIPS, "q ~ il", 4, {"c": -2.313908, "ct": -3.174663}),
        (pu.CIPS, "q ~ il + Q('is')", 4, {"c": -2.184608, "ct": -2.856332}),
        (pu.CSB, "q ~ 1", 0, {"c": 0.212134, "ct": 0.080205}),
        (pu.CSB, "q ~ 1", None, {"c": 0.217725, "ct": 0.072342}),
        (pu.CSB, "q ~ il", 4, {"c": 0.218041, "ct": 0.070792}),
        (pu.CSB, "q ~ il + Q('is')", 4, {"c": 0.227546, "ct": 0.071136}),
    ],
)
def test_worked_values(parity, test, formula, lags, values):
    """With lags and without extra variables, the CIPS values are also plm's."""
    for trend, value in values.items():
        found = headline(test, formula, parity, trend=trend, lags=lags)
        assert found == pytest.approx(value, abs=5e-7)


def test_unit_results_and_truncation(q):
    units = pu.CIPS(q).fit(reps=19).units
    assert units.loc["AUS", "statistic"] == pytest.approx(-0.501454, abs=5e-7)
    assert list(units) == ["nobs", "statistic", "pvalue", "lags", "rho"]
    found = statistics(pu.CIPS, q.diff(), lags=1)
    assert found["CIPS"] == pytest.approx(-7.365743, abs=5e-7)
    assert found["CIPS_truncated"] == pytest.approx(-6.181134, abs=5e-7)


def test_combinations_use_the_unit_pvalues(q):
    result = pu.CIPS(q).fit(reps=19)
    expected = -2 * np.log(result.units["pvalue"]).sum()
    assert result.statistics.loc["P", "statistic"] == pytest.approx(expected)


def test_unit_pvalue_matches_pesarans_table():
    """Pesaran (2007), Table I(b): the 5% point of one CADF is -3.24 at T = 100."""
    laws = pu.CIPS(wide(5, 101), lags=0)._case.kernel.laws
    assert np.interp(-1.645, laws.grid, laws.quantiles[0]) == pytest.approx(-3.24, abs=0.05)


@pytest.mark.parametrize(
    ("trend", "n", "k", "cips", "csb"),
    [
        ("c", 32, 0, (-2.238, -2.106), (0.279, 0.322)),
        ("c", 32, 1, (-2.486, -2.335), (0.261, 0.304)),
        ("c", 32, 2, (-2.669, -2.504), (0.245, 0.287)),
        ("c", 32, 3, (-2.816, -2.641), (0.231, 0.270)),
        ("ct", 26, 0, (-2.757, -2.619), (0.108, 0.121)),
        ("ct", 26, 1, (-2.926, -2.773), (0.102, 0.114)),
        ("ct", 26, 2, (-3.075, -2.911), (0.096, 0.108)),
        ("ct", 26, 3, (-3.190, -3.006), (0.090, 0.101)),
    ],
)
def test_published_critical_values(trend, n, k, cips, csb):
    """The 1% and 5% points under Tables 7 and 8 of Pesaran, Smith and Yamagata."""
    panel = pu.PanelData(wide(n, 123), x=[wide(n, 123, 1 + j) for j in range(k)], trend=trend)
    np.testing.assert_allclose(pu.CIPS(panel).fit().critical_values.iloc[:2], cips, atol=0.025)
    np.testing.assert_allclose(pu.CSB(panel).fit().critical_values.iloc[:2], csb, atol=0.008)


def test_unbalanced_units_match_plain_regressions():
    frame = wide(ragged=True, factors=1)
    mean = frame.diff().mean(axis=1).fillna(0).cumsum()
    cips, csb = (test(frame, lags=1).fit(reps=19).units for test in (pu.CIPS, pu.CSB))
    for unit, series in frame.items():
        y, z = series.dropna().to_numpy(), [mean[series.notna()].to_numpy()]
        assert cips.loc[unit, "statistic"] == pytest.approx(plain_adf(y, "c", 1, z).tvalues[0])
        ols = plain_adf(y, "n", 1, z, levels=False)
        expected = (ols.resid.cumsum() ** 2).sum() / ols.nobs**2 / ols.scale
        assert csb.loc[unit, "statistic"] == pytest.approx(expected)


@pytest.mark.parametrize("test", [pu.CIPS, pu.CSB])
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("late", [False, True])
def test_size_under_one_factor(test, trend, late):
    y = draw_panels(3000, 20, 60, factors=1)
    if late:
        y += np.random.default_rng(1).normal(0, 100, (3000, 20, 1))
        y[:, 10:, :25] = np.nan
    for name, size in rejection_rates(test, y, "simulated", trend=trend, lags=1).items():
        assert 0.03 <= size <= 0.07, name


@pytest.mark.parametrize("test", [pu.CIPS, pu.CSB])
def test_power(test):
    y = draw_panels(200, 20, 60, factors=1, roots=0.8)
    assert min(rejection_rates(test, y, "simulated", reps=500, lags=1).values()) > 0.6


@pytest.mark.parametrize("test", [pu.CIPS, pu.CSB])
@given(
    change=st.sampled_from(["order", "common scale", "intercepts", "trends"]),
    seed=st.integers(0, 999),
    ragged=st.booleans(),
)
def test_invariances(test, change, seed, ragged):
    trend = "ct" if change == "trends" else "c"
    assert_invariant(test, wide(seed=seed, ragged=ragged, factors=1), change, seed, trend=trend)


def test_extra_variables_may_cover_other_units_or_be_common(parity):
    mean_rate = parity.groupby("time")["il"].transform("mean")
    frame = parity.assign(q=parity.q.where(parity.country > "C"), common=mean_rate)
    by_unit = pu.CIPS.from_formula("q ~ il", frame, **KEYS).fit(reps=19)
    assert by_unit.n_units == 14
    assert any("extra variables only" in note for note in by_unit.notes)
    assert by_unit.statistic == pytest.approx(headline(pu.CIPS, "q ~ common", frame.dropna()))


def test_default_lags_follow_each_units_length():
    frame = wide(4, 110)
    frame.iloc[:60, 1] = frame.iloc[:96, 2] = np.nan
    assert pu.CIPS(frame).fit(reps=19).units["lags"].tolist() == [4, 3, 1, 4]


def test_all_countries_of_the_bundled_panel():
    result = pu.CIPS.from_formula(
        "log(pl_con) ~ 1 + log(rgdpna)", pu.datasets.load_pwt(), entity="isocode", time="year"
    ).fit(reps=199)
    assert result.n_units == 182
    assert np.isfinite(result.statistics).all(axis=None)
    assert any("detrend(" in note for note in result.notes)


def test_a_note_when_factors_are_left():
    one, three = (pu.CIPS(wide(20, 100, factors=r)).fit(reps=99).notes for r in (1, 3))
    assert not any("more factors" in note for note in one)
    assert any("more factors" in note for note in three)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("q ~ 1 + TimeEffects", "demean"),
        ("q ~ I(2 * q)", "average of .*2.*q.* combination"),
        ("q ~ I(0 * il)", "constant"),
        ("q ~ late", "'late' has no first difference .* 2, 3"),
        ("centred ~ 1", "Do not demean"),
    ],
)
def test_averages_that_cannot_serve(parity, formula, message):
    frame = parity.assign(
        late=parity.il.where(parity.time > 2),
        centred=parity.q - parity.groupby("time").q.transform("mean"),
    )
    with pytest.raises(pu.PanelError, match=message):
        headline(pu.CIPS, formula, frame)


def test_two_identical_units_alone_are_both_named(q):
    with pytest.raises(pu.PanelError, match="'a', 'b'"):
        pu.CIPS(pd.DataFrame({"a": q.AUS, "b": q.AUS}))
