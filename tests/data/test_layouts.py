"""Every layout gives the same panel, and a layout that is misdescribed gets an error."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData, PanelError, PanelWarning
from panelur.data._layouts import value_columns

KEYS = {"entity": "unit", "time": "year"}


def through_csv(frame, tail="", **options):
    text = frame.to_csv(**options) + tail
    return pd.read_csv(io.StringIO(text))


LAYOUTS = {
    "shuffled": lambda long, wide: PanelData(long.sample(frac=1, random_state=0), "y", **KEYS),
    "only column": lambda long, wide: PanelData(long.drop(columns="z").assign(s="a"), **KEYS),
    "odd extra columns": lambda long, wide: PanelData(long.assign(s="1,5", i=np.inf), "y", **KEYS),
    "repeated index": lambda long, wide: PanelData(long.set_axis([0] * 96), "y", **KEYS),
    "MultiIndex frame": lambda long, wide: PanelData(long.set_index(["unit", "year"]), "y"),
    "MultiIndex series": lambda long, wide: PanelData(wide.unstack()),
    "unnamed levels": lambda long, wide: PanelData(wide.unstack().rename_axis([None, None])),
    "time level first": lambda long, wide: PanelData(wide.stack()),
    "levels by name": lambda long, wide: PanelData(long.set_index(["z", "year", "unit"]), **KEYS),
    "time in the index": lambda long, wide: PanelData(long.set_index("year"), "y", entity="unit"),
    "unit in the index": lambda long, wide: PanelData(long.set_index("unit"), "y", time="year"),
    "wide": lambda long, wide: PanelData(wide),
    "wide with time": lambda long, wide: PanelData(wide.reset_index(), time="year"),
    "pivoted": lambda long, wide: PanelData(long.pivot(index="year", columns="unit"), "y", "z"),
    "array": lambda long, wide: PanelData(wide.to_numpy()),
    "lists": lambda long, wide: PanelData(wide.to_numpy().tolist()),
    "dict of series": lambda long, wide: PanelData(dict(wide.items())),
    "list of series": lambda long, wide: PanelData([wide[name] for name in wide]),
    "records": lambda long, wide: PanelData(long.to_records(index=False), "y", **KEYS),
    "periods as columns": lambda long, wide: PanelData(wide.T.reset_index()[::-1], entity="unit"),
    "blank rows": lambda long, wide: PanelData(
        through_csv(long, ",,,\n,,,\nSource: made up,,,\n", index=False), "y", **KEYS
    ),
    "wide with blank rows": lambda long, wide: PanelData(through_csv(wide, ",,,,\n"), time="year"),
    "wide with a blank column": lambda long, wide: PanelData(
        through_csv(wide, lineterminator=",\n"), time="year"
    ),
}


@pytest.mark.parametrize("build", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_agree_and_leave_the_data_alone(long, wide, same, build):
    before = long.copy(), wide.copy()
    panel = build(long, wide)
    assert same(panel)
    assert panel._grid.empty == ()
    assert long.equals(before[0])
    assert wide.equals(before[1])


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_polars_and_arrow(long, wide, read, same, library):
    module = pytest.importorskip(library)
    convert = module.from_pandas if library == "polars" else module.table
    dated = long.assign(year=pd.to_datetime(long.year.astype(str), format="%Y").dt.date)
    assert same(read(convert(long)))
    assert same(read(convert(dated)))
    assert same(read(dated.convert_dtypes(dtype_backend="pyarrow")))
    assert same(PanelData(convert(wide.reset_index()), time="year"))
    assert same(PanelData.from_formula("y ~ z", convert(long), **KEYS))
    assert value_columns(convert(long), **KEYS) == ["y", "z"]


def test_one_time_series(long, wide):
    rows = long[long.unit == "B"]
    panels = [
        PanelData(wide.B),
        PanelData(wide.B.to_numpy()),
        PanelData(wide, "B"),
        PanelData(rows, "y", "z", time="year"),
        PanelData.from_formula("y ~ z", rows.set_index("year")),
    ]
    for panel in panels:
        np.testing.assert_array_equal(panel.to_wide(), wide[["B"]])
    assert [panel.units[0] for panel in panels] == ["B", "y", "B", "y", "y"]


@pytest.mark.parametrize(
    "names",
    [
        [2, 10, 11, 300],
        ["\u00c5land", "\u0420\u0424", "\u65e5\u672c", "\ud55c\uad6d"],
        ["<b>", "=1+1", "A&B_%", 'a,"b"'],
        [1, 2, "a", "b"],
        [("a", 1), ("a", 2), ("b", 1), ("b", 2)],
    ],
)
@pytest.mark.parametrize("dtype", [object, "category"])
def test_unit_labels_are_kept(long, read, same, names, dtype):
    units = pd.Series([names[ord(unit) - ord("A")] for unit in long.unit], dtype=dtype)
    panel = read(long.assign(unit=units)[::-1])
    assert same(panel)
    assert list(panel.units) == names


def test_unused_levels_are_not_units_or_periods(long, read, same):
    long["unit"] = pd.Categorical(long.unit, list("ZDCBA"))
    long["year"] = pd.Categorical(long.year, range(2020, 1900, -1))
    for panel in (read(long), PanelData(long.set_index(["unit", "year"]), "y")):
        assert same(panel)
        assert panel._grid.empty == ()


def test_wide_columns_keep_their_order(wide):
    assert list(PanelData(wide[["C", "A"]]).units) == ["C", "A"]


@pytest.mark.parametrize("twin", ["France ", "FRANCE", "\u00a0france", "France\u200b"])
def test_near_twins_are_named(long, wide, read, twin):
    names = {"A": "France", "B": twin}
    for build in (lambda: read(long.replace(names)), lambda: PanelData(wide.rename(columns=names))):
        with pytest.warns(PanelWarning, match="separate units") as caught:
            assert build().n_units == 4
        assert "'France'" in str(caught[0].message)
        assert repr(twin) in str(caught[0].message)
        assert Path(caught[0].filename).parent == Path(__file__).parent


def test_typographic_twins(wide):
    with pytest.warns(PanelWarning, match="separate units"):
        PanelData(wide.rename(columns={"A": "Cote d'Ivoire", "B": "Cote d\u2019Ivoire"}))


def test_duplicates_are_shown(long, wide, read):
    with pytest.raises(PanelError, match=r"'A' in period 1990; unit 'A' in period 1991.* 3 more"):
        read(pd.concat([long, long[:8]]))
    with pytest.raises(PanelError, match=r"Duplicate periods.*1990"):
        PanelData(pd.concat([wide, wide[:1]]))
    with pytest.raises(PanelError, match="Duplicate units: 'A'"):
        PanelData(wide[["A", "B", "A"]])
    with pytest.raises(PanelError, match="Several columns are named 'y'"):
        read(pd.concat([long, long.y], axis=1))


@pytest.mark.parametrize("key", ["unit", "year"])
@pytest.mark.parametrize("blank", [None, np.nan, "", " "])
def test_a_value_without_a_key_gives_its_row(long, read, key, blank):
    long[key] = long[key].astype(object)
    long.loc[30, key] = blank
    with pytest.raises(PanelError, match="missing in row 30"):
        read(long)
    with pytest.raises(PanelError, match="missing in row 30"):
        PanelData.from_formula("diff(y)", long, **KEYS)


def test_a_wide_row_or_column_without_a_key(wide):
    with pytest.raises(PanelError, match="unit is missing for column 1"):
        PanelData(wide.set_axis(["A", None, "C", "D"], axis=1))
    with pytest.raises(PanelError, match="period is missing in row 3"):
        PanelData(wide.reset_index().replace({"year": {1993: np.nan}}), time="year")


@pytest.mark.parametrize("header", ["{}", "{0} [YR{0}]", "X{}", "gdp_{}"])
def test_world_bank_layout(wide, header):
    wide.loc[:1992, "B"] = np.nan
    table = wide.T.rename(columns=header.format).reset_index()
    table.insert(1, "ISO3", "abc")
    table.insert(1, "Series Code", "NY.GDP")
    frame = through_csv(table, ",,\n,,\nLast Updated: 07/01/2020,,\n", index=False, na_rep="..")
    panel = PanelData(frame, entity="unit")
    np.testing.assert_array_equal(panel.to_wide(), wide)
    assert panel._grid.empty == ()
    with pytest.raises(PanelError, match="one indicator"):
        PanelData(pd.concat([table, table]), entity="unit")
    with pytest.raises(PanelError, match="entity="):
        PanelData(table)


def test_a_period_column_written_differently_is_not_lost_in_silence(wide):
    table = wide.T.rename(columns={2013: "2013 (est.)"}).reset_index()
    with pytest.warns(PanelWarning, match=r"2013 \(est.\)"):
        PanelData(table, entity="unit")


@pytest.mark.parametrize("name", ["year", "when", 0])
@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize(
    "dates",
    [
        np.arange(1990, 2014),
        1990 + np.arange(24) / 4,
        pd.period_range("1990", periods=24, freq="Q").astype(str),
        pd.date_range("1990", periods=24, freq="ME"),
        pd.date_range("1990", periods=24, freq="ME").strftime("%Y%m").astype(int),
        pd.date_range("1990", periods=24, freq="ME").strftime("%d.%m.%Y"),
    ],
)
def test_dates_left_in_a_wide_frame_are_not_tested(wide, same, name, place, dates):
    frame = wide.reset_index(drop=True)
    frame.insert(place, name, dates)
    with pytest.raises(PanelError, match=f"time={name!r}"):
        PanelData(frame)
    assert same(PanelData(frame, time=name))


def test_units_that_only_resemble_keys_are_kept(wide):
    counts = pd.DataFrame(np.random.default_rng(0).poisson(3, (24, 12)))
    assert PanelData(counts).n_units == 12
    assert PanelData(counts + 2000).n_units == 12
    assert PanelData(wide.rename(columns={"A": "T", "B": "Time"})).n_units == 4
    assert PanelData(wide.assign(line=np.arange(24.0), flat=2000.0)).n_units == 6
    assert PanelData(wide.set_axis([2001, 2002, 2003, 2004], axis=1)).n_units == 4


@pytest.mark.parametrize("given", [{}, {"y": "inv"}, {"time": "year"}, {"entity": "firm"}])
def test_a_long_frame_without_its_keys(grunfeld, given):
    for frame in (grunfeld, grunfeld.assign(firm="f" + grunfeld.firm.astype(str))):
        with pytest.raises(PanelError, match=r"long frame|frame is long"):
            PanelData(frame.sample(frac=1, random_state=0), **given)


def test_numeric_keys_are_recognised_under_any_name(grunfeld, empluk):
    for frame in (grunfeld, empluk):
        with pytest.raises(PanelError, match="entity= and time="):
            PanelData(frame.to_numpy())
    with pytest.raises(PanelError, match="entity= and time="):
        PanelData.from_formula("inv ~ 1", grunfeld.rename(columns={"year": "j"}))


def test_stacked_units_without_a_time_column(grunfeld):
    for y in (None, "inv"):
        with pytest.raises(PanelError, match="repeated units"):
            PanelData(grunfeld[["firm", "inv"]], y)


def test_years_with_a_gap_are_not_tested(wide):
    with pytest.raises(PanelError, match="time='j'"):
        PanelData(wide.drop(range(1995, 2005)).rename_axis("j").reset_index())


def test_swapped_keys_get_a_warning(grunfeld):
    with pytest.warns(PanelWarning, match="wrong way round"):
        PanelData(grunfeld, "inv", entity="year", time="firm")


@pytest.mark.parametrize("name", ["quarter", "q"])
def test_years_and_quarters_are_not_units_and_periods(wide, name):
    index = pd.MultiIndex.from_product([range(1990, 1996), range(1, 5)], names=["year", name])
    with pytest.raises(PanelError, match="not clear which levels"):
        PanelData(wide.A.set_axis(index))


def test_a_transposed_frame_is_refused(grunfeld):
    with pytest.raises(PanelError, match="look like periods"):
        PanelData(grunfeld.pivot(index="firm", columns="year", values="inv"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": "invest"}, "Did you mean 'inv'"),
        ({"entity": "Firm"}, "Did you mean 'firm'"),
        ({"time": "yaer"}, "Did you mean 'year'"),
        ({"x": "captial"}, "Did you mean 'capital'"),
        ({"trend": "tc"}, "'ct'"),
        ({"gaps": "rase"}, "Did you mean 'raise'"),
        ({"demaen": True}, "Did you mean 'demean'"),
        ({"demean": "yes"}, "True or False"),
        ({"y": None}, "Choose from 'inv', 'value', 'capital'"),
        ({"y": ["inv", "value"]}, "one column"),
        ({"y": "log(inv)"}, "from_formula"),
        ({"y": "year"}, "key of the panel"),
        ({"x": "year"}, "trend='ct'"),
        ({"time": "firm"}, "both name"),
    ],
)
def test_misspelt_names_and_options(grunfeld, options, message):
    with pytest.raises(PanelError, match=message):
        PanelData(grunfeld, **{"y": "inv", "entity": "firm", "time": "year", **options})


@pytest.mark.parametrize(
    "data",
    [None, 3.0, "panel.csv", [], pd.DataFrame(), np.ones((2, 2, 2)), [[1, 2], [3]], [np.nan]],
)
def test_things_that_are_not_panels(data):
    with pytest.raises(PanelError):
        PanelData(data)


def test_value_columns(long, wide):
    frame = long.assign(name="a", text=long.y.astype(str), flag=True)
    assert value_columns(frame, **KEYS) == ["y", "z", "text"]
    assert value_columns(frame.set_index(["unit", "year"]), None, None) == ["y", "z", "text"]
    assert value_columns(wide, None, None) == value_columns(wide.to_numpy(), None, None) == []
