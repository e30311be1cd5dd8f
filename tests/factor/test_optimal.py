import numpy as np
import pytest
from statsmodels.regression.linear_model import GLS

import panelur as pu
from panelur.core._model import case_of
from panelur.factor._cpo import quasi_difference_rss, trend_centring
from tests.helpers import draw_panels


@pytest.mark.parametrize(("trend", "terms"), [("c", 1), ("ct", 2)])
def test_the_sum_of_squares_is_that_of_the_gaussian_likelihood(trend, terms):
    w, t, root = draw_panels(1, 3, 30), np.arange(30), 0.97
    impulse = np.tril(root ** (t[:, None] - t))
    x = np.vander(t, terms).astype(float)
    expected = sum(GLS(unit, x, sigma=impulse @ impulse.T).fit().ssr for unit in w[0])
    assert quasi_difference_rss(w, root, trend)[0] == pytest.approx(expected)


def test_the_centring_tends_to_its_limit():
    assert trend_centring(100_000) == pytest.approx((-1 / 6, 1 / 45), abs=1e-5)


@pytest.mark.parametrize(
    ("test", "options"),
    [(pu.PlobergerPhillips, {"trend": "ct"}), (pu.CPO, {"c": 2}), (pu.CPO, {"trend": "ct"})],
)
def test_the_statistics_are_standard_normal_in_long_panels(test, options):
    y = draw_panels(200, 15, 500, ar=0.3)
    model = test(y[0].T, n_factors=0, **options)
    (values,) = case_of(model).on(y).output.statistics.values()
    assert abs(values.mean()) < 3 / np.sqrt(200)
    assert values.std() == pytest.approx(1, abs=0.2)
