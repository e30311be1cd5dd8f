"""The short cuts of the simulated null, against brute force on whole panels."""

import numpy as np
import pytest
from scipy import stats

import panelur as pu
from panelur.core._model import case_of
from panelur.inference import _stand_in
from panelur.inference._kernel import evaluate, join
from panelur.inference._large_panels import short_cut
from panelur.inference._long_panels import shortened
from panelur.inference._runner import Runner
from panelur.inference._samplers import GaussianNull
from panelur.numerics._means import cross_section_mean
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.numerics._two_way import draw_period_effects
from tests.helpers import draw_panels
from tests.patterns import pattern, rotating

RUNNER = Runner((0,))


@pytest.fixture(autouse=True)
def fewer_draws(monkeypatch):
    monkeypatch.setattr("panelur.factor._cips.UNIT_DRAWS", 2000)
    for module in ("_stand_in", "_large_panels"):
        monkeypatch.setattr(f"panelur.inference.{module}.MIN_AVERAGES", 100)


def null_of(test, observed, terms="1", n_x=0, factors=0, **options):
    """Return the kernel and the simulated null's sampler of a test on a panel of this pattern."""
    y, *x = np.where(observed, draw_panels(1 + n_x, *observed.shape, factors=factors), np.nan)
    if n_x:
        panel = pu.PanelData(y.T, x=[values.T for values in x], gaps="keep")
    else:
        panel = pu.PanelData.from_formula(f"y ~ {terms}", y.T, gaps="keep")
    case = case_of(test(panel, **({"lags": 0} | options)))
    return case.kernel, case.sampler("simulated")


def brute_force(kernel, sampler, reps):
    rng = np.random.default_rng(1)
    return join(evaluate(kernel, sampler.draw(rng, 100)).statistics for _ in range(reps // 100))


def assert_same_law(draws, exact, shift_se=0.0):
    """Means and standard deviations agree within four standard errors."""
    spread = np.sqrt(1 / len(draws) + 1 / len(exact))
    assert abs(draws.mean() - exact.mean()) < 4 * np.hypot(exact.std() * spread, shift_se)
    kurtosis = stats.kurtosis(exact, fisher=False)
    assert abs(np.log(draws.std() / exact.std())) < 4 * spread * np.sqrt(kurtosis - 1) / 2


N, T = 400, 18
LATE = (np.arange(N)[:, None] < 2) | (np.arange(T) >= 10)
SHAPES = {
    "complete": pattern("complete", N, T),
    "few late": (np.arange(N)[:, None] % 5 > 0) | (np.arange(T) >= 6),
    "rotating": rotating(N, T, 10),
    "holes": (np.arange(N)[:, None] + 3 * np.arange(T)) % 7 > 0,
    "late": LATE,
}


@pytest.mark.parametrize(
    ("test", "shape", "options"),
    [
        (pu.CIPS, "complete", {"n_x": 2}),
        (pu.CIPS, "few late", {"trend": "n"}),
        (pu.CIPS, "complete", {"terms": "1 + level_shift(after=8)"}),
        (pu.CIPS, "rotating", {}),
        (pu.CIPS, "holes", {"n_x": 1, "factors": 1}),
        (pu.CSB, "few late", {}),
        (pu.CSB, "rotating", {"trend": "ct"}),
        (pu.CSB, "rotating", {"trend": "ct", "n_x": 1, "factors": 1}),
        (pu.LLC, "complete", {"trend": "n", "demean": True}),
        (pu.LLC, "late", {"demean": True}),
        (pu.Fisher, "complete", {}),
        (pu.IPS, "rotating", {"trend": "ct", "demean": True}),
        (pu.IPS, "holes", {"demean": True}),
    ],
)
def test_large_panel_short_cuts_equal_brute_force(test, shape, options):
    kernel, sampler = null_of(test, SHAPES[shape], **options)
    laws, exact = short_cut(kernel, sampler, 900, RUNNER), brute_force(kernel, sampler, 600)
    for name, law in laws.items():
        assert_same_law(law.draws, exact[name], law.shift_se)


@pytest.mark.parametrize(
    ("test", "observed", "options"),
    [
        (pu.LLC, LATE, {"trend": "n", "demean": True}),
        (pu.CIPS, LATE, {"trend": "n"}),
        (pu.IPS, rotating(200, 200, 10), {"demean": True}),
        (pu.CSB, rotating(800, 80, 10), {}),
        (pu.CSB, rotating(193, 50, 10), {"trend": "ct"}),
        (pu.CSB, pattern("complete", 400, 6), {}),
    ],
)
def test_no_short_cut_where_it_would_not_hold(test, observed, options):
    assert short_cut(*null_of(test, observed, **options), 10_000, RUNNER) is None


def test_the_averages_that_a_pool_meets_move_like_those_of_the_panel():
    spans = Spans.of(SHAPES["few late"] & (np.arange(N)[:, None] % 2 <= (np.arange(T) < 14)))
    null, rng = GaussianNull(spans), np.random.default_rng(0)
    pool = _stand_in._independent_pool(null, null.order, rng, 4000)
    moving = spans.mask(1).sum(axis=0)[1:]
    np.testing.assert_allclose(np.diff(pool.z[:, 0]).var(axis=0), 1 / moving, rtol=0.1)


@pytest.mark.parametrize("terms", [Terms("c"), Terms("ct"), Terms("c", seasons=4)])
def test_the_mean_of_walks_is_drawn_from_its_exact_law(terms):
    """The mean is linear in the shocks, so its covariance follows from one shock at a time."""
    observed = pattern("25%", 6, 14) & pattern("ragged", 6, 14)
    shocks = np.eye(observed.size).reshape(-1, *observed.shape)
    exact = cross_section_mean(shocks.cumsum(axis=-1), observed, terms)
    drawn = draw_period_effects(np.random.default_rng(0), 20_000, observed, terms)
    exact, drawn = (np.diff(z[:, observed.any(axis=0)]) for z in (exact, drawn))
    sd = np.sqrt((exact**2).sum(axis=0))
    error = (drawn.T @ drawn / len(drawn) - exact.T @ exact) / np.outer(sd, sd)
    assert np.abs(error).max() < 4.5 * np.sqrt(2 / len(drawn))


@pytest.mark.parametrize(
    ("name", "options"), [("complete", {"lags": 7}), ("10%", {"lags": 2, "trend": "ct"})]
)
def test_a_long_panels_null_equals_brute_force(name, options):
    kernel, sampler = null_of(pu.CIPS, pattern(name, 3, 1200), **options)
    quick_kernel, quick_sampler = shortened(kernel, sampler)
    assert quick_sampler.spans.n_periods < 600
    assert quick_sampler.spans.has_holes == sampler.spans.has_holes
    assert quick_kernel.rule.orders.max() <= (options["lags"] + 1) / 2
    exact = brute_force(kernel, sampler, 800)
    for statistic, draws in brute_force(quick_kernel, quick_sampler, 800).items():
        assert_same_law(draws, exact[statistic])


@pytest.mark.parametrize(
    ("test", "observed", "terms"),
    [
        (pu.CSB, pattern("complete", 3, 1200), "1"),
        (pu.CIPS, pattern("complete", 3, 1000), "1"),
        (pu.CIPS, pattern("ragged", 3, 1200), "1"),
        (pu.CIPS, pattern("complete", 3, 1200), "1 + level_shift(after=600)"),
    ],
)
def test_other_nulls_keep_their_length(test, observed, terms):
    kernel, sampler = null_of(test, observed, terms)
    assert shortened(kernel, sampler) == (kernel, sampler)


@pytest.mark.parametrize(
    ("name", "options"), [("complete", {"n_x": 1}), ("complete", {"lags": "bic"}), ("ragged", {})]
)
def test_long_panels_that_were_not_compared_keep_their_length(name, options):
    kernel, sampler = null_of(pu.CIPS, pattern(name, 3, 2000), **{"lags": 0} | options)
    assert shortened(kernel, sampler) == (kernel, sampler)
