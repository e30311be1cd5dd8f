import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import panelur as pu
from panelur.core._model import case_of
from tests.helpers import assert_invariant, draw_panels, statistics, wide

HLM = pu.HarrisLeybourneMcCabe


@pytest.mark.parametrize(("trend", "value"), [("c", -0.317397), ("ct", -0.809196)])
def test_worked_values(q, trend, value):
    result = HLM(q, trend=trend).fit()
    assert result.statistic == pytest.approx(value, abs=5e-7)
    assert (result.diagnostics["k"], result.diagnostics["bandwidth"]) == (18, 13)


def test_against_plain_matrices():
    y, k, bandwidth = wide(roots=0.5, factors=1).to_numpy(), 7, 4
    t = np.arange(len(y))
    weights = np.maximum(1 - np.abs(t[:, None] - t) / (bandwidth + 1), 0)
    d = np.column_stack([t**0, t])
    z = y - d @ np.linalg.lstsq(d, y)[0]
    z /= z.std(axis=0)
    a = (z[k:] * z[:-k]).sum(axis=1)
    bias = np.trace(np.linalg.solve(d.T @ d, d.T @ (weights * (z @ z.T)) @ d))
    expected = (a.sum() + bias) / np.sqrt(a @ weights[k:, k:] @ a)
    assert statistics(HLM, y, trend="ct", k=k, bandwidth=bandwidth)["S"] == pytest.approx(expected)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_corrected_statistic_is_nearly_standard_normal(trend):
    y = draw_panels(600, 10, 300, roots=0.4, factors=2)
    model = HLM(y[0].T, trend=trend)
    s = case_of(model).on(y).output.statistics["S"]
    assert abs(s.mean()) < 0.15
    assert s.std() == pytest.approx(1, abs=0.12)


@given(st.sampled_from(["order", "scales", "intercepts", "trends"]), st.integers(0, 99))
def test_invariance(change, seed):
    assert_invariant(HLM, wide(seed=seed, roots=0.5), change, seed, trend="ct", bandwidth="auto")


def test_lag_must_fit_the_sample():
    with pytest.raises(pu.PanelError, match="k=48 needs at least 52 periods, and the panel has 50"):
        HLM(wide(), k=48)
    with pytest.raises(pu.PanelError, match="k must be"):
        HLM(wide(), k=0)
    assert np.isfinite(HLM(wide(t=10)).fit().statistic)


def test_low_power_is_noted():
    assert any("says little" in note for note in HLM(wide(), trend="ct").fit().notes)
