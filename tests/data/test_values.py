"""Values of any type are read exactly; anything else is refused with its place."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from panelur import PanelData, PanelError


@pytest.mark.parametrize(
    "dtype", ["Float64", "Int64", "float32", "int16", "double[pyarrow]", object, "category", str]
)
def test_any_numeric_type(long, wide, read, dtype):
    whole = (wide * 100).round()
    frame = long.assign(y=(long.y * 100).round().astype(dtype))
    np.testing.assert_array_equal(read(frame).to_wide(), whole)
    np.testing.assert_array_equal(PanelData(whole.astype(dtype)).to_wide(), whole)


@pytest.mark.parametrize("convert", [Decimal, repr, " {!r}\u00a0".format, "{:.17E}".format])
def test_decimals_and_text_lose_no_digit(long, read, same, convert):
    assert same(read(long.assign(y=[convert(value) for value in long.y])))


def test_a_typographic_minus(long, read):
    panel = read(long.assign(y=[f"\u2212{value!r}" for value in long.y]))
    np.testing.assert_array_equal(panel.to_wide(), -read(long).to_wide())


@pytest.mark.parametrize(
    "mark", ["", " ", "..", ".", ":", "NA", "n/a", "N/A", "#N/A", "NaN", None, pd.NA, np.nan]
)
def test_marks_for_missing(long, read, mark):
    cells = pd.Series([mark, *map(repr, long.y[1:])], dtype=object)
    expected = read(long.iloc[1:]).to_wide()
    pd.testing.assert_frame_equal(read(long.assign(y=cells)).to_wide(), expected)


def test_masked_cells_are_missing(wide):
    masked = np.ma.masked_array(wide.to_numpy(), mask=np.zeros(wide.shape, bool))
    masked[0, 1] = np.ma.masked
    assert PanelData(masked).describe().nobs.tolist() == [24, 23, 24, 24]


@pytest.mark.parametrize(
    "cell", ["1,5", "1,234.5", "12%", "$3", "1_000", "1 234", "12\u00b9", "-", "see note"]
)
def test_other_text_is_quoted(long, wide, read, cell):
    long["y"], wide["B"] = long.y.astype(object), wide.B.astype(object)
    long.loc[7, "y"] = wide.loc[1997, "B"] = cell
    for build in (lambda: read(long), lambda: PanelData(wide)):
        with pytest.raises(PanelError, match=r"decimal=.*thousands=") as error:
            build()
        assert repr(cell) in str(error.value)


@pytest.mark.parametrize("form", ["{:.2f}%".format, lambda value: f"{value:.2f}".replace(".", ",")])
def test_a_whole_table_in_a_local_format(wide, form):
    with pytest.raises(PanelError, match="decimal="):
        PanelData(wide.map(form))


@pytest.mark.parametrize("cells", [1j, pd.Timestamp("1990"), pd.Timedelta(1), [[1.0]] * 96])
def test_values_that_are_not_real(long, read, cells):
    with pytest.raises(PanelError, match="real numbers"):
        read(long.assign(y=cells))


@pytest.mark.parametrize("cell", [np.inf, -np.inf, "inf", "1e999"])
@pytest.mark.parametrize("column", ["y", "z"])
def test_infinite_values_are_never_missing(long, read, cell, column):
    long[column] = long[column].astype(object)
    long.loc[24, column] = cell
    with pytest.raises(PanelError, match=f"'{column}' is infinite for unit 'B' in period 1990"):
        read(long, x="z")


@pytest.mark.parametrize(("level", "scale"), [(1e9, 1e-3), (0, 1e-9)])
def test_extreme_levels_are_stored_as_given(wide, level, scale):
    extreme = level + scale * wide
    np.testing.assert_array_equal(PanelData(extreme).to_wide(), extreme)
