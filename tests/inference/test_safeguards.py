"""Lines that matter only on awkward data, and so escape the tests on ordinary panels."""

import numpy as np
import pytest

import panelur as pu
from panelur.inference._differences import factor_model
from panelur.inference._unit_laws import ADFStatistic, unit_laws
from panelur.inference._var_sampler import VARSampler
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._one_factor import _Problem
from panelur.numerics._spans import Spans
from panelur.numerics._steps import Steps
from panelur.numerics._terms import Terms
from panelur.numerics._var import VAROrder
from tests.helpers import draw_panels, statistics, wide
from tests.patterns import pattern


def test_the_tails_of_a_unit_law_go_on_along_their_last_slope():
    laws = unit_laws(ADFStatistic("c"), np.array([30]), LagRule.common(0, 1), 20_000)
    z, q = laws.grid, laws.quantiles[0]
    for far, edge, inner in ((0, 1, 13), (-1, -2, -14)):
        slope = (q[edge] - q[inner]) / (z[edge] - z[inner])
        assert (q[far] - q[edge]) / (z[far] - z[edge]) == pytest.approx(slope)


def test_the_factors_of_a_bootstrap_do_not_depend_on_the_units_scales():
    steps, scale = Steps(Spans.full(12, 60), Terms()), 10.0 ** np.linspace(-3, 3, 12)[:, None]
    u = steps.differences(draw_panels(1, 12, 60, factors=1))
    np.testing.assert_allclose(
        factor_model(u * scale, steps).own / scale, factor_model(u, steps).own
    )


def test_a_searched_var_keeps_four_rows_for_each_coefficient():
    w = np.random.default_rng(0).standard_normal((1, 4, 44))
    for t in range(3, 44):
        w[..., t] += 0.9 * w[..., t - 3]
    order = VAROrder(4, "aic")
    assert order.choose(w, "c")[0] >= 3
    assert VARSampler(w, "c", order, "sieve_wild")._order <= 44 // (4 * 4)


def test_the_loss_of_the_one_factor_fit_is_its_squared_error_off_the_diagonal():
    rng = np.random.default_rng(0)
    covariance = np.cov(rng.standard_normal((5, 30)) + rng.standard_normal(30))
    variance = np.diag(covariance)[None]
    problem = _Problem(covariance[None], False, variance, np.sqrt(variance))

    def excess(loadings):
        error = (covariance - np.outer(loadings, loadings))[~np.eye(5, dtype=bool)]
        return problem.step(loadings[None], np.zeros(1, bool))[1][0] - error @ error

    assert excess(rng.random(5)) == pytest.approx(excess(rng.random(5)))


def test_common_series_far_from_zero_lose_no_digits_on_a_panel_with_holes():
    spans, rule = Spans.of(pattern("10%", 6, 60)), LagRule.common(1, 6)
    y, z = spans.hold_flat(draw_panels(1, 6, 60)), np.round(draw_panels(1, 2, 60, seed=1) * 64)
    near, far = (adf(y, spans, "c", rule, z + shift).tstat() for shift in (0, 2.0**45))
    np.testing.assert_allclose(far, near, rtol=1e-9)


def test_demeaning_takes_out_each_periods_mean():
    frame = wide(factors=1)
    by_hand = statistics(pu.IPS, frame.sub(frame.mean(axis=1), axis=0))
    assert statistics(pu.IPS, frame, demean=True) == pytest.approx(by_hand)
