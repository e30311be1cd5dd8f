"""Frames as they come from publishers' files, and from files that were read wrongly."""

import io

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData, PanelError, PanelWarning

KEYS = {"entity": "unit", "time": "year"}


@pytest.fixture
def layouts(wide, long):
    """By layout: the frame as it is saved, and the arguments that read it."""
    return {
        "long": (long, {"y": "y", **KEYS}),
        "wide": (wide.reset_index(), {"time": "year"}),
        "by unit": (wide.T.reset_index(), {"entity": "unit"}),
    }


def with_row(frame, **cells):
    return pd.concat([pd.DataFrame([cells]), frame], ignore_index=True)


@pytest.mark.parametrize("label", ["Total", "Transform:", "Unnamed: 61", "1990Q1"])
@pytest.mark.parametrize("layout", ["long", "wide"])
def test_a_stray_time_label_is_named_alone_and_an_empty_one_ignored(layouts, same, layout, label):
    frame, options = layouts[layout]
    column, key = ("y", {"unit": "A"}) if layout == "long" else ("A", {})
    for value in (5, "text"):
        with pytest.raises(PanelError, match=f"the label '{label}' is not written") as error:
            PanelData(with_row(frame, year=label, **key, **{column: value}), **options)
        assert "1991" not in str(error.value)
    for blank in (np.nan, ".."):
        spare = with_row(frame, year=label, **key, **{column: blank})
        assert same(PanelData(spare, **options))
        assert list(PanelData.from_formula("y", spare, **keys_of(options)).periods)[-1] == 2013


def keys_of(options):
    return {name: value for name, value in options.items() if name != "y"}


def test_a_stray_column_of_numbers_is_named(layouts, same):
    frame, options = layouts["by unit"]
    assert same(PanelData(frame.assign(**{"Unnamed: 61": np.nan, "note": "a"}), **options))
    with pytest.warns(PanelWarning, match="columns 'Total' were left out"):
        assert same(PanelData(frame.assign(Total=1.0), **options))


@pytest.mark.parametrize("frequency", ["M", "Q"])
def test_annual_rows_under_a_header_with_empty_finer_periods(layouts, same, frequency):
    frame, options = layouts["by unit"]
    finer = pd.period_range("1990", "2013", freq=frequency).astype(str)
    frame = frame.reindex(columns=[*frame.columns, *finer])
    assert same(PanelData(frame, **options))
    assert same(PanelData(frame.melt("unit", var_name="year"), **KEYS))


@pytest.mark.parametrize("layout", ["long", "by unit"])
def test_duplicates_name_the_column_to_filter_on(layouts, layout):
    frame, options = layouts[layout]

    def stacked(*parts):
        both = pd.concat([frame.assign(source="survey", **part) for part in parts])
        return both.assign(record=[f"r{i}" for i in range(len(both))])

    with pytest.raises(PanelError, match=r"data\[data\['sector'\] == 'farms'\]\."):
        PanelData(stacked({"sector": "farms"}, {"sector": "mines"}), **options)
    with pytest.raises(PanelError, match=r"column 'sex' .* likewise for 'age'"):
        PanelData(stacked(*({"sex": s, "age": a} for s in "FM" for a in (15, 65))), **options)
    with pytest.raises(PanelError, match="Duplicate") as error:
        PanelData(stacked({}, {}), **options)
    assert "differ in" not in str(error.value)


def test_eurostats_flags(wide, read):
    text = wide.astype(str)
    text.iloc[-1] += " p"
    text.iloc[3, 0] += " bep"
    text.iloc[0, 1], wide.iloc[0, 1] = ": c", np.nan
    long = text.unstack().rename("y").reset_index()
    for build in (
        lambda: PanelData(text),
        lambda: PanelData(text.T.reset_index(), entity="unit"),
        lambda: read(long),
        lambda: PanelData.from_formula("1 * y", long, **KEYS),
        lambda: PanelData.from_formula("1 * y", text),
        lambda: PanelData(wide, x=text),
    ):
        with pytest.warns(PanelWarning, match=r"flags beside 6 of its values \(4 'p', ") as caught:
            np.testing.assert_array_equal(build().to_wide(), wide)
        assert len(caught) == 1


@pytest.mark.parametrize("cell", ["1.2 bn", "3 m", "3 k", "12p", "7 eur", "1.2.3 p", "1,5 p"])
def test_other_letters_are_no_flags(long, read, cell):
    with pytest.raises(PanelError, match="not a number"):
        read(long.assign(y=[cell, *long.y[1:]]))


@pytest.mark.parametrize("layout", ["long", "wide", "by unit"])
@pytest.mark.parametrize(
    ("written", "sep", "remedy"),
    [
        ({"sep": ";"}, ",", "sep=';'"),
        ({"sep": ";", "decimal": ","}, ",", "sep=';', and decimal=','"),
        ({"sep": "\t"}, ",", r"sep='\\t'"),
        ({"sep": " "}, ",", r"sep=r'\\s\+'"),
        ({}, ";", "sep=','"),
    ],
)
def test_the_wrong_separator(layouts, layout, written, sep, remedy):
    frame, options = layouts[layout]
    misread = pd.read_csv(io.StringIO(frame.to_csv(index=False, **written)), sep=sep)
    for arguments in (options, {}):
        with pytest.raises(PanelError, match=remedy):
            PanelData(misread, **arguments)


@pytest.mark.parametrize("layout", ["long", "wide", "by unit"])
@pytest.mark.parametrize("padded", [True, False])
def test_title_rows(layouts, layout, padded):
    frame, options = layouts[layout]
    title = "Table 3: prices" + "," * (frame.shape[1] - 1 if padded else 0)
    misread = pd.read_csv(io.StringIO(f"{title}\n{frame.to_csv(index=False)}"))
    for arguments in (options, {}):
        with pytest.raises(PanelError, match="skiprows="):
            PanelData(misread, **arguments)
    with pytest.raises(PanelError, match="skiprows="):
        PanelData.from_formula("log(y)", misread, **keys_of(options))


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("sep=;\nyear;A;B\n1990;1;2\n1991;2;3", "sep=';' and skiprows=1"),
        ("year ,A ,B\n1990,1,2\n1991,2,3", "str.strip"),
        ("year,A,B\n1990,1,2.5-\n1991,2,2.5-", "minus sign in front"),
        ("year,A,B\n1990,1,(2.5)\n1991,2,3", "minus sign in front"),
        ("year,A,B\n1990,1,#DIV/0!\n1991,2,3", "spreadsheet's formula"),
    ],
)
def test_what_spreadsheets_write(text, remedy):
    with pytest.raises(PanelError, match=remedy):
        PanelData(pd.read_csv(io.StringIO(text)), time="year")


def test_other_errors_do_not_blame_the_file(long, wide):
    for frame, options in [
        (long, {"y": "w", **KEYS}),
        (long, {"y": "A", **KEYS}),
        (wide[["A"]].assign(A="1,234,567").add_suffix(", in euros"), {}),
    ]:
        with pytest.raises(PanelError) as error:
            PanelData(frame, **options)
        assert "The file seems" not in str(error.value)
