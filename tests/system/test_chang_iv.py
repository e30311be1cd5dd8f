import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import panelur as pu
from panelur.core._model import case_of
from tests.helpers import assert_invariant, draw_panels, rejection_rates, statistics, wide


@pytest.mark.parametrize(
    ("trend", "lags", "expected"),
    [
        ("c", 0, [1.005151, 0.035362, -2.891072]),
        ("c", 4, [0.999789, 0.041914, -5.019874]),
        ("ct", 4, [1.018942, 0.074339, 0.169897]),
    ],
)
def test_worked_values(q, trend, lags, expected):
    result = pu.ChangIV(q, trend=trend, lags=lags).fit()
    found = [*result.units.loc["AUS", ["rho", "se"]], result.statistic]
    assert found == pytest.approx(expected, abs=5e-7)


def test_worked_values_of_other_instruments_and_an_unbalanced_panel(q):
    found = [statistics(pu.ChangIV, q, lags=4, instrument=i)["S_N"] for i in ("trimmed", "sign")]
    q = q.copy()
    q.iloc[:20, 0] = q.iloc[-10:, 1] = np.nan
    found.append(statistics(pu.ChangIV, q, lags=4)["S_N"])
    assert found == pytest.approx([-2.562487, -0.656169, -4.885336], abs=5e-7)


def plain_iv(z, trend, p, k):
    """Chang's (10) and (13), with the terms refitted to the past at every date."""
    terms = {"n": 0, "c": 1, "ct": 2}[trend]
    w = z.copy()
    for t in range(len(z) * (terms > 0)):
        d = np.vander(np.arange(t + 1.0), terms)
        w[t] -= d[-1] @ np.linalg.lstsq(d, z[: t + 1])[0]
    u = np.diff(z) - (trend == "ct") * np.diff(z).mean()
    level, lagged = w[p:-1], [u[p - j : -j] for j in range(1, p + 1)]
    x = np.column_stack([level, *lagged])
    iv = np.column_stack([level * np.exp(-k * np.abs(level) / np.linalg.norm(u)), *lagged])
    weights = np.linalg.solve(iv.T @ x, iv.T)
    coef = weights @ u[p:]
    return 1 + coef[0], np.sqrt(np.mean((u[p:] - x @ coef) ** 2) * weights[0] @ weights[0])


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_against_plain_iv_with_own_spans_and_lags(trend):
    frame = wide(6, 60, ragged=True, ar=0.3)
    lags = dict(zip(frame, [0, 1, 2, 3, 0, 2], strict=True))
    units = pu.ChangIV(frame, trend=trend, lags=lags, k=2).fit().units
    expected = [plain_iv(frame[u].dropna().to_numpy(), trend, p, 2) for u, p in lags.items()]
    np.testing.assert_allclose(units[["rho", "se"]], expected, rtol=1e-8)


def test_search_is_that_of_the_adf_regression(q):
    searched = pu.ChangIV(q, lags="aic").fit()
    lags = pu.IPS(q, lags="aic").fit().units["lags"]
    assert searched.statistic == pytest.approx(statistics(pu.ChangIV, q, lags=lags)["S_N"])


@given(
    st.sampled_from(["order", "scales", "intercepts", "trends"]),
    st.sampled_from(["exponential", "trimmed", "sign"]),
    st.integers(0, 99),
)
def test_invariance(change, instrument, seed):
    frame = wide(seed=seed, ragged=True)
    assert_invariant(pu.ChangIV, frame, change, seed, trend="ct", instrument=instrument)


def test_normal_pvalue_fails_under_a_strong_factor_and_says_so():
    independent, dependent = (draw_panels(1000, 5, 100, factors=f) for f in (0, 1))
    assert 0.04 < rejection_rates(pu.ChangIV, independent, lags=0)["S_N"] < 0.09
    assert rejection_rates(pu.ChangIV, dependent, lags=0)["S_N"] > 0.14
    model = pu.ChangIV(dependent[0].T)
    assert "do not remove strong dependence" in " ".join(model.fit().notes)
    assert "dependence" not in " ".join(model.fit("bootstrap", reps=199).notes)
    assert "not standard normal" in " ".join(pu.ChangIV(wide(100, 25)).fit().notes)


@pytest.mark.parametrize("root", [1.0, 0.95, 0.5])
def test_intervals_cover(root):
    interval = pu.ChangIV(wide(3000, 100, roots=root), lags=0).fit().conf_int()
    assert 0.92 < np.mean((interval["lower"] < root) & (root < interval["upper"])) < 0.96


def test_interval_is_the_inverted_t_ratio(q):
    result = pu.ChangIV(q).fit()
    interval = result.conf_int(alpha=0.2)
    assert list(interval) == ["lower", "upper"]
    assert (interval["upper"] < 1).equals(result.units["pvalue"] < 0.1)
    assert 0 < (interval["upper"] < 1).sum() < 17
    with pytest.raises(pu.PanelError, match="alpha"):
        result.conf_int(95)


@pytest.mark.parametrize("n", [5, 60])
def test_interval_plot_has_a_line_for_each_unit(n):
    from matplotlib import pyplot

    result = pu.ChangIV(wide(n, roots=0.8)).fit()
    figure = result.plot("intervals")
    lines = [s for axes in figure.axes for c in axes.collections for s in c.get_segments()]
    pyplot.close(figure)
    ends = sorted(line[:, 0].tolist() for line in lines)
    np.testing.assert_allclose(ends, result.conf_int().sort_values("lower"))


def test_simulated_unit_pvalues_are_uniform_in_short_samples():
    pvalues = (
        pu.ChangIV(wide(2000, 15), trend="ct", lags=1).fit("simulated", reps=19).units["pvalue"]
    )
    assert np.mean(pvalues < 0.1) == pytest.approx(0.1, abs=0.02)


def test_levels_far_from_zero_without_an_intercept():
    frame = wide() + 1e4
    assert np.isfinite(statistics(pu.ChangIV, frame, trend="n")["S_N"])
    with pytest.raises(pu.PanelError, match="instrument that is always zero"):
        pu.ChangIV(frame, trend="n", instrument="trimmed")


def test_a_failed_unit_leaves_the_others_alone():
    y = draw_panels(2, 4, 40)
    model = pu.ChangIV(y[0].T, lags=1)
    y[1, 2] = np.arange(40) % 2
    failed = np.isnan(case_of(model).on(y).output.units["statistic"])
    assert np.argwhere(failed).tolist() == [[1, 2]]


@pytest.mark.parametrize("option", [{"k": 0}, {"k": np.nan}, {"instrument": "cauchy"}])
def test_bad_options(q, option):
    with pytest.raises(pu.PanelError, match=next(iter(option))):
        pu.ChangIV(q, **option)


def test_a_weak_instrument_does_not_crush_the_plot():
    from matplotlib import pyplot

    pwt = pu.datasets.load_pwt().query("isocode in ['AUS', 'BRB', 'CAN', 'FRA', 'GBR']")
    result = pu.ChangIV.from_formula("log(pl_con) ~ 1", pwt, entity="isocode", time="year").fit()
    figure = result.plot("intervals")
    width = np.ptp(figure.axes[0].get_xlim())
    pyplot.close(figure)
    widths = result.conf_int().diff(axis=1)["upper"]
    assert widths.max() > width
    assert widths.median() > width / 5
