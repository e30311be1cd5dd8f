"""What the stored reference values do not cover: plain regressions, unit results and notes."""

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.sandwich_covariance import S_hac_simple
from statsmodels.tsa.adfvalues import mackinnonp

import panelur as pu
from tests.helpers import plain_adf, statistics, wide


def test_unbalanced_llc_follows_its_three_steps():
    frame, e, v, ratios = wide(6, 60, ragged=True, ar=0.3), [], [], []
    for _, series in frame.items():
        y = series.dropna().to_numpy()
        ols = plain_adf(y, "c", 1)
        s, others = np.sqrt(ols.ssr / ols.nobs), ols.model.exog[:, 1:]
        e += list(sm.OLS(ols.model.endog, others).fit().resid / s)
        v += list(sm.OLS(ols.model.exog[:, 0], others).fit().resid / s)
        dy = np.diff(y) - np.diff(y).mean()
        ratios += [np.sqrt(S_hac_simple(dy, int(3.21 * len(y) ** (1 / 3))).item() / len(dy)) / s]
    pooled, rows = sm.OLS(e, v).fit(), len(e) / 6
    q = pooled.ssr / len(e)
    se = np.sqrt(q / np.dot(v, v))
    assert 40 < rows < 45
    mu, sigma = (np.interp(rows, [40, 45], x) for x in ([-0.537, -0.533], [0.850, 0.837]))
    expected = (pooled.params[0] / se - len(e) * np.mean(ratios) * se * mu / q) / sigma
    assert pu.LLC(frame, lags=1).fit().statistic == pytest.approx(expected)


def test_dfgls_units_match_arch_and_urca(q):
    for trend, value in (("c", -1.999394), ("ct", -2.733724)):
        units = pu.Fisher(q, unit_test="dfgls", lags=4, trend=trend).fit().units
        assert units.loc["GBR", "statistic"] == pytest.approx(value, abs=5e-7)


def test_lags_by_unit_and_unit_results(q):
    lags = {unit: i % 4 for i, unit in enumerate(q)}
    units = pu.IPS(q, lags=lags).fit().units
    for unit, p in lags.items():
        ols = plain_adf(q[unit].to_numpy(), "c", p)
        expected = [104, ols.tvalues[0], mackinnonp(ols.tvalues[0]), p, 1 + ols.params[0]]
        assert units.loc[unit].tolist() == pytest.approx(expected)


def test_breitung_with_lags_by_unit_pools_the_same_unit_statistics(q):
    lags = {unit: 2 * (i % 2) for i, unit in enumerate(q)}
    mixed, none, two = (pu.Breitung(q, lags=p).fit().units["statistic"] for p in (lags, 0, 2))
    np.testing.assert_allclose(mixed, np.where(list(lags.values()), two, none))


def test_exact_points_only_where_their_table_holds(q):
    table = pu.IPS(q, lags=0).fit().statistics
    assert list(table.index) == ["W_tbar", "t_bar", "Z_tbar"]
    assert -1.89 < table.loc["t_bar", "cv_5"] < -1.84  # between the rows for 15 and 20 units
    assert np.isnan(pu.IPS(q, lags=1).fit().statistics.loc["t_bar", "cv_5"])


def test_simulated_unit_pvalues_are_finite_sample_ones():
    test = pu.Simes(wide(5, 12, roots=0.0), lags=0)
    asymptotic, simulated = test.fit().units, test.fit("simulated", reps=99).units
    small = asymptotic["pvalue"] < 0.05
    assert small.any()
    assert (simulated["pvalue"] > asymptotic["pvalue"])[small].all()
    assert (simulated["pvalue_hommel"] >= simulated["pvalue"]).all()


@pytest.mark.parametrize("test", [pu.LLC, pu.IPS, pu.Fisher, pu.Simes, pu.Breitung, pu.CIPS])
def test_explosive_and_white_noise_units_leave_statistics_finite(test):
    frame = wide(6, 400)
    frame["explosive"], frame["noise"] = wide(1, 400, roots=1.04), wide(1, 400, 1, roots=0.0)
    assert np.isfinite(list(statistics(test, frame, lags=0).values())).all()


def test_ips_on_dependent_data_gives_the_cd_verdict_and_the_remedy(q):
    test = pu.IPS(q, lags=2)
    note = test.fit().notes[0]
    assert "CD test rejects" in note
    assert "CD = 64.05" in note
    assert 'fit("bootstrap")' in note
    assert not any("CD" in note for note in test.fit("bootstrap", reps=99).notes)


@pytest.mark.parametrize(
    ("test", "shape", "options"),
    [
        (pu.LLC, (20, 100), {}),
        (pu.IPS, (20, 30), {}),
        (pu.IPS, (20, 9), {"lags": 0}),
        (pu.IPS, (20, 30), {"lags": 2, "dfcor": False}),
        (pu.Fisher, (20, 30), {"lags": 0}),
        (pu.Simes, (20, 30), {"lags": 0}),
        (pu.HarrisTzavalis, (20, 30), {}),
        (pu.Breitung, (20, 30), {"robust": True}),
        (pu.Breitung, (100, 30), {"lags": 1}),
    ],
)
def test_unreliable_pvalues_point_to_simulation(test, shape, options):
    model = test(wide(*shape), **options)
    assert any('fit("simulated")' in note for note in model.fit().notes)
    assert not any('fit("simulated")' in note for note in model.fit("simulated", reps=99).notes)


def test_a_clean_panel_has_no_notes():
    assert pu.IPS(wide(20, 200)).fit().notes == []


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda q: pu.Fisher(q, unit_test="pp", lags=2), "Set bandwidth"),
        (lambda q: pu.Fisher(q, bandwidth=2), "belong to unit_test='pp'"),
        (lambda q: pu.Fisher(q, unit_test="dfgls", trend="n"), "needs trend"),
        (lambda q: pu.LLC(q, kernel="barlett"), "Did you mean 'bartlett'"),
        (lambda q: pu.LLC(q, bandwidth=-1), "at least 0"),
        (lambda q: pu.Breitung(q.iloc[:15], robust=True), "14 rows for 17 units"),
        (lambda q: pu.PesaranCD(q, on="levels", lags=2), "takes no lags"),
        (lambda q: pu.PesaranCD(q).fit("bootstrap", scheme="sieve"), "Leave scheme out"),
        (lambda q: pu.Fisher(q, unit_test="max", trend="n"), "needs trend"),
    ],
)
def test_options_that_do_not_fit(q, build, message):
    with pytest.raises(pu.PanelError, match=message):
        build(q)
