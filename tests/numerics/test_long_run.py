import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.regression.linear_model import yule_walker as reference_yule_walker
from statsmodels.stats.sandwich_covariance import S_hac_simple

from panelur.numerics._autoregression import ar_residuals, autoregress, yule_walker
from panelur.numerics._long_run import KERNELS, LongRun, kernel_sum, kernel_sum_matrix


def series(*shape):
    return lfilter([1], [1, -0.5], np.random.default_rng(0).standard_normal(shape))


def weight(kernel, x):
    if x == 0:
        return 1
    if kernel == "qs":
        a = 6 * np.pi * x / 5
        return 25 / (12 * np.pi**2 * x**2) * (np.sin(a) / a - np.cos(a))
    if kernel == "parzen":
        return 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * max(1 - x, 0) ** 3
    return max(1 - x, 0)


@pytest.mark.parametrize("kernel", KERNELS)
def test_kernel_sums_are_quadratic_forms(kernel):
    u, bandwidths = series(3, 2, 70), np.array([0.5, 6.3, 55])
    u[:, 1] *= 1e8
    for r, bandwidth in enumerate(bandwidths):
        expected = u[r] @ toeplitz([weight(kernel, j / bandwidth) for j in range(70)]) @ u[r].T
        np.testing.assert_allclose(kernel_sum_matrix(u, kernel, bandwidths)[r], expected)
        np.testing.assert_allclose(kernel_sum(u[r], kernel, bandwidth), np.diag(expected))


def test_a_truncation_lag_is_newey_and_wests():
    u = series(1, 80)
    variance, _ = LongRun("bartlett", np.array([5]))(u, np.array([80]))
    assert variance[0] == pytest.approx(S_hac_simple(u[0], 5).item() / 80)


def test_the_automatic_bandwidth_follows_newey_and_west():
    u = series(6, 600)
    u -= u.mean(axis=-1, keepdims=True)
    _, lags = LongRun("bartlett", "auto")(u, np.full(6, 600))
    pilot = int(4 * 6 ** (2 / 9))
    for row, found in zip(u, lags, strict=True):
        gamma = np.array([row[j:] @ row[: 600 - j] for j in range(pilot + 1)])
        ratio = 2 * gamma @ np.arange(pilot + 1) / (2 * gamma.sum() - gamma[0])
        assert found == int(1.1447 * (ratio**2 * 600) ** (1 / 3))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("rule", ["auto", "andrews"])
def test_automatic_estimates_approach_the_true_value(kernel, rule):
    variance, _ = LongRun(kernel, rule)(series(50, 5000), np.full(50, 5000))
    assert variance.mean() == pytest.approx(1 / (1 - 0.5) ** 2, rel=0.08)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_yule_walker_matches_statsmodels_and_inverts():
    u, orders = series(3, 90), np.array([3, 0, 1])
    phi = yule_walker(u, orders)
    for i, order in ((0, 3), (2, 1)):
        expected = reference_yule_walker(u[i], order, method="mle", demean=False)[0]
        np.testing.assert_allclose(phi[:, i], np.r_[expected, np.zeros(3 - order)])
    assert not phi[:, 1].any()
    np.testing.assert_allclose(autoregress(ar_residuals(u, phi), phi), u)
