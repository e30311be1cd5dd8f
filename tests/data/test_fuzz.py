"""Whatever the frame, labels or formula, the outcome is finite results or a PanelError."""

import contextlib
import datetime
import pickle
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import panelur as pu

EXAMPLES = 120
T = 16
DATES = pd.date_range("1999-01-31", periods=T, freq="ME")
CALENDARS = [
    list(range(1990, 1990 + T)),
    list(1990 + np.arange(T) / 12),
    list(DATES),
    list(DATES.tz_localize("Asia/Tokyo")),
    list(DATES.date),
    list(DATES.to_period("M")),
    list(pd.bdate_range("2020", periods=T)),
    list(DATES.strftime("%Y%m").astype(int)),
    list(DATES.strftime("%Y%m%d").astype(int)),
    *(list(DATES.strftime(f)) for f in ("%YM%m", "%b %y", "%d/%m/%Y", "%Y-%m-%d", "%Y:%m")),
    [f"t{t}" for t in range(T)],
]
TOKENS = ["1990", "1", "04", "13", "0", "99", "-", "/", ".", ":", " ", "Q", "m", "W", "Jan", "T"]
METHODS = ["cummax()", "round(1)", "where(z > 20)", "groupby(time).transform('max')", "values"]
TERMS = [
    "seasons()",
    "seasons(4)",
    "level_shift(after='1999-08')",
    "slope_shift(1997)",
    "fourier()",
]

odd_cells = st.one_of(
    st.sampled_from([None, pd.NA, pd.NaT, "", "..", "1,5", True, 1j, b"1", (1, 2), [1], 10**400]),
    st.sampled_from([Decimal("NaN"), pd.Period("1990Q1"), pd.Timedelta(1), datetime.time(1)]),
    st.floats(),
    st.integers(),
    st.dates(),
    st.text(max_size=4),
    st.lists(st.sampled_from(TOKENS), max_size=6).map("".join),
)
odd_calendars = st.one_of(
    st.lists(labels, min_size=1, max_size=T)
    for labels in (
        odd_cells,
        st.floats(),
        st.floats(1989, 1992),
        st.integers(),
        st.integers(199_000, 199_113),
        st.dates(),
        st.datetimes(datetime.datetime(1990, 1, 1), datetime.datetime(1993, 1, 1)),
        st.from_regex(r"[0-3]?[0-9]/[01]?[0-9]/(19)?9[0-2]", fullmatch=True),
        st.from_regex(r"199[0-2][-:.QMW][0-5]?[0-9]", fullmatch=True),
    )
)
# Half of the calendars are sound, so that many frames get as far as a test.
calendars = st.booleans().flatmap(lambda odd: odd_calendars if odd else st.sampled_from(CALENDARS))
expressions = st.recursive(
    st.sampled_from(["y", "z"] * 6 + ["Q('z')", "unit", "time", "trend", "w", "0", "2", "'a'"]),
    lambda inner: st.one_of(
        st.builds(
            "{}({})".format,
            st.sampled_from(["log", "exp", "diff", "lag", "detrend", "I", "Q", "C", "np.sum", ""]),
            inner,
        ),
        st.builds("{}.{}".format, inner, st.sampled_from(METHODS)),
        st.builds("{} {} {}".format, inner, st.sampled_from([*"+-*/:,^<~", "**"]), inner),
    ),
    max_leaves=4,
)
formulas = st.one_of(
    expressions,
    st.builds("{} ~ {}".format, expressions, expressions),
    st.builds(
        "y ~ {}".format, st.sampled_from(["0", "trend", "TimeEffects", *TERMS]) | expressions
    ),
    st.text("yz~+-()[]'`\\#\n 01", max_size=8),
)


def column(cells):
    objects = pd.Series(cells, dtype=object)
    with contextlib.suppress(OverflowError):
        return objects.infer_objects()
    return objects


@st.composite
def frames(draw, calendars=calendars, most_odd=2):
    """Draw a long frame, with some cells spoilt and some rows absent."""
    periods, n_units = draw(calendars), draw(st.sampled_from([3, 2, 4, 1]))
    walks = 20 + np.random.default_rng(0).normal(size=(2, n_units, len(periods))).cumsum(axis=2)
    cells = {
        "unit": [unit for unit in "abcd"[:n_units] for _ in periods],
        "time": periods * n_units,
        "y": list(walks[0].ravel()),
        "z": list(walks[1].ravel()),
    }
    rows = st.integers(0, n_units * len(periods) - 1)
    for _ in range(draw(st.integers(0, most_odd))):
        cells[draw(st.sampled_from(list(cells)))][draw(rows)] = draw(odd_cells)
    frame = pd.DataFrame({name: column(values) for name, values in cells.items()})
    return frame.drop(index=list(draw(st.sets(rows, max_size=2))))


def check(build):
    with warnings.catch_warnings(action="ignore", category=pu.PanelWarning):
        try:
            panel = build()
        except pu.PanelError:
            return
        assert np.array_equal(np.isfinite(panel._grid.values), panel._grid.spans.mask())
        assert panel._grid.values.shape == (len(panel.units), len(panel.periods))
        assert not any(np.isinf(extra.values).any() for extra in panel._grid.extras)
        assert repr(pickle.loads(pickle.dumps(panel))) == repr(panel)
        assert panel.balance().is_balanced
        with contextlib.suppress(pu.PanelError):
            if panel.x_names:  # IPS has no use for them
                panel = panel.to_wide().set_axis(range(panel.n_periods)).rename_axis("time")
            result = pu.IPS(panel, lags=0, unusable="drop").fit()
            assert np.isfinite(result.statistic)
            assert 0 <= result.pvalue <= 1


@settings(max_examples=EXAMPLES)
@given(frames(), st.sampled_from([(), "z"]))
def test_odd_long_frames(frame, x):
    check(lambda: pu.PanelData(frame, "y", x, entity="unit", time="time"))


@settings(max_examples=EXAMPLES)
@given(frames(), st.data())
def test_frames_described_wrongly(frame, data):
    index = data.draw(st.sampled_from([[], [], ["time"], ["unit"], ["unit", "time"]]))
    with contextlib.suppress(TypeError, OverflowError):  # pandas cannot index by every label
        frame = frame.set_index(index) if index else frame
    options = {
        name: data.draw(st.sampled_from([None, usual, usual, "z", 0]))
        for name, usual in (("y", "y"), ("x", "z"), ("entity", "unit"), ("time", "time"))
    }
    check(lambda: pu.PanelData(frame, **options))


@settings(max_examples=EXAMPLES)
@given(calendars, st.lists(odd_cells, max_size=2), calendars, st.booleans())
def test_odd_wide_frames(periods, units, others, transposed):
    def labels(cells):
        return pd.Index(cells, dtype=object, tupleize_cols=False)

    units = ["a", "b", *units]
    walks = np.random.default_rng(0).normal(size=(len(periods), len(units))).cumsum(axis=0)
    frame = pd.DataFrame(walks, labels(periods), labels(units))
    if transposed:
        check(lambda: pu.PanelData(frame.T.rename_axis("unit"), entity="unit"))
    else:
        check(lambda: pu.PanelData(frame))
        check(lambda: pu.PanelData.from_formula("diff(y.round(2))", frame))
        check(lambda: pu.PanelData(frame, x=pd.Series(1.0, labels(others)).cumsum()))


@settings(max_examples=2 * EXAMPLES)
@given(
    frames(st.sampled_from(CALENDARS), most_odd=1), formulas, st.sampled_from(["longest", "keep"])
)
def test_odd_formulas(frame, formula, gaps):
    check(lambda: pu.PanelData.from_formula(formula, frame, entity="unit", time="time", gaps=gaps))
