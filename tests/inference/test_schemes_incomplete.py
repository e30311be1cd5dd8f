"""The bootstrap schemes on panels with holes, and with deterministic terms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from panelur.inference._differences import Differences
from panelur.inference._kernel import Panels
from panelur.inference._schemes import SCHEMES, resampler
from panelur.inference._sieve import Sieve
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from tests.helpers import draw_panels
from tests.patterns import pattern

RICH = Terms("ct", 4, (9,), (20,), (1.0,), 40)


def panels_of(y, name, x=None):
    spans = Spans.of(pattern(name, *y.shape[1:]))
    return Panels(spans.hold_flat(y), spans, x)


def draw(panels, scheme="sieve_wild", terms="c", order=2, pooled=True, size=2):
    terms, orders = Terms.of(terms), np.full(panels.spans.n_units, order)
    sampler = resampler(scheme, panels, terms.trend, orders, pooled, terms)
    return sampler.draw(np.random.default_rng(0), size)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("name", ["25%", "date", "gaps", "interleaved"])
@pytest.mark.parametrize(
    ("n", "trend", "pooled"), [(8, "c", True), (2, "ct", True), (8, "n", False)]
)
def test_draws_move_only_on_the_datas_own_dates(scheme, name, n, trend, pooled):
    x = draw_panels(1, 1, 40, seed=1) if n > 2 else None
    panels = panels_of(draw_panels(1, n, 40, factors=1), name, x)
    drawn = draw(panels, scheme, trend, pooled=pooled, size=20)
    assert np.isfinite(drawn.y).all() and (x is None or np.isfinite(drawn.x).all())
    assert (np.diff(drawn.y).any(axis=0) == panels.spans.mask(1)[:, 1:]).all()


@given(
    scheme=st.sampled_from(SCHEMES),
    name=st.sampled_from(["complete", "ragged", "10%", "gaps"]),
    pooled=st.booleans(),
    seed=st.integers(0, 99),
)
def test_draws_follow_order_and_scale_and_ignore_the_terms(scheme, name, pooled, seed):
    rng, series = np.random.default_rng(seed), draw_panels(1, 9, 40, seed, factors=1, ar=0.3)
    order, scale = rng.permutation(8), 10 ** rng.uniform(-3, 3, (9, 1))
    columns = RICH.columns(40)
    moved = scale * (series + rng.normal(0, 20, (9, len(columns))) @ columns)
    panels = panels_of(series[:, :8], name, series[:, 8:])
    spans = panels.spans.take(order)
    other = Panels(spans.hold_flat(moved[:, order]), spans, moved[:, 8:])
    first, second = (draw(p, scheme, RICH, pooled=pooled) for p in (panels, other))
    assert_allclose(second.y / scale[order], first.y[:, order], atol=1e-6)
    assert_allclose(second.x / scale[8], first.x, atol=1e-6)


@pytest.mark.parametrize("pooled", [False, True])
def test_a_batch_draws_for_each_panel_what_it_would_alone(pooled):
    y = draw_panels(2, 8, 40, factors=1, ar=0.4)
    both, alone = (draw(panels_of(part, "25%"), terms=RICH, pooled=pooled) for part in (y, y[1:]))
    assert_allclose(both.y[1], alone.y[1], atol=1e-9)


@pytest.mark.parametrize(
    ("scheme", "pooled"), [("sieve_wild", True), ("sieve", False), ("ar_wild", False)]
)
def test_a_step_across_a_hole_keeps_its_variance_and_its_dependence(scheme, pooled):
    series = draw_panels(300, 13, 40) + 1.5 * draw_panels(300, 1, 40, seed=1)
    observed = np.ones((12, 40), bool)
    observed[:3, 6:15] = observed[:, 25:28] = False
    spans = Spans.of(observed)
    panels = Panels(spans.hold_flat(series[:, :12]), spans, series[:, 12:])
    drawn = draw(panels, scheme, order=1, pooled=pooled, size=300)
    both = np.concatenate([drawn.y, drawn.x], axis=1)
    for start, stop in (5, 15), (24, 28):
        step = (both[..., stop] - both[..., start]) / np.sqrt(stop - start)
        assert step[:, :3].var() == pytest.approx(3.25, rel=0.25)
        assert np.corrcoef(step.T)[:3, 3:].mean() == pytest.approx(2.25 / 3.25, abs=0.08)
    assert step[:, 12].var() == pytest.approx(3.25, rel=0.35)


@pytest.mark.parametrize("fit", [Sieve.separate, Sieve.pooled])
def test_estimated_seasonal_means_do_not_pass_for_seasonal_dynamics(fit):
    panels = panels_of(draw_panels(1, 400, 21), "complete")
    plain, seasonal = (fit(Differences.of(panels, Terms("c", s)), np.full(400, 4)) for s in (0, 4))
    # Three standard errors; the gap is -0.15 if the bias is ignored.
    assert abs((seasonal.phi - plain.phi)[3, 0, :400].mean()) < 3 / np.sqrt(400 * 20)


@pytest.mark.parametrize("ar", [-0.3, 0.3, 0.8])
def test_seasonal_means_leave_the_fitted_dynamics_as_they_are(ar):
    panels = panels_of(draw_panels(1, 1000, 41, ar=ar), "complete")
    plain, seasonal = (
        Sieve.separate(Differences.of(panels, Terms("c", s)), np.full(1000, 5)).phi for s in (0, 4)
    )
    # What is left is below the fit's own bias of 1/T. Uncorrected, it is 3/T at the seasonal lag.
    assert_allclose(seasonal.mean(axis=-1), plain.mean(axis=-1), atol=1 / 40)


@pytest.mark.parametrize("fit", [Sieve.separate, Sieve.pooled])
def test_a_step_shared_among_its_dates_does_not_pass_for_serial_correlation(fit):
    panels = panels_of(draw_panels(1, 30, 200), "25%")
    phi = fit(Differences.of(panels, Terms("c")), np.full(30, 1)).phi
    assert abs(phi[0, 0, :30].mean()) < 3 / np.sqrt(30 * 150)
