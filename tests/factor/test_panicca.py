import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import panelur as pu
from panelur.core._model import case_of
from tests.helpers import plain_adf, statistics, wide
from tests.patterns import pattern

LIMIT = {"unit_pvalues": "limit"}


def two_factors(n=30, t=100):
    """Return a series and an extra variable that load differently on two factors."""
    rng = np.random.default_rng(0)
    factors = rng.standard_normal((t, 2))
    y, x = (
        factors @ rng.normal(mean, 1, (n, 2)).T + rng.standard_normal((t, n))
        for mean in ([2, 0], [0, 2])
    )
    return pd.DataFrame(y.cumsum(axis=0)), pd.DataFrame(x.cumsum(axis=0))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("q ~ 1", [1.258094, -1.750274, -1.153780, -1.502118]),
        ("q ~ 1 + trend", [2.140590, -6.561229, -4.000854, -2.262295]),
        ("q ~ 1 + il", [1.484845, -1.698202, -1.188260, -1.386339]),
    ],
)
def test_worked_values(parity, formula, expected):
    panel = pu.PanelData.from_formula(formula, parity, entity="country", time="time")
    found = statistics(pu.PANICCA, panel, lags=2, **LIMIT)
    assert_allclose([found[name] for name in ("Pe", "Pa", "Pb", "PMSB")], expected, atol=5e-7)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_with_holes_each_unit_is_a_weighted_regression_on_its_own_steps(trend):
    y, x = two_factors(8, 60)
    y = y.where(pattern("25%", 8, 60).T | (np.arange(8) == 0))
    panel = pu.PanelData(y, x={"x": x}, gaps="keep")
    res = pu.PANICCA(panel, trend=trend, lags=1, **LIMIT).fit("asymptotic")
    z = np.vstack([np.zeros(2), res.factors])
    drift = np.arange(60) / 59 * (trend == "ct")
    mean = x.mean(axis=1) - x.mean(axis=1)[0]
    assert_allclose(z[:, 1], mean - drift * mean[59], atol=1e-10)
    for unit, series in y.items():
        dates = series.dropna().index.to_numpy()
        root = np.sqrt(np.diff(dates))
        regressors = np.diff(np.column_stack([z, drift])[dates], axis=0)
        steps = np.diff(series[dates])
        coef = np.linalg.lstsq(regressors / root[:, None], steps / root)[0]
        assert_allclose(res.loadings.loc[unit], coef[:2])
        t = plain_adf(np.cumsum(steps - regressors @ coef), "n", 1).tvalues[0]
        assert res.units.loc[unit, "statistic"] == pytest.approx(t)


def test_too_few_averages_get_a_note_that_an_extra_variable_removes():
    y, x = two_factors()
    without, with_x = (pu.PANICCA(pu.PanelData(y, x=e), **LIMIT).fit() for e in (None, {"x": x}))
    assert "leftover_dependence" in [note.code for note in without.notes]
    assert "leftover_dependence" not in [note.code for note in with_x.notes]
    assert (with_x.n_factors, with_x.factors.columns[1]) == (2, "x")


@pytest.mark.parametrize("method", ["simulated", "bootstrap"])
def test_null_panels_keep_the_link_with_the_extra_variable(method):
    y, x = two_factors(t=400)
    x += y  # so that the two averages are correlated
    case = case_of(pu.PANICCA(pu.PanelData(y, x={"x": x}), **LIMIT))
    drawn = case.sampler(method).draw(np.random.default_rng(0), 20)
    found = np.corrcoef(np.hstack(np.diff(np.concatenate([drawn.x, drawn.y], axis=1))))[0, 1:]
    # Four standard errors of a correlation among 8,000 pairs.
    assert_allclose(found, y.diff().corrwith(x.mean(axis=1).diff()), atol=4 / np.sqrt(8_000))


def test_refusals():
    frame = wide(8, 40)
    with pytest.raises(pu.PanelError, match="averages that it needs would be zero"):
        pu.PANICCA(frame, demean=True)
    with pytest.raises(pu.PanelError, match="Do not demean the data beforehand"):
        pu.PANICCA(frame.sub(frame.mean(axis=1), axis=0), **LIMIT)
    with pytest.raises(pu.PanelError, match="Leave that variable out"):
        pu.PANICCA(pu.PanelData(frame, x={"twice": 2 * frame}), **LIMIT)
    with pytest.raises(pu.PanelError, match="at least 3 units"):
        pu.PANICCA(frame.iloc[:, :2])


def test_the_plot_draws_the_averages_and_there_is_no_scree():
    pytest.importorskip("matplotlib.pyplot")
    res = pu.PANICCA(frame := wide(10, 40, factors=1), **LIMIT).fit()
    mean = frame.mean(axis=1)
    assert_allclose(res.plot("factors").axes[0].lines[-1].get_ydata(), mean[1:] - mean[0])
    with pytest.raises(pu.PanelError, match="kind"):
        res.plot("scree")
