import numpy as np
import statsmodels.api as sm

from panelur.numerics._regression import lag_windows, least_squares


def test_batches_match_statsmodels():
    rng = np.random.default_rng(0)
    x, y = rng.standard_normal((2, 1, 3, 30)), rng.standard_normal((2, 4, 30))
    fit = least_squares(y, x)
    for r, i in np.ndindex(2, 4):
        ols = sm.OLS(y[r, i], x[r, 0].T).fit()
        np.testing.assert_allclose(fit.coef[r, i], ols.params)
        np.testing.assert_allclose(fit.rss[r, i], ols.ssr)
        np.testing.assert_allclose(fit.inverse_gram()[r, 0], ols.normalized_cov_params)


def test_collinear_regressors_give_nan_for_their_regression_alone():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((2, 3, 30))
    x[1, 2] = x[1, 0] - 2 * x[1, 1]
    assert np.isnan(least_squares(rng.standard_normal((2, 30)), x).rss).tolist() == [False, True]


def test_lag_windows():
    assert lag_windows(np.arange(5.0), 2).tolist() == [[2, 3, 4], [1, 2, 3], [0, 1, 2]]
