import tracemalloc

import numpy as np
import pytest
from joblib import parallel_config
from scipy import stats

import panelur as pu
from panelur.inference._samplers import GaussianNull, normals
from panelur.inference._simulation import NULLS
from panelur.numerics._cache import Cache
from panelur.numerics._spans import Spans
from tests.helpers import transformed, wide
from tests.patterns import pattern


@pytest.fixture(autouse=True)
def empty_cache():
    NULLS.clear()


def fresh(test, **options):
    NULLS.clear()
    return test.fit("simulated", **options)


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    test = pu.CIPS(wide(ragged=True), lags=1)
    serial = fresh(test, reps=1500).statistics
    assert fresh(test, reps=1500, n_jobs=2).statistics.equals(serial)
    with parallel_config("loky"):
        assert fresh(test, reps=1500, n_jobs=2).statistics.equals(serial)
    other = fresh(test, reps=1500, rng=1).statistics
    assert other["statistic"].equals(serial["statistic"])
    assert not other["cv_5"].equals(serial["cv_5"])


def test_normals_are_normal_and_uncorrelated():
    draws = normals(np.random.default_rng(0), 3, 333_333).ravel()
    assert stats.kstest(draws, "norm").pvalue > 0.001
    assert (draws.var(), stats.kurtosis(draws)) == pytest.approx((1, 0), abs=0.015)
    half = len(draws) // 2 + 1  # these two halves come from the same random bits
    for power in (1, 2):
        assert abs(np.corrcoef(draws[: half - 1] ** power, draws[half:] ** power)[0, 1]) < 0.005


def test_a_generator_is_advanced():
    test, rng = pu.IPS(wide()), np.random.default_rng(5)
    first, second = (test.fit("simulated", reps=200, rng=rng).critical_values for _ in range(2))
    again = fresh(test, reps=200, rng=np.random.default_rng(5)).critical_values
    assert again.equals(first)
    assert not second.equals(first)


def test_the_order_of_the_units_does_not_move_the_pvalue():
    frame = wide(ragged=True)
    lags = {unit: i % 3 for i, unit in enumerate(frame)}
    before, after = (
        pu.IPS(data, lags=lags).fit("simulated", reps=300).statistics
        for data in (frame, transformed(frame, "order", 0))
    )
    np.testing.assert_allclose(after, before)


def test_panels_of_one_shape_share_a_null_and_other_options_do_not():
    def law(seed, **options):
        return pu.IPS(wide(seed=seed), **options).fit("simulated", reps=200)._verdict.law

    assert law(0) is law(1)
    assert all(law(0, **o) is not law(0) for o in ({"lags": 1}, {"trend": "ct"}, {"demean": True}))


@pytest.mark.parametrize("stationary", [False, True])
def test_null_panels_move_on_the_calendar_and_are_held_flat_in_holes(stationary):
    spans = Spans.of(pattern("25%", 4, 20))
    y = GaussianNull(spans, stationary=stationary).draw(np.random.default_rng(0), 5000).y
    covered = np.diff(spans.held_dates)
    expected = 2.0 * (covered > 0) if stationary else covered
    np.testing.assert_allclose(np.diff(y).var(axis=0), expected, rtol=0.1)  # five standard errors


def test_each_pattern_of_holes_gets_the_same_draws_in_any_order():
    observed = np.ones((5, 12), bool)
    observed[np.arange(5), [3, 7, 5, 2, 9]] = False
    order = np.array([2, 0, 4, 1, 3])
    before, after = (
        GaussianNull(Spans.of(seen)).draw(np.random.default_rng(0), 2).y
        for seen in (observed, observed[order])
    )
    np.testing.assert_array_equal(after, before[:, order])


def test_the_cache_is_bounded_and_keeps_what_was_used_last():
    cache, computed = Cache(2), []
    for key in "abacab":
        cache.get(key, lambda key=key: computed.append(key), 1)
    assert computed == ["a", "b", "c", "b"]


def test_memory_does_not_grow_with_reps():
    test, peaks = pu.IPS(wide(20, 100), lags=0), []
    for reps in (300, 3000):
        tracemalloc.start()
        fresh(test, reps=reps)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_progress_is_shown_only_on_request(capsys):
    test = pu.IPS(wide())
    fresh(test, reps=100)
    assert capsys.readouterr().err == ""
    fresh(test, reps=100, progress=True)
    assert "Simulating" in capsys.readouterr().err
