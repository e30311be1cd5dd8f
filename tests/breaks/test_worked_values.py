"""Figures that this code did not produce, on the real exchange rates of the parity data.

Dates count periods from 1. Those marked R are from the R port of Lee and Strazicich's code, or from
strucchange and urca; the others are from a separate implementation by plain regressions.
"""

import numpy as np
import pytest

from panelur.breaks import FourierKPSS, KaraviasTzavalis, LeeStrazicich, PanelKPSS, PanelLM
from panelur.breaks._fourier_kpss import fourier_moments
from panelur.breaks._lm_moments import _DRAWS, _stored, lm_moments, simulate_moments
from tests.helpers import statistics, wide

BIC = {"lags": "bic", "max_lags": 3}


@pytest.fixture
def q(q):
    return q.set_axis(range(1, 105))


@pytest.mark.parametrize(
    ("model", "options", "t_bar", "first", "dates"),
    [
        ("level", {"dates": 52, "lags": 2}, -1.909362662, -2.129026566, [52]),
        ("level", {"lags": 0}, -2.329664446, -2.630917813, [63]),
        ("level", {"lags": 2}, -2.204615159, -2.443775957, [63]),
        ("level", {"lags": 2, "common": True}, -2.123684593, -2.063214785, [59]),
        ("level", {"lags": 2, "n_breaks": 2}, -2.43235933, -2.60549824, [55, 63]),
        ("level", BIC, -2.400975253, -2.630917813, [63]),
        ("trend", {"dates": [52], "lags": 2}, -2.073161133, -2.263665958, [52]),
        ("trend", {"lags": 0}, -2.972158692, -3.197275911, [16]),
        ("trend", {"lags": 2}, -2.648798142, -2.77015937, [59]),
        ("trend", {"lags": 2, "common": True}, -2.419897574, -2.25161428, [11]),
        ("trend", {"lags": 2, "n_breaks": 2}, -4.608248041, -5.055836636, [47, 57]),
        ("trend", BIC, -2.987517431, -3.197275911, [16]),
    ],
)
def test_panel_lm(q, model, options, t_bar, first, dates):
    result = PanelLM(q, model=model, **options).fit("asymptotic")
    assert result.statistics.loc["t_bar", "statistic"] == pytest.approx(t_bar, abs=1e-8)
    assert result.units.loc["AUS", "statistic"] == pytest.approx(first, abs=1e-8)
    assert result.break_dates.loc["AUS"].tolist() == dates


@pytest.mark.parametrize(
    ("options", "t", "dates"),
    [
        ({"lags": 2}, -2.443775957, [63]),  # R
        ({"lags": 2, "n_breaks": 2}, -2.605498240, [55, 63]),  # R
        ({"lags": 0, "model": "trend"}, -2.832632402, [56]),  # R
        ({"lags": 2, "model": "trend"}, -2.648680163, [58]),
    ],
)
def test_lee_strazicich(q, options, t, dates):
    result = LeeStrazicich(q, unit="AUS", **options).fit(reps=19)
    assert result.statistic == pytest.approx(t, abs=1e-8)
    assert result.break_dates.loc["AUS"].tolist() == dates


@pytest.mark.parametrize(
    ("trend", "options", "z", "dates"),
    [
        ("c", {"dates": [52]}, -3.03479309, [52]),
        ("c", {}, -5.014797175, [103]),
        ("c", {"n_breaks": 2}, -9.512078729, [36, 50]),
        ("ct", {"dates": [52]}, -0.3948607904, [52]),
        ("ct", {}, -1.124146162, [31]),
        ("ct", {"n_breaks": 2}, -3.356439384, [22, 50]),
    ],
)
def test_karavias_tzavalis(q, trend, options, z, dates):
    result = KaraviasTzavalis(q, trend=trend, **options).fit(reps=19)
    assert result.statistic == pytest.approx(z, abs=1e-8)
    assert result.break_dates.drop_duplicates().to_numpy().tolist() == [dates]


@pytest.mark.parametrize(
    ("trend", "options", "het", "hom", "breaks"),
    [
        ("c", {"dates": [52]}, 13.08884106, 13.99043512, 17),
        ("c", {}, 13.15684371, 15.08543218, 17),
        ("c", {"n_breaks": "lwz"}, 2.692507767, 3.047602959, 48),
        ("ct", {"dates": [52]}, 18.98119817, 19.45172342, 17),
        ("ct", {}, 13.79688966, 14.40228591, 17),
        ("ct", {"n_breaks": "lwz"}, 9.562934059, 10.99833753, 65),
    ],
)
def test_panel_kpss(q, trend, options, het, hom, breaks):
    result = PanelKPSS(q, trend=trend, **options).fit("asymptotic")
    assert result.settings["bandwidth"] == 4
    assert result.statistics["statistic"].tolist() == pytest.approx([het, hom], abs=1e-7)
    assert result.break_dates.notna().sum().sum() == result.units["n_breaks"].sum() == breaks


def test_panel_kpss_equals_strucchange_and_urca(q):
    result = PanelKPSS(q, n_breaks=2, bandwidth=4).fit("asymptotic")
    assert result.units.loc["AUS", "statistic"] == pytest.approx(0.08214752, abs=1e-8)
    assert result.break_dates.loc["AUS"].tolist() == [38, 78]
    assert result.diagnostics["mean_kpss"] == pytest.approx(0.12013585, abs=1e-8)


@pytest.mark.parametrize(
    ("trend", "published", "fz"),
    [("c", (0.0658, 0.0029), 17.05292456), ("ct", (0.0295, 0.00017), 8.057805369)],
)
def test_fourier_kpss(q, trend, published, fz):
    """Nazlioglu and Karul's moments are simulated; with them our ratios give the others' FZ."""
    result = FourierKPSS(q, trend=trend, bandwidth=4).fit("asymptotic")
    ratio, (mean, variance) = result.units["statistic"].mean(), fourier_moments(trend, 1)
    assert (ratio - published[0]) * np.sqrt(17 / published[1]) == pytest.approx(fz, abs=1e-7)
    assert result.statistic == pytest.approx((ratio - mean) * np.sqrt(17 / variance))
    assert mean == pytest.approx(published[0], rel=0.01)
    assert variance == pytest.approx(published[1], rel=0.06)


@pytest.mark.parametrize(
    ("case", "mean", "variance"),
    [((50, 0, 0), -1.974, 0.359), ((30, 4, 0), -1.798, 0.442), ((100, 0, 1), -2.65, 0.34)],
)
def test_lm_moments_are_the_published_ones(case, mean, variance):
    assert lm_moments(*case) == pytest.approx((mean, variance), abs=0.012)


def test_stored_moments_are_what_the_shipped_code_gives():
    stored = _stored().loc[2, 1, 22].tolist()
    assert simulate_moments(22, 1, 2, _DRAWS) == pytest.approx(stored, abs=1e-4)
    assert lm_moments(22, 1, 2) == pytest.approx(stored)


def test_lm_is_the_mean_standardised_at_each_units_own_lags_and_breaks():
    frame = wide(3, 60)
    options = {"dates": {"u00": [20, 40], "u01": 30, "u02": []}, "model": "trend"}
    found = statistics(PanelLM, frame, lags={"u00": 0, "u01": 2, "u02": 1}, **options)
    mean, variance = np.mean([lm_moments(60, *case) for case in [(0, 2), (2, 1), (1, 0)]], axis=0)
    assert found["LM"] == pytest.approx((found["t_bar"] - mean) * np.sqrt(3 / variance))


@pytest.mark.parametrize(
    ("trend", "table"), [("c", [-2.98, -2.37, -2.04]), ("ct", [-3.04, -2.43, -2.11])]
)
def test_karavias_and_tzavalis_table_1(trend, table):
    result = KaraviasTzavalis(wide(5, 25), trend=trend).fit("asymptotic")
    assert result.critical_values.tolist() == pytest.approx(table, abs=0.05)
