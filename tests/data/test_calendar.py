"""Time labels of every kind give the same panel, holes included, or a clear error."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData, PanelError, PanelWarning

T = 24
YEARS = np.arange(1990, 1990 + T)
MONTHS = pd.date_range("1990-01-01", periods=T, freq="MS")
MONTH_ENDS = MONTHS + pd.offsets.MonthEnd()
QUARTERS = pd.date_range("1990-01-01", periods=T, freq="QS")
DAYS = pd.bdate_range("2020-12-14", periods=T + 2).drop(["2020-12-25", "2021-01-01"])
WEEKS = pd.date_range("2020-10-02", periods=T, freq="7D")


def quarters(form):
    return [form.format(y=day.year, q=day.quarter, yy=day.year % 100) for day in QUARTERS]


def months(form):
    return [form.format(y=day.year, m=day.month) for day in MONTHS]


EVEN = {
    "years": YEARS,
    "float years": YEARS.astype(float),
    "nullable years": pd.array(YEARS, dtype="Int64"),
    "five-yearly": 1900 + 5 * np.arange(T),
    "negative": np.arange(T) - 12,
    "count past 199912": 199_995 + np.arange(T),
    "1990.25": 1990 + np.arange(T) / 4,
    "1990.0833": np.round(1990 + np.arange(T) / 12, 4),
    "1990.08": np.round(1990 + np.arange(T) / 12, 2),
    "float32 months": (1990 + np.arange(T) / 12).astype(np.float32),
    "mid-month": np.round(1990 + (np.arange(T) + 0.5) / 12, 3),
    "tenths": np.arange(T) * 0.1,
    "1990.1 to 1990.4": [float(text) for text in quarters("{y}.{q}")],
    "1990.01 to 1990.12": [float(text) for text in months("{y}.{m:02}")],
    "19901": [int(text) for text in quarters("{y}{q}")],
    "199001": [int(text) for text in months("{y}{m:02}")],
    "199001 to 199004": [int(text) for text in quarters("{y}{q:02}")],
    "199001, 199004, 199007": QUARTERS.strftime("%Y%m").astype(int),
    "19900131": MONTH_ENDS.strftime("%Y%m%d").astype(int),
    "numeric strings": [str(t) for t in range(1, T + 1)],
    "padded strings": [f" {year}\u00a0" for year in YEARS],
    "numbers and strings": [str(year) if year % 2 else int(year) for year in YEARS],
    "yearly periods": pd.period_range("1990", periods=T, freq="Y"),
    "quarterly periods": QUARTERS.to_period("Q"),
    "fiscal periods": QUARTERS.to_period("Q-MAR"),
    "periods as objects": MONTHS.to_period("M").astype(object),
    "weekly periods": WEEKS.to_period("W"),
    "month ends as days": MONTH_ENDS.to_period("D"),
    "year ends": pd.date_range("1990", periods=T, freq="YE"),
    "month starts": MONTHS,
    "month ends": MONTH_ENDS,
    "last instants": QUARTERS.to_period("Q").to_timestamp(how="end"),
    "last business days": pd.date_range("1990", periods=T, freq="BME"),
    "zoned": MONTHS.tz_localize("Europe/Paris"),
    "zoned, then UTC": MONTHS.tz_localize("Europe/London").tz_convert("UTC"),
    "dates": MONTHS.date,
    "early dates": [day.replace(year=day.year - 700) for day in MONTHS.date],
    "weeks": WEEKS,
    "four-weekly": pd.date_range("1990", periods=T, freq="28D"),
    "timedeltas": pd.to_timedelta(np.arange(T), "h"),
    **{
        form: quarters(form)
        for form in (
            *("{y}Q{q}", "{y}q{q}", "{y}-Q{q}", "{y} Q{q}", "Q{q} {y}", "Q{q}-{y}", "{q}Q{yy}"),
            *("{y}:{q}", "{y}:0{q}", "{y}.{q}", "{y}/{q}"),
        )
    },
    **{
        form: months(form)
        for form in ("{y}M{m:02}", "{y}m{m}", "{y}-{m:02}", "{y}:{m}", "{y}.{m}", "{m}/{y}")
    },
    **{
        form: MONTH_ENDS.strftime(form)
        for form in (
            *("%b %Y", "%B %Y", "%Y %b", "%b-%y", "%Y-%m-%d", "%Y/%m/%d", "%Y-%m-%dT%H:%M:%SZ"),
            *("%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d%b%Y", "%b %d, %Y", "%Y%m%d"),
        )
    },
    "dates with offsets": MONTHS.tz_localize("Europe/London").astype(str),
    "day first by regularity": QUARTERS.strftime("%d/%m/%Y"),
    "month first by regularity": QUARTERS.strftime("%m/%d/%Y"),
    "months by regularity": MONTHS.strftime("%d/%m/%Y"),
    "1 January either way": [f"01/01/{year}" for year in YEARS],
    "two-digit years past 2000": [f"Dec-{year % 100:02}" for year in YEARS],
    "halves": [f"{1990 + t // 2}H{t % 2 + 1}" for t in range(T)],
    "ISO weeks": WEEKS.strftime("%G-W%V"),
    "fiscal years": [f"{year}/{(year + 1) % 100:02}" for year in YEARS],
    "spells": [f"{year}-{year + 4}" for year in range(1900, 2020, 5)],
    "YR1990": [f"YR{year}" for year in YEARS],
    "1990 [YR1990]": [f"{year} [YR{year}]" for year in YEARS],
    "t1": [f"t{t}" for t in range(1, T + 1)],
    "categorical t1": pd.Categorical([f"t{t}" for t in range(1, T + 1)], ordered=True),
    "ordered categorical": pd.Categorical(
        list("zyxwvutsrqponmlkjihgfedc"), list("zyxwvutsrqponmlkjihgfedcba"), ordered=True
    ),
}
DAILY = {
    "timestamps": DAYS,
    "zoned": DAYS.tz_localize("America/New_York"),
    "periods": DAYS.to_period("D"),
    "dates": DAYS.date,
    "codes": DAYS.strftime("%Y%m%d").astype(int),
    "text": DAYS.strftime("%d/%m/%Y"),
    "trading hours": [day + pd.Timedelta(hours=h) for day in DAYS[2:8] for h in (9, 11, 13, 15)],
    "twelve-hour clock": pd.date_range("2020-01-13", periods=T, freq="h").strftime(
        "%m/%d/%Y %I:%M %p"
    ),
    "clocks go back": pd.date_range("2020-10-24 20:00", periods=T, freq="h", tz="Europe/Paris"),
}


def relabel(long, labels):
    """Give the frame other time labels, and shuffle its rows."""
    time = pd.Series(labels).take(long.year - 1990).set_axis(long.index)
    return long.assign(year=time).sample(frac=1, random_state=0)


@pytest.mark.parametrize("labels", [*EVEN.values(), *DAILY.values()], ids=[*EVEN, *DAILY])
def test_labels_are_put_in_time_order_and_kept(long, wide, read, same, labels):
    panel = read(relabel(long, labels))
    assert same(panel)
    assert list(panel.periods) == list(labels)
    assert same(PanelData(wide.set_axis(pd.Index(labels)).iloc[::-1]))


@pytest.mark.parametrize("labels", EVEN.values(), ids=EVEN)
def test_a_period_absent_for_all_is_a_hole(long, wide, read, labels):
    with pytest.warns(PanelWarning, match="4 units have holes"):
        panel = read(relabel(long[long.year != 1996], labels))
    np.testing.assert_array_equal(panel.to_wide(), wide.loc[1997:])
    assert list(panel.periods) == list(labels)[7:]


@pytest.mark.parametrize(
    "kind",
    ["years", "1990.25", "199001", "19900131", "month ends", "dates", "weeks", "{y}Q{q}", "t1"],
)
def test_a_period_between_two_groups_of_units_gets_a_label(long, read, kind):
    rows = long[np.where(long.unit == "A", long.year < 1996, long.year > 1996)]
    assert list(read(relabel(rows, EVEN[kind])).periods) == list(EVEN[kind])


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y"])
def test_holidays_as_rows_of_nan_are_no_holes(wide, read, same, form):
    padded = wide.set_axis(DAYS).asfreq("D")
    padded.index = padded.index.strftime(form).rename("year")
    rows = padded.unstack().rename("y").reset_index().assign(z=lambda frame: frame.index)
    assert same(PanelData(padded, x=padded.fillna(0)))
    assert same(PanelData(padded.T, entity="unit"))
    assert same(read(rows, x="z"))
    changes = PanelData.from_formula("diff(y) ~ z", rows, entity="unit", time="year")
    np.testing.assert_array_equal(changes.to_wide(), wide.diff()[1:])


def test_a_month_absent_from_daily_data_is_a_hole():
    days = pd.bdate_range("2020-01-01", "2020-05-31")
    series = pd.Series(np.sin(np.arange(len(days))), days)
    with pytest.warns(PanelWarning, match="keeps 2020-03-02 to 2020-05-29"):
        PanelData(series[days.month != 2])


def test_a_day_that_one_unit_lacks_is_a_hole(long, read):
    with pytest.warns(PanelWarning, match="'A' lacks 2020-12-16"):
        read(relabel(long.drop(index=2), DAYS))


@pytest.mark.parametrize("freq", ["M", "Q", "Y"])
def test_units_may_date_the_same_period_differently(long, read, same, freq):
    periods = pd.period_range("1990", periods=T, freq=freq)[long.year - 1990]
    dates = np.where(long.unit == "A", periods.end_time.normalize(), periods.start_time)
    assert same(read(long.assign(year=dates)))


def test_two_spellings_are_one_period(long, read, same):
    frame = relabel(long, quarters("{y}Q{q}"))
    assert same(read(frame.assign(year=frame.year.mask(frame.unit == "B", frame.year.str.lower()))))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([f"01/04/{year}" for year in YEARS], "both readings"),
        ([f"01/02/{year}" for year in YEARS[:12]] + [f"02/02/{y}" for y in YEARS[:12]], "neither"),
        (list("abcdefghijklmnopqrstuvwx"), "ordered categorical"),
        (pd.Categorical(list("abcdefghijklmnopqrstuvwx")), "ordered categorical"),
        ([*map(str, YEARS[1:]), "Total"], "'Total'"),
        ([*quarters("{y}Q{q}")[1:], "1990Q5"], "cannot be put in order"),
        ([*quarters("{y}Q{q}")[1:], "1990M1"], "cannot be put in order"),
        ([*MONTH_ENDS[1:].astype(str), "1990-02-30"], "not valid dates: '1990-02-30'"),
        ([*EVEN["199001"][1:], 199013], "199013"),
        ([*EVEN["19900131"][1:], 19900230], "19900230"),
        ([*range(1900, 2015, 5), 2017], "not evenly spaced"),
        ([*YEARS[1:], 1990.37], "not evenly spaced"),
        ([*YEARS[1:], np.inf], "not valid"),
        ([day.toordinal() for day in MONTHS], "Convert day counts to dates"),
        ([*MONTHS[1:], pd.Timestamp("1990-02-10")], "Duplicate"),
    ],
)
def test_doubtful_labels_are_refused(long, read, labels, message):
    with pytest.raises(PanelError, match=message):
        read(relabel(long, labels))


@pytest.mark.parametrize("typo", [19900000, 19900, 199, 10**15])
def test_a_mistyped_year_is_refused_before_any_allocation(long, read, typo):
    long.loc[5, "year"] = typo
    tracemalloc.start()
    with pytest.raises(PanelError, match=rf"\b{typo}\b.*mistyped"):
        read(long)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


def test_a_calendar_of_too_many_cells_is_refused(read):
    rows = np.arange(15_000)
    with pytest.raises(PanelError, match="200,000,000 unit-periods"):
        read(pd.DataFrame({"unit": rows, "year": rows, "y": 1.0}))
    with pytest.raises(PanelError, match="200,000,000 unit-periods"):
        PanelData(np.broadcast_to(0.5, (15_000, 15_000)))
