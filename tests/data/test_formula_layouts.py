"""Formulas on the layouts whose values have no name, or several columns of them."""

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData, PanelError, PanelWarning
from panelur.data._panel import grid_of
from panelur.data._reading import read_variable


def by_unit(wide):
    return wide.T.rename(columns=str).reset_index().assign(note="constant prices")


LAYOUTS = {
    "wide": (lambda w: w, {}),
    "latest first": (lambda w: w[::-1], {}),
    "time column": (lambda w: w.reset_index(), {"time": "year"}),
    "array": (lambda w: w.to_numpy(), {}),
    "by unit": (by_unit, {"entity": "unit"}),
    "blocks": (lambda w: pd.concat({"y": w, "z": 2 * w}, axis=1), {}),
    "indexed": (lambda w: w.unstack(), {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_formula_on_every_layout(wide, layout):
    wide.loc[:1992, "B"] = wide.loc[2000, "C"] = np.nan
    convert, keys = LAYOUTS[layout]
    formula = "diff(log(y)) ~ trend + lag(y.where(y > 0))"
    grid = grid_of(PanelData.from_formula(formula, convert(wide), gaps="keep", **keys))
    np.testing.assert_array_equal(grid.to_wide(), np.log(wide).diff()[1:])
    np.testing.assert_array_equal(grid.extras[0].values.T, wide.shift().where(wide.notna())[1:])
    plain = read_variable(convert(wide), "y", gaps="keep", **keys)
    logged = read_variable(convert(wide), "log(y)", gaps="keep", **keys)
    pd.testing.assert_frame_equal(logged.to_wide(), np.log(plain.to_wide()))
    assert (grid.trend, logged.name) == ("ct", "log(y)")


@pytest.mark.parametrize("layout", ["wide", "latest first", "time column", "array", "by unit"])
def test_the_callers_tables_are_laid_out_like_the_data(wide, layout):
    convert, keys = LAYOUTS[layout]
    people = np.sqrt(wide) + [1, 2, 3, 4]  # noqa: RUF005
    pop = convert(people if layout == "array" else people[list("DCBA")])  # noqa: F841
    oil = wide.A[::-1].to_numpy() if layout == "latest first" else wide.A  # noqa: F841
    panel = PanelData.from_formula("y / pop ~ oil + log(oil)", convert(wide), **keys)
    np.testing.assert_array_equal(panel.to_wide(), wide / people)
    np.testing.assert_array_equal(grid_of(panel).extras[0].values, [wide.A])
    np.testing.assert_array_equal(grid_of(panel).extras[1].values, [np.log(wide.A)])


def test_the_keys_keep_their_names(wide):
    panel = PanelData.from_formula("y.where((year > 1999) & (unit != 'B'))", wide)
    pd.testing.assert_frame_equal(panel.to_wide(), wide.loc[2000:].drop(columns="B"))


def test_blocks_are_variables_that_may_cover_other_units(wide):
    frame = pd.concat({"gdp": wide[["A", "B"]], "pop": wide[["C", "B", "A"]] ** 2}, axis=1)
    grid = grid_of(PanelData.from_formula("gdp / pop ~ pop", frame))
    np.testing.assert_allclose(grid.to_wide(), 1 / wide[["A", "B"]])
    assert (grid.x_only, list(grid.extras[0].units)) == (("C",), list("ABC"))


def test_a_formula_that_names_a_column_reads_one_time_series(wide):
    assert PanelData.from_formula("A - B", wide).n_units == 1
    for formula in ("log(gdp)", "y - A"):
        with pytest.raises(PanelError, match=r"call the values y and name no column"):
            PanelData.from_formula(formula, wide)
    with pytest.raises(PanelError, match="call the values y"):
        PanelData.from_formula("log(gdp)", by_unit(wide), entity="unit")


def test_errors_and_warnings_name_the_place(wide):
    wide.loc[1995, "B"] = 0
    with pytest.raises(PanelError, match="unit 'B' in period '1995'"):
        PanelData.from_formula("log(y)", by_unit(wide), entity="unit")
    with pytest.warns(PanelWarning, match="'B' lacks 1995"):
        PanelData.from_formula("log(y.where(y > 0))", wide)
