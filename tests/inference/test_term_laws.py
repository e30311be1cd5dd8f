import numpy as np
import pytest
from scipy import stats

from panelur.inference._term_laws import adf_moments, laws_with_terms
from panelur.inference._unit_laws import ADFStatistic
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from tests.helpers import draw_panels

SHIFT = Terms("c", level_shifts=(19,))


def test_a_shift_moves_the_mean_only_of_the_units_that_live_through_it():
    spans = Spans(np.array([0, 20]), np.array([50, 72]), 72).tile(50)
    moments = adf_moments(SHIFT, spans, LagRule.common(1, 100))
    # An independent simulation has -1.91; Im, Pesaran and Shin's Table 3 has -1.524 and 0.781.
    # Four standard errors of a mean of 25,000 draws, and the rounding:
    assert moments.mean[:2, 1] == pytest.approx([-1.91, -1.524], abs=0.03)
    assert moments.variance[1, 1] == pytest.approx(0.781, abs=0.04)


def test_a_shorter_series_stands_for_a_long_one_with_the_break_in_the_same_place():
    terms, spans = Terms("ct", slope_shifts=(300,)), Spans.full(2000, 1000)
    rule = LagRule.common(0, 2000)
    t = adf(draw_panels(1, 2000, 1000), spans, terms, rule).tstat()
    # Three standard errors. Without the break the mean is -2.18.
    assert adf_moments(terms, spans, rule).mean[0, 0] == pytest.approx(t.mean(), abs=0.05)


@pytest.mark.parametrize(
    ("n_units", "terms"),
    [(4, SHIFT), (150, Terms("ct", 0, (), (30,))), (4, Terms("c", 4, (), (), (1.0,), 80))],
    ids=["exact", "rounded", "cycles"],
)
def test_the_scores_of_holed_and_ragged_units_are_standard_normal(n_units, terms):
    rng, t = np.random.default_rng(0), np.arange(80)
    late = t >= rng.integers(0, 35, (n_units, 1))
    spans = Spans.of(late & (rng.random((n_units, 80)) > 0.1))
    rule = LagRule.common(1, n_units)
    y = spans.hold_flat(draw_panels(6000 // n_units, n_units, 80))
    laws = laws_with_terms(ADFStatistic, terms, spans, rule, 5000)
    scores = laws.scores(adf(y, spans, terms, rule).tstat())
    # The 1% point of the distance is 0.021 for 6,000 scores, and 0.031 against 5,000 draws.
    assert stats.kstest(scores.ravel(), "norm").statistic < 0.031
