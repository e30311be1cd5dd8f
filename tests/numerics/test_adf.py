import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.stattools import adfuller

from panelur.numerics._adf import adf, adf_residuals
from panelur.numerics._lags import CRITERIA, LagRule
from panelur.numerics._spans import Spans
from tests.helpers import draw_panels, plain_adf

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")
SPANS = Spans(np.array([0, 0, 7, 12, 3, 12]), np.array([60, 48, 60, 55, 60, 55]), 60)


def serially_correlated(seed=0):
    y = draw_panels(3, 6, 60, seed, ar=0.5)
    y[..., 3:] += 0.6 * y[..., :-3]
    return SPANS.hold_flat(y)


def each_series(y):
    for r, i in np.ndindex(y.shape[:2]):
        yield r, i, slice(SPANS.start[i], SPANS.stop[i])


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("averages", [0, 2])
def test_fixed_orders_match_plain_regressions(trend, averages):
    y, rule = serially_correlated(), LagRule(np.array([0, 1, 2, 3, 2, 0]))
    z = draw_panels(3, averages, 60, 1) if averages else None
    fit = adf(y, SPANS, trend, rule, z)
    resid = adf_residuals(y, SPANS, trend, fit.lags, z)
    for r, i, span in each_series(y):
        ols = plain_adf(y[r, i, span], trend, rule.orders[i], () if z is None else z[r, :, span])
        assert fit.tstat()[r, i] == pytest.approx(ols.tvalues[0], rel=1e-9)
        assert fit.slope[r, i] == pytest.approx(ols.params[0], rel=1e-9)
        assert fit.dof[r, i] == ols.df_resid
        expected = np.zeros(60)
        expected[span.stop - len(ols.resid) : span.stop] = ols.resid
        np.testing.assert_allclose(resid[r, i], expected, atol=1e-9)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("criterion", ["aic", "bic", "t-stat"])
def test_search_matches_adfuller(trend, criterion):
    y = serially_correlated()
    fit = adf(y, SPANS, trend, LagRule.common(5, 6, criterion))
    assert len(np.unique(fit.lags)) > 1
    for r, i, span in each_series(y):
        t, _, lags, *_ = adfuller(y[r, i, span], 5, trend, criterion)
        assert (fit.lags[r, i], fit.tstat()[r, i]) == (lags, pytest.approx(t, rel=1e-9))


def plain_search(y, z, criterion, most):
    fits = [plain_adf(y, "c", p, z, skip=most) for p in range(most + 1)]
    n = fits[0].nobs
    if criterion == "t-stat":
        return max([0] + [p for p in range(1, most + 1) if abs(fits[p].tvalues[p]) > 1.6448536])
    cost = {"bic": np.log(n), "hqic": 2 * np.log(np.log(n))}.get(criterion, 2)
    values = [n * np.log(fit.ssr) + cost * len(fit.params) for fit in fits]
    if criterion == "maic":
        for p, fit in enumerate(fits):
            level = sm.OLS(fit.model.exog[:, 0], fit.model.exog[:, p + 1 :]).fit()
            values[p] += 2 * fit.params[0] ** 2 * level.ssr / (fit.ssr / n)
    return np.argmin(values)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("averages", [0, 1])
def test_search_matches_its_definition(criterion, averages):
    y = serially_correlated(2)
    z = draw_panels(3, 1, 60, 3) if averages else None
    fit = adf(y, SPANS, "c", LagRule.common(4, 6, criterion), z)
    for r, i, span in each_series(y):
        common = () if z is None else z[r, :, span]
        assert fit.lags[r, i] == plain_search(y[r, i, span], common, criterion, 4)
        ols = plain_adf(y[r, i, span], "c", fit.lags[r, i], common)
        assert fit.tstat()[r, i] == pytest.approx(ols.tvalues[0], rel=1e-9)


def test_one_panel_meets_many_averages():
    y, z, rule = serially_correlated()[:1], draw_panels(4, 1, 60, 1), LagRule.common(2, 6)
    repeated = adf(np.repeat(y, 4, axis=0), SPANS, "c", rule, z)
    np.testing.assert_allclose(adf(y, SPANS, "c", rule, z).tstat(), repeated.tstat())


def test_explosive_and_steep_units_keep_their_digits():
    spans, rule = Spans.full(1, 100), LagRule.common(1, 1)
    y = draw_panels(1, 1, 100, roots=1.15)
    expected = plain_adf(y[0, 0], "c", 1).tvalues[0]
    assert adf(y, spans, "c", rule).tstat()[0, 0] == pytest.approx(expected, rel=1e-6)
    y = draw_panels(1, 1, 100)
    steep = adf(y + 1e6 * np.arange(100), spans, "ct", rule).tstat()
    assert steep == pytest.approx(adf(y, spans, "ct", rule).tstat(), rel=1e-6)


def test_a_perfect_fit_spoils_only_its_own_unit():
    y = draw_panels(1, 3, 40)
    y[0, 1] = 0.9 ** np.arange(40)
    t = adf(y, Spans.full(3, 40), "c", LagRule.common(2, 3, "bic")).tstat()
    assert np.isnan(t[0]).tolist() == [False, True, False]


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("most", [0, 1, 6])
def test_the_refit_after_a_search_is_the_fit_at_the_chosen_orders(trend, most):
    y = serially_correlated()[:1] + 1e3
    y[0, 0] = draw_panels(1, 1, 60, roots=1.25)  # too explosive for the normal equations
    y = SPANS.hold_flat(y)
    searched = adf(y, SPANS, trend, LagRule.common(most, 6, "aic"))
    fixed = adf(y, SPANS, trend, LagRule(searched.lags[0]))
    for name in ("slope", "level_ss", "rss", "rows", "dof"):
        assert np.isfinite(getattr(fixed, name)).all()
        np.testing.assert_allclose(getattr(searched, name), getattr(fixed, name), rtol=1e-7)
