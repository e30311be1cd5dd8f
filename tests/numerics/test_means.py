"""Cross-section means of incomplete panels, against dense least squares."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from panelur.numerics._means import chained_mean, cross_section_mean
from panelur.numerics._terms import Terms
from panelur.numerics._two_way import period_effects
from tests.helpers import draw_panels
from tests.patterns import PATTERNS, pattern, worked_pattern

TERMS = [
    Terms("n"),
    Terms("c"),
    Terms("ct"),
    Terms("c", seasons=4, level_shifts=(13,)),
    Terms("ct", slope_shifts=(17,), fourier=(1,), fourier_periods=36),
]


def dummy_regression_residuals(y, observed, terms, levels):
    """Regress the observations, or their scaled steps, on period dummies and each unit's terms."""
    n, t = observed.shape
    columns, blocks = terms.columns(t).T, []
    for i, seen in enumerate(observed):
        own = np.kron(np.eye(n)[i], columns)
        rows = np.column_stack([y[i], np.eye(t), own])[seen]
        if not levels:
            rows = np.diff(rows, axis=0) / np.sqrt(np.diff(np.flatnonzero(seen)))[:, None]
        blocks.append(rows)
    rows = np.vstack(blocks)
    return rows[:, 0] - rows[:, 1:] @ np.linalg.lstsq(rows[:, 1:], rows[:, 0], rcond=1e-10)[0]


def own_residuals(y, observed, terms, levels):
    """Regress each unit on its terms alone."""
    out = []
    for series, seen in zip(y, observed, strict=True):
        rows = np.column_stack([series, terms.columns(len(seen)).T])[seen]
        if not levels:
            rows = np.diff(rows, axis=0) / np.sqrt(np.diff(np.flatnonzero(seen)))[:, None]
        out.append(rows[:, 0] - rows[:, 1:] @ np.linalg.lstsq(rows[:, 1:], rows[:, 0], 1e-10)[0])
    return np.concatenate(out)


@pytest.mark.parametrize("levels", [False, True])
@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("name", [*PATTERNS, "eras", "interleaved"])
def test_demeaning_leaves_the_residuals_of_the_two_way_regression(name, terms, levels):
    observed = pattern(name, 8, 36)
    y = np.where(observed, draw_panels(2, 8, 36, factors=1) + 30 * np.arange(8)[:, None], np.nan)
    demeaned = y - cross_section_mean(y, observed, terms, levels=levels)[:, None]
    np.testing.assert_allclose(
        own_residuals(demeaned[1], observed, terms, levels),
        dummy_regression_residuals(y[1], observed, terms, levels),
        atol=1e-6,
    )


def test_worked_values_of_the_bridged_mean(q):
    observed = worked_pattern()
    mean = cross_section_mean(q.to_numpy().T, observed, "c")
    assert observed.sum() == 1511
    expected = [0.190765, 0.115598, 0.343879, 0.182640]
    np.testing.assert_allclose(mean[[0, 1, 51, 103]], expected, atol=5e-7)


@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("n_units", [3, 50])
def test_the_two_way_fit_of_a_complete_panel_is_the_plain_mean(terms, n_units):
    y = draw_panels(2, n_units, 36)
    observed, mean = np.ones(y.shape[1:], bool), y.mean(axis=1)
    np.testing.assert_allclose(period_effects(y, observed, terms, levels=True), mean, atol=1e-9)
    in_steps = period_effects(y, observed, terms, levels=False)
    np.testing.assert_allclose(in_steps, mean - mean[:, :1], atol=1e-9)


def test_the_chained_mean_leaves_out_steps_across_holes():
    y = np.array([[0, 1, 2, 3.0], [0, np.nan, 8, 9]])
    assert chained_mean(y, np.isfinite(y), "c").tolist() == [0, 1, 2, 3]
    np.testing.assert_allclose(cross_section_mean(y, np.isfinite(y), "c"), [0, 2.5, 5, 6])


@given(
    terms=st.sampled_from(TERMS[1:]),
    name=st.sampled_from(PATTERNS),
    levels=st.booleans(),
    seed=st.integers(0, 999),
)
def test_unit_order_and_own_terms_do_not_change_the_demeaned_units(terms, name, levels, seed):
    rng, observed, y = np.random.default_rng(seed), pattern(name, 8, 36), draw_panels(1, 8, 36)[0]
    order = rng.permutation(8)
    moved = y + rng.normal(0, 1000, (8, terms.count())) @ terms.columns(36)
    change = cross_section_mean(moved[order], observed[order], terms, levels=levels)
    change -= cross_section_mean(y, observed, terms, levels=levels)
    left = own_residuals(np.tile(change, (8, 1)), observed, terms, levels)
    np.testing.assert_allclose(left, 0, atol=1e-5)


@pytest.mark.parametrize("levels", [False, True])
def test_a_long_daily_panel_needs_no_square_matrix(levels):
    observed = pattern("gaps", 6, 8000) & pattern("10%", 6, 8000)
    common = draw_panels(1, 1, 8000)[0]
    y = common + np.outer(np.arange(6), np.arange(8000))
    cross_section_mean(y[:, :50], observed[:, :50], "ct")  # imports are not the fit's memory
    tracemalloc.start()
    mean = cross_section_mean(y, observed, "ct", levels=levels)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * y.nbytes
    dates = np.flatnonzero(observed.any(axis=0))
    error = (mean - common[0])[dates]
    np.testing.assert_allclose(error, np.polyval(np.polyfit(dates, error, 1), dates), atol=1e-5)
