"""No expression carries a value from one unit into another, unless it says so."""

import numpy as np
import pandas as pd
import pytest
from scipy import special

from panelur import PanelData, PanelError
from panelur.data._isolation import MAX_RUNS

KEYS = {"entity": "unit", "time": "year"}


def smooth(values):
    return np.convolve(values, [0.25, 0.5, 0.25], "same")


def winsorise(values):
    return values.clip(upper=values.quantile(0.99))


def halve_in_place(values):
    values /= 2
    return values


def frame_of(wide):
    return wide.unstack().rename("y").reset_index()


@pytest.mark.parametrize(
    "code",
    [
        "y - y.cummax()",
        "y.expanding().mean()",
        "y.shift()",
        "np.gradient(y)",
        "np.maximum.accumulate(y)",
        "np.sort(y)",
        "y.rank()",
        "y - y.mean()",
        "y / y.iloc[0]",
        "y / max(y)",
        "y * (y @ z)",
        "y.values[::-1]",
        "y.map(lambda v: v - z.median())",
        "smooth(y)",
        "y.where(y < 50, smooth)",
        "y.rank().clip(upper=50)",
        "winsorise(y)",
        "special.softmax(y)",
        "diff(y.cummax())",
        "center(z=y.cummax())",
        "lag(y).cummax()",
        "Q('y').cummax()",
        "long.y.cummax()",
        "y.groupby(year).cumsum()",
        "y.groupby(year).transform('first')",
        "y.cummax().groupby(year).transform('mean')",
        "y.groupby(unit).transform(lambda s: s - z.mean())",
        "y ~ z.cummin()",
        "y ~ z:y.rank()",
    ],
)
def test_whatever_crosses_units_is_refused(long, code):
    with pytest.raises(PanelError, match="would mix units"):
        PanelData.from_formula(code, long, **KEYS)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("y.clip(upper=50).astype(float)", lambda y: y.clip(upper=50)),
        ("special.expit(y - 50)", lambda y: special.expit(y - 50)),
        ("halve_in_place(y)", lambda y: y / 2),
        ("halve_in_place(diff(y))", lambda y: y.diff() / 2),
        ("np.log(long.y)", np.log),
        ("y + backwards.y - held['y']", lambda y: y),
        ("y.pipe(diff)", lambda y: y.diff()),
        ("sum(lag(y, k) for k in range(3))", lambda y: y.rolling(3).sum()),
        ("center(y.astype(float))", lambda y: y - y.mean(axis=None)),
        ("y.where(Q('unit').isin(list('ABCD')))", lambda y: y),
        ("y - y.groupby(unit).transform('mean')", lambda y: y - y.mean()),
        ("y / y.groupby(unit).transform('first')", lambda y: y / y.iloc[0]),
        ("y.groupby(unit).cummax()", lambda y: y.cummax()),
        (
            "lag(y, 0).groupby([year]).transform(lambda s: s / s.max())",
            lambda y: y.div(y.max(axis=1), axis=0),
        ),
        ("y.groupby(year).rank()", lambda y: y.rank(axis=1)),
    ],
)
def test_what_stays_within_units_or_names_its_groups_is_computed(wide, code, expected):
    wide.loc[1999, "B"] = np.nan
    long = frame_of(wide).dropna()
    backwards, held = long[::-1], {"y": long.y}  # noqa: F841
    panel = PanelData.from_formula(code, long, gaps="keep", **KEYS)
    pd.testing.assert_frame_equal(panel.to_wide(), expected(wide).dropna(how="all"))


@pytest.mark.parametrize("code", ["y.groupby(unit).diff()", "y.groupby(unit).shift()"])
def test_the_order_of_the_rows_must_be_that_of_the_calendar(long, code):
    assert PanelData.from_formula(code, long, **KEYS).nobs == 92
    for frame, place in [(long[::-1], "unit"), (long.drop(index=29), "'B' in period 1996")]:
        with pytest.raises(PanelError, match=f"order of the rows.*{place}"):
            PanelData.from_formula(code, frame, **KEYS)


def test_a_lone_series_has_no_other_unit_to_cross_into(wide):
    panel = PanelData.from_formula("A - A.cummax() + A.mean()", wide)
    np.testing.assert_allclose(panel.to_wide().iloc[:, 0], wide.A - wide.A.cummax() + wide.A.mean())


def test_large_panels_take_a_bounded_number_of_runs():
    values = np.random.default_rng(0).normal(size=(4, 3 * MAX_RUNS))
    seen = []

    def double(z):
        seen.append(len(z))
        return 2 * z

    np.testing.assert_array_equal(PanelData.from_formula("double(y)", values).to_wide(), 2 * values)
    assert (len(seen), sum(seen)) == (1 + MAX_RUNS, 2 * values.size)
    values[:] = np.arange(4)[:, None]
    values[2, 701] = 9  # one unit alone shows that the maximum is not everyone's own
    for code in ("y.clip(upper=y.quantile(0.999))", "y / y.max()"):
        with pytest.raises(PanelError, match="would mix units"):
            PanelData.from_formula(code, values)
