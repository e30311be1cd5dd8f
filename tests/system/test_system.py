"""ChangSUR, MADF and OConnell, against stacked GLS with an explicit Kronecker product."""

import tracemalloc

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

import panelur as pu
from panelur.core._model import case_of
from tests.helpers import assert_invariant, draw_panels, rejection_rates, statistics, wide

TESTS = [pu.ChangSUR, pu.MADF, pu.OConnell]
TERMS = {"n": 0, "c": 1, "ct": 2}

WORKED = {  # intercepts with no lags and with four, then trends with four
    "t": [-6.228249, -6.322530, -9.881617],
    "MADF": [72.025395, 77.206413, 145.806742],
    "F_GT": [56.014819, 53.422446, 115.634773],
    "K_GT": [56.041798, 53.422446, 115.634773],
    "t_GT": [-6.191598, -6.066677, -9.041055],
    "F_OT": [13.472147, 22.583212, 30.001977],
    "K_OT": [13.472147, 22.583212, 30.001977],
    "t_OT": [-2.694335, -3.489806, -3.586932],
}


@pytest.mark.parametrize(("case", "trend", "lags"), [(0, "c", 0), (1, "c", 4), (2, "ct", 4)])
def test_worked_values(q, case, trend, lags):
    found = {}
    for test in TESTS:
        found |= statistics(test, q, trend=trend, lags=lags)
    assert found == pytest.approx({name: row[case] for name, row in WORKED.items()}, abs=5e-7)
    rho = pu.OConnell(q, trend=trend, lags=lags).fit(reps=19).diagnostics["rho"]
    assert rho - 1 == pytest.approx([-0.042299, -0.046297, -0.117163][case], abs=5e-7)


def equations(y, trend, lags, skip=0):
    """Return by unit the difference, the level, the lags and the terms, on the common rows."""
    first, dy = max(*lags, skip), np.diff(y, axis=0)
    rows = np.arange(first, len(dy))
    lagged = [dy[rows[:, None] - np.arange(1, p + 1), i] for i, p in enumerate(lags)]
    return dy[rows].T, y[rows].T, lagged, np.vander(rows * 1.0, TERMS[trend])


def stacked(response, x, covariance, gls=True):
    """Return the coefficients and their covariance matrix, by GLS or by OLS."""
    omega = np.kron(covariance, np.eye(response.shape[1]))
    weighted = np.linalg.solve(omega, x) if gls else x
    estimator = np.linalg.solve(weighted.T @ x, weighted.T)
    return estimator @ response.ravel(), estimator @ omega @ estimator.T


def residual_covariance(response, blocks):
    e = np.array([y - x @ np.linalg.lstsq(x, y)[0] for y, x in zip(response, blocks, strict=True)])
    return e @ e.T / e.shape[1]


@pytest.mark.parametrize("trend", TERMS)
def test_sur_statistics_against_stacked_regressions(trend):
    y, lags = wide(4, 40, factors=1, ar=0.3).to_numpy() * [1, 5, 0.2, 2], [2, 0, 1, 3]
    y[:, 1] += 1.2 ** np.arange(40)  # a root above one separates K from F
    response, levels, lagged, terms = equations(y, trend, lags)
    own = [np.column_stack([x, terms]) for x in lagged]
    separate = np.column_stack([block_diag(*levels[..., None]), block_diag(*own)])
    pooled = np.column_stack([levels.ravel(), block_diag(*own)])
    covariance, expected = residual_covariance(response, own), {}
    for suffix, gls in ("GT", True), ("OT", False):
        coef, variance = stacked(response, pooled, covariance, gls)
        expected[f"t_{suffix}"] = coef[0] / np.sqrt(variance[0, 0])
        coef, variance = stacked(response, separate, covariance, gls)
        for name, a in ("F", coef[:4]), ("K", np.minimum(coef[:4], 0)):
            expected[f"{name}_{suffix}"] = a @ np.linalg.solve(variance[:4, :4], a)
    options = {"trend": trend, "lags": dict(enumerate(lags))}
    assert statistics(pu.ChangSUR, y, **options) == pytest.approx(expected)
    assert expected["K_GT"] != pytest.approx(expected["F_GT"])

    blocks = [np.column_stack(pair) for pair in zip(levels, own, strict=True)]
    coef, variance = stacked(response, separate, residual_covariance(response, blocks))
    result = pu.MADF(y, **options).fit(reps=19)
    assert result.statistic == pytest.approx(coef[:4] @ np.linalg.solve(variance[:4, :4], coef[:4]))
    np.testing.assert_allclose(result.units["rho"], 1 + coef[:4])
    np.testing.assert_allclose(result.units["statistic"], (coef / np.diag(variance) ** 0.5)[:4])


def pooled_gls(y, trend, p, skip=0):
    response, levels, lagged, terms = equations(y, trend, [p] * y.shape[1], skip)
    x = np.column_stack([levels.ravel(), np.vstack(lagged), np.kron(np.eye(y.shape[1]), terms)])
    steps = np.diff(y, axis=0)
    steps = steps - (trend != "n") * steps.mean(axis=0)
    return sm.GLS(response.ravel(), x, np.kron(steps.T @ steps, np.eye(len(terms)))).fit()


@pytest.mark.parametrize("trend", TERMS)
def test_oconnell_against_statsmodels_gls(trend):
    y = wide(4, 40, factors=1, ar=0.4).to_numpy()
    fits = [pooled_gls(y, trend, p, skip=3) for p in range(4)]
    significant = [p for p in range(1, 4) if abs(fits[p].tvalues[p]) > 1.645]
    orders = {"aic": np.argmin([f.aic for f in fits]), "bic": np.argmin([f.bic for f in fits])}
    for criterion, p in (orders | {"t-stat": max(significant)}).items():
        found = statistics(pu.OConnell, y, trend=trend, lags=criterion, max_lags=3)["t"]
        assert found == pytest.approx(pooled_gls(y, trend, p).tvalues[0])


def test_oconnell_does_not_depend_on_the_numeraire(q):
    against_germany = q.sub(q["GER"], axis=0).assign(GER=-q["GER"])
    assert statistics(pu.OConnell, against_germany) == pytest.approx(statistics(pu.OConnell, q))


def test_oconnell_simulated_null_holds_under_a_strong_factor():
    y = draw_panels(3000, 6, 40, factors=1)
    assert 0.035 < rejection_rates(pu.OConnell, y, "simulated", lags=0)["t"] < 0.065


@pytest.mark.parametrize("test", TESTS)
def test_bootstrap_size(test):
    y = draw_panels(4000, 5, 60, factors=1, ar=0.3)
    for rate in rejection_rates(test, y, "bootstrap", lags=1).values():
        assert 0.035 < rate < 0.065


@given(
    st.sampled_from(TESTS),
    st.sampled_from(["order", "common scale", "intercepts", "trends"]),
    st.integers(0, 99),
)
def test_invariance(test, change, seed):
    assert_invariant(test, wide(seed=seed, factors=1, ar=0.3), change, seed, trend="ct")


@pytest.mark.parametrize("test", TESTS)
def test_only_pooled_ols_depends_on_the_scales(test, q):
    before, after = (statistics(test, f) for f in (q, q * np.logspace(-8, 8, 17)))
    assert {name for name in before if after[name] != pytest.approx(before[name])} <= {"t_OT"}


@pytest.mark.parametrize("test", TESTS)
def test_batch_equals_its_panels_and_a_singular_one_fails_alone(test):
    y = draw_panels(7, 4, 40, factors=1, ar=0.25)
    y[3, 0] = y[3, 1]
    model = test(y[0].T, lags="aic")
    output = case_of(model).on(y).output
    assert len(set(output.units["lags"].max(axis=1))) > 1
    for name, values in output.statistics.items():
        alone = [statistics(test, panel.T, lags="aic")[name] for panel in np.delete(y, 3, axis=0)]
        np.testing.assert_allclose(np.delete(values, 3), alone)
    assert np.isnan(next(iter(output.statistics.values()))[3])


@pytest.mark.parametrize("test", TESTS)
class TestRefusals:
    def test_too_few_periods(self, test):
        with pytest.raises(pu.PanelError, match=r"30 units.* 33 periods.* has 20.*CIPS"):
            test(wide(30, 20))
        with pytest.raises(pu.PanelError, match="at most 2 lags"):
            test(wide(30, 35), lags=3)
        with pytest.raises(pu.PanelError, match=r"5,000 units.* has 40"):
            test(wide(5000, 40))

    def test_default_search_shrinks_to_fit(self, test):
        assert test(wide(30, 33))._case.rule.orders.max() == 0

    def test_too_many_units(self, test):
        with pytest.raises(pu.PanelError, match="at most 1,000 units"):
            test(wide(1001, 1010))

    def test_identical_and_redundant_units_are_named(self, test, q):
        with pytest.raises(pu.PanelError, match="'GER' and 'copy' are identical"):
            test(q.assign(copy=2 * q["GER"] + 1))
        with pytest.raises(pu.PanelError, match="'cross' is a linear combination"):
            test(q.assign(cross=q["GER"] - q["JAP"]), lags=2)
        with pytest.raises(pu.PanelError, match="were demeaned"):
            test(q.sub(q.mean(axis=1), axis=0), lags=2)

    def test_options_that_cannot_work(self, test, q):
        with pytest.raises(pu.PanelError, match="singular"):
            test(q, demean=True)
        with pytest.raises(pu.PanelError, match="balanced"):
            test(wide(ragged=True))
        with pytest.raises(pu.PanelError, match="no 'asymptotic' method"):
            test(q).fit("asymptotic")

    def test_perfect_fit_is_named_or_dropped(self, test, q):
        frame = q.assign(zigzag=np.arange(len(q)) % 2)
        with pytest.raises(pu.PanelError, match=r"1 unit cannot.*'zigzag'"):
            test(frame, lags=1)
        with pytest.warns(pu.PanelWarning, match="zigzag"):
            kept = statistics(test, frame, lags=1, unusable="drop")
        assert kept == pytest.approx(statistics(test, q, lags=1))


def test_too_many_coefficients():
    with pytest.raises(pu.PanelError, match=r"at most 3,000 coefficients.*at most 9,"):
        pu.MADF(wide(300, 400), lags=10)


def test_normal_matrices_of_a_chunk_are_not_held_at_once():
    y = draw_panels(40, 50, 100)
    model = pu.ChangSUR(y[0].T, lags=8)
    tracemalloc.start()
    case_of(model).on(y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * 450**2 * 8 / 3


def test_madf_says_when_explosive_units_make_it_reject():
    exploding = pu.MADF(wide(4, 80, roots=1.06), lags=0).fit(reps=199)
    assert exploding.reject()
    assert "roots above one" in " ".join(exploding.notes)
    assert pu.MADF(wide(4, 80, roots=0.5), lags=0).fit(reps=199).notes == []
