import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_seasons, remove_terms, terms_rank

T = 48
RNG = np.random.default_rng(0)
HOLED = Spans.of((RNG.random((4, T)) > 0.2) & (np.arange(T) >= np.array([0, 0, 5, 25])[:, None]))
LAYOUTS = [Spans.full(4, T), HOLED.filled(), HOLED]
WALKS = RNG.standard_normal((2, 4, T)).cumsum(axis=-1)
EVERYTHING = Terms("ct", 4, (20,), (30,), (1.0,), T)


def lies_in(columns, others):
    fit = np.linalg.lstsq(others.T, columns.T)[0].T @ others
    return np.allclose(fit, columns)


@pytest.mark.parametrize("window", [(0, T), (3, 41), (22, T), (30, T), (0, 21)])
@pytest.mark.parametrize("terms", [EVERYTHING, Terms("c", slope_shifts=(30,))])
def test_cut_terms_are_the_same_functions_of_time(terms, window):
    start, stop = window
    before, after = terms.columns(T)[:, start:stop], terms.cut(*window).columns(stop - start)
    assert lies_in(before, after)
    assert len(after) == np.linalg.matrix_rank(before)


def test_differenced_terms_hold_the_differences():
    once, columns = EVERYTHING.differenced(), EVERYTHING.columns(T)
    assert (once.trend, once.level_shifts, once.impulses) == ("c", (30,), (21,))
    assert lies_in(np.diff(columns), once.cut(1, T).columns(T - 1))
    assert lies_in(np.diff(columns, 2), once.differenced().cut(2, T).columns(T - 2))


@pytest.mark.parametrize(
    "terms", [EVERYTHING, Terms("c", 0, (20,), (20,)), Terms("ct", 0, (9,), (9,))]
)
@pytest.mark.parametrize("lags", [0, 3])
def test_the_count_is_the_rank_of_the_terms_and_their_lags(terms, lags):
    x = terms.columns(T)
    lagged = np.vstack([x[:, lags + 1 - j : T - j] for j in range(lags + 2)])
    assert terms.count() == len(x)
    assert terms.count(lags) == np.linalg.matrix_rank(lagged)


def test_a_unit_that_starts_after_a_break_has_fewer_terms():
    assert terms_rank(HOLED, Terms("c", level_shifts=(20,))).tolist() == [2, 2, 2, 1]


@pytest.mark.parametrize("levels", [False, True])
@pytest.mark.parametrize("spans", LAYOUTS)
def test_removal_matches_a_regression_on_dummies(spans, levels):
    y, terms = spans.hold_flat(WALKS), Terms("ct", 4)
    adjusted = remove_seasons(y, spans, terms, levels=levels)
    assert_allclose(adjusted, spans.hold_flat(adjusted))
    for i, observed in enumerate(spans.mask()):
        t = np.flatnonzero(observed)
        x = np.column_stack([t, *(t % 4 == season for season in (1, 2, 3))]).astype(float)
        if levels:
            coef = sm.OLS(y[1, i, t], sm.add_constant(x)).fit().params[1:]
        else:
            coef = sm.WLS(np.diff(y[1, i, t]), np.diff(x, axis=0), 1 / np.diff(t)).fit().params
        assert np.ptp(y[1, i, t] - x[:, 1:] @ coef[1:] - adjusted[1, i, t]) < 1e-10


@pytest.mark.parametrize("levels", [False, True])
@pytest.mark.parametrize("spans", LAYOUTS)
def test_what_is_removed_leaves_no_trace(spans, levels):
    columns = EVERYTHING.columns(T)
    added = 50 * np.random.default_rng(1).standard_normal((4, len(columns))) @ columns
    plain, moved = (
        remove_terms(spans.hold_flat(y), spans, EVERYTHING, levels=levels)
        for y in (WALKS, WALKS + added)
    )
    assert np.ptp(plain - moved, axis=-1).max() < 1e-9
