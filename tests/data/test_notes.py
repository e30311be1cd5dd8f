"""Warnings from reading travel as notes, and units can be left out."""

import pickle

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData, PanelError, PanelWarning
from panelur.data._panel import grid_of
from panelur.data._reading import formula_grid, read_grid

KEYS = {"entity": "unit", "time": "year"}


@pytest.fixture
def flawed(wide, long):
    """By case: the data, the options, and the note's code and units."""
    by_unit = wide.T.rename(columns=str).assign(**{"1990-2013 mean": 1.0}).reset_index()
    others = wide.set_axis(list("EFGH"), axis=1)
    return {
        "hole": (long.drop(index=29), {"y": "y", **KEYS}, "data_lost", ("B",)),
        "twins": (wide.rename(columns={"B": "a "}), {}, "twin_names", ("A", "a ")),
        "swapped": (
            long.assign(unit=long.unit.map(ord)),
            {"y": "y", "entity": "year", "time": "unit"},
            "swapped_keys",
            (),
        ),
        "header": (by_unit, {"entity": "unit"}, "data_lost", ()),
        "x": (wide, {"x": others}, "unmatched_units", tuple("EFGH")),
    }


@pytest.mark.parametrize("case", ["hole", "twins", "swapped", "header", "x"])
def test_the_grid_has_the_note_and_only_the_panel_warns(flawed, case):
    data, options, code, units = flawed[case]
    (note,) = read_grid(data, **options).notes  # a warning would be an error here
    assert (note.code, note.units) == (code, units)
    with pytest.warns(PanelWarning) as caught:
        panel = PanelData(data, **options)
    assert [(str(w.message), w.filename) for w in caught] == [(note, __file__)]
    (kept,) = grid_of(pickle.loads(pickle.dumps(panel.diff()))).notes
    assert (kept, kept.code, kept.units) == (note, code, units)


def test_formulas_keep_their_notes_too(long):
    (note,) = formula_grid("log(y) ~ z + lag(z)", long.drop(index=29), **KEYS).notes
    assert (note.code, note.units) == ("data_lost", ("B",))
    assert formula_grid("log(y)", long, **KEYS).notes == ()


@pytest.mark.parametrize("units", ["A", ["A"], ("A", "C"), {"C", "A"}, pd.Series(["A", "A"]), []])
def test_dropping_units_is_reading_without_them(long, read, units):
    long = long[(long.unit == "A") | (long.year > 1993)]
    gone = [units] if isinstance(units, str) else list(units)
    ours = grid_of(read(long, x="z", trend="ct").drop(units))
    expected = grid_of(read(long[~long.unit.isin(gone)], x="z"))
    pd.testing.assert_frame_equal(ours.to_wide(), expected.to_wide())
    np.testing.assert_array_equal(ours.extras[0].values, expected.extras[0].values)
    assert (ours.notes, ours.trend) == ((), "ct")


def test_units_without_values_can_be_dropped(long, read):
    long.loc[long.unit.isin(["B", "C"]), "y"] = np.nan
    long.loc[long.unit == "C", "z"] = np.nan
    panel = read(long, x="z")
    for label, empty, x_only, with_x in [
        ("A", ("C",), ("B",), ["B", "D"]),
        ("B", ("C",), (), ["A", "D"]),
        ("C", (), ("B",), ["A", "B", "D"]),
    ]:
        grid = grid_of(panel.drop(label))
        assert (grid.empty, grid.x_only, list(grid.extras[0].units)) == (empty, x_only, with_x)


def test_a_note_leaves_with_its_last_unit(long):
    grid = read_grid(long.drop(index=[5, 29]), "y", **KEYS)
    assert grid.drop(["A"]).notes == grid.notes != ()
    assert grid.drop(["A", "B"]).notes == ()


def test_a_tuple_may_be_one_label(wide):
    labels = pd.Index([("a", 1), ("a", 2), ("b", 1), ("b", 2)], tupleize_cols=False)
    assert list(PanelData(wide.set_axis(labels, axis=1)).drop(("a", 1)).units) == list(labels[1:])


@pytest.mark.parametrize(
    ("units", "message"),
    [
        (["A", "b"], "no unit 'b' to drop. Did you mean 'B'"),
        (["A", None], "names no unit"),
        (pd.Series(["A", np.nan]), "dropna"),
        (list("ABCD"), "No unit of 'y' is left"),
        (np.array([True, False, False, False]), "not a mask"),
        ([["A"]], "list of such labels"),
    ],
)
def test_bad_units_to_drop(wide, units, message):
    with pytest.raises(PanelError, match=message):
        PanelData(wide).drop(units)
