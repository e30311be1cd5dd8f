"""The fast searches against one plain regression at every date."""

import itertools

import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

import panelur as pu
from panelur.breaks import KaraviasTzavalis, LeeStrazicich, PanelKPSS, PanelLM
from panelur.breaks._lm_regression import LMRegression
from panelur.breaks._lm_search import LMSearch
from panelur.breaks._partitions import partitions
from panelur.breaks._regimes import candidate_dates
from tests.helpers import draw_panels, statistics, wide


def plain_lm(y, dates, model, lags, rescaled=False):
    """Return the fit, with S(t-1) first and the longest lag last; periods count from 0."""
    t, dy = np.arange(1, len(y)), np.diff(y)
    dz = [np.ones(len(t))] + [t == date + 1 for date in dates]
    if model == "trend":
        dz += [t > date for date in dates]
    dz = np.column_stack(dz).astype(float)
    s = np.r_[0, np.cumsum(OLS(dy, dz).fit().resid)]
    if rescaled:
        for start, stop in itertools.pairwise([0, *(date + 1 for date in dates), len(y)]):
            s[start:stop] *= len(y) / (stop - start)
    rows = t[lags:]
    lagged = [s[rows - j] - s[rows - j - 1] for j in range(1, lags + 1)]
    return OLS(dy[rows - 1], np.column_stack([s[rows - 1], dz[rows - 1], *lagged])).fit()


@pytest.mark.parametrize(
    "regression", [LMRegression("level"), LMRegression("trend"), LMRegression("trend", True)]
)
@pytest.mark.parametrize(("lags", "count"), [(0, 1), (2, 1), (1, 2), (4, 2)])
def test_every_lm_ratio_of_a_search(regression, lags, count):
    """With two breaks and four lags, the lags of one row reach across both."""
    y, gap = draw_panels(1, 1, 22, ar=0.4)[0], regression.terms_per_break + 1
    choices = candidate_dates(lags + 2, 21 - gap, count, gap)
    fits = [plain_lm(y[0], d, regression.model, lags, regression.rescaled) for d in choices]
    searched = LMSearch(regression, np.diff(y), lags).ratios(choices)
    direct = regression.ratios(np.diff(y).repeat(len(choices), axis=0), choices, lags)
    for ratios in (searched, direct):
        np.testing.assert_allclose(ratios.t.ravel(), [fit.tvalues[0] for fit in fits], 1e-8)
        if lags:
            last = [fit.tvalues[-1] ** 2 for fit in fits]
            np.testing.assert_allclose(ratios.last_lag_t2.ravel(), last, 1e-7)
    resid = regression.residuals(np.diff(y), choices[-1:], lags)[0]
    np.testing.assert_allclose(resid, fits[-1].resid, atol=1e-10)


def test_the_t_stat_search_drops_lags_anew_at_every_date():
    frame = wide(4, 40, seed=3, ar=0.4)

    def general_to_specific(y, date):
        fits = ((p, plain_lm(y, [date], "trend", p, True)) for p in (3, 2, 1, 0))
        return next((f.tvalues[0], p) for p, f in fits if p == 0 or abs(f.tvalues[-1]) > 1.645)

    dates = np.arange(5, 36)  # from period max_lags + 3 to period round(0.9 T)
    table = np.array([[general_to_specific(y, d) for d in dates] for y in frame.to_numpy().T])
    t = table[..., 0]
    for common, best in ((True, np.full(4, t.mean(axis=0).argmin())), (False, t.argmin(axis=1))):
        test = PanelLM(frame, model="trend", common=common, lags="t-stat", max_lags=3)
        result = test.fit("asymptotic")
        np.testing.assert_allclose(result.units[["statistic", "lags"]], table[np.arange(4), best])
        assert result.break_dates["break_1"].tolist() == dates[best].tolist()
        assert result.units["lags"].nunique() > 1


def test_a_common_date_with_lags_that_differ():
    frame, lags = wide(4, 30, seed=1), {"u00": 0, "u01": 2, "u02": 1, "u03": 0}
    t = [
        [plain_lm(frame[unit].to_numpy(), [date], "level", p).tvalues[0] for date in range(4, 27)]
        for unit, p in lags.items()
    ]
    found = statistics(PanelLM, frame, common=True, lags=lags)
    assert found["t_bar"] == pytest.approx(np.mean(t, axis=0).min())


def test_known_dates_by_unit_and_shifts_that_follow_each_other():
    frame, dates = wide(3, 40), {"u00": [10, 11, 25], "u01": [], "u02": [30]}
    t = [
        plain_lm(frame[unit].to_numpy(), own, "level", 1).tvalues[0] for unit, own in dates.items()
    ]
    result = PanelLM(frame, dates=dates, lags=1).fit(reps=19)
    np.testing.assert_allclose(result.units["statistic"], t)


def test_a_huge_shift_costs_no_digits():
    y = draw_panels(1, 1, 60, roots=0.3)[0, 0]
    t = plain_lm(y, [24], "level", 1).tvalues[0]
    y[25:] += 1e6
    assert statistics(LeeStrazicich, y, lags=1)["t"] == pytest.approx(t, abs=1e-7)


def regime_terms(n, ends, trend):
    t = np.arange(n)
    masks = [(a <= t) & (t < b) for a, b in itertools.pairwise([0, *ends, n])]
    return np.column_stack(masks + ([m * t for m in masks] if trend == "ct" else [])).astype(float)


def residual_maker(x):
    return np.eye(len(x)) - x @ np.linalg.pinv(x)


@pytest.mark.parametrize(("trend", "gap"), [("c", 1), ("ct", 2)])
@pytest.mark.parametrize("count", [1, 2])
def test_karavias_tzavalis_by_its_matrices(trend, gap, count):
    y, lower = draw_panels(1, 7, 12, seed=2)[0], np.tri(11, k=-1)

    def z(dates):
        q = residual_maker(regime_terms(11, dates, trend))
        rho = np.vdot(y[:, :-1] @ q, y[:, 1:]) / np.vdot(y[:, :-1] @ q, y[:, :-1])
        d = np.trace(lower.T @ q @ lower)
        bias = np.trace(lower.T @ q) / d
        a = (lower.T @ q + q @ lower) / 2 - bias * lower.T @ q @ lower
        return np.sqrt(7) * (rho - 1 - bias) / np.sqrt(2 * np.trace(a @ a) / d**2)

    choices = itertools.combinations(range(gap, 12 - gap), count)
    smallest = min(z(dates) for dates in choices if (np.diff(dates) >= gap).all())
    found = statistics(KaraviasTzavalis, y.T, trend=trend, n_breaks=count)
    assert found["Z"] == pytest.approx(smallest)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_karavias_tzavalis_needs_no_matrix_of_the_periods(trend):
    """One such matrix would take 20 GB. The moments are Harris and Tzavalis's published ones."""
    y = draw_panels(1, 3, 50_000)[0].T
    z = statistics(pu.HarrisTzavalis, y, trend=trend)["z"]
    assert statistics(KaraviasTzavalis, y, trend=trend, n_breaks=0)["Z"] == pytest.approx(z)


@pytest.mark.parametrize("common", [False, True])
def test_a_search_in_blocks_finds_the_same_dates(common, monkeypatch):
    frame, options = wide(4, 30, seed=1), {"n_breaks": 2, "common": common}
    at_once = PanelLM(frame, **options).fit("asymptotic")
    monkeypatch.setattr("panelur.breaks._running_sums._BLOCK", 20)
    in_blocks = PanelLM(frame, **options).fit("asymptotic")
    assert in_blocks.break_dates.equals(at_once.break_dates)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_without_breaks_they_are_the_classic_tests(trend):
    frame = wide(6, 30)
    z = statistics(pu.HarrisTzavalis, frame, trend=trend)["z"]
    assert statistics(KaraviasTzavalis, frame, trend=trend, n_breaks=0)["Z"] == pytest.approx(z)
    ours = statistics(PanelKPSS, frame, trend=trend, n_breaks=0, bandwidth=3)
    for name, own in (("Z_het", True), ("Z_hom", False)):
        z = statistics(pu.Hadri, frame, trend=trend, bandwidth=3, heteroskedastic=own)["z"]
        assert ours[name] == pytest.approx(z)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_partitions_are_the_best_of_all(trend):
    y = draw_panels(1, 5, 17, seed=4, roots=0.5)[0]
    found = partitions(y, trend, 3, 3)
    for count in range(4):
        every = itertools.combinations(range(1, 17), count)
        ends = [each for each in every if np.diff([0, *each, 17]).min() >= 3]
        rss = np.array(
            [((y @ residual_maker(regime_terms(17, e, trend))) ** 2).sum(1) for e in ends]
        )
        np.testing.assert_allclose(found.rss[count], rss.min(axis=0))
        best = [[end - 1 for end in ends[i]] + [16] * (3 - count) for i in rss.argmin(axis=0)]
        assert found.dates[count].tolist() == best
