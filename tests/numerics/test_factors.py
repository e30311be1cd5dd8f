import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from panelur.numerics._detrend import differences
from panelur.numerics._factors import FACTOR_CRITERIA, criterion_values, principal_components
from tests.helpers import draw_panels


@pytest.mark.parametrize("shape", [(7, 30), (30, 7), (9, 9)])
def test_components_are_those_of_the_singular_value_decomposition(shape):
    x = np.random.default_rng(0).standard_normal((3, *shape))
    pc = principal_components(x, 2)
    u, s, vt = np.linalg.svd(x, full_matrices=False)
    assert_allclose(pc.eigenvalues, s**2 / np.prod(shape))
    assert_allclose(np.abs(pc.factors), np.sqrt(shape[1]) * np.abs(vt[:, :2]))
    assert_allclose(pc.common(), u[..., :2] * s[:, None, :2] @ vt[:, :2])
    assert_allclose(pc.project_out(x), x - pc.common())
    assert (pc.loadings.sum(axis=-2) > 0).all()


@pytest.mark.parametrize(
    ("trend", "expected"),
    [
        ("c", [-6.757161, -6.736223, -6.791237, 1.344152]),
        ("ct", [-6.763076, -6.742137, -6.797151, 1.337963]),
    ],
)
def test_criteria_on_real_exchange_rates(q, trend, expected):
    x = differences(q.to_numpy().T, trend)
    values = principal_components(x, 0).eigenvalues
    at_two = [criterion_values(values, *x.shape, 6, c)[2] for c in ("ic1", "ic2", "ic3", "er")]
    assert_allclose(at_two, expected, atol=1e-6)
    assert [principal_components(x, 6, c).count for c in FACTOR_CRITERIA] == [6, 6, 6, 4, 1]


@pytest.mark.parametrize("criterion", FACTOR_CRITERIA)
def test_each_panel_of_a_batch_gets_its_own_count(criterion):
    x = np.concatenate([np.diff(draw_panels(1, 60, 150, factors=r)) for r in range(3)])
    pc = principal_components(x, 5, criterion)
    assert_array_equal(pc.count, [0, 1, 2])
    for r in range(3):
        assert_allclose(pc.common()[r], principal_components(x[r], r).common())


def test_a_bad_panel_does_not_stop_the_batch():
    x = np.random.default_rng(0).standard_normal((3, 5, 20))
    x[0, 0, 0] = np.nan
    x[1] -= x[1].mean(axis=0)
    pc = principal_components(x, 1)
    assert np.isnan(pc.common()[0]).all()
    assert np.isfinite(pc.common()[1:]).all()
    assert_array_equal(pc.rank, [0, 4, 5])
