import numpy as np
import pandas as pd
import pytest

import panelur as pu
from tests.helpers import wide

pytest.importorskip("matplotlib.pyplot")


def texts(labels):
    return [label.get_text() for label in labels]


def test_a_few_series_are_named_and_many_are_a_cloud():
    frame = wide(3, ragged=True).set_axis(["_a", "b", "c"], axis=1)
    axes = pu.PanelData(frame).plot("series").axes[0]
    assert texts(axes.get_legend().get_texts()) == ["_a", "b", "c"]
    np.testing.assert_array_equal([line.get_ydata() for line in axes.lines], frame.T)
    axes = pu.PanelData(wide(180)).plot("series").axes[0]
    assert len(axes.collections[0].get_paths()) == 180
    assert axes.get_ylim()[1] > wide(180).max().max()


@pytest.mark.parametrize("n", [5, 180])
def test_the_pattern_of_missing_values(n):
    frame = wide(n, ragged=True).assign(void=np.nan)
    figure = pu.PanelData(frame).plot("missing")
    names = [name for axes in figure.axes for name in texts(axes.get_yticklabels())]
    drawn = np.vstack([axes.images[0].get_array() for axes in figure.axes])
    assert len(names) == n + 1
    np.testing.assert_array_equal(drawn, frame[names].notna().T)


def test_thousands_of_units_get_a_few_names():
    (axes,) = pu.PanelData(wide(2000, 10)).plot("missing").axes
    assert len(axes.get_yticks()) == 50


@pytest.mark.parametrize(
    ("periods", "label", "position"),
    [
        (pd.RangeIndex(1953, 2003), "1960", 7),
        (pd.period_range("1990Q3", periods=50, freq="Q"), "1992", 6),
        (pd.date_range("2020-01-01", periods=50), "2020-02-19", 49),
    ],
)
def test_ticks_name_their_periods(periods, label, position):
    axes = pu.PanelData(wide(2).set_axis(periods)).plot("series").axes[0]
    assert (
        dict(zip(texts(axes.get_xticklabels()), axes.get_xticks(), strict=True))[label] == position
    )


def test_an_unknown_kind_is_named():
    with pytest.raises(pu.PanelError, match="Did you mean 'missing'"):
        pu.PanelData(wide()).plot("misisng")
