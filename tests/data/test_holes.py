"""Panels that keep their holes, and the notes on what was dropped."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis.extra.numpy import arrays

from panelur import PanelData, PanelError, PanelWarning
from panelur.data._panel import grid_of

KEYS = {"entity": "unit", "time": "year"}


@pytest.fixture
def holed(wide):
    wide.loc[:1991, "A"] = wide.loc[1995:1997, "B"] = wide.loc[[2000, 2002], "C"] = np.nan
    return wide


def stacked(wide):
    return wide.unstack().rename("y").reset_index()


def test_every_layout_keeps_every_observation(holed, read):
    panels = [
        PanelData(holed, gaps="keep"),
        read(stacked(holed), gaps="keep"),
        read(stacked(holed).dropna(), gaps="keep"),
        PanelData(holed.T.reset_index(), entity="unit", gaps="keep"),
        PanelData.from_formula("y", stacked(holed), gaps="keep", **KEYS),
    ]
    for panel in [*panels, pickle.loads(pickle.dumps(panels[0]))]:
        grid = grid_of(panel)
        np.testing.assert_array_equal(panel.to_wide(), holed)
        np.testing.assert_array_equal(grid.spans.mask().T, holed.notna())
        assert (panel.nobs, panel.has_holes, grid.notes, grid.gaps) == (89, True, (), "keep")
        assert not grid.spans.observed.flags.writeable
    assert "89 observations, unbalanced, holes in 2 units, trend='c'>" in repr(panels[0])


def test_without_holes_keep_changes_nothing(holed):
    ragged = holed[["A", "D"]]
    kept, default = PanelData(ragged, gaps="keep"), PanelData(ragged)
    assert (repr(kept), kept.has_holes) == (repr(default), False)
    pd.testing.assert_frame_equal(kept.describe(), default.describe())


def test_the_default_gives_the_share_lost_and_names_keep(holed):
    with pytest.warns(PanelWarning, match=r"16 of 89 observations \(18.0%\).*gaps='keep'"):
        PanelData(holed)
    with pytest.raises(PanelError, match="gaps='keep'"):
        PanelData(holed, gaps="raise")


def test_describe_counts_the_holes(holed):
    table = PanelData(holed, gaps="keep").describe()
    assert table["nobs"].tolist() == [22, 21, 22, 24]
    assert table["missing"].tolist() == [0, 3, 2, 0]
    assert table["longest_gap"].tolist() == [0, 3, 1, 0]
    np.testing.assert_allclose(table["mean"], holed.mean())


def test_markets_keep_their_own_trading_days(read):
    rng = np.random.default_rng(0)
    days = pd.bdate_range("2021-01-04", periods=300, name="year")
    frame = pd.DataFrame(rng.normal(size=(300, 3)), days, pd.Index(list("ABC"), name="unit"))
    frame = frame.mask(rng.random(frame.shape) < 0.04)
    frame.iloc[100] = np.nan  # a holiday everywhere is no period
    for panel in (PanelData(frame, gaps="keep"), read(stacked(frame).dropna(), gaps="keep")):
        np.testing.assert_array_equal(panel.to_wide(), frame.dropna(how="all"))
    with pytest.warns(PanelWarning, match="holidays"):
        PanelData(frame)


@settings(max_examples=25)
@given(arrays(bool, (8, 4)))
def test_blocks_differences_and_selections_match_a_search(observed):
    observed[3:5, 0] = observed[4] = True
    frame = pd.DataFrame(np.arange(32.0).reshape(8, 4) ** 2).where(observed)
    panel = PanelData(frame, gaps="keep")

    def check(grid, expected):
        expected = expected.dropna(axis=1, how="all")
        expected = expected.loc[expected.first_valid_index() : expected.last_valid_index()]
        assert grid.to_wide().equals(expected)
        np.testing.assert_array_equal(grid.spans.mask().T, expected.notna())
        inside = expected.ffill().notna() & expected.bfill().notna()
        assert grid.spans.has_holes == (inside & expected.isna()).any(axis=None)

    *_, a, b = max(
        ((b - a) * observed[a:b].all(axis=0).sum(), b - a, a, b)
        for a, b in itertools.combinations(range(9), 2)
    )
    check(grid_of(panel.balance()), frame[a:b].dropna(axis=1))
    check(grid_of(panel.diff()), frame.diff())
    check(grid_of(panel.drop([0, 2])), frame[[1, 3]])
    start = 3 - panel.periods[0]
    check(grid_of(panel).select(np.ones(4, bool), start, start + 2), frame[3:5])


def test_balance_says_what_it_dropped(holed):
    block = PanelData(holed, gaps="keep").balance()
    assert (list(block.units), block.periods[0], block.n_periods) == (["A", "B", "D"], 1998, 16)
    (note,) = grid_of(block).notes
    assert (note.code, note.units) == ("data_lost", tuple("ABCD"))
    assert "41 of 89 observations (46.1%) were dropped, and with them all of 'C'" in note
    assert grid_of(block.balance()).notes == (note,)
    (note,) = grid_of(PanelData(holed[["A", "D"]]).balance()).notes
    assert note.units == ("D",)


def test_a_unit_without_neighbours_has_no_differences(holed):
    holed.loc[::2, "D"] = np.nan
    grid = grid_of(PanelData(holed, gaps="keep").diff())
    assert (list(grid.units), grid.empty, grid.gaps) == (list("ABC"), ("D",), "keep")
    assert [(note.code, note.units) for note in grid.notes] == [("data_lost", ("D",))]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("diff(y)", lambda y: y.diff()),
        ("diff(y, 2)", lambda y: y.diff(2)),
        ("y - lag(y, 3)", lambda y: y - y.shift(3)),
        ("detrend(y)", lambda y: y.apply(lambda s: s - line_through(s.dropna())(s.index))),
    ],
)
def test_formulas_follow_the_calendar_through_holes(holed, formula, expected):
    for frame in (stacked(holed), stacked(holed).dropna()):
        panel = PanelData.from_formula(formula, frame, gaps="keep", **KEYS)
        pd.testing.assert_frame_equal(panel.to_wide(), expected(holed).dropna(how="all"))


def line_through(series):
    return np.poly1d(np.polyfit(series.index, series, 1))


def test_plots_show_holes_and_the_values_between_them(holed):
    pytest.importorskip("matplotlib.pyplot")
    panel = PanelData(holed, gaps="keep")
    drawn = panel.plot("missing").axes[0].images[0].get_array()
    assert [np.count_nonzero(drawn == kind) for kind in range(3)] == [2, 89, 5]
    (lone,) = panel.plot().axes[0].collections
    np.testing.assert_array_equal(lone.get_offsets(), [[11, holed.C[2001]]])
