import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from panelur.numerics._covariate_adf import covariate_tstats
from panelur.numerics._spans import Spans
from tests.helpers import draw_panels, plain_adf
from tests.patterns import pattern


def plain(x, z, p):
    dx, t = np.diff(x), np.arange(p, len(z))
    columns = [x[t], *(dx[t - j] for j in range(1, p + 1)), z[t], *([z[t - 1]] if p else [])]
    return OLS(dx[t], np.column_stack(columns)).fit(method="qr").tvalues[0]


@pytest.mark.parametrize("name", ["complete", "ragged"])
@pytest.mark.parametrize("lags", [[1, 1, 1, 1], [0, 3, 1, 3]])
@pytest.mark.parametrize("noise", [1, 1e-5], ids=["regular", "nearly perfect"])
def test_the_t_ratios_are_those_of_a_plain_regression(name, lags, noise):
    x, spans = draw_panels(2, 4, 40), Spans.of(pattern(name, 4, 40))
    z = np.diff(x) + noise * draw_panels(2, 4, 39, seed=1, roots=0.0)
    found = covariate_tstats(x, z, spans, np.array(lags))
    for draw, unit in np.ndindex(2, 4):
        a, b = spans.start[unit], spans.stop[unit]
        expected = plain(x[draw, unit, a:b], z[draw, unit, a : b - 1], lags[unit])
        assert found[draw, unit] == pytest.approx(expected, rel=1e-6)


def test_a_covariate_that_explains_everything_gives_nan():
    x = draw_panels(1, 2, 30)
    z = np.diff(x)[:, [0, 0]]
    found = covariate_tstats(x, z, Spans.full(2, 30), np.ones(2, int))
    assert np.isnan(found).tolist() == [[True, False]]


def test_a_covariate_of_zeros_is_left_out():
    x = draw_panels(1, 1, 30)
    found = covariate_tstats(x, np.zeros((1, 1, 29)), Spans.full(1, 30), np.ones(1, int))
    assert found.item() == pytest.approx(plain_adf(x[0, 0], "n", 1).tvalues[0])
