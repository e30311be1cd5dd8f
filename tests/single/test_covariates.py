import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.api import OLS
from statsmodels.tsa.api import VAR

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import evaluate
from panelur.inference._var_sampler import VARSampler, null_series
from panelur.numerics._var import VAROrder, standardise
from panelur.single._selection import NullVAR, Search
from tests.helpers import assert_invariant, draw_panels, statistics, wide


def second_order_series(reps, size, rows, seed=0):
    """Return stationary series of which some need a second or a third lag."""
    w = draw_panels(reps, size, rows + 3, seed, factors=1, roots=0)
    w[:, 1, 2:] += 0.9 * w[:, 1, :-2]
    w[:, 2, 3:] += 0.9 * w[:, 0, :-3]
    return w[..., 3:]


@pytest.mark.parametrize("criterion", ["bic", "aic", "hqic"])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_null_var_is_that_of_statsmodels(trend, criterion):
    w = second_order_series(4, 3, 90)
    lags, r2 = NullVAR(trend, VAROrder(4, criterion)).fit(standardise(w, trend))
    for one, order, found in zip(w, lags, r2, strict=True):
        assert order == 1 + np.argmin(VAR(one.T).select_order(4, trend).ics[criterion][1:])
        fit = VAR(one.T).fit(order, trend=trend)
        omega = fit.long_run_effects() @ fit.sigma_u @ fit.long_run_effects().T
        explained = omega[0, 1:] @ np.linalg.solve(omega[1:, 1:], omega[0, 1:])
        assert found == pytest.approx(explained / omega[0, 0])


@pytest.mark.parametrize(
    ("rows", "order"),
    [
        (90, VAROrder(4, "bic")),
        (30, VAROrder(4, "aic")),
        (60, VAROrder(3, "t-stat")),
        (16, VAROrder(2)),
        (40, VAROrder(0)),
    ],
)
@np.errstate(all="ignore")
def test_the_search_gives_each_subset_what_its_own_var_does(rows, order):
    w = second_order_series(5, 6, rows)
    w[0, 5] = w[0, 3] - w[0, 4]
    w, var = standardise(w, "ct"), NullVAR("ct", order)
    masks, lags, r2 = Search(var, "power", 5).all_subsets(w)
    assert len(masks) == 31 and np.isnan(r2[-1, 0]) and np.isfinite(r2[0]).all()
    assert order.criterion is None or len(np.unique(lags[:, 1:])) > 1
    for mask, found_lags, found in zip(masks, lags, r2, strict=True):
        own_lags, own = var.fit(w[:, np.r_[True, mask]])
        np.testing.assert_array_equal(found_lags, own_lags)
        np.testing.assert_allclose(found, own, atol=1e-8)


def test_the_forward_search_adds_the_best_candidate_until_none_helps(q):
    def score(names):
        res = pu.OPOC(q, unit="CAN", covariates=names, select=None, lags=1).fit()
        return 1 - (1 - res.r2) * 102 / (103 - 2 - 2 * len(names))

    others, chosen, best = list(q.columns.drop("CAN")[:11]), [], -np.inf
    while True:
        value, name = max((score([*chosen, u]), u) for u in others if u not in chosen)
        if value <= best:
            break
        chosen, best = [*chosen, name], value
    options = {"unit": "CAN", "covariates": others, "select": "adjusted_r2", "lags": 1}
    assert pu.OPOC(q, max_covariates=99, **options).fit().covariates == sorted(chosen)
    assert pu.OPOC(q, max_covariates=2, **options).fit().covariates == sorted(chosen[:2])


def test_max_covariates_caps_the_search_of_all_subsets(q):
    res = pu.OPOC(q.iloc[:, :8], unit="GBR", select="adjusted_r2", max_covariates=2).fit()
    assert len(res.covariates) == 2


@pytest.mark.parametrize("criterion", ["aic", "bic", "t-stat"])
@pytest.mark.parametrize("seed", range(3))
def test_covariate_adf_against_plain_regressions(seed, criterion):
    data = wide(3, 90, seed, ar=0.35, factors=1)
    y, x = data["u00"].iloc[1:], data[["u01", "u02"]].diff().iloc[1:]

    def regression(p, skip):
        own = [y.shift(1), *(y.diff().shift(j) for j in range(1, p + 1))]
        columns = pd.concat([*own, x.shift(-1), x, x.shift(1), x.shift(2)], axis=1)
        columns = columns.assign(one=1, t=np.arange(89)).to_numpy()
        rows = slice(max(skip + 1, 2), -1)
        return OLS(y.diff().to_numpy()[rows], columns[rows]).fit()

    fits = [regression(p, 4) for p in range(5)]
    if criterion == "t-stat":
        p = max([p for p in range(1, 5) if abs(fits[p].tvalues[p]) > 1.645], default=0)
    else:
        p = np.argmin([getattr(fit, criterion) for fit in fits])
    options = {"lags": criterion, "max_lags": 4, "x_lags": 2, "x_leads": 1}
    res = pu.CovariateADF(data, unit="u00", trend="ct", **options).fit()
    assert (res.lags, res.statistic) == (p, pytest.approx(regression(p, p).tvalues[0]))


@pytest.mark.parametrize(
    ("test", "options"),
    [(pu.CovariateADF, {}), *((pu.OPOC, {"select": s}) for s in ("power", "factor", None))],
)
@given(
    seed=st.integers(0, 999),
    change=st.sampled_from(["order", "scales", "common scale", "intercepts", "trends"]),
)
def test_invariance(test, options, seed, change):
    data, levels = wide(5, 60, seed, factors=1), ["u01"]
    assert_invariant(test, data, change, seed, unit="u00", trend="ct", stationary=levels, **options)


@pytest.mark.parametrize(("test", "options"), [(pu.CovariateADF, {}), (pu.OPOC, {"select": None})])
@given(seed=st.integers(0, 999), trend=st.sampled_from(["c", "ct"]))
def test_mixing_the_covariates_changes_nothing(test, options, seed, trend):
    data = wide(4, 70, seed, factors=1)
    mixed = data.copy()
    mixed.iloc[:, 1:] = data.iloc[:, 1:].to_numpy() @ np.random.default_rng(seed).normal(
        size=(3, 3)
    )
    before, after = (statistics(test, d, unit="u00", trend=trend, **options) for d in (data, mixed))
    assert after == pytest.approx(before, rel=1e-6, abs=1e-6)


def null_panels(reps, candidates, r2):
    """A random walk and white noise covariates with this long-run R-squared."""
    y = np.random.default_rng(0).standard_normal((reps, candidates + 1, 100))
    y[:, 0] = (np.sqrt(1 - r2) * y[:, 0] + np.sqrt(r2) * y[:, 1]).cumsum(axis=-1)
    return y


@pytest.mark.parametrize("r2", [0, 0.6])
@pytest.mark.parametrize("test", [pu.OPOC, pu.CovariateADF])
def test_bootstrap_size(test, r2):
    y = null_panels(1200, 1, r2)
    model, rng = test(y[0].T, unit=0, stationary=[1], max_lags=2), np.random.default_rng(1)
    case = case_of(model).on(y)
    panels, sampler = case.panels, case.sampler("bootstrap")
    batches = [panels, *(sampler.draw(rng, len(y)) for _ in range(19))]
    values = [evaluate(case_of(model).kernel, batch).units["statistic"] for batch in batches]
    assert 0.03 < np.mean(np.argmin(values, axis=0) == 0) < 0.07


@pytest.mark.parametrize("shocks", ["sieve_wild", "sieve", "gaussian"])
def test_draws_keep_the_dynamics_and_the_correlation(shocks):
    w, var = standardise(second_order_series(1, 3, 600), "c"), NullVAR("c", VAROrder(3))
    drawn = VARSampler(w, "c", var.order, shocks).draw(np.random.default_rng(0), 100)
    again = null_series(drawn, "c")
    assert var.fit(again)[1].mean() == pytest.approx(var.fit(w)[1][0], abs=0.02)
    for lag in (0, 2, 3):
        before, after = ((z[..., lag:] @ z[..., : 600 - lag].mT).mean(axis=0) for z in (w, again))
        np.testing.assert_allclose(after, before, atol=0.05)


def test_the_bootstrap_repeats_the_selection(q):
    model = pu.OPOC(q.iloc[:, :6], unit="CAN")
    drawn = case_of(model).sampler("bootstrap", "sieve_wild").draw(np.random.default_rng(0), 50)
    assert len(np.unique(evaluate(case_of(model).kernel, drawn).details["chosen"], axis=0)) > 5


@pytest.mark.parametrize("method", ["simulated", "bootstrap"])
@pytest.mark.parametrize("select", ["power", "factor"])
def test_more_candidates_than_periods(select, method):
    res = pu.OPOC(wide(40, 30, factors=1), unit="u00", select=select).fit(method, reps=39)
    assert res.reps == 39 and 1 <= len(res.covariates) <= 4


def test_a_covariate_in_the_wrong_form_gets_a_note(frame):
    for test in (pu.OPOC, pu.CovariateADF):
        assert not any("look" in note for note in test(frame, unit="a").fit().notes)
        notes = test(frame, unit="a", covariates="b", stationary="b").fit().notes
        assert "look nonstationary" in notes[0] and "'b'" in notes[0]
        notes = test(frame.assign(b=frame.b.diff()), unit="a", covariates="b").fit().notes
        assert "look stationary" in notes[0]


def test_a_pegged_covariate_gets_a_note(frame):
    res = pu.OPOC(frame.assign(b=frame.a + 0.01 * frame.b), unit="a").fit()
    assert res.r2 > 0.99 and any("nearly singular" in note for note in res.notes)
