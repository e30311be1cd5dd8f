import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from panelur.numerics._bridged import bridged_components
from panelur.numerics._factors import FACTOR_CRITERIA
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from tests.helpers import draw_panels
from tests.patterns import pattern

RICH = Terms("ct", 4, (9,), (20,), (1.0,), 30)


def steps_of(name, n, t, terms="c"):
    return Steps(Spans.of(pattern(name, n, t)), Terms.of(terms))


def seen(y, steps):
    return steps.differences(steps.spans.hold_flat(y))


def step_matrix(observed):
    """Rows that sum the differences within each step, over the root of its length."""
    dates, t = np.flatnonzero(observed), np.arange(len(observed) - 1)
    rows = (t >= dates[:-1, None]) & (t < dates[1:, None])
    return rows / np.sqrt(rows.sum(axis=1, keepdims=True))


def projection(observed, terms):
    rows = step_matrix(observed)
    x = rows @ np.diff(terms.columns(len(observed))).T
    return rows.T @ (np.eye(len(rows)) - x @ np.linalg.pinv(x, 1e-9)) @ rows


@pytest.mark.parametrize("name", ["complete", "ragged", "25%"])
@pytest.mark.parametrize("terms", [Terms("n"), Terms("ct"), RICH])
def test_projection_is_the_residual_of_a_weighted_regression_on_the_steps(name, terms):
    steps, y = steps_of(name, 4, 30, terms), draw_panels(2, 4, 30)
    matrices = np.array([projection(row, terms) for row in steps.spans.mask()])
    assert_allclose(seen(y, steps), np.matvec(matrices, np.diff(y)), atol=1e-10)


@pytest.mark.parametrize("name", ["ragged", "25%"])
def test_restored_white_noise_has_variance_one_and_the_stated_bias(name):
    steps = steps_of(name, 3, 30, RICH)
    impulses = np.eye(29)[:, None].repeat(3, axis=1)
    u = steps.restore(steps.project(impulses))
    variance = (u**2).sum(axis=0)
    assert_allclose(variance[variance > 1e-20], 1)
    assert (variance[:, 9] < 1e-20).all()  # the level shift's impulse
    closed = steps.closed(u)
    free = np.count_nonzero((closed**2).sum(axis=0) > 1e-20, axis=-1)
    for lag, excess in enumerate(steps.excess_bias(4), 1):
        expected = (closed[..., lag:] * closed[..., :-lag]).sum(axis=(0, 2)) / free
        assert_allclose(-excess - 1 / steps.counts, expected)


def plain_em(b, matrices, most):
    """Return the common parts with 1, 2, ... factors."""

    def best(x, r):
        u, s, vt = np.linalg.svd(x, full_matrices=False)
        return u[:, :r] * s[:r] @ vt[:r]

    x, fits = b, []
    for r in range(1, most + 1):
        before = x
        for k in range(8):
            g = best(x + k * (x - before) / (k + 3), r)
            before, x = x, b + g - np.matvec(matrices, g)
        fits.append(best(x, r))
    return fits


@pytest.mark.parametrize(("n", "t"), [(6, 30), (20, 30), (30, 20)])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_fit_is_that_of_plain_singular_value_decompositions(n, t, trend):
    steps = steps_of("25%", n, t, trend)
    b = seen(draw_panels(2, n, t, factors=2), steps)
    matrices = np.array([projection(row, steps.terms) for row in steps.spans.mask()])
    fits, fit = plain_em(b[1], matrices, 3), bridged_components(b, steps, 3)
    assert_allclose(fit.components.common()[1], fits[-1], atol=1e-8)
    v = [np.sum((b[1] - np.matvec(matrices, g)) ** 2) for g in [0 * b[1], *fits]]
    values = fit.components.eigenvalues[1] * steps.counts.sum()
    assert_allclose([values[j:].sum() for j in range(4)], v)


def test_cumulated_residuals_are_the_series_less_the_common_part_at_observed_dates():
    steps, y = steps_of("25%", 8, 40), draw_panels(1, 8, 40, factors=1)
    fit = bridged_components(seen(y, steps), steps, 1)
    gap = (fit.components.common() + fit.residual - np.diff(y)).cumsum(axis=-1)[0]
    for unit, observed in zip(gap, steps.spans.mask(), strict=True):
        assert np.ptp(unit[observed[1:]]) < 1e-10


@pytest.mark.parametrize("criterion", FACTOR_CRITERIA)
def test_each_panel_gets_its_own_count_and_the_fit_of_that_fixed_number(criterion):
    steps = steps_of("10%", 50, 100)
    b = seen(np.concatenate([draw_panels(1, 50, 100, factors=r) for r in range(3)]), steps)
    fit = bridged_components(b, steps, 3, criterion)
    assert_array_equal(fit.components.count, [0, 1, 2])
    for r in range(3):
        assert_allclose(fit.residual[[r]], bridged_components(b[[r]], steps, r).residual, atol=1e-9)


def test_a_bad_panel_does_not_stop_the_batch():
    steps = steps_of("10%", 10, 30)
    b = seen(draw_panels(2, 10, 30, factors=1), steps)
    b[0, 0, 0] = np.nan
    residual = bridged_components(b, steps, 1).residual
    assert np.isnan(residual[0, :, 5]).all()
    assert np.isfinite(residual[1]).all()
