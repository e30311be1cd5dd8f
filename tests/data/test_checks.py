"""check() names planted faults by unit and period, and is quiet on clean data."""

import gc
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import panelur as pu
from panelur.data._checks import Code, _inspection, _repeats, data_notes, is_dummy
from panelur.data._panel import grid_of
from tests.helpers import wide


def walks(n=12, t=40, seed=0, **design):
    return 50 + wide(n, t, seed, **design).set_axis(range(1981, 1981 + t))


def check(frame, **options):
    return pu.PanelData(frame, gaps="keep", **options).check()


def found(frame, **options):
    return set(check(frame, **options)[["code", "unit", "period"]].itertuples(False, None))


def holed(frame, spare=(), share=0.1):
    """Remove cells at random, and the start of one unit, but none from the years to spare."""
    gone = np.random.default_rng(5).random(frame.shape) < share
    gone[:6, -1] = True
    gone[frame.index.isin(spare)] = False
    return frame.mask(gone)


def test_clean_data_give_an_empty_table():
    table = check(walks())
    assert table.empty and list(table.columns) == ["code", "unit", "period", "message"]


@pytest.mark.parametrize("root", [1.0, 0.0])
def test_false_alarms_are_rare(root):
    """Fat tails, a factor, rounding and holes at once. The manual has the rates."""
    alarms = 0
    for seed in range(15):
        rng = np.random.default_rng(seed)
        shocks = rng.standard_t(5, (48, 15)) + rng.standard_normal((48, 1))
        values = np.round(50 + (shocks.cumsum(axis=0) if root else shocks), 2)
        frame = pd.DataFrame(values, pd.period_range("2000", periods=48, freq="Q"))
        alarms += not check(holed(frame)).empty
    assert alarms <= 3  # more has a chance under 1% at a rate of 5%


@pytest.mark.parametrize("code", [-999, -99.99, 9999, -9, np.float32(-999.9)])
def test_missing_codes(code):
    data = holed(walks(), spare=[1981, 1990, 1991])
    data.loc[[1990, 1991], "u02"] = data.loc[1981, "u05"] = float(code)
    cells = {("u02", 1990), ("u02", 1991), ("u05", 1981)}
    assert found(data) == {("missing_code", *cell) for cell in cells}


def test_a_code_that_is_in_use_is_one_also_among_values_near_it():
    data = walks()
    data["u03"] -= data.loc[1995, "u03"] + 999
    data.loc[1995, "u03"] = -999
    assert not found(data)
    data.loc[1990, "u01"] = -999
    assert found(data) == {("missing_code", "u01", 1990), ("missing_code", "u03", 1995)}


def test_a_real_value_that_looks_like_a_code_is_left_alone():
    data = walks()
    data["u03"] += 99 - data.loc[1995, "u03"]
    data.loc[1995, "u03"] = 99
    assert not found(data)


@pytest.mark.parametrize(
    ("years", "size", "says"),
    [
        ([2000], 12, "in 2000"),
        ([2000, 2001], -12, "from 2000 to 2001"),
        ([1981], 15, "in 1981"),
        ([2020], 15, "in 2020"),
        (range(2000, 2021), 40, "jumps"),
    ],
)
def test_outliers(years, size, says):
    data = holed(walks(), spare=[1981, 1982, *range(1999, 2003), 2019, 2020])
    data.loc[years, "u04"] += size
    assert found(data) == {("outlier", "u04", years[0])}
    assert says in check(data).message[0]


def test_a_shock_that_a_fat_tail_explains_is_no_outlier():
    """In white noise one shock makes a spike. In a random walk the same spike takes two."""
    noise, walk = walks(roots=0.0), walks()
    noise.loc[2000, "u04"] = 58
    walk.loc[2000, "u04"] += 8
    assert not found(noise) and found(walk) == {("outlier", "u04", 2000)}


def test_a_turbulent_time_has_no_outliers():
    data = walks()
    data.loc[1995:2008, "u04"] += 7 * np.resize([1, -1, 0.8, -1.2], 14)
    assert not found(data)


@pytest.mark.parametrize("digits", [15, 2])
def test_stale_values(digits):
    data = walks().round(digits)
    data.loc[2008:, "u01"] = data.loc[2008, "u01"]
    data.loc[:1985, "u02"] = 0
    data["u03"] = np.r_[2.1, np.full(39, 2.0)] + 1e-9 * (np.arange(40) % 2)
    data["u04"] = data["u04"].where(np.arange(40) % 4 == 0).ffill()
    starts = {"u01": 2008, "u02": 1981, "u03": 1982, "u04": 1982}
    assert found(data) == {("stale", *pair) for pair in starts.items()}


def test_padding_is_stale_also_where_rounding_would_explain_the_run():
    data = walks().round()
    data.loc[:1985, "u02"] = 0
    assert found(data) == {("stale", "u02", 1981)}


def test_the_nearest_other_value_is_that_among_all_pairs_for_stale_runs():
    values = holed(walks().round()).to_numpy().T
    distance = np.abs(values[:, :, None] - values[:, None])
    expected = np.where(distance > 0, distance, np.inf).min(axis=2)
    nearest, seen = _repeats._nearest_other(values, np.ones(12)), ~np.isnan(values)
    assert np.array_equal(nearest[seen], expected[seen])


def test_many_runs_in_each_unit_take_memory_in_proportion_to_the_data():
    values = np.repeat(walks(20, 40).to_numpy(), 5, axis=0)  # every fifth year, filled forward
    grid = grid_of(values)
    tracemalloc.start()
    notes = data_notes(grid, [Code.STALE])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(notes[0].units) == 20 and peak < 60 * values.nbytes


def test_a_peg_is_seen_through_holes():
    data = walks()
    data.loc[2000:, "u01"] = np.where(np.arange(21) % 3 == 2, np.nan, 51.5)
    assert found(data) == {("stale", "u01", 2000)}


@pytest.mark.parametrize(
    "form",
    [lambda y: y, np.log, lambda y: np.exp(y / 10), lambda y: y.round(2)],
    ids=["in levels", "logged later", "in logs", "rounded later"],
)
def test_interpolated_values(form):
    data = walks()
    data.loc[1991:2000, "u01"] = np.nan
    data.loc[2001:, "u01"] += 4
    data["u02"] = data["u02"].where((data.index % 5 == 0) | (data.index == 1981))
    table = check(form(data.interpolate())).query("code == 'interpolated'")
    assert table.unit.tolist() == ["u01", "u02"]
    assert "from 1991 to 2000" in table.message.iloc[0]


@pytest.mark.parametrize(
    "form", [lambda y: y.round(1), lambda y: np.log((3 * y).round()), lambda y: (2 * y).round()]
)
def test_ties_from_fine_rounding_are_no_finding(form):
    assert not found(form(walks(60, 100)))


def test_coarse_rounding():
    table = check((walks(t=80) / 3).round())
    assert set(table.code) == {"few_values"} and len(table) > 8


def test_many_coarse_units_give_one_note():
    (note,) = data_notes(grid_of((walks(t=80) / 3).round()))
    assert note.code == "few_values" and "values in 80 periods" in note


def test_a_dummy():
    adopted = walks() * 0 + (np.arange(40)[:, None] > np.arange(10, 34, 2))
    assert is_dummy(grid_of(adopted + 1)) and set(check(adopted).code) == {"few_values"}
    mixed = walks().assign(u03=adopted["u03"])
    assert not is_dummy(grid_of(mixed)) and found(mixed) == {("few_values", "u03", None)}


def test_identical_units():
    data = walks()
    data["u07"], data["u09"] = data["u01"], 7 - 3 * data["u02"]
    table = check(holed(data, share=0.05))
    assert table[["code", "unit"]].to_numpy().tolist() == [
        ["identical", "u07"],
        ["identical", "u09"],
    ]
    assert "'u01'." in table.message[0] and "'u02' up to level and scale" in table.message[1]


def test_units_that_share_half_of_their_steps_are_not_identical():
    data = walks()
    data.loc[2001:, "u07"] = data["u01"] + data.loc[2000, "u07"] - data.loc[2000, "u01"]
    assert not found(data)


def test_one_series_in_all_units():
    data = walks().apply(lambda _: walks()["u00"])
    assert found(data) == {("identical", unit, None) for unit in data.columns[1:]}


def aggregates(labels):
    table = check(walks(len(labels), 12).set_axis(pd.Index(labels, tupleize_cols=False), axis=1))
    return table.unit[table.code == "aggregate"].tolist()


@pytest.mark.parametrize(
    ("units", "groups"),
    [
        (
            ["South Africa", "Central African Republic", "American Samoa", "North Macedonia"],
            ["World", "Euro area", "Sub-Saharan Africa", "East Asia & Pacific", "High income"],
        ),
        (["Chad", "Peru"], ["OECD members", "Small states", "European Union - 27 countries"]),
        (["USA", "DEU", "CAF", "MAC"], ["WLD", "EMU", "SSF", "LMY"]),
        (["DE", "FR", "EE", "EL"], ["EU27_2020", "EA19", "EA"]),
        (["A,TOTAL,DE", "A,TOTAL,FR"], ["A,TOTAL,EU28"]),
        ([("DE", "TOTAL"), ("FR", "TOTAL")], [("World", "TOTAL")]),
        (["TotalEnergies", "World Acceptance", "Bank of America", "America Movil"], ["Total"]),
        (["Asia Cement", "Europe Arab Bank", "Africa and Gulf Bank", "Low Income Fund"], []),
        (["EA", "SAS", "LAC", "IDA", "ALL", "IBM"], []),
        (["Georgia", "West Virginia", "North Dakota", "New Mexico"], []),
        (["Europe", "Africa", "South Asia"], ["World"]),
    ],
)
def test_aggregates_by_name(units, groups):
    assert aggregates(units + groups) == groups


def test_no_real_country_is_an_aggregate():
    pwt = pu.datasets.load_pwt()
    for entity in ("isocode", "country"):
        table = pu.PanelData(pwt, "rgdpna", entity=entity, time="year").check()
        assert "aggregate" not in set(table.code)


@pytest.mark.parametrize("form", [lambda y: y, np.log, lambda y: y.round(1)])
@pytest.mark.parametrize(("n", "ragged"), [(12, False), (12, True), (50, False)])
def test_aggregates_as_sums(form, n, ragged):
    data = 100 * np.exp(wide(n, 40, ragged=ragged) / 10)
    data["some"], data["all"] = data.iloc[:, 2:6].sum(axis=1), data.sum(axis=1)
    table = check(form(data)).query("code == 'aggregate'")
    assert table.unit.tolist() == ["some", "all"]
    assert "sum of 'u02', 'u03', 'u04' and 1 more" in table.message.iloc[0]


@pytest.mark.parametrize("how", ["sum", "mean"])
def test_the_total_or_mean_of_a_large_panel(how):
    data = walks(320, 15)
    data["all"] = data.agg(how, axis=1)
    assert check(data).query("code == 'aggregate'").unit.tolist() == ["all"]


@pytest.mark.parametrize(
    ("measures", "scale", "mixed"),
    [(("CP_MEUR", "PC_GDP"), 1, True), (("a", "b"), 1000, True), (("farms", "mines"), 3, False)],
)
def test_mixed_measures(measures, scale, mixed):
    labels = [f"{measure},{place}" for measure in measures for place in "AT BE DE FR IT NL".split()]
    data = walks().set_axis(labels, axis=1) * np.repeat([1, scale], 6)
    assert found(data) == {("mixed_measures", unit, None) for unit in labels[6:] if mixed}


def faulty(seed):
    data = walks(8, seed=seed)
    data.loc[1990, "u01"] += 30
    data.loc[2005:, "u02"] = data.loc[2005, "u02"]
    data.loc[1991:2000, "u03"] = np.nan
    return data.interpolate() + 0.8 * np.arange(40)[:, None] * (np.arange(8) > 2)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.sampled_from([1e-200, 1e-9, -3.7, 1e200]), st.permutations(range(8)))
def test_scale_and_unit_order_change_nothing(seed, scale, order):
    data = faulty(seed)
    expected = found(data)
    assert {"outlier", "stale", "interpolated"} <= {code for code, _, _ in expected}
    assert found(scale * data.iloc[:, order]) == expected
    assert found(data + 1e6) == expected


def test_a_lone_series():
    assert found(faulty(0)["u01"]) == {("outlier", "u01", 1990)}
    assert found(faulty(0)["u07"]) == {("drift", None, None)}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.integers(1, 30), st.integers(0, 10**6), st.booleans())
def test_odd_panels_raise_nothing(n, t, seed, demean):
    rng = np.random.default_rng(seed)
    pool = rng.choice([np.nan, 0, 1, -999, 2.5, 1e300, -1e300, 1e-300], rng.integers(1, 5))
    values = np.where(
        rng.random((t, n)) < rng.random(), rng.choice(pool, (t, n)), rng.random((t, n))
    )
    values[0] = 1
    frame = pd.DataFrame(values, pd.period_range("2000", periods=t, freq="Q"))
    panel = pu.PanelData(frame, gaps="keep", demean=demean)
    assert set(panel.check().code) == {note.code for note in data_notes(grid_of(panel))}


def test_one_note_for_each_code_has_all_the_units():
    data = walks()
    data.loc[1990, "u00":"u06"] = -999
    data.loc[2005:, "u09"] = 50.5
    codes, stale = data_notes(grid_of(data.rename(columns={"u09": "{0}"})))
    assert (codes.code, codes.units) == ("missing_code", tuple(data.columns[:7]))
    assert "-999 in 1990" in codes and "'u06'" not in codes and "NaN" in codes
    assert "'{0}' stays at 50.5 from 2005 to 2020" in stale
    assert [note.code for note in data_notes(grid_of(data), [Code.STALE])] == ["stale"]


def test_lost_data_are_findings():
    data = walks()
    data.loc[1985, ["u01", "u02"]] = np.nan
    with pytest.warns(pu.PanelWarning):
        panel = pu.PanelData(data)
    assert panel.check().unit.tolist() == ["u01", "u02"]
    assert [note.code for note in data_notes(grid_of(panel.balance()))] == ["data_lost"]


def test_results_share_one_inspection_and_only_on_demand(monkeypatch):
    calls, run = [], _inspection._run
    monkeypatch.setattr(_inspection, "_run", lambda *args: calls.append(1) or run(*args))
    panel = pu.PanelData(faulty(0))
    results = [pu.IPS(panel).fit(), pu.Hadri(panel, trend="ct").fit()]
    assert not calls
    assert all("stale" in [note.code for note in result.notes] for result in results)
    assert len(calls) == 1


def test_findings_keep_no_data_alive():
    panel = pu.PanelData(faulty(0))
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda _: panel.check(), range(4)))
    assert all(table.equals(tables[0]) for table in tables)
    values, key = weakref.ref(grid_of(panel).values), id(grid_of(panel).values)
    panel = None
    gc.collect()
    assert values() is None and key not in _inspection._CACHE


def test_the_plot_marks_the_places():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    figure = pu.PanelData(faulty(0), trend="ct").plot("check")
    marks = {axes.get_title(): list(axes.lines[1].get_xdata()) for axes in figure.axes}
    assert marks == {
        "u01\noutlier": [9],
        "u02\nstale": list(range(24, 40)),
        "u03\ninterpolated": list(range(10, 20)),
    }
    assert "nothing found" in pu.PanelData(walks()).plot("check").get_suptitle()
    pyplot.close("all")
