"""CIPS and CSB with holes, extra variables and further terms, and their null on uneven panels."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.regression.linear_model import OLS

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import evaluate
from tests.helpers import draw_panels, plain_adf, statistics, transformed, wide
from tests.patterns import pattern, rotating, worked_pattern

BOTH = pytest.mark.parametrize("test", [pu.CIPS, pu.CSB])


@pytest.fixture
def rough_unit_laws(monkeypatch):
    """Save time where P and Z are only compared with themselves."""
    monkeypatch.setattr("panelur.factor._cips.UNIT_DRAWS", 400)


def keep(frame, observed=None, **options):
    frame = frame if observed is None else frame.where(observed.T)
    return pu.PanelData(frame, gaps="keep", **options)


def with_terms(frame, terms):
    return pu.PanelData.from_formula(f"y ~ {terms}", frame, gaps="keep")


def unit_statistics(test, data, **options):
    return case_of(test(data, **options)).output.units["statistic"][0]


def dense_bridged_mean(frame, trend):
    """Solve for the mean's differences with each unit's projection written out."""
    total = weighted = 0
    for _, series in frame.items():
        dates = np.flatnonzero(series.notna())
        step = np.searchsorted(dates, np.arange(len(series) - 1), "right")
        inside = (step > 0) & (step < len(dates))
        same = (step[:, None] == step) & inside
        projection = same / np.maximum(same.sum(axis=1), 1)
        if trend == "ct":
            projection -= np.outer(inside, inside) / inside.sum()
        total += projection
        weighted += projection @ np.diff(series.ffill().fillna(0))
    return np.r_[0, np.cumsum(np.linalg.pinv(total, 1e-10) @ weighted)]


def closed_up(values, dates, trend):
    values = np.asarray(values)[dates]
    return values - np.interp(dates, dates[[0, -1]], values[[0, -1]]) if trend == "ct" else values


@pytest.mark.parametrize(
    ("trend", "cips", "csb"), [("c", -1.741547, 0.230662), ("ct", -2.463120, 0.088422)]
)
def test_worked_values_with_holes(q, trend, cips, csb, rough_unit_laws):
    panel = keep(q, worked_pattern(), trend=trend)
    assert statistics(pu.CIPS, panel, lags=2)["CIPS"] == pytest.approx(cips, abs=5e-7)
    assert statistics(pu.CSB, panel, lags=2)["CSB"] == pytest.approx(csb, abs=5e-7)


@pytest.mark.parametrize(("terms", "value"), [("1", -2.4243), ("1 + trend", -3.0880)])
def test_worked_values_of_fourier_cips(q, terms, value, rough_unit_laws):
    panel = with_terms(q, f"{terms} + fourier(1)")
    assert statistics(pu.CIPS, panel, lags=2)["CIPS"] == pytest.approx(value, abs=5e-5)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_holes_and_extra_variables_match_plain_regressions(trend, rough_unit_laws):
    """The extra variable has holes of its own, and one date that none of its units has."""
    frame = wide(5, 50, factors=1).where((pattern("25%", 5, 50) & pattern("ragged", 5, 50)).T)
    x = wide(5, 50, 1, factors=1).where((pattern("10%", 5, 50, 1) & pattern("date", 5, 50)).T)
    panel = keep(frame, x=[x], trend=trend)
    cips, csb = (unit_statistics(test, panel, lags=1) for test in (pu.CIPS, pu.CSB))
    means = [dense_bridged_mean(variable, trend) for variable in (frame, x)]
    for i, unit in enumerate(frame):
        dates = np.flatnonzero(frame[unit].notna())
        y, *z = (closed_up(series, dates, trend) for series in (frame[unit], *means))
        assert cips[i] == pytest.approx(plain_adf(y, trend, 1, z).tvalues[0])
        ols = plain_adf(y, "c" if trend == "ct" else "n", 1, z, levels=False)
        assert csb[i] == pytest.approx((ols.resid.cumsum() ** 2).sum() / ols.nobs**2 / ols.scale)


def test_shifts_and_seasons_match_a_regression_with_dummies(rough_unit_laws):
    frame = wide(5, 60, factors=1)
    panel = with_terms(frame, "1 + seasons(4) + level_shift(after=20) + slope_shift(after=40)")
    t, y, z = np.arange(2, 60), frame["u02"].to_numpy(), frame.mean(axis=1).to_numpy()
    columns = [y[t - 1], y[t - 1] - y[t - 2], z[t], z[t - 1], z[t - 2]]
    columns += [t % 4 == season for season in range(4)]
    columns += [t > 20, t == 21, t == 22, np.maximum(t - 40, 0), t > 40, t == 41]
    expected = OLS(y[t] - y[t - 1], np.column_stack(columns)).fit().tvalues[0]
    assert unit_statistics(pu.CIPS, panel, lags=1)[2] == pytest.approx(expected)


@BOTH
def test_keeping_holes_changes_nothing_without_any(test, rough_unit_laws):
    frame = wide(ragged=True, factors=1)
    kept, usual = (test(data, lags=1).fit(reps=99) for data in (keep(frame), frame))
    pd.testing.assert_frame_equal(kept.statistics, usual.statistics)


@BOTH
@given(
    change=st.sampled_from(["order", "common scale", "intercepts", "trends"]),
    name=st.sampled_from(["25%", "date", "gaps"]),
    seed=st.integers(0, 999),
)
def test_statistics_and_pvalues_are_invariant_with_holes(test, change, name, seed, rough_unit_laws):
    frame = wide(6, 40, seed, factors=1).where(pattern(name, 6, 40).T)
    x = wide(6, 40, seed + 1).where(pattern("10%", 6, 40, 1).T)
    trend = "ct" if change == "trends" else "c"
    panel = keep(frame, x=[x], trend=trend)
    moved = keep(transformed(frame, change, seed), x=[transformed(x, change, 0)], trend=trend)
    before, after = (test(data, lags=1).fit(reps=19).statistics for data in (panel, moved))
    np.testing.assert_allclose(after, before, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("name", ["ragged", "25%", "date"])
@pytest.mark.parametrize(
    ("test", "terms"),
    [
        (pu.CIPS, "1 + level_shift(after=24) + fourier(1)"),
        (pu.CIPS, "1 + trend + seasons(4) + slope_shift(after=30)"),
        (pu.CSB, "1 + seasons(4)"),
        (pu.CSB, "1 + trend + seasons(4)"),
    ],
)
def test_the_units_own_terms_change_nothing(test, terms, name, rough_unit_laws):
    frame = wide(6, 60, factors=1).where(pattern(name, 6, 60).T)
    model = test(with_terms(frame, terms), lags=1)
    columns = case_of(model).data.terms.columns(60).T
    moved = frame + columns @ np.random.default_rng(0).normal(0, 50, (columns.shape[1], 6))
    before, after = model.fit(reps=19), test(with_terms(moved, terms), lags=1).fit(reps=19)
    np.testing.assert_allclose(after.statistics, before.statistics, rtol=1e-6)


def test_an_extra_variable_that_was_demeaned_is_refused(rough_unit_laws):
    """Its average is rounding error, which must not pass for a factor."""
    x = wide(seed=1)
    with pytest.raises(pu.PanelError, match="Leave that variable out"):
        pu.CIPS(pu.PanelData(wide(), x=[x.sub(x.mean(axis=1), axis=0)]))


def test_an_average_that_the_terms_explain_is_refused(rough_unit_laws):
    frame = wide(4, 40).melt(ignore_index=False).reset_index(names="t")
    frame["season"] = frame["t"] % 4 * 1.0
    for test in (pu.CIPS, pu.CSB):
        with pytest.raises(pu.PanelError, match=r"average of 'season'.*deterministic terms"):
            test.from_formula("value ~ seasons(4) + season", frame, entity="variable", time="t")


@pytest.mark.parametrize(
    ("trend", "lower", "upper"), [("n", -6.12, 4.16), ("c", -6.19, 2.61), ("ct", -6.42, 1.70)]
)
def test_truncation_is_at_pesarans_bounds(trend, lower, upper, rough_unit_laws):
    frame = wide(6, 200, roots=np.array([0, 1.03, 1, 1, 1, 1]))
    frame["u01"] /= frame["u01"].diff().std() * 3  # or the explosive unit would be the average
    output = case_of(pu.CIPS(frame, trend=trend, lags=0)).output
    t = output.units["statistic"][0]
    assert t.min() < lower - 1 and t.max() > upper + 1
    assert output.statistics["CIPS_truncated"][0] == pytest.approx(np.clip(t, lower, upper).mean())


@pytest.mark.parametrize(
    ("test", "terms"),
    [
        (pu.CIPS, "1 + a + b + c"),
        (pu.CSB, "1 + a + b + c"),
        (pu.CIPS, "1 + fourier(1)"),
        (pu.CSB, "1 + seasons(6)"),
    ],
)
def test_unit_pvalues_are_uniform(test, terms):
    """One unit from each of 300 short panels, in which the extra regressors matter most."""
    variables = draw_panels(4 * 300, 3, 18).reshape(4, 300, 3, 18)
    keys = {"unit": np.repeat(np.arange(3), 18), "t": np.tile(np.arange(18), 3)}
    frame = pd.DataFrame(keys | dict(zip("yabc", variables[:, 0].reshape(4, -1), strict=True)))
    case = case_of(test.from_formula(f"y ~ {terms}", frame, entity="unit", time="t", lags=1))
    batch = case.on(variables[0], list(variables[1 : 1 + len(case.data.x_names)]))
    pvalues = [batch.take(np.array([i])).unit_pvalues("simulated")[0] for i in range(300)]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.001


def fitted_null(observed, loading, x_loading=None, reps=100, test=pu.CSB, trend="ct"):
    """Return a test on a batch of null panels with one factor, which x may share."""
    own, extra = draw_panels(2 * reps, *observed.shape).reshape(2, reps, *observed.shape)
    factor = draw_panels(reps, 1, observed.shape[1], seed=1)
    y = np.where(observed, own + loading * factor, np.nan)
    x = [] if x_loading is None else [np.where(observed, extra + x_loading * factor, np.nan)]
    panel = pu.PanelData(y[0].T, x=[values[0].T for values in x], trend=trend, gaps="keep")
    return case_of(test(panel, lags=0)).on(y, x)


@pytest.mark.parametrize("observed", [rotating(60, 40, 12), pattern("25%", 18, 40)])
@pytest.mark.parametrize(
    ("loading", "x_loading", "shares"),
    [(0, None, [1]), (3, None, [0]), (0.25, None, [0.5]), (0, 0, [1, 1]), (3, 3, [0, 1])],
)
def test_the_share_of_noise_in_the_averages_is_found(observed, loading, x_loading, shares):
    """At 16 units a date a loading of 1/4 matches the noise. One factor is one direction."""
    found = fitted_null(observed, loading, x_loading).gaussian_null().noise_shares
    np.testing.assert_allclose(np.median(found, axis=0), shares, atol=0.21)


@pytest.mark.parametrize(("loading", "x_loading"), [(0, None), (1, None), (1, 1)])
def test_the_null_of_a_rotating_panel_is_right_with_and_without_a_factor(loading, x_loading):
    """A null with the wrong share of noise is off by half a standard deviation."""
    batch = fitted_null(rotating(200, 24, 8), loading, x_loading, reps=600)
    drawn = batch.sampler("simulated").draw(np.random.default_rng(2), 600)
    null, data = evaluate(batch.kernel, drawn).statistics["CSB"], batch.output.statistics["CSB"]
    assert abs(data.mean() - null.mean()) < 3.5 * data.std() * np.sqrt(2 / 600)


def test_only_uneven_panels_get_a_fitted_null():
    fitted = {
        name: fitted_null(pattern(name, 40, 36), 1, reps=1).fitted_null
        for name in ("complete", "ragged", "rotating", "10%")
    }
    assert fitted == {"complete": False, "ragged": False, "rotating": True, "10%": True}
