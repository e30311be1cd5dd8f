"""Options, refusals, dates as labels, notes and plots."""

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur.breaks import FourierKPSS, KaraviasTzavalis, LeeStrazicich, PanelKPSS, PanelLM
from panelur.exceptions import OptionWarning
from tests.helpers import draw_panels, statistics, wide

DATED = [PanelLM, KaraviasTzavalis, PanelKPSS]


def yearly(n=5, t=40, shift=0.0, **design):
    """Return a panel from 1970 whose level shifts after 1989."""
    frame = wide(n, t, **design).set_axis(range(1970, 1970 + t))
    frame.loc[1990:] += shift * (-1) ** np.arange(n)
    return frame


def codes(result):
    return {note.code for note in result.notes}


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (pd.Index(range(1970, 2010)), 1989),
        (pd.period_range("2000Q1", periods=40, freq="Q"), "2004Q4"),
        (pd.date_range("2000-01-01", periods=40, freq="MS"), "2001-08"),
    ],
)
@pytest.mark.parametrize("test", [PanelLM, PanelKPSS])
def test_dates_are_labels_of_the_last_old_period(test, index, label):
    frame = yearly(shift=15, roots=0).set_axis(index)
    found = test(frame, lags=0) if test is PanelLM else test(frame)
    result, periods = found.fit("asymptotic"), found.data.periods
    assert result.break_dates.to_dict() == {"break_1": dict.fromkeys(frame, periods[19])}
    assert f"after {periods[19]}" in result.summary().as_text()
    for dates in (label, [label], result.break_dates, result.break_dates["break_1"]):
        known = test(frame, dates=dates, lags=0) if test is PanelLM else test(frame, dates=dates)
        assert known.fit("asymptotic").statistic == pytest.approx(result.statistic)


def test_karavias_tzavalis_takes_its_own_break_dates():
    found = KaraviasTzavalis(yearly(shift=5, roots=0)).fit(reps=19)
    known = statistics(KaraviasTzavalis, yearly(shift=5, roots=0), dates=found.break_dates)
    assert known["Z"] == pytest.approx(found.statistic)


def test_units_with_fewer_breaks_have_missing_dates():
    frame = yearly(3, roots=0)
    frame.loc[1981:, "u00"] += 20
    frame.loc[1996:, ["u00", "u01"]] += 20
    result = PanelKPSS(frame, n_breaks="LWZ").fit("asymptotic")
    columns = {"break_1": [1980, 1995, None], "break_2": [1995, None, None]}
    expected = pd.DataFrame(columns, result.units.index, dtype="Int64")
    pd.testing.assert_frame_equal(result.break_dates, expected)
    assert statistics(PanelKPSS, frame, dates=expected)["Z_het"] == pytest.approx(result.statistic)
    assert (result.settings["n_breaks"], result.settings["max_breaks"]) == ("lwz", 5)


def test_lee_strazicich_dates_its_unit_on_its_own_span():
    frame = yearly(shift=15, roots=0)
    frame.loc[:1975, "u01"] = frame.loc[2005:, "u01"] = frame.loc[1980, "u02"] = np.nan
    panel = pu.PanelData(frame, gaps="keep")
    result = LeeStrazicich(panel, unit="u01", lags=0).fit(reps=19)
    assert (result.unit, result.break_dates.to_dict()) == ("u01", {"break_1": {"u01": 1989}})
    alone = statistics(LeeStrazicich, frame["u01"].dropna(), dates=1989, lags=0)
    assert result.statistic == pytest.approx(alone["t"])
    with pytest.raises(pu.PanelError, match="holes"):
        LeeStrazicich(panel, unit="u02")


@pytest.mark.parametrize("test", DATED)
def test_trimming_bounds_the_search(test):
    frame = yearly(roots=0)
    frame.loc[1977:] += 30
    free, trimmed = (test(frame, trim=trim).fit(reps=19).break_dates for trim in (0.05, 0.3))
    assert free["break_1"].between(1976, 1977).all()
    assert trimmed["break_1"].between(1981, 1997).all()


@pytest.mark.parametrize("test", DATED)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dates": 2030}, "not a period of the panel.*1970 to 2009"),
        ({"dates": 1970}, "after 1970 is too near the start.*Give a date from"),
        ({"dates": [1990, 2009]}, "after 2009 is too near the end.*Give a date from"),
        ({"dates": [1990, 1990]}, "too close.*Leave one out"),
        ({"dates": {"u00": 1990}}, "no entry for 'u01'"),
        ({"dates": {"u0": 1990}}, "unknown unit, 'u0'"),
        ({"dates": [np.nan]}, "must be one period"),
        ({"dates": [1990], "n_breaks": 2}, "dates has 1 break, and n_breaks=2"),
        ({"n_breaks": -1}, "n_breaks must be an integer"),
        ({"trim": 15}, "trim is a share"),
        ({"n_breaks": 2, "trim": 0.499}, "too few for 2 breaks.*trim=0.499.*a smaller trim"),
        ({"trend": "n"}, "does not take trend='n'"),
    ],
)
def test_bad_options(test, options, message):
    with pytest.raises(pu.PanelError, match=message):
        test(yearly(), **options)


@pytest.mark.parametrize(
    ("test", "periods", "options", "message"),
    [
        (PanelLM, 9, {"n_breaks": 2, "model": "trend"}, "9 periods are too few.*fewer breaks"),
        (PanelLM, 11, {"n_breaks": 2, "lags": 2}, "too few for 2 breaks.*fewer lags"),
        (KaraviasTzavalis, 8, {"n_breaks": 2, "trend": "ct"}, "too few for 2 breaks"),
        (PanelKPSS, 8, {"n_breaks": 2}, "too few for 2 breaks"),
        (PanelKPSS, 40, {"n_breaks": "lwz", "max_breaks": 6}, "6 breaks.*a smaller trim"),
        (PanelKPSS, 40, {"n_breaks": "lwz", "dates": 1990}, "Give dates if they are known"),
        (PanelKPSS, 40, {"n_breaks": "bic"}, "lwz"),
        (PanelLM, 40, {"n_breaks": 3}, "at most 2 breaks"),
        (PanelLM, 40, {"model": "slope"}, "'level', 'trend'"),
        (PanelLM, 40, {"dates": 1973, "lags": 3}, "from 1975 to 2007, or use fewer lags"),
        (KaraviasTzavalis, 40, {"dates": {"u00": 1990, "u01": 1991}}, "same dates in all units"),
        (FourierKPSS, 40, {"k": 6}, "from 1 to 5"),
        (FourierKPSS, 40, {"demean": True}, "cross-section mean already"),
    ],
)
def test_refusals(test, periods, options, message):
    with pytest.raises(pu.PanelError, match=message):
        test(yearly().iloc[:periods], **options)


@pytest.mark.parametrize(
    ("test", "options", "idle"),
    [
        (PanelLM, {"dates": 1990, "trim": 0.2}, "trim"),
        (PanelLM, {"dates": 1990, "common": True}, "common"),
        (PanelLM, {"trend": "c"}, "trend"),
        (KaraviasTzavalis, {"n_breaks": 0, "trim": 0.2}, "trim"),
        (PanelKPSS, {"max_breaks": 3}, "max_breaks"),
    ],
)
def test_idle_options_warn(test, options, idle):
    with pytest.warns(OptionWarning, match=f"{idle}= is ignored"):
        test(yearly(), **options)


@pytest.mark.parametrize(
    ("test", "options"), [(PanelLM, {}), (PanelLM, {"dates": 1989}), (PanelKPSS, {})]
)
def test_a_peg_with_one_devaluation_is_named_or_dropped(test, options):
    frame = yearly().assign(u03=np.repeat([0.1, 0.7], 20))
    with pytest.raises(pu.PanelError, match="u03"):
        test(frame, **options)
    with pytest.warns(pu.PanelWarning, match="u03"):
        dropped = statistics(test, frame, unusable="drop", **options)
    assert dropped == statistics(test, frame.drop(columns="u03"), **options)


def test_a_lone_peg_is_refused():
    with pytest.raises(pu.PanelError, match="straight line between breaks"):
        LeeStrazicich(np.repeat([0.1, 0.7], 20))


def test_lm_tests_always_have_a_trend():
    result = PanelLM(yearly()).fit("asymptotic")
    assert result.trend == result.settings["trend"] == "ct"
    assert result.settings["n_breaks"] == 1


def test_data_that_were_demeaned_beforehand_have_no_factor():
    frame = yearly(roots=0)
    frame = frame.sub(frame.mean(axis=1), axis=0)
    assert statistics(FourierKPSS, frame) == pytest.approx(statistics(FourierKPSS, 3.3 * frame))


@pytest.mark.parametrize(
    ("test", "options", "design", "method", "code"),
    [
        (PanelLM, {}, {}, "asymptotic", "searched_dates"),
        (PanelLM, {"model": "trend", "dates": 1977}, {}, "asymptotic", "limit_law"),
        (PanelLM, {}, {"factors": 1}, "simulated", "dependence"),
        (KaraviasTzavalis, {}, {"shift": 10}, "simulated", "null_breaks"),
        (KaraviasTzavalis, {}, {"shift": 10}, "asymptotic", "null_breaks"),
        (KaraviasTzavalis, {}, {"ar": -0.3}, "simulated", "serial_correlation"),
        (KaraviasTzavalis, {}, {"ar": 0.3}, "bootstrap", "serial_correlation"),
        (PanelKPSS, {}, {"roots": 0}, "asymptotic", "limit_law"),
        (PanelKPSS, {"dates": 1990}, {}, "simulated", "persistent"),
        (PanelKPSS, {"n_breaks": "lwz"}, {"roots": 0, "shift": 1}, "simulated", "missed_breaks"),
        (FourierKPSS, {}, {"roots": 0, "shift": 5}, "simulated", "missed_breaks"),
    ],
)
def test_notes(test, options, design, method, code):
    reps = None if method == "asymptotic" else 99
    assert code in codes(test(yearly(20, 50, **design), **options).fit(method, reps=reps))


@pytest.mark.parametrize(
    ("test", "design"),
    [
        (PanelLM, {"shift": 3}),
        (KaraviasTzavalis, {}),
        (PanelKPSS, {"roots": 0, "shift": 3}),
        (FourierKPSS, {"roots": 0}),
    ],
)
def test_clean_data_get_no_note(test, design):
    assert codes(test(yearly(20, 50, **design)).fit(reps=99)) <= {"close_call"}


def test_a_rejection_that_hangs_on_a_missed_lag_is_doubted():
    results = (LeeStrazicich(y).fit(reps=99) for y in draw_panels(1, 25, 50, ar=-0.3)[0])
    doubted = [result for result in results if "missed_lags" in codes(result)]
    assert doubted
    assert all(result.reject() and result.lags == 0 for result in doubted)


def test_the_plot_shows_each_regime():
    frame = yearly(shift=15, roots=0)
    figure = PanelKPSS(frame).fit("asymptotic").plot("breaks")
    assert [axes.get_title() for axes in figure.axes] == [f"{unit}: 1989" for unit in frame]
    series, old, new, date = figure.axes[1].lines
    np.testing.assert_allclose(series.get_ydata(), frame["u01"])
    np.testing.assert_allclose(old.get_ydata(), frame.loc[:1989, "u01"].mean())
    np.testing.assert_allclose(new.get_ydata(), frame.loc[1990:, "u01"].mean())
    assert date.get_xdata()[0] == 19.5


def test_the_level_model_is_drawn_with_one_slope():
    y, t = yearly(shift=15, roots=0)["u00"], np.arange(40)
    x = np.column_stack([np.ones(40), t, t > 19])
    _, old, new, _ = LeeStrazicich(y, dates=1989).fit(reps=19).plot("breaks").axes[0].lines
    np.testing.assert_allclose(np.r_[old.get_ydata(), new.get_ydata()], x @ np.linalg.pinv(x) @ y)


def test_of_many_units_the_plot_shows_the_clearest(monkeypatch):
    monkeypatch.setattr("panelur.breaks._plot._MAX_UNITS", 2)
    frame = yearly(5, roots=0)
    frame.loc[1990:, "u03":] += 15
    figure = KaraviasTzavalis(frame, dates=1989).fit("asymptotic").plot("breaks")
    assert [axes.get_title()[:3] for axes in figure.axes] == frame.columns[3:].tolist()
    assert "2 of 5 units" in figure.get_suptitle()
