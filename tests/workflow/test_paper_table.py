"""The numbers and the footnote of ``unit_root_table``."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur.workflow import _battery
from tests.helpers import wide

KEYS = {"entity": "unit", "time": "year"}
quick = partial(pu.unit_root_table, **KEYS, trend="c", tests="IPS", method="published")


@pytest.mark.parametrize(
    ("method", "drawn"), [("bootstrap", {"reps": 49, "rng": 7}), ("published", {})]
)
def test_every_cell_equals_the_tests_own_fit(long, method, drawn):
    variables = {"Noise": "noise", "Half": "walk / 2"}
    table = pu.unit_root_table(long, variables, **KEYS, method=method, pvalues=True, **drawn)
    numbers = table.to_frame().set_index(["variable", "form", "trend", "test"])
    assert len(numbers) == 12 and table.cells.shape == (2, 9)
    for (label, form, trend, test), row in numbers.iterrows():
        panel = pu.PanelData.from_formula(variables[label], long, **KEYS)
        model = getattr(pu, test)(panel if form == "levels" else panel.diff(), trend=trend)
        own = model.fit("bootstrap" if drawn else None, **drawn)
        assert (row["statistic"], row["pvalue"]) == (own.statistic, own.pvalue)
        assert table.results[label, form, trend, test].pvalue == own.pvalue
        stars = "*" * sum(own.reject(level) for level in (0.1, 0.05, 0.01))
        pvalue = "<0.001" if own.pvalue < 0.001 else f"{own.pvalue:.3f}"
        heading = "Levels" if form == "levels" else "First differences"
        terms = {"c": "Intercept", "ct": "With trend"}[trend]
        cell = table.cells.loc[label, (heading, terms, test)]
        assert cell == f"{own.statistic:.2f}{stars} ({pvalue})"
        assert row["cd"] == pu.PesaranCD(panel).fit().statistic
    assert table.cells["N"].tolist() == ["8", "8"] and table.cells["T"].tolist() == ["60", "60"]


def test_no_column_is_computed_twice(long, monkeypatch):
    calls, build = [], _battery._build
    monkeypatch.setattr(_battery, "_build", lambda *a: calls.append(a) or build(*a))
    table = quick(long, "walk", trend=["n", "c", "CT", "c"], tests="LLC")
    assert [differenced for *_, differenced in calls] == [False] * 3 + [True] * 2
    assert table.to_frame()["trend"].tolist() == ["n", "c", "ct", "n", "c"]


def test_a_variable_that_cannot_be_tested_is_marked_and_the_rest_stands(long):
    frame = long.assign(flat=1.0, empty=np.nan)
    with pytest.warns(pu.PanelWarning, match="Not tested"):
        table = quick(frame, ["flat", "walk", "log(noise)", "empty"])
    marks = table.cells["Levels", "Intercept", "IPS"].drop("walk").tolist()
    assert marks == ["n/a [1]", "n/a [2]", "n/a [3]"]
    assert "[1] No unit can be tested" in table.footnote and "[2] log(noise) is" in table.footnote
    assert table.cells.loc["walk"].equals(quick(long, "walk").cells.loc["walk"])
    numbers = table.to_frame()
    assert numbers["statistic"].isna().equals(numbers["reason"] != "")
    assert sum(note.code == "cannot_run" for note in table.notes) == 3


def test_n_and_t_are_those_tested_and_other_samples_are_named(long):
    frame = long[(long["unit"] != "u00") | (long["year"] >= long["year"].min() + 5)].copy()
    frame.loc[frame["unit"] == "u01", "walk"] = 1.0
    with pytest.warns(pu.PanelWarning, match="u01"):
        table = quick(frame, "walk", tests=["IPS", "HarrisTzavalis"])
    assert (table.cells["N"].item(), table.cells["T"].item()) == ("7", "55-60")
    assert "HarrisTzavalis is a balanced block of 7 units by 55 periods" in table.footnote
    assert "observations left out (u01)" in table.footnote


def test_n_and_t_count_a_unit_that_only_some_tests_drop(long):
    frame = long[(long["unit"] != "u00") | (long["year"] > long["year"].max() - 15)]
    tests = {"Few": partial(pu.IPS, lags=0), "Many": partial(pu.IPS, lags=7)}
    with pytest.warns(pu.PanelWarning, match="u00"):
        table = quick(frame, "walk", tests=tests)
    assert (table.cells["N"].item(), table.cells["T"].item()) == ("8", "15-60")
    assert "the sample of Many is 7 units" in table.footnote


@pytest.mark.parametrize(("root", "size"), [(0.0, 3), (1.0, 10)])
def test_a_break_is_named_only_where_the_unit_root_stands(root, size):
    y = wide(20, 60, roots=root) + size * (np.arange(60)[:, None] > 25)
    assert pu.PanelData(y).check().code.tolist() == ["break"]
    table = pu.unit_root_table(y, trend="c", tests="IPS", method="published")
    assert table.results["y", "levels", "c", "IPS"].reject() == (root < 1)
    assert ("signs of a break" in table.footnote) == (root == 1)


def test_holes_follow_the_option(long):
    frame = long.drop(index=20)
    own = pu.IPS(pu.PanelData(frame, "walk", **KEYS, gaps="keep")).fit()
    assert quick(frame, "walk", gaps="keep").to_frame()["statistic"][0] == own.statistic
    with pytest.warns(pu.PanelWarning):
        assert quick(frame, "walk").cells["T"].item() == "39-60"
    with pytest.raises(pu.PanelError):
        quick(frame.assign(other=long["noise"]), ["walk", "other"], gaps="raise")


def test_seasonal_means_are_removed_and_the_footnote_says_so():
    y = wide(6, 80).set_axis(pd.period_range("1990Q1", periods=80, freq="Q"))
    y = y.add(np.tile([9.0, -3, 0, -6], 20), axis=0)
    table = pu.unit_root_table(y, trend="c", tests="IPS", reps=19)
    own = pu.IPS.from_formula("y ~ seasons()", y).fit("bootstrap", reps=19)
    assert table.to_frame()["statistic"][0] == own.statistic != pu.IPS(y).fit().statistic
    assert "4 seasonal means" in table.footnote and "not allow" not in table.footnote
    bare = pu.unit_root_table(y, trend="n", tests="Fisher", reps=19)
    assert "a seasonal pattern that the tests do not allow for" in bare.footnote


def test_the_footnote_states_nulls_methods_and_lags(long):
    tests = {"ADF(2)": partial(pu.IPS, lags=2), "CIPS": "cips", "KPSS": "Hadri"}
    note = quick(long, "walk", tests=tests, method="bootstrap", reps=19, rng=3).footnote
    assert "ADF(2) and CIPS: every unit has a unit root" in note
    assert "KPSS: every unit is stationary" in note and "Lags: 2 for ADF(2);" in note
    assert "bootstrap (19 draws)" in note and "seed 3" in note
    assert "IPS assume independent units" in quick(long, "walk").footnote


def test_a_drift_is_a_fault_only_without_a_trend_column(long):
    frame = long.assign(rising=long["noise"] + long["year"])
    assert "a drift" in quick(frame, "rising").footnote
    assert "a drift" not in quick(frame, "rising", trend=["c", "ct"]).footnote
    chosen = quick(frame, ["rising", "noise"], trend="auto")
    assert chosen.to_frame()["trend"].tolist() == ["ct", "c", "c", "c"]
    assert "Terms for rising: intercept and trend" in chosen.footnote
    own = quick(frame, ["walk ~ 1 + trend", "walk"], trend=None)
    assert own.to_frame()["trend"].tolist() == ["ct", "c", "c", "c"]


def test_terms_that_a_trend_cannot_take_mark_only_its_columns(long):
    table = quick(long, "walk ~ seasons(4)", trend=["n", "c"], tests="Fisher", reps=19)
    assert table.to_frame()["statistic"].isna().tolist() == [True, False, True, False]
    assert "residuals of the levels with an intercept" in table.footnote


def test_restyling_and_pickling_keep_the_numbers(long):
    table = quick(long)
    assert table.cells.index.tolist() == ["noise", "walk", "twice"]
    plain = pickle.loads(pickle.dumps(table)).restyle(stars=False, precision=4)
    assert "*" not in str(plain) and f"{table.to_frame()['statistic'][0]:.4f}" in str(plain)
    assert plain.to_frame().equals(table.to_frame())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": ["walk", "nosie"]}, "noise"),
        ({"variables": {"A": "walk", "B": "log(wlak)"}}, "walk"),
        ({"variables": {}}, "empty"),
        ({"variables": {"A": ["walk"]}}, "column names"),
        ({"variables": "walk * 0"}, "No test can run"),
        ({"trend": []}, "empty"),
        ({"trend": ["c", "auto"]}, "trend"),
        ({"tests": partial(pu.IPS, trend="ct")}, "its own trend"),
        ({"method": "asymptotic"}, "published"),
        ({"pvalue": True}, "pvalues"),
    ],
)
def test_bad_input_is_named(long, options, message):
    with pytest.raises(pu.PanelError, match=message):
        quick(long, **options)


def test_draws_that_nothing_uses_are_not_ignored_in_silence(long):
    with pytest.warns(pu.OptionWarning, match="reps="):
        quick(long, "walk", reps=99)
