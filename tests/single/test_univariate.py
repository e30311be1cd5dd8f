import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.api import OLS
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.tsatools import lagmat

import panelur as pu
from panelur.single._kpss import weighted_autocovariances
from tests.helpers import assert_invariant, draw_panels, rejection_rates, wide


def gls_residuals(y, cbar, terms):
    d = np.vander(np.arange(len(y)), terms, True).astype(float)
    root = 1 - cbar / len(y)
    yq, dq = np.r_[y[:1], y[1:] - root * y[:-1]], np.r_[d[:1], d[1:] - root * d[:-1]]
    return y - d @ OLS(yq, dq).fit().params


def modified_aic(u, most):
    lags, du = lagmat(np.diff(u), most, trim="both", original="sep")
    level, values = u[most:-1], []
    for k in range(most + 1):
        fit = OLS(du, np.c_[level, lags[:, :k]]).fit()
        s2 = fit.ssr / len(du)
        values.append(np.log(s2) + 2 * (fit.params[0] ** 2 * level @ level / s2 + k) / len(du))
    return np.argmin(values)


@pytest.mark.parametrize("perron_qu", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_dfgls_against_plain_regressions(seed, perron_qu):
    y = draw_panels(1, 1, 120, seed, ar=0.5, roots=0.6)[0, 0]
    y[0] += 6  # an early outlier drives the two searches apart
    u = gls_residuals(y, 13.5, 2)
    searched = OLS(y, np.vander(np.arange(120), 2)).fit().resid if perron_qu else u
    k = modified_aic(searched, 12)
    lags, du = lagmat(np.diff(u), 12, trim="forward", original="sep")
    expected = OLS(du[k:], np.c_[u[k:-1], lags[k:, :k]]).fit().tvalues[0]
    res = pu.DFGLS(y, trend="ct", perron_qu=perron_qu).fit()
    assert (res.lags, res.statistic) == (k, pytest.approx(expected))


@pytest.mark.parametrize("phi", [[0.7], [0.5, 0.3], [0.9, -0.5, 0.2]])
def test_the_bias_term_sums_the_weighted_autocovariances(phi):
    gamma = arma_acovf(np.r_[1, -np.array(phi)], [1], 500)
    assert weighted_autocovariances(np.array([phi]))[0] == pytest.approx(np.arange(500) @ gamma)


def test_the_bias_term_is_undefined_for_an_explosive_autoregression():
    assert np.isnan(weighted_autocovariances(np.array([[-1.2], [1.0]]))).all()
    y = (-1.2) ** np.arange(40) + np.random.default_rng(0).standard_normal(40)
    with pytest.raises(pu.PanelError, match="explosive"):
        pu.KPSS(y, lags=1)
    searched = pu.KPSS(y, max_lags=1).fit()
    assert searched.lags == 0 and "explosive" in searched.notes[0]


@pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore::FutureWarning")
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_kpss_without_lags_is_the_classical_statistic(q, trend):
    from statsmodels.tsa.stattools import kpss

    res = pu.KPSS(q, unit="JAP", trend=trend, lags=0).fit()
    assert res.statistic == pytest.approx(kpss(q["JAP"], trend, nlags=0)[0])
    assert 0 < res.pvalue < 1e-4
    assert any("serially correlated" in note for note in res.notes)


def test_kpss_says_when_the_correction_alone_rejects():
    y = np.arange(25.0) ** 2 + np.random.default_rng(0).standard_normal(25)
    assert "correction_rejects" in [note.code for note in pu.KPSS(y, lags=1).fit().notes]


def test_the_slope_test_is_one_sided(q):
    falling = pu.TrendSlope(q["GBR"], integrated=False).fit()
    rising = pu.TrendSlope(-q["GBR"], integrated=False).fit()
    assert falling.pvalue < 0.01 and rising.pvalue == pytest.approx(1 - falling.pvalue)
    assert "negative" in falling.alternative_hypothesis
    assert falling.slope / falling.std_error == pytest.approx(falling.statistic)
    assert "persistent" in falling.notes[0]
    assert not pu.TrendSlope(q["GBR"]).fit().notes


@pytest.mark.parametrize("test", [pu.DFGLS, pu.KPSS, pu.TrendSlope])
@given(seed=st.integers(0, 999), change=st.sampled_from(["common scale", "intercepts", "trends"]))
def test_invariance(test, seed, change):
    if test is pu.TrendSlope and change == "trends":
        change = "order"
    assert_invariant(test, wide(2, 60, seed, ar=0.4), change, seed, unit="u00", trend="ct")


@pytest.mark.parametrize(
    ("test", "roots", "method", "options"),
    [
        (pu.DFGLS, 1, "asymptotic", {"trend": "ct", "lags": 1}),
        (pu.DFGLS, 1, "simulated", {"max_lags": 4}),
        (pu.DFGLS, 1, "bootstrap", {"lags": 1}),
        (pu.KPSS, 0, "asymptotic", {}),
        (pu.KPSS, 0, "simulated", {"trend": "ct"}),
        (pu.TrendSlope, 1, "asymptotic", {}),
        (pu.TrendSlope, 1, "bootstrap", {}),
        (pu.TrendSlope, 0, "simulated", {"integrated": False}),
        (pu.TrendSlope, 0, "bootstrap", {"integrated": False}),
    ],
)
def test_size(test, roots, method, options):
    (rate,) = rejection_rates(
        test, draw_panels(2000, 1, 200, roots=roots), method, **options
    ).values()
    assert 0.03 < rate < 0.07


def test_the_dfgls_bootstrap_keeps_its_power_with_the_long_default_search():
    y = draw_panels(1000, 1, 100, roots=0.85)
    limit, resampled = (
        rejection_rates(pu.DFGLS, y, method, trend="ct")["t"]
        for method in ("asymptotic", "bootstrap")
    )
    assert resampled > limit - 0.1 > 0.25
