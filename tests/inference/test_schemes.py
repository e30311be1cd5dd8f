import numpy as np
import pytest

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import Panels, evaluate
from panelur.inference._schemes import SCHEMES, resampler
from panelur.numerics._spans import Spans
from tests.helpers import draw_panels, wide


class GivenSigns:
    """Stands in for a generator, to give the wild bootstrap chosen signs."""

    def __init__(self, positive):
        self.positive = positive

    def integers(self, high, size):
        return np.broadcast_to(self.positive, size).astype(int)


def sampler_of(model, scheme="sieve_wild"):
    return case_of(model).sampler("bootstrap", scheme)


def balanced(y, x=None):
    return Panels(y, Spans.full(*y.shape[1:]), x)


@pytest.mark.parametrize(
    ("trend", "lags", "unchanged", "flipped"),
    [
        ("c", 0, -1.782310, -1.037198),
        ("c", 4, -2.294022, -1.200581),
        ("ct", 4, -2.619343, -2.526905),
    ],
)
def test_worked_values(q, trend, lags, unchanged, flipped):
    model, dates = pu.IPS(q, trend=trend, lags=lags), np.arange(2, 105)
    for positive, expected in (dates > 0, unchanged), (dates % 3 != 0, flipped):
        drawn = sampler_of(model).draw(GivenSigns(positive), 1)
        t_bar = evaluate(case_of(model).kernel, drawn).statistics["t_bar"][0]
        assert t_bar == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("pooled", [False, True])
def test_positive_signs_give_back_an_unbalanced_panel(pooled):
    panels = pu.Fisher(wide(ragged=True, ar=0.4, factors=1) + 5, trend="n")._case.panels
    sampler = resampler("sieve_wild", panels, "n", np.arange(8) % 4, pooled)
    np.testing.assert_allclose(sampler.draw(GivenSigns(True), 1).y, panels.y)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_units_move_only_within_their_spans(scheme):
    model = pu.IPS(wide(t=80, ragged=True, ar=0.4))
    y = sampler_of(model, scheme).draw(np.random.default_rng(0), 3).y
    assert ((np.diff(y) != 0) == case_of(model).panels.spans.mask(1)[:, 1:]).all()


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("pooled", [False, True])
def test_draws_keep_the_dependence_with_extra_variables_too(scheme, pooled):
    series = draw_panels(1, 5, 400, factors=1, ar=0.5)
    sampler = resampler(scheme, balanced(series[:, :3], series[:, 3:]), "c", np.full(3, 2), pooled)
    drawn = sampler.draw(np.random.default_rng(0), 50)
    steps = np.hstack(np.diff(np.concatenate([drawn.y, drawn.x], axis=1)))
    np.testing.assert_allclose(np.corrcoef(steps), np.corrcoef(np.diff(series[0])), atol=0.04)
    assert np.sum(steps[:, 1:] * steps[:, :-1]) / np.sum(steps**2) == pytest.approx(0.45, abs=0.13)


@pytest.mark.parametrize(("scheme", "ratio"), [("sieve_wild", 9), ("ar_wild", 9), ("sieve", 1)])
def test_only_wild_schemes_keep_a_variance_break(scheme, ratio):
    steps = np.random.default_rng(0).standard_normal((1, 20, 201)) * np.repeat([3, 1], [101, 100])
    sampler = resampler(scheme, balanced(steps.cumsum(axis=-1)), "c", np.ones(20, int))
    drawn = np.diff(sampler.draw(np.random.default_rng(1), 100).y)
    assert drawn[..., :100].var() / drawn[..., 100:].var() == pytest.approx(ratio, rel=0.2)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("pooled", [False, True])
def test_a_batch_draws_for_each_panel_what_it_would_alone(scheme, pooled):
    y, orders = draw_panels(3, 4, 40, ar=0.5), np.arange(4)

    def draw(panels):
        return resampler(scheme, balanced(panels), "ct", orders, pooled).draw(
            np.random.default_rng(0), 3
        )

    np.testing.assert_allclose(draw(y).y[1], draw(y[1:2]).y[1], atol=1e-12)


def test_sieve_needs_complete_dates():
    frame = wide(t=60)
    frame.iloc[:28, 0] = frame.iloc[32:, 1] = np.nan
    with pytest.raises(pu.PanelError, match="Use scheme='sieve_wild'"):
        pu.IPS(frame).fit("bootstrap", scheme="sieve")


@pytest.mark.parametrize("ragged", [False, True])
def test_pooled_sieve_keeps_the_long_run_correlation_of_a_persistent_factor(ragged):
    factor = draw_panels(1, 1, 1500, seed=1, ar=0.6)
    y = draw_panels(1, 12, 1500) + factor
    spans = Spans(np.arange(12) // 6 * 600 * ragged, np.full(12, 1500), 1500)

    def correlation(pooled):
        sampler = resampler(
            "sieve_wild", Panels(spans.hold_flat(y), spans), "c", np.full(12, 1), pooled
        )
        drawn = sampler.draw(np.random.default_rng(0), 30).y[..., 600::100]
        return np.corrcoef(np.hstack(np.diff(drawn)))[np.triu_indices(12, 1)].mean()

    long_run = 1 / (1 - 0.6) ** 2
    assert correlation(True) == pytest.approx(long_run / (long_run + 1), abs=0.05)
    assert correlation(False) < 0.7


@pytest.mark.parametrize("n", [1, 2, 8])
def test_pooled_sieve_takes_few_or_identical_units(n):
    y = draw_panels(1, 1, 40).repeat(n, axis=1)
    sampler = resampler("sieve_wild", balanced(y), "c", np.full(n, 2), True)
    assert np.isfinite(sampler.draw(np.random.default_rng(0), 2).y).all()


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("pooled", [False, True])
def test_the_matrix_of_effects_gives_the_draws_of_the_recursion(trend, pooled, monkeypatch):
    spans = Spans(np.array([0, 0, 9, 4, 0]), np.array([40, 33, 40, 38, 40]), 40)
    y = spans.hold_flat(draw_panels(1, 5, 40, factors=1, ar=0.4))
    panels = Panels(y, spans, draw_panels(1, 1, 40, seed=1))

    def draw():
        sampler = resampler("sieve_wild", panels, trend, np.full(5, 2), pooled)
        return sampler._effects, sampler.draw(np.random.default_rng(0), 7)

    effects, fast = draw()
    monkeypatch.setattr("panelur.inference._schemes._LINEAR_ENTRIES", 0)
    none, plain = draw()
    assert effects is not None and none is None
    np.testing.assert_allclose(fast.y, plain.y, atol=1e-10)
    np.testing.assert_allclose(fast.x, plain.x, atol=1e-10)
