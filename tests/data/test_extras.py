"""Extra variables land on the series' calendar, whatever their form."""

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData, PanelError, PanelWarning


@pytest.fixture
def z(long):
    return long.pivot(index="year", columns="unit", values="z")


def table(panel, i=0):
    extra = panel._grid.extras[i]
    return pd.DataFrame(extra.values.T, panel.periods, extra.units)


def test_every_form_of_a_variable_by_unit(long, wide, z, read):
    shuffled = long.sample(frac=1, random_state=0)
    panels = [
        *(read(shuffled, x=x) for x in ("z", ["z"], shuffled.z, shuffled.z.to_numpy(), z)),
        read(shuffled.set_index(shuffled.index + 1), x=long.z.set_axis(long.index + 1)),
        read(shuffled, x=long[["unit", "year", "z"]]),
        read(shuffled, x=z.unstack()),
        read(shuffled, x=shuffled[["z"]]),
        *(PanelData(wide, x=x) for x in (z, z.to_numpy(), [z[::-1]], {"z": z}, z.unstack())),
        PanelData(wide, x=z.reset_index(drop=True)),
        PanelData(wide.reset_index(), x=z.reset_index(), time="year"),
        PanelData(wide.T.reset_index(), x=z.T.reset_index(), entity="unit"),
    ]
    for panel in panels:
        pd.testing.assert_frame_equal(table(panel), z, check_names=False)


def test_every_form_of_a_common_series(long, wide, z, read):
    oil = z.A.rename("oil")
    longer = oil.reindex(range(2020, 1980, -1), fill_value=9.0)
    panels = [
        *(PanelData(wide, x=x) for x in (oil, longer, oil.to_numpy(), oil.tolist(), [oil])),
        PanelData(wide, x=oil.to_frame()),
        PanelData(wide.to_numpy(), x=oil),
        read(long, x=longer),
        read(long, x=oil.rename(str)),
        read(long, x=oil.to_numpy()),
        read(long.assign(oil=long.year.map(oil))[3:], x="oil"),
    ]
    for panel in panels:
        assert panel._grid.extras[0].units is None
        np.testing.assert_array_equal(panel._grid.extras[0].values, [oil])


def test_labels_of_another_form_are_matched_by_period(wide, z):
    quarters = pd.period_range("1990", periods=24, freq="Q")
    forms = (quarters, quarters.start_time, quarters.end_time, quarters.strftime("Q%q %Y"))
    for ours in forms:
        for theirs in forms:
            panel = PanelData(wide.set_axis(ours)[2:], x=z.A.set_axis(theirs))
            np.testing.assert_array_equal(panel._grid.extras[0].values[0], z.A[2:])


def test_a_default_index_counts_rows_and_names_no_period(wide, z):
    panel = PanelData(wide.set_axis(range(1, 25)), x=z.A.reset_index(drop=True))
    np.testing.assert_array_equal(panel._grid.extras[0].values[0], z.A)


def test_a_missing_x_never_drops_y(long, read, same):
    long.loc[[3, 40], "z"] = np.nan
    panel = read(long, x="z")
    assert same(panel)
    assert np.isnan(panel._grid.extras[0].values).sum() == 2


def test_x_may_cover_other_units(wide, z):
    panel = PanelData(wide[["A", "B"]], x=z[["B", "C"]])
    assert (list(panel._grid.extras[0].units), panel._grid.x_only) == (["B", "C"], ("C",))


def test_columns_that_name_no_unit_get_a_warning(wide, z):
    with pytest.warns(PanelWarning, match="none of the units"):
        PanelData(wide, x=z.rename(columns=str.lower))


def test_the_columns_beside_a_lone_series_are_variables(wide, z):
    for x, names in ((z[["B", "C"]], ("B", "C")), (z[["B", "C"]].to_numpy(), ("x_1", "x_2"))):
        panel = PanelData(wide.A, x=x)
        assert panel.x_names == names
        np.testing.assert_array_equal(panel._grid.extras[1].values, [z.C])


def test_names(long, wide, z, read):
    assert PanelData(wide, x=[z, z.A, z.to_numpy()]).x_names == ("x1", "A", "x3")
    assert read(long, x={"rate": "z", "oil": z.A}).x_names == ("rate", "oil")
    assert read(long.assign(w=long.z**2), x=np.array(["z", "w"])).x_names == ("z", "w")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda z: "z", "columns of wide data are units"),
        (lambda z: z.to_numpy()[1:], "23 values over time"),
        (lambda z: z.to_numpy()[:, :3], "3 unnamed columns"),
        (lambda z: z.A.set_axis(range(1, 25)), "shares no period"),
        (lambda z: pd.concat([z.A, z.A]), "more than one value for the period 1990"),
        (lambda z: z[["A", "A"]], "several columns"),
        (lambda z: z * np.nan, "has no values"),
        (lambda z: [z.A, z.A], "twice"),
    ],
)
def test_what_cannot_be_aligned(wide, z, make, message):
    with pytest.raises(PanelError, match=message):
        PanelData(wide, x=make(z))
