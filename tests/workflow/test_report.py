import functools
import pickle

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from tests.helpers import draw_panels, rejection_rates, wide

KEYS = {"entity": "unit", "time": "year"}
quick = functools.partial(pu.report, tests=["IPS"], reps=99)


def text(result, notes="main"):
    return " ".join(result.summary(notes=notes).as_text().split())


@pytest.fixture(scope="module")
def three(long):
    return pu.report(long, **KEYS, reps=99)


def test_each_variable_gets_its_order(three):
    assert three.order.to_dict() == {"noise": 0, "walk": 1, "twice": 2}
    assert three.order.dtype == "int64"
    assert "some units are stationary, not necessarily all" in text(three)
    assert "2, which means no rejection even in first differences" in text(three)


def test_the_table_is_tidy_and_has_both_generations_and_a_stationarity_test(three):
    table = three.table.set_index(["variable", "form", "test"])
    assert table.index.is_unique and len(table) == 3 * 2 * 4
    assert (table["reason"] == "").all() and table["pvalue"].between(0, 1).all()
    stationarity = table["null_hypothesis"] == "Every unit is stationary"
    assert stationarity.sum() == 6
    assert table["bootstrap_pvalue"].between(0, 1).all()


def test_every_figure_is_that_of_the_test_on_its_own(three, long):
    panel = pu.PanelData(long, "walk", **KEYS)
    for row in three.table.query("variable == 'walk'").itertuples():
        model = getattr(pu, row.test)(panel if row.form == "levels" else panel.diff())
        alone, key = model.fit(reps=99), ("walk", row.form, row.test)
        assert (row.statistic, row.pvalue) == (alone.statistic, alone.pvalue)
        assert three.results[key].method == row.method == alone.method
        if key in three.bootstrap_results:
            assert row.bootstrap_pvalue == model.fit("bootstrap", reps=99).pvalue
    sample = three.samples.loc["walk"]
    assert sample["cd"] == pu.PesaranCD(panel).fit().statistic
    assert sample["n_factors"] == pu.PANIC(panel).fit().n_factors


@pytest.mark.parametrize("rng", [lambda: 3, lambda: np.random.default_rng(3)])
def test_the_order_ignores_which_tests_are_listed(rng):
    y = wide(factors=1)
    reports = [
        quick(y, tests=tests, rng=rng())
        for tests in ("ips", [pu.LLC, "Fisher"], functools.partial(pu.IPS, lags=3))
    ]
    assert len({r.samples["levels_pvalue"].item() for r in reports}) == 1
    assert reports[1].table["test"].tolist() == ["LLC", "Fisher"] * 2
    assert reports[1].bootstrap_results["y", "levels", "IPS"].method == "bootstrap"
    assert (reports[2].results["y", "levels", "IPS(lags=3)"].units["lags"] == 3).all()


def test_the_test_behind_the_order_holds_its_size_under_a_strong_factor():
    y = draw_panels(1500, 20, 100, factors=1)
    assert rejection_rates(pu.IPS, y, "bootstrap")["W_tbar"] <= 0.07
    assert rejection_rates(pu.IPS, y)["W_tbar"] > 0.2


def test_layouts_agree(long):
    expected = quick(long, "walk", **KEYS).table["statistic"]
    indexed = long.set_index(["unit", "year"])
    table = indexed["walk"].unstack("unit")
    for data in (indexed["walk"], indexed[["walk"]], table, table.to_numpy(), pu.PanelData(table)):
        np.testing.assert_allclose(quick(data).table["statistic"], expected)
    assert quick(indexed.unstack("unit")).order.index.tolist() == ["noise", "walk", "twice"]


def test_variables_may_be_expressions_formulas_or_odd_column_names(long):
    frame = long.assign(**{"level": np.exp(long.walk), "a - b": long.noise})
    found = quick(frame, ["log(level)", "a - b", "walk ~ 1 + trend", "walk"], **KEYS)
    assert found.order.index.tolist() == ["log(level)", "a - b", "walk ~ 1 + trend", "walk"]
    assert found.samples["trend"].tolist() == ["c", "c", "ct", "c"]
    assert found.order.tolist() == [1, 0, 1, 1]
    assert found.results["walk ~ 1 + trend", "differences", "IPS"].trend == "c"


def test_extra_variables_and_demeaning_reach_only_the_tests_that_take_them(long):
    panel = pu.PanelData(long, "walk", "noise", **KEYS, demean=True)
    results = quick(panel, tests=["IPS", "CIPS"]).results
    ips, cips = (results["walk", "levels", test]._case.data for test in ("IPS", "CIPS"))
    assert (ips.x_names, ips.demean, cips.x_names, cips.demean) == ((), True, ("noise",), False)


def test_a_test_that_needs_balance_gets_the_block_and_says_so():
    panel = pu.PanelData(wide(ragged=True))
    found = quick(panel, tests=["IPS", "Breitung"])
    assert found.table["sample"].tolist() == ["full", "balanced block"] * 2
    assert found.table["statistic"][1] == pu.Breitung(panel.balance()).fit().statistic
    assert "Breitung (balanced)" in text(found) and "Balanced block:" in text(found)


def test_a_test_that_cannot_run_is_listed_with_its_reason():
    found = quick(wide(30, 20), tests=["IPS", "MADF"])
    failed = found.table.query("test == 'MADF'")
    assert failed["statistic"].isna().all() and (failed["reason"] != "").all()
    assert "MADF cannot run" in text(found) and "No p-value." in text(found)


def test_without_deterministic_terms_the_order_comes_from_ips_with_intercepts():
    found = quick(wide(), trend="n", tests=["IPS", "LLC"])
    assert found.order.item() == 1 and "IPS with intercepts" in text(found)
    assert "does not take trend='n'" in found.table["reason"][0]


def test_unusable_units_are_dropped_with_one_warning_that_the_summary_repeats():
    y = wide().assign(base=0.0, brief=[1.0, 3.0] + [np.nan] * 48, void=np.nan)
    with pytest.warns(pu.PanelWarning) as caught:
        found = quick(y, tests=["IPS", "LLC", "Breitung"])
    assert len(caught) == 1 and caught[0].filename == __file__
    assert all(f"'{unit}'" in found.notes[0] for unit in ("base", "brief", "void"))
    assert "Dropped 3 units" in text(found)
    pd.testing.assert_frame_equal(
        found.table, quick(wide(), tests=["IPS", "LLC", "Breitung"]).table
    )


def test_one_hopeless_column_does_not_stop_the_others(long):
    frame = long[["unit", "year", "walk"]].assign(flat=1.0, void=np.nan)
    with pytest.warns(pu.PanelWarning, match="void: Left out"):
        found = quick(frame, **KEYS)
    assert found.order["walk"] == 1 and pd.isna(found.order["flat"])
    assert "unknown, because" in text(found) and "constant" in text(found)


def test_a_doubt_is_stated_once(three):
    assert sum("published adjustment of LLC" in note for note in three.notes) == 1
    assert sum("CD test rejects" in note for note in three.notes) == 1


def test_a_drift_that_the_tests_ignore_is_noted():
    y = wide().add(np.arange(50), axis=0)
    noted = [any(n.code == "drift" for n in quick(y, trend=t).notes) for t in ("c", "ct")]
    assert noted == [True, False] and pu.Classify(y).fit(reps=19).notes[0].code == "drift"


def test_there_is_one_progress_bar(capsys):
    quick(wide(), tests=["IPS", "CSB"], progress=True)
    shown = capsys.readouterr().err
    assert "Report" in shown and "Bootstrap" not in shown and "Simulating" not in shown


def test_a_report_survives_pickling_and_workers(three):
    assert text(pickle.loads(pickle.dumps(three))) == text(three)
    pd.testing.assert_frame_equal(quick(wide(), n_jobs=2).table, quick(wide()).table)


def test_all_countries_of_the_bundled_panel():
    pwt = pu.datasets.load_pwt()
    found = pu.report(pwt, "log(pl_con)", entity="isocode", time="year", reps=19)
    assert found.samples["n_units"].item() == 182 and (found.table["reason"] == "").all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tests": ["CISP"]}, "Did you mean 'CIPS'"),
        ({"tests": [pu.DFGLS]}, "takes panel tests"),
        ({"tests": []}, "tests is empty"),
        ({"tests": functools.partial(pu.IPS, lag=1)}, "Did you mean 'lags'"),
        ({"variables": "wlak"}, "Did you mean 'walk'"),
        ({"variables": ["walk", "walk"]}, "twice"),
        ({"variables": []}, "variables is empty"),
        ({"variables": [["walk"]]}, "column names"),
        ({"trend": "t"}, "trend="),
        ({"reps": 5}, "reps must"),
        ({"rep": 99}, "Did you mean 'reps'"),
    ],
)
def test_bad_options_are_named(long, options, message):
    with pytest.raises(pu.PanelError, match=message):
        quick(long, **KEYS, **options)


def test_bad_data_are_named():
    with pytest.raises(pu.PanelError, match="For a single series use DFGLS"):
        quick(wide()["u00"])
    with pytest.raises(pu.PanelError, match="holds one series"):
        quick(pu.PanelData(wide()), "other")
    with pytest.raises(pu.PanelError, match="Leave entity and time out"):
        quick(pu.PanelData(wide()), **KEYS)
