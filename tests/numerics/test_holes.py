import itertools

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from panelur.numerics._holes import close_up, project, reopen, step_lengths
from panelur.numerics._spans import Spans

ROWS = ["xx..xxx.x.", "..x.xxxxxx", "xxxxxxxxxx", "xx..xxx.x."]
OBSERVED = np.array([[cell == "x" for cell in row] for row in ROWS])
SPANS = Spans.of(OBSERVED)
Y = np.random.default_rng(0).standard_normal((2, 4, 10))


def test_spans_know_their_pattern():
    assert SPANS.lengths.tolist() == [6, 7, 10, 6]
    assert not SPANS.is_balanced
    assert np.flatnonzero(SPANS.mask(2)[0]).tolist() == [4, 5, 6, 8]
    assert np.flatnonzero(SPANS.differenced().mask()[1]).tolist() == [3, 4, 5, 6, 7, 8]
    assert SPANS.without_first(np.array([2, 1, 0, 3])).start.tolist() == [4, 4, 0, 5]
    assert_array_equal(SPANS.tile(2).mask(), np.vstack([OBSERVED, OBSERVED]))
    assert SPANS.with_complete(2).lengths.tolist() == [6, 7, 10, 6, 10, 10]
    assert SPANS.take(np.array([2])).is_balanced
    assert not SPANS.filled().has_holes
    first, kind = SPANS.patterns
    assert len(first) == 3
    assert_array_equal(OBSERVED[first][kind], OBSERVED)


def test_the_hash_follows_the_pattern_and_nothing_else():
    used, other = Spans.of(OBSERVED), OBSERVED.copy()
    used.hold_flat(Y)
    other[0, [3, 4]] = True, False
    assert joblib.hash(used) == joblib.hash(Spans.of(np.asfortranarray(OBSERVED)))
    assert joblib.hash(used) != joblib.hash(Spans.of(other))


def test_a_hole_holds_the_latest_value():
    held = SPANS.hold_flat(np.where(OBSERVED, Y, np.nan))
    assert_array_equal(held[:, 0], Y[:, 0, [0, 1, 1, 1, 4, 5, 6, 6, 8, 8]])
    assert_array_equal(held[:, 1], Y[:, 1, [2, 2, 2, 2, 4, 5, 6, 7, 8, 9]])


def test_closing_up_and_reopening():
    closed = close_up(np.where(OBSERVED, Y, np.nan), SPANS, "c")
    assert_array_equal(closed[:, 0], Y[:, 0, [0, 1, 4, 5, 6, 8, 8, 8, 8, 8]])
    assert_array_equal(reopen(closed, SPANS), Y * OBSERVED)
    assert_array_equal(close_up(Y[:, :1], SPANS, "c")[:, 1, :3], Y[:, 0, [2, 4, 5]])
    assert_allclose(
        close_up(Y + 3 + 2 * np.arange(10), SPANS, "ct"), close_up(Y, SPANS, "ct"), atol=1e-13
    )


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("spans", [SPANS, SPANS.filled()])
def test_the_projection_is_the_matrix_of_step_means(spans, trend):
    dy = np.diff(Y)
    for i, observed in enumerate(spans.mask()):
        dates, matrix = np.flatnonzero(observed), np.zeros((9, 9))
        for a, b in itertools.pairwise(dates):
            matrix[a:b, a:b] = 1 / (b - a)
            assert (step_lengths(spans)[i, a:b] == b - a).all()
        if trend == "ct":
            matrix[dates[0] : dates[-1], dates[0] : dates[-1]] -= 1 / np.ptp(dates)
        assert_allclose(project(dy, spans, trend)[:, i], dy[:, i] @ matrix, atol=1e-13)
        assert_allclose(project(dy[:, :1], spans, trend)[:, i], dy[:, 0] @ matrix, atol=1e-13)
