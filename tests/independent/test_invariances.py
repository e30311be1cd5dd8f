import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import panelur as pu
from tests.helpers import assert_invariant, statistics, wide

# The test, its options, whether it takes unbalanced panels, and whether units may be rescaled.
CASES = [
    (pu.LLC, {}, True, True),
    (pu.LLC, {"bandwidth": "auto", "kernel": "qs"}, True, True),
    (pu.HarrisTzavalis, {}, False, False),
    (pu.Breitung, {"lags": "aic"}, False, True),
    (pu.Breitung, {"lags": 1, "robust": True}, False, False),
    (pu.IPS, {"lags": "maic"}, True, True),
    (pu.IPS, {"demean": True}, True, False),
    (pu.Fisher, {"lags": "t-stat"}, True, True),
    (pu.Fisher, {"unit_test": "pp", "bandwidth": "andrews", "kernel": "parzen"}, True, True),
    (pu.Fisher, {"unit_test": "dfgls", "lags": 1}, True, True),
    (pu.Fisher, {"unit_test": "max", "lags": 1}, True, True),
    (pu.Simes, {}, True, True),
    (pu.PesaranCD, {}, True, True),
    (pu.PesaranCD, {"on": "levels"}, True, True),
    (pu.PesaranCD, {"on": "differences"}, True, True),
]


@pytest.mark.parametrize(("test", "options", "unbalanced", "scale_free"), CASES)
@given(
    change=st.sampled_from(["order", "scales", "intercepts", "trends"]),
    seed=st.integers(0, 999),
    ragged=st.booleans(),
)
def test_invariances(test, options, unbalanced, scale_free, change, seed, ragged):
    frame = wide(seed=seed, ragged=ragged and unbalanced, ar=0.3)
    change = "common scale" if change == "scales" and not scale_free else change
    trend = "ct" if change == "trends" or seed % 2 else "c"
    assert_invariant(test, frame, change, seed, trend=trend, **options)


@given(seed=st.integers(0, 999))
def test_the_order_of_rows_does_not_matter(seed):
    frame = wide(seed=seed, ragged=True)
    rows = frame.stack().dropna().sample(frac=1, random_state=seed)
    rows.index = rows.index.swaplevel()
    assert statistics(pu.LLC, rows) == statistics(pu.LLC, frame)


@given(seed=st.integers(0, 999), ragged=st.booleans(), trend=st.sampled_from(["c", "ct"]))
def test_demeaning_removes_time_effects(seed, ragged, trend):
    frame = wide(seed=seed, ragged=ragged)
    shifted = frame.add(np.random.default_rng(seed).normal(0, 50, len(frame)), axis=0)
    before, after = (
        statistics(pu.IPS, data, demean=True, trend=trend) for data in (frame, shifted)
    )
    assert after == pytest.approx(before)
