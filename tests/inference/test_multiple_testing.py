import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from panelur.inference._multiple_testing import (
    own_pvalues,
    pooled_pvalues,
    standardise,
    stepdown_pvalues,
)


def normal(rows, units, seed=0):
    return np.random.default_rng(seed).standard_normal((rows, units))


@given(st.integers(0, 1000), st.sampled_from([0.05, 0.2, 0.5]))
def test_adjusted_pvalues_reject_what_the_sequential_algorithm_rejects(seed, alpha):
    scores = normal(200, 8, seed)
    scores[0] -= np.linspace(0, 4, 8)
    remaining, rejected = list(range(8)), []
    while remaining:
        worst = min(remaining, key=lambda unit: scores[0, unit])
        if np.mean(scores[:, remaining].min(axis=1) <= scores[0, worst]) > alpha:
            break
        remaining.remove(worst)
        rejected.append(worst)
    assert np.flatnonzero(stepdown_pvalues(scores) <= alpha).tolist() == sorted(rejected)


def test_the_family_wise_rate_is_exact_when_the_data_are_one_of_the_draws():
    draws = normal(100, 6) * np.arange(1, 7) + normal(100, 1, 1)
    rejects = [
        stepdown_pvalues(standardise(np.roll(draws, i, 0))).min() <= 0.05 for i in range(100)
    ]
    assert sum(rejects) == 5


def test_identical_units_cost_nothing_and_independent_ones_cost_sidaks_correction():
    draws = normal(40_000, 5)
    draws[0] = -2.326, 0, 0, 0, 0
    assert stepdown_pvalues(draws)[0] == pytest.approx(1 - 0.99**5, abs=0.004)
    assert stepdown_pvalues(draws[:, [0] * 5]) == pytest.approx(own_pvalues(draws)[0])


def test_standardising_removes_each_units_location_and_scale():
    draws = normal(300, 4)
    moved = draws * [1, 5, 0.1, 2] + [0, -3, 7, 1]
    np.testing.assert_allclose(standardise(moved), standardise(draws), atol=1e-10)


def test_one_unit_among_many_can_be_rejected_with_few_draws():
    draws = normal(200, 180)
    draws[0, 7] = -9
    scores = standardise(draws)
    assert stepdown_pvalues(scores)[7] == 1 / 200
    assert 180 * pooled_pvalues(scores)[7] == pytest.approx(1 / 200)


def test_failed_draws_are_never_extreme():
    draws = normal(100, 2)
    draws[0], draws[1:51, 0] = -9, np.nan
    assert own_pvalues(draws).tolist() == [1 / 50, 1 / 100]
    assert (standardise(draws)[1:51, 0] == 0).all()
