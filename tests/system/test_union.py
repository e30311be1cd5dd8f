import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.regression.linear_model import OLS

import panelur as pu
from panelur import montecarlo as mc
from panelur.core._model import case_of
from panelur.system import _union_fit
from tests.helpers import plain_adf, transformed, wide
from tests.patterns import pattern


@pytest.fixture(autouse=True)
def few_scale_draws(monkeypatch):
    monkeypatch.setattr(_union_fit, "SCALE_DRAWS", 30)


def fit(data, **options):
    return pu.Union(data, **options).fit(reps=39)


def design(name, seed=0, n=20, t=60):
    return mc.RealisticDesign(name, n, t).sample(seed)


def structure(panel):
    return case_of(pu.Union(panel)).kernel.fits[0].structure


def holed(frame, name):
    return pu.PanelData(frame.where(pattern(name, *frame.shape[::-1]).T), gaps="keep")


def detrended(y, trend, c=None):
    terms = np.vander(np.arange(len(y)), len(trend))
    quasi = np.eye(len(y)) - (0 if c is None else 1 - c / len(y)) * np.eye(len(y), k=-1)
    return y - terms @ OLS(quasi @ y, quasi @ terms).fit().params


@pytest.mark.parametrize("name", ["complete", "ragged", "10%"])
@pytest.mark.parametrize(("trend", "c"), [("c", 7), ("ct", 13.5)])
def test_without_a_factor_the_statistics_are_those_of_plain_regressions(name, trend, c):
    panel = holed(wide(12, 60), name)
    rows = []
    for _, y in panel.to_wide().items():
        dates, y = np.flatnonzero(y.notna()), y.dropna().to_numpy()
        if trend == "ct":
            y = y - np.interp(dates, dates[[0, -1]], y[[0, -1]])
        series = detrended(y, trend), detrended(y, trend)[::-1], detrended(y, trend, c)
        rows.append([plain_adf(x, "n", 2).tvalues[0] for x in series])
    forward, backward, gls = np.transpose(rows)
    result = fit(panel, trend=trend, lags=2)
    found, single = result.statistics["statistic"], np.maximum(forward, backward)
    expected = [gls.mean(), np.sort(single)[:2].mean(), forward.mean()]
    np.testing.assert_allclose(found[["near_unity", "few_units", "t_bar"]], expected)
    np.testing.assert_allclose(result.units["statistic"], single)


def test_with_a_factor_the_covariate_is_the_other_units_weighted_differences():
    y = wide(12, 60, factors=1).to_numpy()
    z = np.diff(y, axis=0) / np.linalg.norm(np.diff(y, axis=0), axis=0)
    weighted = z * np.linalg.svd(z)[2][0]
    result = fit(y)
    assert result.diagnostics["n_factors"] > 0 and result.lags == 1
    for column, c in [("statistic", None), ("gls", 7)]:
        for unit in range(12):
            x, others = detrended(y[:, unit], "c", c), weighted.sum(axis=1) - weighted[:, unit]
            columns = np.column_stack([x[1:-1], np.diff(x)[:-1], others[1:], others[:-1]])
            expected = OLS(np.diff(x)[1:], columns).fit().tvalues[0]
            assert result.units[column][unit] == pytest.approx(expected)


def test_the_headline_is_the_lowest_statistic_on_the_scale_of_its_draws(monkeypatch):
    monkeypatch.setattr(_union_fit, "SCALE_DRAWS", 600)
    case = case_of(pu.Union(wide(8, 40)))
    drawn = case.kernel(case.sampler("bootstrap").draw(np.random.default_rng(1), 600)).statistics
    u = drawn.pop("U")
    scores = np.array([(s - s.mean()) / s.std() for s in drawn.values()])
    assert np.abs(u - scores.min(axis=0)).mean() < 2 * np.sqrt(2 / 600)
    assert set(scores.argmin(axis=0)) == {0, 1, 2, 3}
    assert np.corrcoef(scores)[1, 0] < np.corrcoef(scores)[3, 0] - 0.2  # the contrast


@settings(max_examples=5)
@given(
    st.sampled_from(["order", "scales", "intercepts", "trends"]),
    st.sampled_from(["complete", "ragged", "10%"]),
    st.sampled_from(["standard", "wide"]),
    st.integers(0, 99),
)
def test_invariances(change, name, null, seed):
    y = holed(design("cointegrated", n=12).to_wide(), name).to_wide()
    before, after = (
        fit(pu.PanelData(frame, gaps="keep"), trend="ct", null=null).statistics
        for frame in (y, transformed(y, change, seed))
    )
    same = ["near_unity", "few_units", "t_bar"] if change == "order" else before.index
    assert after.loc[same, "statistic"].tolist() == pytest.approx(before["statistic"][same])


def test_demeaning_reaches_the_data_and_the_draws():
    y = wide(8, 50)
    case = case_of(pu.Union(y.add(wide(1, 50, seed=5)["u00"], axis=0), demean=True))
    assert case.statistic == pytest.approx(fit(y, demean=True).statistic)
    drawn = case.sampler("bootstrap").draw(np.random.default_rng(0), 3).y
    np.testing.assert_allclose(drawn.mean(axis=1), 0, atol=1e-12)


@pytest.mark.parametrize(("frequency", "period"), [("Q", 4), ("M", 12)])
def test_seasonal_means_go_by_themselves_on_a_seasonal_calendar(frequency, period):
    y = wide(6, 72).set_axis(pd.period_range("2001", periods=72, freq=frequency))
    seasonal = y + np.random.default_rng(0).normal(0, 5, (period, 6))[np.arange(72) % period]
    pd.testing.assert_frame_equal(fit(seasonal).statistics, fit(y).statistics)
    assert f"{period} seasonal means" in str(fit(y))
    assert fit(seasonal.to_numpy()).statistic != pytest.approx(fit(y).statistic)


def test_the_lags_follow_the_levels_and_only_the_wide_null_takes_many():
    # The differences of white noise have a long autoregression, and its levels none.
    assert np.median([structure(design("white_factor", s)).lags_needed for s in range(5)]) == 0
    assert fit(design("quarterly_ar")).lags == 4
    standard, wide_null = (fit(design("noise_08"), null=null) for null in ("standard", "wide"))
    assert standard.lags == 2 < wide_null.lags
    assert standard.reject() and "missed_lags" in [note.code for note in standard.notes]


def test_a_short_unit_gets_the_lags_that_it_can_afford():
    y = design("noise_08").to_wide()
    y.iloc[:-13, 0] = np.nan
    lags = fit(y, null="wide").lags
    assert lags.iloc[0] == 1 < lags.iloc[1]


@pytest.mark.parametrize("name", ["complete", "ragged", "25%"])
def test_the_wide_null_keeps_own_parts_stationary_only_where_they_are(name):
    def fitted(roots, null):
        y = wide(20, 100, roots=roots).add(2 * wide(1, 100, seed=1)["u00"], axis=0)
        return case_of(pu.Union(holed(y, name), null=null, lags=1)).kernel.fits[0]

    def persistence(found):
        return found.sampler.sieve.phi.sum(axis=0)[0, :20]

    found = fitted(0.6, "wide")
    roots = found.structure.model.cointegrated(found.structure.regressions.lags, 0).roots
    # One unit's root has a standard error of 0.1, and twenty are pooled.
    assert roots.mean() == pytest.approx(0.6, abs=3 * 0.1 / np.sqrt(20))
    assert found.cointegrated and (persistence(found) < 0.9).all()
    np.testing.assert_allclose(persistence(fitted(0.6, "standard")), 1)
    np.testing.assert_allclose(persistence(fitted(1.0, "wide")), 1)


def test_the_sieve_recovers_the_dynamics_of_the_differences():
    drawn = case_of(pu.Union(wide(30, 100, ar=0.5))).kernel.draw(np.random.default_rng(0), 50).y
    u = np.diff(drawn)
    assert (u[..., 1:] * u[..., :-1]).mean() / u.var() == pytest.approx(0.5, abs=0.05)


def test_a_faint_common_trend_is_flagged():
    results = [fit(design("cointegrated_faint", seed)) for seed in range(5)]
    flagged = [result.diagnostics["faint_factor"] for result in results]
    noted = ["faint_factor" in [note.code for note in result.notes] for result in results]
    assert noted == [flag and r.reject() for flag, r in zip(flagged, results, strict=True)]
    assert sum(noted) >= 3 and not structure(wide()).faint_factor


def test_what_demeaning_leaves_of_a_common_trend_is_flagged():
    def flagged(loadings, seed):
        y = wide(20, 60, seed, roots=0.7) + wide(1, 60, seed + 9).to_numpy() * loadings
        return case_of(pu.Union(y, demean=True)).figures()["faint_factor"]

    assert sum(flagged(np.linspace(0.3, 1, 20), seed) for seed in range(4)) >= 3
    assert sum(flagged(np.ones(20), seed) for seed in range(4)) <= 1


def test_a_study_fits_the_test_to_each_panel():
    y = np.array([design(name, n=12).to_wide().T for name in ("factor", "noise_08", "independent")])
    batch = case_of(pu.Union(y[0].T, null="wide")).on(y)
    alone = [fit(panel.T, null="wide").statistic for panel in y]
    np.testing.assert_allclose(batch.output.statistics["U"], alone)
    last = batch.take(np.array([False, True, True]))
    drawn = last.sampler("bootstrap").draw(np.random.default_rng(0), 2)
    lags = batch.output.units["lags"]
    np.testing.assert_array_equal(last.kernel(drawn).units["lags"], lags[1:])


def test_few_stationary_units_under_a_factor_are_found_where_ips_misses_them():
    specs = {"Union": mc.Spec(pu.Union), "IPS": mc.Spec(pu.IPS, method="bootstrap")}
    table = mc.Study(specs, mc.RealisticDesign("few_stationary_factor")).replications(40)
    power = (table["pvalue"] <= 0.05).groupby(table["statistic"]).mean()
    assert power["U"] > 0.8 > 0.5 > power["W_tbar"]


def test_units_that_never_meet_need_no_covariate():
    assert np.isfinite(fit(holed(wide(20, 60, factors=1), "eras"), null="wide").pvalue)


def test_the_settings_repeat_the_result():
    y = wide(ar=0.5)
    result = fit(y, null="WIDE")
    assert (result.settings["null"], result.settings["lags"]) == ("wide", result.lags)
    assert fit(y, null="wide", lags=result.lags).statistics.equals(result.statistics)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: pu.Union(y, null="narrow"), "null="),
        (lambda y: pu.Union(y, lags="bic"), "lags must be an integer"),
        (lambda y: pu.Union(y, trend="n"), "Use Fisher or LLC"),
        (lambda y: pu.Union(y).fit(scheme="sieve"), "Leave scheme out"),
        (lambda y: pu.Union(y, lags=30), "too short"),
    ],
)
def test_bad_options_are_named(call, message):
    with pytest.raises(pu.PanelError, match=message):
        call(wide())
