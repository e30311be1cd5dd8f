import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.stattools import kpss

import panelur as pu
from tests.helpers import assert_invariant, draw_panels, rejection_rates, statistics, wide

POOLED = {"heteroskedastic": False}
MOMENTS = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}


@pytest.mark.parametrize(
    ("dataset", "series", "options", "value", "pvalue"),
    [
        ("parity", "ls - ld", {}, 62.1969202435, 0),
        ("grunfeld", "inv", {"trend": "ct"}, 7.88149975333, 1.617373771e-15),
        ("produc", "log(gsp)", {}, 56.5464334821, 0),
        ("parity", "ls - ld", {"dfcor": False}, 62.8455289083, 0),
        ("produc", "log(gsp)", {"trend": "ct", "dfcor": False}, 23.5587520415, 5.105599771e-123),
        ("parity", "ls - ld", {"trend": "ct", **POOLED}, 68.1199075349, 0),
        ("grunfeld", "inv", POOLED, 22.2703265597, 3.583850621e-110),
        ("grunfeld", "inv", {"dfcor": False, **POOLED}, 23.6285297421, 9.81258812e-124),
    ],
)
def test_values_of_plm(request, dataset, series, options, value, pvalue):
    """From purtest(test="hadri") in plm 2.6-2, with its Hcons and dfcor set to match."""
    frame = request.getfixturevalue(dataset)
    entity, time = frame.columns[:2]
    model = pu.Hadri.from_formula(f"{series} ~ 1", frame, entity=entity, time=time, **options)
    result = model.fit()
    assert result.statistic == pytest.approx(value, abs=5e-11)
    assert result.pvalue == pytest.approx(pvalue, rel=5e-10, abs=0)


def unit_kpss(series, trend, lags):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its p-value table is short
        return kpss(series.dropna(), trend, lags)[0]


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("bandwidth", [0, 3])
def test_unbalanced_units_enter_with_their_own_length(trend, bandwidth):
    frame = wide(ragged=True, roots=0.5)
    result = pu.Hadri(frame, trend=trend, bandwidth=bandwidth, dfcor=False).fit()
    expected = frame.apply(unit_kpss, args=(trend, bandwidth))
    np.testing.assert_allclose(result.units["statistic"], expected)
    mean, variance = MOMENTS[trend]
    assert result.statistic == pytest.approx((expected.mean() - mean) * np.sqrt(8 / variance))


def test_common_variance_with_a_kernel():
    frame = wide(roots=0.5) * np.arange(1, 9)
    e = (frame - frame.mean()).to_numpy()
    long_run = np.sum(e * e) + np.sum(e[1:] * e[:-1])  # the one Bartlett weight is a half
    lm = np.sum(e.cumsum(axis=0) ** 2) / (len(e) * long_run)
    found = statistics(pu.Hadri, frame, heteroskedastic=False, bandwidth=1)["z"]
    assert found == pytest.approx((lm - 1 / 6) * np.sqrt(8 * 45))


@pytest.mark.parametrize("kernel", ["bartlett", "parzen", "qs"])
@pytest.mark.parametrize("rule", ["auto", "andrews"])
def test_automatic_bandwidths_are_reported_and_used(q, kernel, rule):
    units = pu.Hadri(q, bandwidth=rule, kernel=kernel).fit().units
    fixed = pu.Hadri(q, bandwidth=int(units["bandwidth"].iloc[0]), kernel=kernel).fit().units
    assert units["bandwidth"].min() > 0
    assert units["statistic"].iloc[0] == pytest.approx(fixed["statistic"].iloc[0])


@given(st.sampled_from(["order", "scales", "intercepts", "trends"]), st.integers(0, 99))
def test_invariance(change, seed):
    frame = wide(seed=seed, ragged=True, roots=0.5)
    assert_invariant(pu.Hadri, frame, change, seed, trend="ct", bandwidth="auto")


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("shape", [(20, 30), (100, 25)])
def test_simulated_size_on_white_noise(shape, trend):
    y = draw_panels(3000, *shape, roots=0.0)
    assert 0.035 < rejection_rates(pu.Hadri, y, "simulated", trend=trend)["z"] < 0.065


def test_notes_name_each_violation_and_only_those():
    def notes(frame, method=None, **options):
        return " ".join(pu.Hadri(frame, **options).fit(method, reps=199).notes)

    noise = wide(20, 100, roots=0.0)
    assert notes(noise) == ""
    assert "serially correlated" in notes(wide(20, 100, roots=0.5))
    assert "mean root 0.1" in notes(wide(100, 100, roots=0.11))
    assert "first-order" in notes(wide(20, 100, roots=0.5), "simulated")
    assert "independen" in notes(wide(20, 100, roots=0.0, factors=1))
    assert "independen" not in notes(wide(20, 100, roots=0.0, factors=1), "simulated")
    assert "long-run variance is biased" in notes(noise, bandwidth=4)
    assert "heteroskedastic=True" in notes(noise * np.arange(1, 21) ** 2, heteroskedastic=False)


def test_unit_pvalues_agree_with_the_published_critical_values():
    units = pu.Hadri(wide(400, 100, roots=0.2)).fit().units
    for level, point in (0.10, 0.347), (0.05, 0.463), (0.01, 0.739):  # Kwiatkowski et al. (1992)
        clear = units[(units["statistic"] - point).abs() > 0.005]
        assert (clear["pvalue"] < level).equals(clear["statistic"] > point)
        assert (clear["pvalue"] < level).any()


@pytest.mark.parametrize(
    "option", [{"bandwidth": -1}, {"bandwidth": "nw"}, {"kernel": "flat"}, {"dfcor": 1}]
)
def test_bad_options(q, option):
    with pytest.raises(pu.PanelError, match=next(iter(option))):
        pu.Hadri(q, **option)


def test_a_kernel_is_idle_with_no_bandwidth_at_all():
    with pytest.warns(pu.PanelWarning, match="kernel= is ignored"):
        pu.Hadri(wide(4, 30), bandwidth=None, kernel="qs")
