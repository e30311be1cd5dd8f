"""What all the tests that remove estimated factors have in common."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import panelur as pu
from panelur.core._model import case_of
from tests.helpers import assert_invariant, draw_panels, statistics, wide

LIMIT = {"unit_pvalues": "limit"}  # saves simulating unit laws where they do not matter
TESTS = {
    "PANIC": (pu.PANIC, LIMIT),
    "MoonPerron": (pu.MoonPerron, {}),
    "PlobergerPhillips": (pu.PlobergerPhillips, {"trend": "ct"}),
    "CPO": (pu.CPO, {}),
    "Westerlund": (pu.Westerlund, {}),
    "Westerlund-paper": (pu.Westerlund, {"variant": "paper"}),
    "PooledDF": (pu.PooledDF, {}),
    "PooledDF-MP": (pu.PooledDF, {"defactor": "moon_perron"}),
    "PooledDF-BN": (pu.PooledDF, {"defactor": "bai_ng"}),
    "PhillipsSul": (pu.PhillipsSul, LIMIT),
    "Choi": (pu.Choi, LIMIT),
}
COMPONENTS = ["PANIC", "MoonPerron", "PlobergerPhillips", "CPO"]
each_test = pytest.mark.parametrize("name", TESTS)
seeds = st.integers(0, 10**6)


def build(name, data, **options):
    test, own = TESTS[name]
    return test(data, **own | options)


@each_test
@settings(max_examples=10)
@given(seed=seeds, change=st.sampled_from(["order", "common scale", "intercepts", "trends"]))
def test_invariances(name, seed, change):
    test, options = TESTS[name]
    if name == "MoonPerron" and change in ("intercepts", "trends"):
        change, options = "intercepts", {"subtract_first": True}
    if change == "trends":
        options = options | {"trend": "ct"}
    assert_invariant(test, wide(seed=seed, factors=1), change, seed, **options)


@pytest.mark.parametrize("name", [*COMPONENTS, "Westerlund", "PhillipsSul"])
@settings(max_examples=5)
@given(seed=seeds)
def test_units_of_measurement_need_not_matter(name, seed):
    test, options = TESTS[name]
    options = options | ({"standardize": True} if name in COMPONENTS else {})
    assert_invariant(test, wide(seed=seed, factors=1), "scales", seed, **options)


@each_test
@pytest.mark.parametrize("shape", [(10, 60), (45, 20)])
def test_a_batch_gives_what_its_panels_give(name, shape):
    # Factors and lags differ between the panels.
    y = np.concatenate([draw_panels(1, *shape, r, factors=r, ar=0.2 * r) for r in range(4)])
    test, options = TESTS[name]
    if test in (pu.PANIC, pu.Westerlund, pu.PhillipsSul, pu.Choi):
        options = options | {"lags": "bic"}
    model = test(y[0].T, **options)
    batch = case_of(model).on(y).output.statistics
    for r, panel in enumerate(y):
        alone = statistics(test, panel.T, **options)
        assert_allclose([batch[key][r] for key in alone], list(alone.values()), rtol=1e-7)


@each_test
@pytest.mark.parametrize("method", ["asymptotic", "simulated", "bootstrap"])
def test_every_method_gives_a_full_result_whatever_the_order_of_units(name, method):
    frame = wide(factors=1)
    res = build(name, frame, demean=method == "simulated").fit(method, reps=99)
    assert np.isfinite(res.statistics).all(axis=None)
    assert list(res.units.index) == list(frame)
    assert str(pickle.loads(pickle.dumps(res))) == str(res)
    other = build(name, frame.iloc[:, ::-1], demean=method == "simulated").fit(method, reps=99)
    assert_allclose(other.statistics, res.statistics, rtol=1e-5)


@each_test
def test_bad_panels_are_refused_with_a_remedy(name):
    frame = wide(factors=1)
    if name not in ("PANIC", "MoonPerron"):
        with pytest.raises(pu.PanelError, match=r"balanced panel.*balance\(\)"):
            build(name, wide(ragged=True))
    with pytest.raises(pu.PanelError, match=r"identical.*Remove one"):
        build(name, frame.assign(twin=2 * frame["u01"] + 1))
    with pytest.raises(pu.PanelError, match=r"rank deficient.*Remove units"):
        build(name, frame.assign(total=frame["u01"] + frame["u02"]))
    with pytest.raises(pu.PanelError, match="constant: 'flat'"):
        build(name, frame.assign(flat=1.0))
    with pytest.warns(pu.PanelWarning, match="flat"):
        dropped = build(name, frame.assign(flat=1.0), unusable="drop")
    assert dropped.fit().statistic == pytest.approx(build(name, frame).fit().statistic)


@each_test
def test_extreme_magnitudes(name):
    frame = wide(factors=1)
    expected = build(name, frame).fit().statistic
    for scale in (1e140, 1e-140):
        assert build(name, frame * scale).fit().statistic == pytest.approx(expected)
    for scale in (1e200, 1e-200):
        with pytest.raises(pu.PanelError, match="Rescale"):
            build(name, frame * scale)


@each_test
def test_data_demeaned_beforehand_are_taken_once_that_is_declared(name):
    frame = wide(factors=2)
    demeaned = frame.sub(frame.mean(axis=1), axis=0)
    expected = build(name, frame, demean=True).fit().statistic
    assert build(name, demeaned, demean=True).fit().statistic == pytest.approx(expected)
    if name != "Choi":
        with pytest.raises(pu.PanelError, match="pass demean=True"):
            build(name, demeaned)


@each_test
def test_tiny_panels_give_a_result_or_a_panel_error(name):
    results = 0
    for n in (1, 2, 3, 4, 30):
        for t in (2, 6, 7, 9):
            for demean in (False, True):
                try:
                    res = build(name, wide(n, t), demean=demean).fit()
                except pu.PanelError:
                    continue
                assert np.isfinite(res.statistics).all(axis=None)
                assert "nan" not in str(res)
                results += 1
    assert results >= 5


@pytest.mark.parametrize(
    ("name", "trend", "remedy"),
    [
        ("PANIC", "n", "Use trend='c'"),
        ("CPO", "n", "Use trend='c'"),
        ("Choi", "n", "Use trend='c'"),
        ("MoonPerron", "ct", "Use PANIC"),
        ("PlobergerPhillips", "c", "Pass trend='ct'"),
    ],
)
def test_unsupported_trends(name, trend, remedy):
    with pytest.raises(pu.PanelError, match=remedy):
        build(name, wide(), trend=trend)


@pytest.mark.parametrize("name", COMPONENTS)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_factors": 8}, "too many factors.*n_factors=6 or fewer"),
        ({"n_factors": 6, "demean": True}, "n_factors=5 or fewer"),
        ({"max_factors": 20}, "max_factors=6 or fewer"),
        ({"n_factors": 3, "max_factors": 2}, "exceeds max_factors"),
        ({"n_factors": "ic4"}, "Did you mean"),
        ({"n_factors": -1}, "at least 0"),
        ({"n_factors": 1.5}, "integer"),
        ({"standardize": "yes"}, "True or False"),
    ],
)
def test_bad_factor_options(name, options, message):
    with pytest.raises(pu.PanelError, match=message):
        build(name, wide(), **options)


@pytest.mark.parametrize("name", COMPONENTS)
def test_scales_that_defeat_principal_components(name):
    frame = wide(factors=1)
    with pytest.raises(pu.PanelError, match=r"'u03'.*standardize=True"):
        build(name, frame.assign(u03=1e9 * frame["u03"]))


def notes(name, data, method=None, **options):
    return " ".join(build(name, data, **options).fit(method, reps=199).notes)


@pytest.mark.parametrize("name", ["PANIC", "CPO", "Westerlund", "PhillipsSul"])
def test_a_panel_that_fits_the_model_gets_no_note(name):
    assert notes(name, wide(20, 120, factors=1)) == ""


def test_the_normal_limit_of_pp_is_doubted_even_in_such_a_panel():
    frame = wide(20, 120, factors=1)  # where it rejects 2% to 3% of the time
    assert "far more periods" in notes("PlobergerPhillips", frame)
    assert notes("PlobergerPhillips", frame, "simulated") == ""


@pytest.mark.parametrize("name", COMPONENTS)
def test_notes_on_principal_components(name, q):
    assert "stopped at its maximum of 6" in notes(name, q)
    assert "maximum" not in notes(name, q, n_factors="er")
    assert "Remove more factors" in notes(name, wide(20, 100, factors=3), n_factors=1)
    assert "more periods than units" in notes(name, wide(60, 25, factors=1))
    assert "more periods than units" not in notes(name, wide(60, 25, factors=1), "simulated")
    loud = q.assign(AUS=30 * q["AUS"])
    assert "standardize=True" in notes(name, loud)
    assert "standardize=True" not in notes(name, loud, standardize=True)


@pytest.mark.parametrize("name", ["Westerlund", "PhillipsSul", "PooledDF-MP", "PooledDF-BN"])
def test_note_on_a_second_factor(name):
    assert "more than one factor" in notes(name, wide(20, 100, factors=3))


def test_notes_of_single_tests():
    frame = wide(20, 100)
    assert "subtract_first=True" in notes("MoonPerron", frame)
    assert "level" not in notes("MoonPerron", frame, subtract_first=True)
    stationary_factor = frame.add(3 * wide(1, 100, 1, roots=0.0)["u00"], axis=0)
    assert "revert" in notes("MoonPerron", stationary_factor)
    assert "revert" not in notes("MoonPerron", frame)
    assert "missed" not in notes("Westerlund", wide(20, 100, factors=1), lags="bic")
    assert "serial=True" in notes("CPO", wide(20, 100, ar=0.5), serial=False)
    assert "variant='invariant'" in notes("Westerlund-paper", frame)
    assert "independent units" in notes("PooledDF", wide(20, 100, factors=1))
    assert "variances differ" in notes("PooledDF", frame * np.arange(1, 21))
    assert "missed" in notes("Westerlund", wide(20, 100, factors=1, ar=-0.25), lags="bic")
    assert "finite_sample" in notes("Choi", frame)
    assert "equal loadings" in notes("Choi", wide(20, 100, factors=2))
    assert "most volatile" in notes("Choi", frame.assign(u00=10 * frame["u00"]))
    time_effect = frame.add(wide(1, 100, 1)["u00"] * 5, axis=0)
    assert notes("Choi", time_effect, unit_pvalues="finite_sample", lags=0) == ""


@each_test
def test_the_callers_data_are_not_changed(name):
    frame = wide(factors=1)
    model = build(name, frame)
    before = case_of(model).panels.y.copy()
    str(model.fit("bootstrap", reps=19))
    pd.testing.assert_frame_equal(frame, wide(factors=1))
    np.testing.assert_array_equal(case_of(model).panels.y, before)


@each_test
def test_a_unit_that_never_moves_with_the_others_leaks_no_warning(name):
    # Its loading is exactly zero. The suite turns a RuntimeWarning into an error.
    steps = np.diff(wide(6, 41, factors=1), axis=0)
    steps[:20, 0] = steps[20:, 1:] = 0
    options = {"trend": "n", "lags": 0} if name.startswith(("Westerlund", "Phillips")) else {}
    options |= {"n_factors": 1} if name in COMPONENTS else {}
    res = build(name, steps.cumsum(axis=0), **options).fit()
    assert 0 <= res.diagnostics.get("factor_variance_share", 0) <= 1
    assert "nan" not in str(res)
