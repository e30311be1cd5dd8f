"""PANIC, PANICCA and MoonPerron on unbalanced panels and on panels with holes."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import panelur as pu
from panelur.core._model import case_of
from panelur.numerics._prewhitened import prewhitened_variances
from tests.helpers import plain_adf, statistics, transformed, wide
from tests.patterns import pattern, worked_pattern

LIMIT = {"unit_pvalues": "limit"}
OPTIONS = {
    pu.PANIC: LIMIT | {"max_factors": 2},
    pu.PANICCA: LIMIT,
    pu.MoonPerron: {"max_factors": 2},
}


def kept(frame, **options):
    return pu.PanelData(frame, gaps="keep", **options)


def incomplete(name, n=12, t=50, seed=0, **design):
    return wide(n, t, seed, **({"factors": 1} | design)).where(pattern(name, n, t).T)


def codes(results):
    return [note.code for note in results.notes]


@pytest.fixture
def deleted(q):
    return q.where(worked_pattern().T)


@pytest.mark.parametrize(
    ("test", "options", "expected"),
    [
        (pu.PANIC, {"n_factors": 2}, [1.035878, -1.804698, -1.238919, -1.241215]),
        (pu.PANIC, {"n_factors": 2, "trend": "ct"}, [2.166969, -5.205313, -3.287695, -1.916612]),
        (pu.PANICCA, {}, [1.911470, -1.552797, -1.054248, -1.401826]),
    ],
)
def test_worked_values(deleted, test, options, expected):
    found = statistics(test, kept(deleted), lags=2, **LIMIT, **options)
    assert_allclose([found[name] for name in ("Pe", "Pa", "Pb", "PMSB")], expected, atol=5e-7)


def test_worked_values_of_a_search_and_of_moon_perron(deleted):
    assert round(statistics(pu.PANIC, kept(deleted), lags=2, **LIMIT)["Pe"], 2) == 2.52
    tb = statistics(pu.MoonPerron, kept(deleted), n_factors=2)["tb"]
    assert tb == pytest.approx(-4.165706, abs=5e-7)


def test_long_run_variances_use_each_series_own_length():
    u, lengths = np.diff(wide(3, 41, ar=0.4).to_numpy().T), np.array([40, 25, 9])
    together = prewhitened_variances(u * (np.arange(40) < lengths[:, None]), lengths)
    alone = [prewhitened_variances(row[:n]) for row, n in zip(u, lengths, strict=True)]
    assert_allclose(together.long_run, [v.long_run for v in alone])
    assert_allclose(together.short_run, [v.short_run for v in alone])


@pytest.mark.parametrize("name", ["ragged", "25%"])
def test_moon_perron_without_factors_is_a_pooled_regression_on_each_units_own_steps(name):
    frame = incomplete(name, 6, 40, ar=0.3) + 3
    units = [series.dropna() for _, series in frame.items()]
    parts = [(np.diff(y), y.to_numpy()[:-1], np.diff(y.index)) for y in units]
    change, level, d = np.hstack(parts)
    slope = change @ level / (d @ level**2)
    v = [prewhitened_variances(dy - slope * dates * lagged) for dy, lagged, dates in parts]
    m, omega2 = np.array([len(y) - 1 for y in units]), np.array([unit.long_run for unit in v])
    h = change @ level - m @ [unit.one_sided for unit in v]
    tb = h * np.sqrt(m**2 @ omega2 / (level @ level * (m**2 @ omega2**2)))
    assert statistics(pu.MoonPerron, kept(frame), n_factors=0)["tb"] == pytest.approx(tb)


@pytest.mark.parametrize("test", OPTIONS)
def test_keep_changes_nothing_without_holes(test):
    for frame in wide(8, 40, factors=1), incomplete("ragged", 8, 40):
        plain, keep = (
            test(d, **OPTIONS[test]).fit("simulated", reps=19) for d in (frame, kept(frame))
        )
        assert plain.statistics.equals(keep.statistics)


@pytest.mark.parametrize("test", OPTIONS)
@given(
    name=st.sampled_from(["ragged", "25%", "date", "gaps"]),
    change=st.sampled_from(["order", "common scale", "scales", "intercepts", "trends"]),
    demean=st.booleans(),
    seed=st.integers(0, 99),
)
def test_invariances(test, name, change, demean, seed):
    options = OPTIONS[test] | {"demean": demean and test is not pu.PANICCA}
    if change == "scales":
        change = "common scale" if test is pu.PANICCA else change
        options |= {} if test is pu.PANICCA else {"standardize": True, "demean": False}
    if test is pu.MoonPerron and change in ("intercepts", "trends"):
        change, options["subtract_first"] = "intercepts", True
    elif change == "trends":
        options["trend"] = "ct"
    frame = incomplete(name, seed=seed)
    before, after = (
        statistics(test, kept(f), **options) for f in (frame, transformed(frame, change, seed))
    )
    assert_allclose(list(after.values()), list(before.values()), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("test", OPTIONS)
@pytest.mark.parametrize("method", ["simulated", "bootstrap"])
def test_the_order_of_the_units_does_not_move_a_pvalue(test, method):
    frame = incomplete("25%", 8, 40)
    first, second = (
        test(kept(f), **OPTIONS[test]).fit(method, reps=19).statistics
        for f in (frame, frame.iloc[:, ::-1])
    )
    assert_allclose(first, second, atol=1e-7)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    ("test", "options"), [(pu.PANIC, {"n_factors": 2, "standardize": True}), (pu.PANICCA, {})]
)
def test_the_parts_add_up_to_the_data_and_are_what_was_tested(deleted, test, options, trend):
    res = test(kept(deleted), trend=trend, lags=2, **LIMIT, **options).fit("asymptotic")
    assert (res.idiosyncratic.isna().to_numpy() == deleted.iloc[1:].isna().to_numpy()).all()
    assert res.factors.isna().any(axis=1).to_numpy().nonzero()[0].tolist() == [49]
    gap = deleted.iloc[1:].to_numpy() - (res.factors @ res.loadings.T + res.idiosyncratic)
    for unit, values in gap.items():
        dates = np.flatnonzero(values.notna())
        line = np.polynomial.Polynomial.fit(dates, values.dropna(), int(trend == "ct"))
        assert_allclose(line(dates), values.dropna(), atol=1e-10)
        e = res.idiosyncratic[unit].dropna().to_numpy()[-(deleted[unit].count() - 1) :]
        assert res.units.loc[unit, "statistic"] == pytest.approx(plain_adf(e, "n", 2).tvalues[0])


def test_factor_tests_skip_dates_without_data(deleted):
    res = pu.PANIC(kept(deleted), n_factors=1, lags=2, **LIMIT).fit("asymptotic")
    t = plain_adf(res.factors["F1"].dropna().to_numpy(), "c", 2).tvalues[0]
    assert res.factor_tests.loc[("ADF", 1), "statistic"] == pytest.approx(t)


@pytest.mark.parametrize("test", OPTIONS)
def test_incomplete_panels_are_simulated_by_default_with_their_pattern(test):
    case = case_of(test(kept(incomplete("gaps")), **OPTIONS[test]))
    assert case.default_method() == "simulated"
    assert case.default_reps("simulated") == (10_000 if test is pu.PANICCA else 999)
    drawn = case.sampler("simulated").draw(np.random.default_rng(0), 2)
    assert ((np.diff(drawn.y) != 0) == case.panels.spans.mask(1)[:, 1:]).all()
    complete = case_of(test(incomplete("complete"), **OPTIONS[test]))
    assert (complete.default_method(), complete.default_reps("simulated")) == ("asymptotic", 10_000)


@pytest.mark.parametrize("test", [pu.PANIC, pu.PANICCA])
@pytest.mark.parametrize("every", [1, 2])
def test_the_simulated_null_has_the_covariance_of_the_data(test, every):
    frame = wide(12, 601, factors=1)
    frame.iloc[100:400, 0] = frame.iloc[np.arange(601) % every > 0] = np.nan
    case = case_of(test(kept(frame), **LIMIT, **({"n_factors": 1} if test is pu.PANIC else {})))
    drawn = case.sampler("simulated").draw(np.random.default_rng(0), 20).y[:, 1:, ::every]
    found = np.corrcoef(np.hstack(np.diff(drawn)))
    expected = frame.iloc[::every, 1:].diff().corr().to_numpy()
    # Estimating the factor from N units adds 1/N of the units' own variance to it.
    assert found.mean() == pytest.approx(expected.mean(), abs=0.03)


@pytest.mark.parametrize("method", ["simulated", "bootstrap"])
@pytest.mark.parametrize("standardize", [False, True])
def test_moon_perrons_late_units_enter_where_the_drawn_factor_has_taken_them(method, standardize):
    frame = 100 * (wide(12, 80) + 5 * wide(1, 80, seed=1).to_numpy())
    frame.iloc[:40, :3] = np.nan
    case = case_of(pu.MoonPerron(frame, n_factors=1, standardize=standardize))
    entry = case.sampler(method).draw(np.random.default_rng(0), 200).y[..., 40]
    assert np.corrcoef(entry[:, :3].mean(axis=1), entry[:, 3:].mean(axis=1))[0, 1] > 0.95
    if method == "bootstrap":  # whose draws are in the data's units
        found = entry[:, :3].mean() - entry[:, 3:].mean()
        offset = frame.iloc[40, :3].mean() - (frame.iloc[40, 3:] - frame.iloc[0, 3:]).mean()
        assert found == pytest.approx(offset - frame.iloc[0, 3:].mean(), abs=100)  # one own step


def test_summary_notes_and_plots():
    pytest.importorskip("matplotlib.pyplot")
    res = pu.PANIC(kept(incomplete("10%", 20, 60)), max_factors=3, **LIMIT).fit(reps=19)
    assert res.n_factors == 1
    assert "with holes" in str(res) and "nan" not in str(res)
    assert not {"leftover_dependence", "serial_correlation", "factor_search"} & set(codes(res))
    assert np.isfinite(res.diagnostics.astype(float)).all()
    assert_allclose(res.plot("factors").axes[0].lines[-1].get_ydata(), res.factors["F1"])
    bar = res.plot("scree").axes[0].patches[0]
    assert bar.get_height() == pytest.approx(res.diagnostics["factor_variance_share"])


def test_normal_pvalues_after_a_search_get_a_note():
    panel = kept(incomplete("10%", 20, 60))
    assert "factor_search" in codes(pu.MoonPerron(panel, max_factors=3).fit("asymptotic"))
    assert "factor_search" not in codes(pu.MoonPerron(panel, n_factors=1).fit("asymptotic"))


def test_a_factor_that_is_left_in_is_noticed():
    res = pu.MoonPerron(kept(incomplete("25%", 20, 60)), n_factors=0).fit("asymptotic")
    assert "leftover_dependence" in codes(res)


def test_the_units_on_a_date_limit_the_factors():
    frame = incomplete("rotating", 18, 60)  # about eight at a time
    assert pu.MoonPerron(frame).fit("asymptotic").settings["max_factors"] == 4
    with pytest.raises(pu.PanelError, match="n_factors=6 or fewer"):
        pu.MoonPerron(frame, n_factors=7)


def test_a_unit_too_short_for_its_loadings_is_named():
    frame = wide(20, 50, factors=1)
    frame.iloc[7:, 3] = np.nan
    with pytest.raises(pu.PanelError, match=r"too short to have loadings on 5 factors"):
        pu.MoonPerron(frame, n_factors=5)
    assert pu.MoonPerron(frame, n_factors=4).data.n_units == 20


@pytest.mark.parametrize("test", OPTIONS)
@pytest.mark.parametrize("name", ["complete", "25%"])
def test_seasonal_means_change_nothing_even_with_more_units_than_periods(test, name):
    frame = incomplete(name, 30, 32).set_axis(pd.period_range("2000Q1", periods=32, freq="Q"))
    pattern_of = np.random.default_rng(0).normal(0, 5, (4, 30))
    seasonal = frame + np.tile(pattern_of - pattern_of.mean(axis=0), (8, 1))
    before, after = (
        statistics(
            test, pu.PanelData.from_formula("y ~ 1 + seasons()", f, gaps="keep"), **OPTIONS[test]
        )
        for f in (frame, seasonal)
    )
    assert_allclose(list(after.values()), list(before.values()), atol=1e-7)


@pytest.mark.parametrize(
    ("periods", "ar", "noted"), [(60, 0.4, True), (60, 0.0, False), (120, 0.4, False)]
)
def test_seasonal_means_from_few_years_of_persistent_steps_get_a_note(periods, ar, noted):
    frame = incomplete("10%", 20, periods, ar=ar)
    panel = pu.PanelData.from_formula("y ~ 1 + seasons(12)", frame, gaps="keep")
    assert ("few_years" in codes(pu.PANICCA(panel, **LIMIT).fit(reps=19))) == noted
