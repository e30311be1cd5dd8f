"""Values on the real exchange rates, from separate, plain implementations of each formula."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import panelur as pu
from panelur.numerics._prewhitened import prewhitened_variances


def check(actual, expected):
    assert_allclose(np.asarray(actual, float), expected, atol=2e-6, rtol=0)


def values(test, data, **options):
    return test(data, **options).fit().statistics["statistic"]


def test_long_run_variance(q):
    v = prewhitened_variances(100 * np.diff(q["AUS"]))
    check([v.short_run, v.long_run, v.one_sided], [19.582248, 19.504503, -0.038873])


@pytest.mark.parametrize(
    ("trend", "aus", "pooled", "mq", "adf"),
    [
        (
            "c",
            [0.217098, 0.751700],
            [0.425085, -0.904050, -1.886020, -1.274188, -1.328998],
            [-7.742777, -9.223398, -8.666329, -8.661423],
            -2.655081,
        ),
        (
            "ct",
            [-1.772752, 0.305542],
            [2.786006, -3.125473, -6.252446, -3.781646, -2.119218],
            [-14.999838, -9.278423, -13.745585, -8.706100],
            -2.663286,
        ),
    ],
)
def test_panic(q, trend, aus, pooled, mq, adf):
    res = pu.PANIC(q, trend=trend, n_factors=2, unit_pvalues="limit").fit()
    check(res.units.loc["AUS", ["statistic", "pvalue"]], aus)
    check(res.statistics["statistic"][["Pe", "Z", "Pa", "Pb", "PMSB"]], pooled)
    check(res.factor_tests["statistic"], mq)
    assert list(res.factor_tests.index) == [("MQc", 2), ("MQc", 1), ("MQf", 2), ("MQf", 1)]
    one = pu.PANIC(q, trend=trend, n_factors=1, unit_pvalues="limit").fit()
    check(one.factor_tests.loc[("ADF", 1), "statistic"], adf)


@pytest.mark.parametrize(("trend", "expected"), [("c", 0.56), ("ct", 3.29)])
def test_panic_with_finite_sample_pvalues(q, trend, expected):
    res = pu.PANIC(q, trend=trend, n_factors=2).fit()
    # The units read their p-values from one sample of B draws, so that
    # cov(log p(i), log p(j)) = (1 / max(p(i), p(j)) - 1) / B. The reference had its own 200,000.
    p = res.units["pvalue"].to_numpy()
    variance = np.sum(1 / np.maximum.outer(p, p) - 1) / len(p) * (1 / 100_000 + 1 / 200_000)
    rounding = 0.005
    assert res.statistic == pytest.approx(expected, abs=3 * np.sqrt(variance) + rounding)


def test_moon_perron_and_its_dependence_on_levels(q):
    check(values(pu.MoonPerron, q, n_factors=2), [-4.532332, -6.858726])
    shifted = q + np.arange(1, 50, 3)
    assert round(values(pu.MoonPerron, shifted, n_factors=2)["tb"], 2) == -0.03
    assert round(values(pu.MoonPerron, shifted, n_factors=2, subtract_first=True)["tb"], 2) == -1.91


def test_optimal_tests(q):
    check(values(pu.PlobergerPhillips, q, trend="ct", n_factors=2), [-2.399903])
    cpo = [
        values(pu.CPO, q, trend=trend, n_factors=2, serial=serial)["CPO"]
        for trend in ("c", "ct")
        for serial in (True, False)
    ]
    check(cpo, [-1.474840, -1.427951, -2.414706, -2.586325])


@pytest.mark.parametrize(("trend", "expected"), [("c", -2.131988), ("ct", -2.412679)])
def test_cpo_of_2007_is_that_of_perrons_program(q, trend, expected):
    # From a transcription of mpp.m (2005), with the number of steps where it has that of periods.
    check(values(pu.CPO, q, trend=trend, n_factors=0, serial=False), [expected])


@pytest.mark.parametrize(
    ("trend", "lags", "aus", "invariant", "paper"),
    [
        ("c", 0, [0.011386, 0.042432], [-1.278208, -2.853796], [-1.521318, -2.957069]),
        ("c", 4, [0.011552, 0.041926], [-1.906539, -6.028970], [-2.255926, -4.091784]),
        ("ct", 4, [0.011521, 0.041886], [-2.290620, -6.857485], [-2.925999, -4.244540]),
    ],
)
def test_westerlund(q, trend, lags, aus, invariant, paper):
    res = pu.Westerlund(q, trend=trend, lags=lags).fit()
    assert res.converged
    check([res.loadings["AUS"], res.units.loc["AUS", "sigma"]], aus)
    check(res.statistics["statistic"], invariant)
    check(values(pu.Westerlund, q, trend=trend, lags=lags, variant="paper"), paper)


@pytest.mark.parametrize(
    ("trend", "defactor", "expected"),
    [
        ("c", None, [-2.931121, -4.899020]),
        ("c", "moon_perron", [-1.861700, -3.389691]),
        ("c", "bai_ng", [-1.481231, -2.230107]),
        ("ct", None, [-0.704691, -0.696670]),
        ("ct", "moon_perron", [-2.715776, -3.504308]),
        ("ct", "bai_ng", [-5.860290, -7.205978]),
    ],
)
def test_pooled_dickey_fuller(q, trend, defactor, expected):
    check(values(pu.PooledDF, q, trend=trend, defactor=defactor), expected)


@pytest.mark.parametrize(
    ("trend", "lags", "pivot", "expected"),
    [
        ("c", 0, "AUT", [-1.866286, 45.511976, -1.625842]),
        ("c", 4, "GER", [-1.996607, 52.248269, -2.190205]),
        ("ct", 4, "GER", [-2.707171, 60.097393, -2.766789]),
    ],
)
def test_phillips_sul(q, trend, lags, pivot, expected):
    res = pu.PhillipsSul(q, trend=trend, lags=lags, unit_pvalues="limit").fit()
    check([res.diagnostics["mean_t"], *res.statistics["statistic"][["P", "Z"]]], expected)
    assert res.diagnostics["pivot_unit"] == pivot


@pytest.mark.parametrize(
    ("trend", "lags", "t", "combined"),
    [
        ("c", 0, [-0.420537, -1.394967], [-4.202267, 4.783219, -4.255033]),
        ("c", 4, [-0.572971, -1.432133], [-4.365781, 4.948872, -4.385712]),
        ("ct", 4, [-3.167602, -2.654804], None),
    ],
)
def test_choi(q, trend, lags, t, combined):
    res = pu.Choi(q, trend=trend, lags=lags, unit_pvalues="limit").fit()
    check([res.units.loc["AUS", "statistic"], res.units["statistic"].mean()], t)
    if combined:
        check(res.statistics["statistic"], combined)
