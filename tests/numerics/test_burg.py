import numpy as np
import pytest
from statsmodels.tsa.stattools import levinson_durbin_pacf, pacf_burg

from panelur.numerics._burg import ar_coefficients, burg
from tests.helpers import draw_panels
from tests.patterns import pattern


@pytest.mark.parametrize("name", ["complete", "ragged", "25%"])
def test_each_series_gets_statsmodels_estimate_from_its_own_observations(name):
    x, observed = draw_panels(1, 5, 60, ar=0.4, roots=0.8)[0], pattern(name, 5, 60)
    found = burg(np.where(observed, x, np.nan), observed, 4)
    for unit in range(5):
        expected = pacf_burg(x[unit, observed[unit]], 4, demean=False)[0]
        np.testing.assert_allclose(found.values[:, unit], expected[1:])
        phi = ar_coefficients(found.values)[:, unit]
        np.testing.assert_allclose(phi, levinson_durbin_pacf(expected)[0])
    pairs = observed.sum(axis=1) - 2
    assert found.mean[1] == pytest.approx(np.average(found.values[1], weights=pairs))


@pytest.mark.parametrize("name", ["complete", "ragged"])
@pytest.mark.parametrize("factors", [0, 1])
def test_the_standard_error_of_the_mean_allows_for_dependence(name, factors):
    observed = pattern(name, 12, 80)
    fits = [burg(x, observed, 1) for x in draw_panels(300, 12, 80, roots=0.0, factors=factors)]
    z = [fit.mean[0] / fit.error[0] for fit in fits]
    assert np.std(z) == pytest.approx(1, abs=3 / np.sqrt(2 * 300))


def test_only_a_true_spread_between_the_series_is_significant():
    observed, roots = pattern("complete", 40, 200), np.linspace(-0.4, 0.4, 40)
    alike, apart = (burg(draw_panels(1, 40, 200, roots=r)[0], observed, 1) for r in (0.0, roots))
    assert abs(alike.spread_score[0]) < 3 < apart.spread_score[0]
    assert apart.excess_spread[0] == pytest.approx(roots.var(), rel=0.25)


def test_a_series_that_is_too_short_for_a_lag_has_no_say():
    x, observed = draw_panels(1, 3, 40, roots=0.5)[0], pattern("complete", 3, 40)
    observed[2, 9:] = False
    found = burg(x, observed, 45)
    assert found.weights[3, 2] > 0 and found.weights[4, 2] == found.deviations[4, 2] == 0
    assert found.mean[4] == pytest.approx(burg(x[:2], observed[:2], 5).mean[4])
    assert not found.mean[20:].any() and not found.spread_score[20:].any()
