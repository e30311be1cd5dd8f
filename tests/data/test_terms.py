"""Seasons, shifts and Fourier terms in formulas, and the dates that they take."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData, PanelError
from panelur.core._summary import describe_deterministic
from panelur.data._panel import grid_of
from panelur.numerics._terms import Terms

QUARTERS = pd.period_range("2000Q1", periods=48, freq="Q")
MONTHS = pd.period_range("2005-01", periods=48, freq="M")
YEARS = pd.RangeIndex(1977, 2025)
DAYS = pd.bdate_range("2007-08-17", periods=48)
BY_QUARTER = {
    "periods": QUARTERS,
    "starts": QUARTERS.to_timestamp(),
    "ends": QUARTERS.to_timestamp(how="end").normalize(),
    "zoned": QUARTERS.to_timestamp().tz_localize("Europe/Paris"),
    "text": QUARTERS.strftime("Q%q %Y"),
    "colon": QUARTERS.strftime("%Y:%q"),
    "fractions": 2000 + np.arange(48) / 4,
    "codes": QUARTERS.year * 10 + QUARTERS.quarter,
}
BY_MONTH = {
    "periods": MONTHS,
    "business ends": pd.date_range("2005-01", periods=48, freq="BME"),
    "text": MONTHS.strftime("%b %Y"),
    "fractions": np.round(2005 + np.arange(48) / 12, 4),
    "codes": MONTHS.year * 100 + MONTHS.month,
}


def build(right, periods=YEARS, blank=(), **options):
    y = np.random.default_rng(0).normal(size=(3, len(periods)))
    for cells in blank:
        y[cells] = np.nan
    index = pd.MultiIndex.from_product([list("ABC"), periods], names=["unit", "time"])
    return PanelData.from_formula(f"y ~ {right}", pd.DataFrame({"y": y.ravel()}, index), **options)


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("seasons()", Terms("c", 4)),
        ("trend + seasons(4)", Terms("ct", 4)),
        ("level_shift(after='2007Q3')", Terms(level_shifts=(30,))),
        ("level_shift('2007Q3') + level_shift(after='2001Q1')", Terms(level_shifts=(4, 30))),
        ("trend + slope_shift(after=['2007Q3', '2001Q1'])", Terms("ct", slope_shifts=(4, 30))),
        ("level_shift(after=QUARTERS[1])", Terms(level_shifts=(1,))),
        ("level_shift(after=QUARTERS[-3])", Terms(level_shifts=(45,))),
        ("fourier()", Terms(fourier=(1,), fourier_periods=48)),
        ("fourier(2) + fourier(k=0.5)", Terms(fourier=(0.5, 2), fourier_periods=48)),
    ],
)
def test_terms_reach_the_grid(right, expected):
    panel = pickle.loads(pickle.dumps(build(right, QUARTERS)))
    assert (grid_of(panel).terms, panel.trend, panel.x_names) == (expected, expected.trend, ())


@pytest.mark.parametrize(
    ("periods", "expected"),
    [
        *((periods, 4) for periods in BY_QUARTER.values()),
        *((periods, 12) for periods in BY_MONTH.values()),
        (pd.period_range("2000Q1", periods=48, freq="Q-MAR"), 4),
        (2000 + np.arange(48) / 2, 2),
        (YEARS, None),
        (pd.date_range("1970", periods=48, freq="YE"), None),
        (pd.RangeIndex(1, 49), None),
        (pd.date_range("2020", periods=48, freq="W"), None),
        (DAYS, None),
    ],
)
def test_the_seasonal_period_of_a_calendar(periods, expected):
    assert grid_of(build("1", periods).diff()).seasonal_period == expected


@pytest.mark.parametrize(
    ("calendars", "labels", "position"),
    [
        (
            BY_QUARTER.values(),
            ["2007Q3", "2007q3", pd.Period("2007Q3"), "2007-09-30", pd.Timestamp("2007-07-01")],
            30,
        ),
        (BY_MONTH.values(), ["2007-09", "2007m9", 200709, datetime.date(2007, 9, 30)], 32),
        ([BY_MONTH["fractions"]], [2007.667, 2007 + 8 / 12], 32),
        ([BY_MONTH["business ends"]], ["2007-09-28"], 32),
        (
            [YEARS, YEARS.map("YR{}".format), pd.date_range("1977", periods=48, freq="YE-JUN")],
            [2007, "2007", 2007.0, np.int64(2007), pd.Period("2007"), "2007-12-31"],
            30,
        ),
        ([DAYS, DAYS.date, DAYS.strftime("%d.%m.%Y")], ["2007-09-28", DAYS[30], 20070928], 30),
    ],
)
def test_a_date_in_any_form(calendars, labels, position):
    for periods in calendars:
        grid = grid_of(build("1", periods))
        later = grid.select(np.ones(3, bool), 5)
        for label in [*labels, periods[position]]:
            assert (grid.position_of(label), later.position_of(label)) == (position, position - 5)


def test_dates_count_from_the_first_observation_and_may_lie_in_a_hole():
    blank = [np.s_[:, :3], np.s_[:, 30]]
    grid = grid_of(build("level_shift(after='2007-09-30')", QUARTERS, blank, gaps="keep"))
    assert grid.terms.level_shifts == (27,)


def test_terms_follow_the_panel_when_it_is_cut_or_differenced():
    right = "trend + seasons() + level_shift(after='2007Q3') + slope_shift(after='2004Q1')"
    panel = build(f"{right} + fourier(1)", QUARTERS, [np.s_[1:, :7], np.s_[1, 43]], gaps="keep")

    def columns(panel):
        return pd.DataFrame(grid_of(panel).terms.columns(panel.n_periods).T, panel.periods)

    def spans(panel, expected):
        """Tell whether the panel's terms span the expected functions of time."""
        x, y = columns(panel), expected.loc[panel.periods]
        return np.allclose(x @ np.linalg.lstsq(x, y)[0], y)

    for cut in (panel.balance(), panel.drop("A")):
        assert cut.n_periods < panel.n_periods
        assert spans(cut, columns(panel))
        assert spans(cut.diff(), columns(panel).diff())
    assert not spans(panel.diff(), columns(panel))
    assert repr(panel.balance()).endswith(
        "trend='ct', 4 seasonal means, level shift after 2007Q3, slope shift after 2004Q1, "
        "Fourier frequency 1>"
    )
    changes = grid_of(panel.diff())
    assert describe_deterministic(changes) == (
        "intercept, 4 seasonal means, level shift after 2004Q1, impulse in 2007Q4, "
        "Fourier frequency 1"
    )
    lower = grid_of(panel).with_settings(trend="c")
    assert (lower.trend, lower.terms.trend, lower.terms.level_shifts) == ("c", "c", (30,))
    with pytest.raises(PanelError, match="need an intercept"):
        lower.with_settings(trend="n")


def test_seasons_count_periods_where_the_calendar_has_no_year():
    assert grid_of(build("seasons(7)", pd.RangeIndex(1, 49))).terms.seasons == 7
    assert grid_of(build("seasons(5)", DAYS)).terms.seasons == 5


@pytest.mark.parametrize(
    ("right", "periods", "message"),
    [
        ("seasons()", YEARS, "are years. Leave it out"),
        ("seasons(4)", YEARS.map(lambda y: f"{y}/{y + 1}"), "are years"),
        ("seasons()", DAYS, r"as in seasons\(4\)"),
        ("seasons(5)", DAYS.delete(20), "do not repeat every 5"),
        ("seasons(12)", QUARTERS, "has 4 seasons"),
        ("seasons(4) + seasons(6)", pd.RangeIndex(1, 49), "once"),
        ("seasons(1)", QUARTERS, "at least 2"),
        ("seasons()", MONTHS[:23], "24 periods"),
        ("seasons", QUARTERS, r"as seasons\(\)"),
        ("season()", QUARTERS, "Did you mean 'seasons'"),
        ("seasons():y", QUARTERS, "stand alone"),
        ("0 + seasons()", QUARTERS, "need an intercept"),
        ("level_shift(after=1900)", YEARS, "from 1977 to 2024"),
        ("level_shift(after=5)", YEARS, "not a period"),
        ("level_shift(after=2007)", QUARTERS, "such as '2007Q4'"),
        ("level_shift(after='2007Q3')", YEARS, "such as 2007"),
        ("level_shift(after='2007-08-15')", QUARTERS, "such as '2007Q3'"),
        ("level_shift(after='2007-09-30')", DAYS, "such as '2007-09-28'"),
        ("level_shift(after=2007)", range(1900, 2020, 5), "such as 2005"),
        ("level_shift(after=2007.1)", MONTHS, "not a period"),
        ("level_shift(after=None)", YEARS, "must be one period"),
        ("level_shift(after=[])", YEARS, "must be one period"),
        ("level_shift(after=1977)", YEARS, "too near an end.*from 1978 to 2022"),
        ("level_shift(after=2023)", YEARS, "too near an end"),
        ("slope_shift(after=2022)", YEARS, "from 1979 to 2021"),
        ("slope_shift(after=1979)", YEARS[:5], "has 5 in all"),
        ("level_shift(at=2007)", YEARS, r"Write level_shift\(after=2007\)"),
        ("level_shift(after=2007Q3)", QUARTERS, "'2007Q3'|dates in quotes"),
        ("fourier(0)", YEARS, "above 0"),
        ("fourier(24)", YEARS, "below 24"),
    ],
)
def test_bad_terms(right, periods, message):
    with pytest.raises(PanelError, match=message):
        build(right, periods)
