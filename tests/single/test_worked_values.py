"""Values on the parity panel: from R's urca, sandwich and CADFtest where the test says so, and
otherwise from a separate, plain implementation of the same formulas."""

import pytest

import panelur as pu

FIVE = ["CAN", "FRA", "GER", "JAP", "SWE"]


def close(value):
    return pytest.approx(value, abs=6e-7)


@pytest.mark.parametrize(
    ("trend", "urca", "searched"), [("c", -1.999394, -1.648047), ("ct", -2.733724, -2.274429)]
)
def test_dfgls(q, trend, urca, searched):
    assert pu.DFGLS(q, unit="GBR", trend=trend, lags=4).fit().statistic == close(urca)
    res = pu.DFGLS(q["GBR"], trend=trend).fit()
    assert (res.statistic, res.lags) == (close(searched), 0)


@pytest.mark.parametrize(
    ("unit", "lags", "level", "trend"),
    [
        ("GBR", "bic", 0.175079, 0.079346),
        ("CAN", "bic", 0.370080, 0.144640),
        ("CAN", 2, 0.347235, 0.131785),
    ],
)
def test_kpss(q, unit, lags, level, trend):
    res = pu.KPSS(q, unit=unit, lags=lags).fit()
    assert res.statistic == close(level)
    assert res.diagnostics["boundary_binds"] == (unit == "CAN")
    assert pu.KPSS(q, unit=unit, lags=lags, trend="ct").fit().statistic == close(trend)


@pytest.mark.parametrize(
    ("integrated", "sandwich"),
    [(False, (-0.001804, -3.173949, 20.223023)), (True, (-0.002334, -0.417379, 1.993481))],
)
def test_slope(q, integrated, sandwich):
    res = pu.TrendSlope(q, unit="GBR", integrated=integrated).fit()
    assert (res.slope, res.statistic, res.bandwidth) == close(sandwich)


@pytest.mark.parametrize(
    ("options", "cadftest_t", "rho2", "simulated_p"),
    [
        ({}, -0.937508, 0.590542, 0.610),
        ({"kernel": "qs", "prewhite": True}, -0.937508, 0.610706, 0.619),
        ({"lags": 3, "x_lags": 1, "x_leads": 1}, -0.866542, 0.589214, 0.639),
        ({"covariates": ["GER", "JAP"]}, -0.878225, 0.580911, 0.630),
        ({"trend": "ct"}, -0.827554, 0.590423, 0.839),
    ],
)
def test_covariate_adf(q, options, cadftest_t, rho2, simulated_p):
    res = pu.CovariateADF(q, unit="GBR", **{"covariates": ["GER"], "lags": 1} | options).fit()
    assert (res.statistic, res.rho2) == close((cadftest_t, rho2))
    assert res.pvalue == pytest.approx(simulated_p, abs=0.002)  # from 200,000 draws


@pytest.mark.parametrize(
    ("covariates", "trend", "lags", "cbar", "expected"),
    [
        (["GER"], "c", 1, 7, (0.433002, 7, 9.267167, 0.189118)),
        (["GER"], "c", 0, 7, (0.426287, 7, 13.909556, 0.315542)),
        (["GER"], "ct", 1, 13.5, (0.434625, 13.5, 16.459623, 0.285309)),
        (["GER", "JAP"], "ct", 2, 13.5, (0.236849, 13.5, 12.020438, 0.243315)),
        (["GER"], "c", "bic", "optimal", (0.433002, 6.909280, 9.131260, 0.191860)),
        (["GER"], "ct", "bic", "optimal", (0.434625, 10.627942, 12.194988, 0.374698)),
    ],
)
def test_point_optimal(q, covariates, trend, lags, cbar, expected):
    res = pu.OPOC(
        q, unit="GBR", covariates=covariates, select=None, trend=trend, lags=lags, cbar=cbar
    ).fit()
    assert (res.r2, res.cbar, res.statistic, res.pvalue) == close(expected)
    assert res.n_periods == 103


@pytest.mark.parametrize(
    ("select", "among", "chosen", "expected"),
    [
        ("single", FIVE, ["SWE"], (0.562116, 5.864436, 10.168341, 0.268362)),
        ("power", FIVE, ["FRA", "JAP", "SWE"], (0.639796, 5.191833, 9.086840, 0.267469)),
        ("adjusted_r2", FIVE, FIVE, (0.660375, 5.006627, 8.511031, 0.257098)),
        ("factor", FIVE, ["factor 1", "factor 2"], (0.519603, 6.217291, 9.291173, 0.224540)),
        ("power", None, ["DEN", "ITA", "NOR"], (0.724067, 4.411739, 8.002155, 0.271442)),
    ],
)
def test_selection_rules(q, select, among, chosen, expected):
    res = pu.OPOC(q, unit="GBR", covariates=among, select=select).fit()
    assert (res.covariates, res.lags) == (chosen, 1)
    assert (res.r2, res.cbar, res.statistic, res.pvalue) == close(expected)


@pytest.mark.parametrize(("select", "score"), [("power", 0.533319), ("adjusted_r2", 0.619321)])
def test_selection_scores(q, select, score):
    res = pu.OPOC(q, unit="GBR", covariates=FIVE, select=select).fit()
    assert res.diagnostics["score"] == close(score)


@pytest.mark.parametrize(
    ("trend", "rejected"), [("c", ["AUT", "ITA", "NZL"]), ("ct", ["JAP", "NZL"])]
)
def test_uncapped_forward_search(q, trend, rejected):
    tests = {unit: pu.OPOC(q, unit=unit, trend=trend, max_covariates=16) for unit in q}
    assert [unit for unit, test in tests.items() if test.fit().reject()] == rejected
