"""Results are frozen values, and notes have codes."""

import dataclasses
import gc
import pickle
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur.core import _results
from tests.catalogue import TESTS, required_options
from tests.helpers import wide


@pytest.mark.parametrize("test", TESTS)
def test_results_outlive_their_test_and_their_settings_repeat_it(test):
    frame = wide(6, 60, factors=1)
    model = test(frame, **required_options(test, "u00"))
    result, alive = model.fit(reps=19, rng=3), weakref.ref(model)
    del model
    if alive() is not None:
        gc.collect()
    assert alive() is None
    assert all(isinstance(note, pu.Note) and note.code for note in result.notes)

    options = dict(result.settings)
    fit = {name: options.pop(name) for name in ("method", "reps", "scheme", "rng")}
    with warnings.catch_warnings():
        warnings.simplefilter("error", pu.OptionWarning)
        again = test(frame, **options).fit(**{k: v for k, v in fit.items() if v is not None})
    pd.testing.assert_frame_equal(again.to_frame(), result.to_frame())


def test_settings_are_resolved_and_read_only():
    result = pu.LLC(pu.PanelData(wide(), trend="ct"), lags="AIC").fit("bootstrap", reps=19, rng=5)
    assert dict(result.settings) == {
        "trend": "ct",
        "demean": False,
        "unusable": "raise",
        "lags": "aic",
        "max_lags": 3,
        "bandwidth": 11,
        "kernel": "bartlett",
        "method": "bootstrap",
        "reps": 19,
        "scheme": "sieve_wild",
        "rng": 5,
    }
    with pytest.raises(TypeError):
        result.settings["lags"] = 2
    assert pu.CIPS(wide()).fit(reps=19).settings["lags"] == 3
    assert pu.PANIC(wide()).fit().settings["max_factors"] == 4


@pytest.mark.parametrize("seed", [None, np.random.default_rng(0)])
def test_the_kept_seed_gives_the_same_draws(seed):
    test = pu.IPS(wide())
    result = test.fit("bootstrap", reps=99, rng=seed)
    again = test.fit("bootstrap", reps=99, rng=result.settings["rng"])
    pd.testing.assert_frame_equal(again.statistics, result.statistics)


def test_lags():
    frame = wide()
    assert pu.IPS(frame, lags=2).fit().lags == 2
    by_unit = pd.Series(np.arange(8) % 3, frame.columns, name="lags")
    pd.testing.assert_series_equal(pu.IPS(frame, lags=by_unit).fit().lags, by_unit)
    assert pu.HarrisTzavalis(frame).fit().lags is None
    assert pu.Fisher(frame, unit_test="pp").fit().lags is None


def test_frames_of_different_tests_concatenate():
    results = [
        pu.IPS(wide()).fit(),
        pu.CIPS(wide()).fit(reps=19),
        pu.KPSS(wide(), unit="u01").fit(),
    ]
    frame = pd.concat([result.to_frame() for result in results])
    extra = ["test", "series", "trend", "method", "reps", "n_units", "n_periods", "nobs"]
    assert list(frame) == [*results[0].statistics, *extra]
    assert frame.loc["CIPS", extra].tolist() == ["CIPS", "y", "c", "simulated", 19, 8, 50, 400]
    assert frame.loc["KPSS", "series"] == "y, u01"
    assert frame["reps"].dtype == "Int64"


def test_nothing_that_a_result_hands_out_leads_back_into_it():
    result = pu.ChangIV(wide(factors=1), lags={f"u{i:02d}": i % 2 for i in range(8)}).fit()
    before = result.summary().as_text(), result.units
    result.notes.clear()
    result.settings["lags"]["u00"] = 9
    for table in (result.conf_int(), result.units, result.lags):
        table.index.name = "renamed"
        table.iloc[0] = 99
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.statistic = 0
    assert result.summary().as_text() == before[0]
    assert (result.units.index.name, result.settings["lags"]["u00"]) == (None, 0)
    pd.testing.assert_frame_equal(result.units, before[1])


def test_notes_are_not_worked_out_unless_they_are_read(monkeypatch):
    monkeypatch.setattr(_results, "notes_on_data", lambda *_, **__: 1 / 0)
    result = pu.IPS(wide()).fit()
    assert result.to_frame().loc["W_tbar", "pvalue"] == result.pvalue
    with pytest.raises(ZeroDivisionError):
        result.summary()


def test_a_tests_own_notes_are_all_but_the_findings_in_the_data():
    frame = wide(factors=1)
    frame.iloc[20, 3] += 500
    result = pu.IPS(frame).fit()
    own = _results.own_notes(result)
    assert own == [note for note in result.notes if note.code != "outlier"] != result.notes
    assert "dependence" in [note.code for note in own]


def test_a_note_keeps_its_code_and_units_in_a_pickle():
    with pytest.warns(pu.PanelWarning):
        result = pu.IPS(wide().assign(flat=1.0), unusable="drop").fit()
    note = pickle.loads(pickle.dumps(result.notes))[0]
    assert (note.code, note.units, isinstance(note, str)) == ("data_lost", ("flat",), True)
    assert "Dropped 1 unit" in result.summary().as_text()


def test_a_long_gap_gets_a_note_and_a_short_one_none():
    frame = wide(roots=0.0)
    frame.iloc[10:12, 1] = frame.iloc[20:35, 4] = np.nan
    notes = pu.Hadri(pu.PanelData(frame, gaps="keep")).fit().notes
    assert [note.units for note in notes if note.code == "long_gap"] == [("u04",)]


@pytest.mark.filterwarnings("ignore::panelur.PanelWarning")
def test_reports_in_threads_keep_their_own_notes():
    def lost(frame):
        notes = pu.report(frame, tests=["LLC"], reps=19).notes
        return {unit for note in notes if note.code == "data_lost" for unit in note.units}

    frames = [wide().assign(**{name: 1.0}) for name in "abcd"]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lost, frames)) == [{name} for name in "abcd"]
