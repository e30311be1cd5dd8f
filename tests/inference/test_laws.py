import numpy as np
import pytest
from scipy import special, stats
from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

from panelur.inference import _published
from panelur.inference._combination import combination_laws, combine
from panelur.inference._laws import Empirical, Normal
from panelur.inference._mackinnon import DickeyFuller
from panelur.inference._unit_laws import ADFStatistic, null_draws, unit_laws
from panelur.numerics._lags import LagRule


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_mackinnon_matches_statsmodels(trend):
    t = np.linspace(-8, 0.6, 30)
    np.testing.assert_allclose(DickeyFuller(trend).cdf(t), [mackinnonp(x, trend) for x in t])
    points = DickeyFuller(trend).critical_values("left")
    np.testing.assert_allclose(points, mackinnoncrit(1, trend), atol=0.005)


def test_combinations_match_scipy():
    p = np.array([0.01, 0.2, 0.5, 0.93, 1e-12])
    found, laws = combine(special.ndtri(p)[None]), combination_laws(5)
    for name, tail, method in (
        ("P", "right", "fisher"),
        ("Z", "left", "stouffer"),
        ("L_star", "left", "mudholkar_george"),
    ):
        expected = stats.combine_pvalues(p, method).pvalue
        assert laws[name].pvalue(found[name], tail)[0] == pytest.approx(expected)


def test_empirical_pvalues_count_the_data_and_the_failures():
    law = Empirical(np.r_[np.arange(1.0, 100), np.nan])
    assert law.failed == 1
    assert law.pvalue(np.array([-5, 4.5, 1000]), "left").tolist() == [0.01, 0.05, 1]
    assert law.pvalue(np.array([95.5]), "right").tolist() == [0.05]
    assert law.critical_values("left").tolist() == pytest.approx([1, 5, 10])
    assert law.pvalue_se(4.5, "left") == pytest.approx(np.sqrt(0.05 * 0.95 / 99))


def test_two_sided_laws():
    assert Normal().pvalue(np.array([-1.959964]), "both")[0] == pytest.approx(0.05)
    law = Empirical(np.arange(-49.0, 50))
    assert law.pvalue(np.array([-48.0]), "both")[0] == pytest.approx(0.05)


def test_unit_laws_match_mackinnons_finite_sample_points():
    lengths = np.array([26, 30, 33, 38, 45, 51, 64, 70, 101])  # enough to force interpolation
    laws = unit_laws(ADFStatistic("c"), lengths, LagRule.common(0, 9), 40_000)
    points = np.array([mackinnoncrit(1, "c", n - 1)[1] for n in lengths])
    # Three standard errors of a share of 40,000 draws.
    np.testing.assert_allclose(special.ndtr(laws.scores(points)), 0.05, atol=0.0033)
    assert np.isfinite(laws.scores(np.full(9, -1e9))).all()


@pytest.mark.parametrize(("trend", "rows", "lags"), [("c", 15, 2), ("ct", 25, 6)])
def test_the_ips_table_counts_regression_rows(trend, rows, lags):
    t = null_draws(ADFStatistic(trend), rows + lags + 1, lags, None, 40_000)
    mean, variance = _published.ips_moments(trend, np.array([rows]), np.array([lags]))[:, 0]
    assert (t.mean(), t.var()) == (
        pytest.approx(mean, abs=0.025),
        pytest.approx(variance, rel=0.04),
    )


def test_ips_moments_are_simulated_where_the_table_is_empty():
    table = _published.ips_moments("c", np.array([25, 100]), np.array([6, 8]))
    beyond = _published.ips_moments("c", np.array([24, 100]), np.array([6, 9]))
    assert (beyond != table).all()
    np.testing.assert_allclose(beyond, table, atol=0.05)


def test_exact_critical_values_of_t_bar():
    assert _published.ips_critical_values("c", 5, 10).tolist() == [-2.66, -2.28, -2.10]
    assert np.isnan(_published.ips_critical_values("c", 3, 50)).all()
