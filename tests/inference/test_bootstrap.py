import time
import tracemalloc
from dataclasses import dataclass, field, replace

import numpy as np
import pytest

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import evaluate
from panelur.inference._runner import Runner
from panelur.inference._schemes import SCHEMES
from panelur.inference._simulation import NULLS
from tests.helpers import draw_panels, in_double, rejection_rates, wide


def test_pvalues_count_the_draws_at_least_as_extreme(q):
    model = pu.IPS(q, lags=1)
    result = model.fit("bootstrap", reps=99, rng=3)
    rng = Runner.from_options(3, None, False).generator()
    drawn = evaluate(
        case_of(model).kernel, case_of(model).sampler("bootstrap", "sieve_wild").draw(rng, 99)
    )
    assert result.pvalue == (1 + np.sum(drawn.statistics["W_tbar"] <= result.statistic)) / 100
    below = (drawn.units["statistic"] <= result.units["statistic"].to_numpy()).sum(axis=0)
    np.testing.assert_allclose(result.units["pvalue"], (1 + below) / 100)


@pytest.mark.parametrize(
    ("test", "pvalue"),
    [(pu.IPS, 0.022), (pu.ChangIV, 0.008), (pu.OConnell, 0.137), (pu.MADF, 0.322)],
)
def test_worked_pvalues_within_simulation_error(q, test, pvalue):
    result = test(q, lags=4).fit("bootstrap", reps=999)
    error = np.sqrt(pvalue * (1 - pvalue) * (1 / 999 + 1 / 1999))
    assert result.pvalue == pytest.approx(pvalue, abs=3 * error)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_same_result_for_any_n_jobs(q, scheme):
    model = pu.IPS(q)
    one, two = (model.fit("bootstrap", reps=399, scheme=scheme, n_jobs=n) for n in (1, 2))
    assert one.statistics.equals(two.statistics)
    assert one.units.equals(two.units)


def test_unit_order_and_scale_do_not_move_the_pvalue():
    frame = wide(ragged=True, factors=1, ar=0.3)
    changed = frame.iloc[:, ::-1] * np.logspace(-6, 6, 8)
    first, second = (pu.IPS(f).fit("bootstrap", reps=199) for f in (frame, changed))
    assert first.statistics["pvalue"].equals(second.statistics["pvalue"])
    with in_double():  # single precision shows in the critical values' last digits
        first, second = (pu.IPS(f).fit("bootstrap", reps=199) for f in (frame, changed))
    np.testing.assert_allclose(first.statistics, second.statistics)


@pytest.mark.parametrize("test", [pu.IPS, pu.Fisher, pu.LLC, pu.ChangIV])
def test_size_under_a_strong_factor(test):
    y = draw_panels(4000, 8, 100, factors=1, ar=0.3)
    assert 0.035 < next(iter(rejection_rates(test, y, "bootstrap").values())) < 0.065


def test_lag_search_is_not_conservative_with_many_short_units():
    # An unpooled sieve of the largest order rejects 0.3% of these panels.
    assert 0.025 < rejection_rates(pu.IPS, draw_panels(2000, 100, 25), "bootstrap")["W_tbar"] < 0.07


def test_unit_pvalues_are_uniform_under_the_null_and_small_for_a_stationary_unit():
    frame = wide(1500, 60, ar=0.3).assign(stationary=wide(t=60, roots=0.0)["u00"])
    pvalues = pu.IPS(frame, lags=1).fit("bootstrap", reps=39).units["pvalue"]
    assert pvalues["stationary"] <= 0.05
    for level in 0.05, 0.5:
        error = np.sqrt(level * (1 - level) / 1500)
        assert np.mean(pvalues <= level) == pytest.approx(level, abs=4 * error)


def test_memory_does_not_grow_with_the_draws():
    model, peaks = pu.IPS(wide(500, 20), lags=0), []
    model.fit("bootstrap", reps=19)
    for reps in 100, 1000:
        tracemalloc.start()
        model.fit("bootstrap", reps=reps)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 0.1 * 900 * 500 * 8  # a tenth of the unit statistics


@dataclass
class Interrupting:
    """A kernel that is interrupted in its third call."""

    kernel: object
    calls: list = field(default_factory=list)

    def __call__(self, panels):
        self.calls.append(None)
        if len(self.calls) == 3:
            raise KeyboardInterrupt
        return self.kernel(panels)


@pytest.mark.parametrize("method", ["bootstrap", "simulated"])
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_interrupt_stops_the_run_and_leaves_the_cache_sound(q, method, n_jobs):
    model = pu.IPS(q, lags=0)
    before, cached = model.fit(method, reps=199).pvalue, list(NULLS._entries)
    case = case_of(model)
    interrupting = Interrupting(case.kernel)
    model._case = replace(case, kernel=interrupting)
    with pytest.raises(KeyboardInterrupt):
        model.fit(method, reps=1_000_000, n_jobs=n_jobs)
    time.sleep(0.1)
    assert len(interrupting.calls) < 100  # of 7,000 chunks
    assert list(NULLS._entries) == cached
    model._case = case
    assert model.fit(method, reps=199).pvalue == before


@pytest.mark.parametrize("holes", [False, True])
def test_every_draw_is_demeaned_like_the_data(holes):
    # Each unit has its own sieve, so the draws of demeaned data do not sum to zero by themselves.
    frame = wide(4, 40, factors=1, ar=0.5)
    if holes:
        frame.iloc[10:13, 0] = np.nan
    model = pu.IPS(pu.PanelData(frame, gaps="keep"), demean=True, lags=2)
    with in_double():
        result, case = model.fit("bootstrap", reps=99, rng=3), case_of(model)
    raw = case.resampler("sieve_wild").draw(Runner.from_options(3, None, False).generator(), 99)
    demeaned, plain = (
        np.sort(evaluate(case.kernel, drawn).statistics["W_tbar"])
        for drawn in (raw.demeaned("c"), raw)
    )
    np.testing.assert_allclose(result.critical_values, demeaned[[0, 4, 9]])
    assert np.abs(result.critical_values - plain[[0, 4, 9]]).max() > 1e-3
