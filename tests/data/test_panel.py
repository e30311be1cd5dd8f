"""Spans, holes and the panel's own methods."""

import itertools
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis.extra.numpy import arrays

from panelur import PanelData, PanelError, PanelWarning
from panelur.data._panel import grid_of, panel_of


@pytest.fixture
def ragged(wide):
    wide.loc[:1993, "B"] = wide.loc[2010:, "C"] = np.nan
    return wide


def test_late_starts_and_early_ends_by_nan_or_by_absent_rows(ragged, read):
    rows = ragged.reindex(range(1985, 2020)).unstack().rename("y").reset_index()
    for panel in (read(rows), read(rows.dropna()), PanelData(ragged)):
        pd.testing.assert_frame_equal(panel.to_wide(), ragged)
        assert panel._grid.spans.start.tolist() == [0, 4, 0, 0]
        assert panel._grid.spans.stop.tolist() == [24, 24, 20, 24]
        assert (panel.nobs, panel.is_balanced) == (88, False)


def test_a_hole_leaves_the_longest_run(long, wide, read):
    wide.loc[:1995, "B"] = np.nan
    for frame in (long.drop(index=29), long.assign(y=long.y.mask(long.index == 29))):
        with pytest.warns(PanelWarning, match="5 of 95 .*'B' lacks 1995 and keeps 1996 to 2013"):
            pd.testing.assert_frame_equal(read(frame).to_wide(), wide)
        with pytest.raises(PanelError, match="'B' lacks 1995"):
            read(frame, gaps="raise")


@settings(max_examples=60)
@given(arrays(bool, (9, 4)))
def test_runs_and_blocks_match_a_search(observed):
    observed[4] = True
    with warnings.catch_warnings(action="ignore", category=PanelWarning):
        panel = PanelData(np.where(observed, 0.5, np.nan))
    windows = list(itertools.combinations(range(10), 2))
    runs = [
        max((b - a, a, b) for a, b in windows if column[a:b].all())[1:] for column in observed.T
    ]
    table = panel.describe()
    assert list(zip(table["first"], table["last"] + 1, strict=True)) == runs
    best = max((b - a) * sum(s <= a and b <= e for s, e in runs) for a, b in windows)
    assert panel.balance().is_balanced
    assert panel.balance().nobs == best


def test_units_without_values_are_recorded(long, read):
    long.loc[long.unit.isin(["B", "C"]), "y"] = np.nan
    long.loc[long.unit == "C", "z"] = np.nan
    panel = read(long, x="z")
    assert (list(panel.units), panel._grid.x_only, panel._grid.empty) == (
        ["A", "D"],
        ("B",),
        ("C",),
    )
    assert read(long)._grid.empty == ("B", "C")
    assert panel.balance()._grid.empty == ()
    chosen = panel_of(grid_of(panel).select(np.array([False, True])))
    assert (list(chosen._grid.extras[0].units), chosen._grid.empty) == (["B", "D"], ())


def test_select_trims_the_calendar(ragged):
    panel = panel_of(grid_of(PanelData(ragged, x=ragged.A)).select(np.arange(4) == 1))
    pd.testing.assert_frame_equal(panel.to_wide(), ragged.loc[1994:, ["B"]])
    np.testing.assert_array_equal(panel._grid.extras[0].values[0], ragged.A.loc[1994:])
    with pytest.raises(PanelError, match="No unit"):
        grid_of(panel).select(np.array([False]))


def test_diff(ragged):
    ragged.loc[1991:, "D"] = np.nan
    panel = PanelData(ragged, x={"z": 2 * ragged}, trend="ct").diff()
    expected = ragged.diff().iloc[1:, :3]
    pd.testing.assert_frame_equal(panel.to_wide(), expected)
    np.testing.assert_array_equal(panel._grid.extras[0].values.T, 2 * expected)
    assert (panel.trend, panel.name, panel._grid.empty) == ("c", "diff(y)", ("D",))
    assert PanelData(ragged, trend="n").diff().trend == "n"
    with pytest.raises(PanelError, match="two periods in a row"):
        PanelData(ragged[:1]).diff()


def test_demeaning_removes_each_periods_mean(wide):
    panel = PanelData(wide, demean=True)
    pd.testing.assert_frame_equal(panel.to_wide(), wide.sub(wide.mean(axis=1), axis=0))
    np.testing.assert_array_equal(panel._grid.values.T, wide)


def test_demeaning_does_not_jump_when_a_unit_enters(ragged):
    far = ragged.assign(B=ragged.B + 1000)
    changes = [PanelData(frame, demean=True).to_wide().diff() for frame in (ragged, far)]
    pd.testing.assert_frame_equal(*changes)


def test_describe(ragged):
    row = PanelData(ragged).describe().loc["B"]
    b = ragged.B
    np.testing.assert_allclose(row, [20, 1994, 2013, b.mean(), b.std(), b.min(), b.max()])


def test_a_panel_is_immutable_and_has_its_own_copy(wide):
    array = np.asfortranarray(wide.to_numpy(copy=True))
    built = PanelData(array, x=array[:, 0])
    array[:] = 0
    for panel in (built, pickle.loads(pickle.dumps(built))):
        copy = panel.to_wide()
        copy.iloc[0, 0] = 0
        panel.units.name = "renamed"
        np.testing.assert_array_equal(panel._grid.values.T, wide)
        np.testing.assert_array_equal(panel._grid.extras[0].values[0], wide.A)
        assert panel.units.name is None
        assert panel._grid.values.flags.c_contiguous
        assert not (
            panel._grid.values.flags.writeable or panel._grid.extras[0].values.flags.writeable
        )
        with pytest.raises(AttributeError):
            panel.trend = "ct"
    assert array.flags.writeable


def test_replace_shares_the_arrays(wide):
    panel = PanelData(wide, demean=True)
    other = panel_of(grid_of(panel).with_settings(trend="ct"))
    assert (other.trend, other.demean, panel.trend) == ("ct", True, "c")
    assert other._grid.values is panel._grid.values
    with pytest.raises(PanelError, match="trend="):
        grid_of(panel).with_settings(trend="t")
    with pytest.raises(PanelError, match="PanelData already"):
        PanelData(panel)


def test_plot_draws_the_kind_asked_for(ragged):
    pytest.importorskip("matplotlib.pyplot")
    panel = PanelData(ragged)
    assert len(panel.plot().axes[0].lines) == 4
    assert "88 of 96" in panel.plot("missing").get_suptitle()


def test_check_names_the_place_and_the_plot_shows_it(wide):
    assert PanelData(wide).check().empty
    wide.loc[1999, "C"] = -999
    panel = PanelData(wide)
    found = panel.check()
    assert found[["code", "unit", "period"]].to_numpy().tolist() == [["missing_code", "C", 1999]]
    assert panel.drop(found.unit).check().empty
    pytest.importorskip("matplotlib.pyplot")
    assert panel.plot("check").axes[0].get_title().startswith("C")


def test_repr(long, read):
    assert repr(read(long, x="z", demean=True)) == (
        "<PanelData 'y': 4 units, 24 periods (1990 to 2013), 96 observations, balanced, "
        "trend='c', demeaned, x=('z',)>"
    )
