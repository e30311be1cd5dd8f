import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnonp

import panelur as pu
from panelur.factor._trends import mq_law
from panelur.factor._unit_pvalues import panic_limit
from tests.helpers import plain_adf, wide


def panic(data, **options):
    return pu.PANIC(data, unit_pvalues="limit", **options).fit()


def components(factor_roots, own_root, n=30, t=200):
    rng = np.random.default_rng(0)
    factors = [lfilter([1], [1, -root], rng.standard_normal(t)) for root in factor_roots]
    own = lfilter([1], [1, -own_root], rng.standard_normal((t, n)), axis=0)
    return np.transpose(factors) @ rng.normal(1, 2, (len(factors), n)) + own


@pytest.mark.parametrize("standardize", [False, True])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_parts_add_up_to_the_data(q, trend, standardize):
    res = panic(q, trend=trend, n_factors=2, standardize=standardize)
    steps = q.diff().iloc[1:]
    expected = (steps - (trend == "ct") * steps.mean()).cumsum()
    rebuilt = res.factors @ res.loadings.T + res.idiosyncratic
    assert_allclose(rebuilt, expected, atol=1e-12)
    assert list(rebuilt.index) == list(q.index[1:])
    assert list(rebuilt) == list(q)
    assert list(res.factors) == ["F1", "F2"]


def test_unit_and_factor_regressions_match_statsmodels(q):
    lags = {unit: i % 4 for i, unit in enumerate(q)}
    res = panic(q, n_factors=1, lags=lags)
    expected = [plain_adf(res.idiosyncratic[u].to_numpy(), "n", lags[u]).tvalues[0] for u in q]
    assert_allclose(res.units["statistic"], expected)
    t = plain_adf(res.factors["F1"].to_numpy(), "c", 3).tvalues[0]
    assert_allclose(res.factor_tests.loc[("ADF", 1), ["statistic", "pvalue"]], [t, mackinnonp(t)])
    rows = 102 - res.units["lags"]
    plain = panic(q, n_factors=1, lags=lags, dfcor=False).units["statistic"]
    assert_allclose(plain, expected * np.sqrt(rows / (rows - res.units["lags"] - 1)))


def test_limit_law_with_a_trend():
    # From the 1%, 5% and 10% points of the Cramer-von Mises law (Anderson and Darling 1952).
    t = -0.5 / np.sqrt([0.02480, 0.03656, 0.04601])
    assert_allclose(panic_limit("ct").scores(t), [-2.3263, -1.6449, -1.2816], atol=1e-3)


@pytest.mark.parametrize(
    ("trend", "m", "published"), [("c", 1, -13.730), ("c", 3, -32.296), ("ct", 2, -31.356)]
)
def test_mq_critical_values_approach_those_of_bai_and_ng(trend, m, published):
    # The standard error of a simulated 5% point is about 0.3, and the table has its own.
    assert mq_law("MQf", m, 500, trend, 0).quantile(0.05) == pytest.approx(published, abs=1)


@pytest.mark.parametrize(
    ("factor_roots", "own_root", "trends", "where"),
    [
        ([1], 0.3, 1, "the common part"),
        ([0.3], 1, 0, "the idiosyncratic part"),
        ([1, 1], 1, 2, "both parts"),
        ([1, 0.3], 0.3, 1, "the common part"),
        ([0.3, 0.3], 0.3, 0, "neither part"),
    ],
)
def test_the_summary_locates_the_nonstationarity(factor_roots, own_root, trends, where):
    res = panic(components(factor_roots, own_root), lags=1)
    assert (res.n_factors, res.n_trends) == (len(factor_roots), trends)
    assert f"nonstationarity in {where}" in " ".join(str(res).split())


def test_no_factors():
    res = panic(wide(20, 80))
    assert (res.n_factors, res.n_trends) == (0, 0)
    assert res.factors.shape == (79, 0)
    assert res.loadings.shape == (20, 0)
    assert res.factor_tests.empty
    assert "No common factor" in str(res)
    with pytest.raises(pu.PanelError, match="scree"):
        res.plot("factors")


def test_a_var_too_long_for_the_sample_leaves_mqf_blank():
    res = panic(wide(10, 30, factors=2), n_factors=2, var_lags=20)
    assert res.factor_tests.loc["MQf"].isna().all(axis=None)
    assert res.factor_tests.loc["MQc"].notna().all(axis=None)
    assert "nan" not in str(res)


@pytest.mark.parametrize("count", [1, 5])
def test_plots(count):
    pytest.importorskip("matplotlib.pyplot")
    res = panic(wide(20, 60, factors=count), n_factors=count)
    figure = res.plot("factors")
    assert_allclose([axes.lines[-1].get_ydata() for axes in figure.axes], res.factors.T)
    heights = [bar.get_height() for bar in res.plot("scree").axes[0].patches]
    assert sum(heights[:count]) == pytest.approx(res.diagnostics["factor_variance_share"])
