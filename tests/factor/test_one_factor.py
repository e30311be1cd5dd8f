import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg
from statsmodels.regression.linear_model import OLS

import panelur as pu
from panelur.factor._phillips_sul import orthogonalise
from panelur.numerics import _one_factor
from panelur.numerics._one_factor import fit_one_factor
from tests.helpers import draw_panels, wide


def damped_iteration(v):
    """Westerlund's update at half its step, with nothing to speed it up."""
    variance = np.diag(v)
    bound = np.sqrt(0.995 * variance)
    values, vectors = np.linalg.eigh(v)
    old = np.clip(vectors[:, -1] * np.sqrt(values[-1]), -bound, bound)
    for _ in range(20_000):
        update = (v @ old - (variance - old**2) * old) / (old @ old)
        new = np.clip((old + update) / 2, -bound, bound)
        if np.abs(new - old).max() < 1e-12:
            return new * np.sign(new.sum())
        old = new
    raise AssertionError("no convergence")


@pytest.mark.parametrize(
    ("n", "t", "factors"), [(10, 100, 1), (5, 50, 0), (20, 80, 0), (50, 20, 0)]
)
def test_the_quick_iteration_finds_the_fixed_point_of_the_plain_one(n, t, factors):
    e = np.diff(draw_panels(8, n, t + 1, factors=factors))
    fit = fit_one_factor(e, t, standardize=False)
    assert fit.converged.all()
    assert_allclose(fit.loadings, [damped_iteration(x @ x.T / t) for x in e], atol=1e-6)


def test_westerlund_follows_equations_6_to_8_with_a_lag_order_for_each_unit():
    frame = wide(6, 80, factors=1, ar=0.3)
    lags = {unit: i % 3 for i, unit in enumerate(frame)}
    res = pu.Westerlund(frame, lags=lags, variant="paper").fit()
    t, change, level = np.arange(3, 80), [], []
    for unit, p in lags.items():
        y = frame[unit].to_numpy()
        x = np.column_stack([np.ones(77), *(y[t - j] - y[t - j - 1] for j in range(1, p + 1))])
        change.append(OLS(y[t] - y[t - 1], x).fit().resid)
        level.append(OLS(y[t - 1], x).fit().resid)
    e = np.array([OLS(d, lag).fit().resid for d, lag in zip(change, level, strict=True)])
    v = e @ e.T / 77
    loadings = damped_iteration(v)
    basis = linalg.null_space(loadings[None])
    f = linalg.inv(linalg.sqrtm(basis.T * (np.diag(v) - loadings**2) @ basis)) @ basis.T
    a, b = np.sum((f @ change) * (f @ level)), np.sum((f @ level) ** 2)
    expected = [(a / b**0.5 + 7.5**0.5) / 0.8**0.5, 5**0.5 * (77 * a / b + 3) / 10.2**0.5]
    assert_allclose(res.loadings, loadings, rtol=1e-7)
    assert_allclose(res.statistics["statistic"], expected, rtol=1e-7)


def test_orthogonalised_series_are_white_under_the_fitted_model():
    fit = fit_one_factor(np.diff(draw_panels(1, 6, 50, factors=1)), 49, standardize=True)
    root = np.column_stack([fit.loadings[0], np.diag(fit.sigma[0])])
    series = orthogonalise(root[None], fit, "n")[0][0]
    assert_allclose(series @ series.T, np.eye(5), atol=1e-12)


@pytest.mark.parametrize("test", [pu.Westerlund, pu.PhillipsSul])
def test_failure_to_converge_is_reported(test, monkeypatch):
    monkeypatch.setattr(_one_factor, "MAX_ROUNDS", 2)
    res = test(wide(), lags=0).fit()
    assert not res.converged
    assert not res.diagnostics["converged"]
    assert "NOT converged" in str(res)
    assert any("did not converge" in note for note in res.notes)


def test_a_loading_at_its_bound_is_reported():
    frame = wide(5, 200, factors=1)
    frame["mean"] = frame.mean(axis=1) + 0.01 * wide(1, 200, 1)["u00"]
    res = pu.Westerlund(frame, lags=0).fit()
    assert res.diagnostics["loadings_at_bound"] == 1
    assert any("99.5% of the variance of 'mean'" in note for note in res.notes)


def test_explosive_differences_are_named():
    frame = wide(6, 60, factors=1)
    frame["boom"] = 1.1 ** np.arange(60) + 0.01 * wide(1, 60, 1)["u00"]
    with pytest.raises(pu.PanelError, match=r"sum to one or more.*'boom'"):
        pu.Westerlund(frame, lags=1)
    with pytest.warns(pu.PanelWarning, match="boom"):
        assert pu.Westerlund(frame, lags=1, unusable="drop").fit().n_units == 6


@pytest.mark.parametrize("variant", ["invariant", "paper"])
@pytest.mark.parametrize("lags", [0, 2])
def test_a_unit_that_fits_perfectly_is_named(lags, variant):
    frame = wide(6, 60, factors=1).assign(decay=0.9 ** np.arange(60))
    with pytest.raises(pu.PanelError, match=r"^1 unit .*fitted perfectly.*'decay'"):
        pu.Westerlund(frame, lags=lags, variant=variant)
