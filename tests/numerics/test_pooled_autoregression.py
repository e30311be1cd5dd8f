import numpy as np
import pytest

from panelur.numerics._autoregression import autoregress, partial_autocorrelations, yule_walker
from panelur.numerics._pooled_autoregression import pooled_yule_walker


def series(coefficients, periods, demeaned=False):
    e = np.random.default_rng(0).standard_normal((len(coefficients), periods + 50))
    u = autoregress(e, coefficients[None])[:, 50:]
    return u - demeaned * u.mean(axis=-1, keepdims=True)


def fit(u, orders, demeaned=False):
    n, periods = u.shape
    return pooled_yule_walker(u, np.broadcast_to(orders, n), np.full(n, periods), demeaned)


def test_partial_autocorrelations_are_the_last_coefficients():
    u = series(np.array([0.5, -0.3]), 60)
    last = [yule_walker(u, np.full(2, p))[-1] for p in range(1, 5)]
    np.testing.assert_allclose(partial_autocorrelations(yule_walker(u, np.full(2, 4))), last)


@pytest.mark.parametrize("demeaned", [False, True])
@pytest.mark.parametrize("common", [0.0, 0.4, -0.4])
def test_bias_and_noise_are_removed(common, demeaned):
    u = series(np.full(2000, common), 40, demeaned)
    phi = fit(u, 3, demeaned)
    np.testing.assert_allclose(phi.mean(axis=-1), [common, 0, 0], atol=0.02)
    assert (phi.std(axis=-1) < 0.4 * yule_walker(u, np.full(2000, 3)).std(axis=-1)).all()


def test_true_spread_is_kept():
    truth = np.linspace(-0.4, 0.4, 2000)
    assert fit(series(truth, 60), 1)[0].std() == pytest.approx(truth.std(), rel=0.08)


def test_an_outlying_series_keeps_its_own_coefficient():
    phi = fit(series(np.r_[0.7, np.zeros(499)], 200), 1)[0]
    assert phi[0] == pytest.approx(0.7, abs=0.1)


def test_orders_are_respected_and_fits_are_stationary():
    orders = np.arange(12) % 4
    phi = fit(series(np.full(12, 0.999), 15), orders)
    assert ((phi != 0) <= (np.arange(3)[:, None] < orders)).all()
    assert all((np.abs(np.roots(np.r_[1, -coef])) < 1).all() for coef in phi.T)


def test_the_lag_after_a_clear_one_is_kept_and_later_noise_is_not():
    u = series(np.array([0.5]), 400)
    assert (partial_autocorrelations(fit(u, 4))[:, 0].round(12) != 0).tolist() == [1, 1, 0, 0]


def test_a_weak_coefficient_takes_the_nearer_of_zero_and_the_guess():
    u = series(np.array([0.0]), 100)
    own = yule_walker(u, np.ones(1, int))
    for like, expected in (own * 1.2, own * 1.2), (-own, 0):
        found = pooled_yule_walker(u, np.ones(1, int), np.full(1, 100), False, like)
        np.testing.assert_allclose(found, expected)
