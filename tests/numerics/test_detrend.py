import numpy as np
import pytest
from statsmodels.tsa.tsatools import detrend

from panelur.numerics._detrend import gls_detrend, ols_detrend
from panelur.numerics._means import cross_section_mean
from panelur.numerics._spans import Spans
from tests.helpers import draw_panels

SPANS = Spans(np.array([0, 9, 4]), np.array([40, 40, 31]), 40)
UNITS = [(i, slice(SPANS.start[i], SPANS.stop[i])) for i in range(3)]


@pytest.mark.parametrize(("trend", "order"), [("c", 0), ("ct", 1)])
def test_ols_detrending_keeps_to_each_span(trend, order):
    y = SPANS.hold_flat(draw_panels(1, 3, 40)[0])
    expected = np.zeros_like(y)
    for i, span in UNITS:
        expected[i, span] = detrend(y[i, span], order)
    np.testing.assert_allclose(ols_detrend(y, trend, SPANS), expected, atol=1e-12)


@pytest.mark.parametrize(("trend", "cbar"), [("c", 7), ("ct", 13.5)])
def test_gls_detrending_matches_its_definition(trend, cbar):
    y = SPANS.hold_flat(draw_panels(2, 3, 40) + 5)
    found = gls_detrend(y, trend, SPANS)
    for i, span in UNITS:
        series = y[1, i, span]
        n = len(series)
        terms = np.vander(np.arange(1.0, n + 1), len(trend))
        quasi = np.eye(n) - (1 - cbar / n) * np.eye(n, k=-1)
        coef = np.linalg.lstsq(quasi @ terms, quasi @ series)[0]
        np.testing.assert_allclose(found[1, i, span], series - terms @ coef, atol=1e-10)
    np.testing.assert_array_equal(found, SPANS.hold_flat(found))


def test_the_mean_does_not_jump_when_a_unit_enters():
    y = np.array([[0, 1, 2, 3.0], [np.nan, 100, 103, 102]])
    assert cross_section_mean(y, np.isfinite(y), "c").tolist() == [0, 1, 3, 3]


def test_a_units_trend_only_tilts_the_mean():
    y, observed = draw_panels(1, 3, 40)[0], SPANS.mask()
    tilted = y + np.outer([0, 50, -7], np.arange(40))
    change = cross_section_mean(tilted, observed, "ct") - cross_section_mean(y, observed, "ct")
    np.testing.assert_allclose(np.diff(change, 2), 0, atol=1e-10)
