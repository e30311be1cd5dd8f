"""What a report does about holes, seasons, breaks and doubtful values."""

import functools

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur.system import _union_fit
from tests.helpers import wide
from tests.patterns import pattern

quick = functools.partial(pu.report, tests=["IPS"], reps=99)


@pytest.fixture(autouse=True)
def few_scale_draws(monkeypatch):
    monkeypatch.setattr(_union_fit, "SCALE_DRAWS", 30)


def text(result):
    return " ".join(result.summary().as_text().split())


def codes(result):
    return [note.code for note in result.notes]


def test_a_finding_is_stated_once_with_all_its_units():
    y = wide(12, 40) + 50
    y.iloc[9, 2] = y.iloc[21, 8] = -999
    found = quick(y, tests=["IPS", "LLC"])
    (note,) = [note for note in found.notes if note.code == "missing_code"]
    assert note.units == ("u02", "u08") and "-999" in text(found)


def test_a_dummy_gets_no_order():
    adopted = np.arange(40)[:, None] > np.arange(8, 32, 2)
    found = quick(adopted * 1.0)
    assert found.order.isna().all() and found.firm.isna().all()
    assert "no order. It is a dummy" in text(found)


def test_all_losses_stay_in_one_note_also_when_the_panel_was_built_before():
    y = wide().assign(base=0.0)
    y.iloc[10, 0] = np.nan
    with pytest.warns(pu.PanelWarning):
        reports = [quick(y), quick(pu.PanelData(y))]
    for found in reports:
        (note,) = [note for note in found.notes if note.code == "data_lost"]
        assert note.units == ("u00", "base") and "hole" in text(found)


def test_expressions_work_on_every_layout():
    y = np.exp(wide().set_axis(range(1971, 2021)) / 10)
    expected = quick(np.log(y)).table["statistic"]
    by_unit = y.T.rename(columns=str).reset_index(names="code")
    for found in (quick(y, "log(y)"), quick(by_unit, "log(y)", entity="code")):
        np.testing.assert_allclose(found.table["statistic"], expected)


def test_keeping_the_gaps_uses_every_observation():
    y = wide(12, 60, factors=1).where(pattern("gaps", 12, 60).T)
    found = quick(y, tests=["IPS", "MoonPerron", "Breitung"], gaps="keep", reps=19)
    nobs = {test: r.nobs for (_, form, test), r in found.results.items() if form == "levels"}
    assert nobs["IPS"] == nobs["MoonPerron"] == y.count().sum() > nobs["Breitung"]
    assert found.union_results["y"].nobs == nobs["IPS"] and "data_lost" not in codes(found)
    panel = pu.PanelData(y, gaps="keep")
    assert found.table["statistic"][0] == pu.IPS(panel).fit("bootstrap", reps=19).statistic
    assert quick(panel, reps=19).samples.equals(found.samples)
    with pytest.raises(pu.PanelError, match="too late"):
        quick(panel, gaps="longest")
    with pytest.raises(pu.PanelError, match="hole"):
        quick(y, gaps="raise")


def test_the_principal_component_tests_leave_the_block_only_when_gaps_are_kept():
    panel = pu.PanelData(wide(12, 60, ragged=True, factors=1))
    reports = [quick(panel, tests="MoonPerron", gaps=gaps, reps=19) for gaps in (None, "keep")]
    assert [r.table["sample"][0] for r in reports] == ["balanced block", "full"]
    assert ["Balanced block" in text(r) for r in reports] == [True, False]


@pytest.mark.parametrize("trend", ["c", "auto", "n"])
def test_seasonal_means_are_removed_when_a_pattern_is_found(trend):
    y = wide(10, 120).set_axis(pd.period_range("2005", periods=120, freq="M"))
    assert "seasons" not in codes(quick(y, trend=trend, reps=19))
    y += 8 * (y.index.month == 12)[:, None]
    found, asked = quick(y, trend=trend), quick(y, "y ~ 1 + seasons()")
    assert codes(found).count("seasons") == 1 and "seasonal means were removed" in text(found)
    assert found.samples["levels_pvalue"].item() == asked.samples["levels_pvalue"].item() > 0.05
    assert "seasons" not in codes(asked) and "12 seasonal means" in text(asked)


def test_a_break_is_noted_only_where_the_unit_root_stands():
    after = (np.arange(60) > 29)[:, None]
    hidden, rejected = (quick(wide(12, 60, roots=0.3) + shift * after) for shift in (20, 0.8))
    assert hidden.order.item() == 1 and "PanelLM" in text(hidden)
    assert rejected.order.item() == 0 and "break" not in codes(rejected)


def test_a_known_break_reaches_the_tests_that_take_it():
    y = wide(12, 60, roots=0.3) + 20 * (np.arange(60) > 29)[:, None]
    found = quick(y, "y ~ 1 + level_shift(after=29)", tests=["IPS", "LLC"])
    assert found.order.item() == 0 and not found.firm.item()
    assert "would confirm it, cannot run" in text(found) and "LLC cannot run" in text(found)
