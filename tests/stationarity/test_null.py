import numpy as np
import pytest

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import evaluate
from panelur.inference._samplers import GaussianNull
from panelur.numerics._detrend import ols_detrend
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from panelur.stationarity._null import StationaryNull
from tests.helpers import draw_panels, wide

TESTS = [pu.Hadri, pu.HadriKurozumi, pu.HarrisLeybourneMcCabe]


@pytest.mark.parametrize("test", TESTS)
def test_hypotheses_are_reversed_and_the_unit_root_bootstrap_is_refused(test):
    model = test(wide(10, 200))
    result = model.fit()
    assert result.reject()
    assert result.null_hypothesis == "Every unit is stationary"
    assert any("does not prove a unit root" in note for note in result.notes)
    if test is not pu.HadriKurozumi:  # which has a bootstrap of its own
        with pytest.raises(pu.PanelError, match="impose a unit root"):
            model.fit("bootstrap")
    with pytest.raises(pu.PanelError, match="trend='n'"):
        test(wide(), trend="n")


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("root", "share"), [(0, 0), (0.5, 0), (-0.4, 0.3), (0.7, 0.6)])
def test_fit_recovers_what_was_drawn(trend, root, share):
    spans = Spans(np.arange(20) % 3 * 15, np.full(20, 100), 100)
    noise = GaussianNull(spans, stationary=True)
    truth = StationaryNull(noise, np.array([root]), np.array([share]), True)
    e = ols_detrend(truth.draw(np.random.default_rng(0), 200).y, trend, spans)
    fitted = StationaryNull.fit(e, e, noise, Terms(trend), False)
    assert fitted.root.mean() == pytest.approx(root, abs=0.015)
    assert fitted.share.mean() == pytest.approx(share, abs=0.025)


@pytest.mark.parametrize("demean", [False, True])
def test_white_noise_nearly_always_gets_the_one_cached_null(demean):
    y = draw_panels(500, 6, 60, roots=0.0)
    model = pu.Hadri(y[0].T, demean=demean)
    null = case_of(model).on(y).fit_null()
    assert np.mean((null.root == 0) & (null.share == 0)) > 0.95


@pytest.mark.parametrize("test", TESTS)
def test_size_with_serial_correlation_and_a_factor(test):
    y, rng = draw_panels(1000, 8, 50, roots=0.5, factors=1), np.random.default_rng(1)
    model = test(y[0].T)
    batch = case_of(model).on(y)
    sampler = batch.sampler("simulated")

    def headline(panels):
        return next(iter(evaluate(case_of(model).kernel, panels).statistics.values()))

    largest = np.max([headline(sampler.draw(rng, len(y))) for _ in range(19)], axis=0)
    assert np.mean(headline(batch.panels) > largest) == pytest.approx(0.05, abs=0.021)


def test_a_few_unit_roots_are_not_taken_for_mild_persistence():
    frame = wide(20, 100, roots=0.0)
    frame.iloc[:, :3] = wide(3, 100, seed=1)
    assert pu.Hadri(frame).fit("simulated", reps=199).pvalue == 1 / 200


def test_unit_order_does_not_move_the_pvalue():
    frame = wide(ragged=True, roots=0.5, factors=1)
    first, second = (pu.Hadri(f).fit("simulated", reps=299) for f in (frame, frame.iloc[:, ::-1]))
    assert first.diagnostics["null_root"] > 0.3
    assert first.pvalue == second.pvalue
