"""Formulas: terms, panel-aware functions, name lookup and errors."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from panelur import PanelData, PanelError, PanelWarning
from panelur.data._panel import grid_of, panel_of

KEYS = {"entity": "unit", "time": "year"}


@pytest.fixture
def build(long):
    shuffled = long.sample(frac=1, random_state=0)
    return lambda formula, frame=shuffled: PanelData.from_formula(formula, frame, **KEYS)


@pytest.mark.parametrize(
    ("formula", "trend", "demean", "x_names"),
    [
        ("y", "c", False, ()),
        ("y ~", "c", False, ()),
        ("y ~ 1", "c", False, ()),
        ("y ~ 0", "n", False, ()),
        ("y ~ -1", "n", False, ()),
        ("y ~ trend", "ct", False, ()),
        ("y ~ 0 + EntityEffects + TimeEffects", "c", True, ()),
        ("y ~ 1 + trend + log(z) + z", "ct", False, ("log(z)", "z")),
        ("y ~ z:lag(z) - 1", "n", False, ("z:lag(z)",)),
        ("y ~ I(z**2) + z**1", "c", False, ("I(z ** 2)", "z")),
        ("y ~ (z + lag(z))**2 - z", "c", False, ("lag(z)", "z:lag(z)")),
    ],
)
def test_the_right_side(build, same, formula, trend, demean, x_names):
    panel = build(formula)
    assert (panel.trend, panel.demean, panel.x_names) == (trend, demean, x_names)
    assert same(panel_of(grid_of(panel).with_settings(demean=False)))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("y - z", lambda y, z: y - z),
        ("y + z ~ 1", lambda y, z: y + z),
        ("100 * log(y / z)", lambda y, z: 100 * np.log(y / z)),
        ("I(y ** 2) + np.tanh(z)", lambda y, z: y**2 + np.tanh(z)),
        ("diff(y)", lambda y, z: y.diff()),
        ("diff(diff(log(y), 4))", lambda y, z: np.log(y).diff(4).diff()),
        ("y - lag(z, periods=2)", lambda y, z: y - z.shift(2)),
        ("y - y.groupby(year).transform('mean')", lambda y, z: y.sub(y.mean(axis=1), axis=0)),
        ("y.where(~(year < 2000))", lambda y, z: y.loc[2000:]),
        ("np.where(unit == 'A', z, y)", lambda y, z: y.assign(A=z.A)),
        ("center(y)", lambda y, z: y - y.mean(axis=None)),
        ("y.map(lambda v: max(v, 50))", lambda y, z: y.clip(lower=50)),
    ],
)
def test_the_left_side_is_arithmetic(build, long, wide, formula, expected):
    z = long.pivot(index="year", columns="unit", values="z")
    pd.testing.assert_frame_equal(build(formula).to_wide(), expected(wide, z).dropna())


@pytest.mark.parametrize(
    ("right", "x_names"), [("z - lag(z)", ("z",)), ("z / lag(z)", ("z", "z:lag(z)"))]
)
def test_what_looks_like_arithmetic_on_the_right_gets_a_warning(build, right, x_names):
    with pytest.warns(PanelWarning, match="no arithmetic") as caught:
        assert build(f"y ~ {right}").x_names == x_names
    assert f"I({right})" in str(caught[0].message)


def test_no_difference_spans_a_hole(build, long, wide):
    with pytest.warns(PanelWarning, match="'A' lacks 1995 and keeps 1997"):
        panel = build("diff(y)", long.drop(index=5))
    pd.testing.assert_series_equal(panel.to_wide().A.dropna(), wide.A.diff().loc[1997:])


def test_lag_treats_a_row_of_nan_as_an_absent_row(build, long):
    long.loc[20:23, "y"] = np.nan
    padded, cut = build("lag(y)", long), build("lag(y)", long.dropna())
    pd.testing.assert_frame_equal(padded.to_wide(), cut.to_wide())


def test_detrend_follows_the_calendar(build, long):
    long.loc[[0, 5, 6], "z"] = np.nan
    rows = long[long.unit == "A"].dropna()
    residuals = build("y ~ detrend(z)", long)._grid.extras[0].values[0]
    np.testing.assert_allclose(
        residuals[rows.index], sm.OLS(rows.z, sm.add_constant(rows.year)).fit().resid
    )
    assert np.isnan(residuals[[0, 5, 6]]).all()


def test_columns_with_awkward_names(build, long, same):
    frame = long.assign(**{"a ~ b": long.y, "trend": long.z, "log": long.y, "\u00b5": long.y})
    for formula in ("Q('a ~ b')", "`a ~ b` ~ 1", "log", "\u00b5"):
        assert same(build(formula, frame))
    np.testing.assert_array_equal(
        build("log(log)", frame)._grid.values, build("log(y)")._grid.values
    )
    panel = build("y ~ trend + Q('trend')", frame)
    assert panel.trend == "ct"
    np.testing.assert_array_equal(panel._grid.extras[0].values.ravel(), long.z)


def test_the_callers_variables_come_last(long, wide):
    scale, y, log, oil = 2.0, None, None, wide.A[::-1]  # noqa: F841

    def halve(values):
        return values / scale

    shuffled = long.sample(frac=1, random_state=0)
    panel = PanelData.from_formula("halve(log(y)) * scale ~ oil + log(oil)", shuffled, **KEYS)
    pd.testing.assert_frame_equal(panel.to_wide(), np.log(wide))
    np.testing.assert_array_equal(panel._grid.extras[0].values, [wide.A])
    np.testing.assert_allclose(panel._grid.extras[1].values, [np.log(wide.A)])


def test_a_callers_series_is_matched_by_its_index(long, same):
    indexed = long.set_index(["unit", "year"])
    labelled, counted = indexed.y, long.y  # noqa: F841
    assert same(PanelData.from_formula("labelled", indexed[::-1]))
    with pytest.raises(PanelError, match="by label or by position"):
        PanelData.from_formula("counted", long[::-1], **KEYS)


def test_only_the_columns_used_are_cleaned(build, long, same):
    frame = long.assign(y=long.y.map(repr), z="1,5")
    assert same(build("y * 1", frame))
    with pytest.raises(PanelError, match=r"'1,5'.*decimal="):
        build("y ~ log(z)", frame)


def user_log(values):
    return np.log(values)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("log(z)", 0.0),
        ("log(z)", -1.0),
        ("np.log10(z)", -1.0),
        ("user_log(z)", -1.0),
        ("z.apply(np.log)", -1.0),
        ("diff(log(z))", 0.0),
        ("exp(log(z))", 0.0),
        ("y ~ log(z)", -1.0),
        ("sqrt(z)", -1.0),
        ("z ** 0.5", -1.0),
        ("y / z", 0.0),
        ("z / z", 0.0),
        ("exp(z)", 1e4),
        ("z - z", np.inf),
        ("y / z", np.inf),
        ("diff(z)", np.inf),
    ],
)
def test_undefined_values_are_never_missing(build, long, formula, value):
    long.loc[0, "z"] = np.nan
    long.loc[24, "z"] = value
    with pytest.raises(PanelError, match="unit 'B' in period 1990"):
        build(formula, long)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("~ z", "no series"),
        ("y ~ 0 + trend", "no intercept"),
        ("y ~ trnd", "Did you mean 'trend'"),
        ("Y", "Did you mean 'y'"),
        ("lgo(y)", "Did you mean 'log'"),
        ("Q('w')", "not a column"),
        ("y ~ I(trend**2)", "linear trend"),
        ("y ~ C(unit)", "Categorical"),
        ("y ~ year", "'trend' in a formula"),
        ("year", "key of the panel"),
        ("y ^ 2", r"\*\*"),
        ("y ~ z^2", r"I\(z\*\*2\)"),
        ("y ~ z**2", r"would be plain z. Write I\(z\*\*2\)"),
        ("y ~ z + log(z)**3", r"I\(log\(z\)\*\*3\)"),
        ("y ~ z*z", r"I\(z \* z\)"),
        ("y ~ z:z", r"I\(z \* z\)"),
        ("y ~ trend + trend**2", "linear trend"),
        ("D.y", r"write diff\(y\)"),
        ("D2.y", r"write diff\(diff\(y\)\)"),
        ("S4.y", r"write diff\(y, 4\)"),
        ("y ~ L.z", r"write lag\(z\)"),
        ("y ~ l2.z", r"write lag\(z, 2\)"),
        ("y ~ L(1/2).z", r"lag\(z, 2\)"),
        ("y ~ F.z", "no leads"),
        ("ln(y)", r"write log\(\)"),
        ("y ~ i.year", "TimeEffects"),
        ("y ~ z#z", "a:b"),
        ("log(y ~ 1", "brackets"),
        ("y ~ z +", "right side"),
        ("y ~ z ~ z", "right side"),
        ("y.diff()", "order of the rows"),
        ("y.mean()", "one number for each"),
        ("lag(y, -1)", "at least 0"),
        ("lag(y, 30)", "no observations"),
        (None, "must be a string"),
    ],
)
def test_bad_formulas(build, formula, message):
    with pytest.raises(PanelError, match=message):
        build(formula)
