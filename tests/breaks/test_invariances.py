"""What must not move the statistics, or the seeded p-values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import panelur as pu
from panelur.breaks import FourierKPSS, KaraviasTzavalis, LeeStrazicich, PanelKPSS, PanelLM
from tests.helpers import statistics, transformed, wide

seeds = st.integers(0, 10_000)
ALWAYS = ["order", "common scale", "intercepts"]
CASES = [
    (PanelLM, {}, ["scales", "trends"]),
    (PanelLM, {"model": "trend", "common": True, "demean": True}, ["trends"]),
    (LeeStrazicich, {"unit": "u01", "model": "trend", "lags": 1}, ["scales", "trends"]),
    (KaraviasTzavalis, {}, []),
    (KaraviasTzavalis, {"trend": "ct", "n_breaks": 2}, ["trends"]),
    (PanelKPSS, {"n_breaks": "lwz"}, []),
    (PanelKPSS, {"trend": "ct", "demean": True}, ["trends"]),
    (FourierKPSS, {"trend": "ct", "k": 2}, ["trends"]),
]
each_case = pytest.mark.parametrize(("test", "options", "further"), CASES)


def assert_same(before, after):
    np.testing.assert_allclose(list(after.values()), list(before.values()), rtol=1e-6, atol=1e-6)


def broken(seed, **design):
    frame = wide(5, 40, seed, factors=1, ar=0.3, **design)
    frame.iloc[17:] += [20, -15, 0, 30, 0]
    return frame


@each_case
@settings(max_examples=5)
@given(seed=seeds, data=st.data())
def test_units_of_measurement(test, options, further, seed, data):
    frame, change = broken(seed), data.draw(st.sampled_from(ALWAYS + further))
    changed = transformed(frame, change, seed)
    assert_same(statistics(test, frame, **options), statistics(test, changed, **options))


@each_case
def test_the_order_of_the_units_moves_no_pvalue(test, options, further):
    frame = broken(0, roots=0.8)
    before, after = (test(f, **options).fit(reps=39) for f in (frame, frame.iloc[:, ::-1]))
    np.testing.assert_allclose(after.statistics, before.statistics, rtol=1e-7)


@settings(max_examples=4)
@given(seed=seeds, date=st.integers(6, 34), model=st.sampled_from(["level", "trend"]))
def test_breaks_at_known_dates(seed, date, model):
    frame, rng, t = wide(4, 40, seed, ar=0.4), np.random.default_rng(seed), np.arange(40)
    moved = frame + np.outer(t > date, rng.normal(0, 50, 4))
    if model == "trend":
        moved += np.outer(np.maximum(t - date, 0), rng.normal(0, 5, 4))
    trend = "c" if model == "level" else "ct"
    for test, options in ((PanelLM, {"model": model}), (PanelKPSS, {"trend": trend})):
        before, after = (test(f, dates=date, **options).fit(reps=19) for f in (frame, moved))
        np.testing.assert_allclose(after.statistics, before.statistics, rtol=1e-6, atol=1e-6)


@settings(max_examples=5)
@given(seed=seeds, k=st.integers(1, 5))
def test_a_fourier_curve(seed, k):
    frame, rng = wide(4, 40, seed, roots=0.3), np.random.default_rng(seed)
    angle = 2 * np.pi * k * np.arange(40)[:, None] / 40 + rng.uniform(0, 6, 4)
    moved = frame + rng.normal(0, 9, 4) * np.sin(angle)
    assert_same(statistics(FourierKPSS, frame, k=k), statistics(FourierKPSS, moved, k=k))


@each_case
def test_seasonal_means(test, options, further):
    frame = broken(1).set_axis(pd.period_range("2000Q1", periods=40, freq="Q"))
    moved = frame + np.tile(np.random.default_rng(0).normal(0, 20, (4, 5)), (10, 1))
    panels = (pu.PanelData.from_formula("y ~ 1 + seasons()", f) for f in (frame, moved))
    before, after = (test(panel, **options).fit(reps=19) for panel in panels)
    np.testing.assert_allclose(after.statistics, before.statistics, rtol=1e-6)
