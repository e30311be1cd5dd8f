"""Classify on awkward data, with the union's statistics, and when it decides nothing."""

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur.classify._unit_roots import ADFKernel
from panelur.inference._multiple_testing import fewest_false_nulls
from tests.helpers import wide
from tests.patterns import pattern


def codes(result):
    return [note.code for note in result.notes]


def test_the_bootstrap_demeans_its_draws(monkeypatch):
    seen, kernel = [], ADFKernel.__call__
    monkeypatch.setattr(ADFKernel, "__call__", lambda k, p: seen.append(p.y) or kernel(k, p))
    pu.Classify(wide(4, 40, roots=np.array([0.2, 1, 1, 1])), demean=True).fit(reps=19)
    assert [len(y) for y in seen] == [1, 19]
    np.testing.assert_allclose(np.concatenate(seen).mean(axis=1), 0, atol=1e-12)


@pytest.mark.parametrize("procedure", ["stepdown", "covariate"])
def test_kpss_gets_unit_and_period_effects_removed_in_levels(procedure):
    y = wide(6, 90, ragged=True, roots=0.0)
    cells = y.stack().dropna()
    dummies = np.hstack([pd.get_dummies(cells.index.get_level_values(i)) for i in (0, 1)]) * 1.0
    within = (cells - dummies @ np.linalg.lstsq(dummies, cells, rcond=None)[0]).unstack()
    expected = [pu.KPSS(within[unit].dropna()).fit().statistic for unit in y]
    model = pu.Classify(y, demean=True, procedure=procedure)
    found = model.fit() if procedure == "covariate" else model.fit(reps=19)
    np.testing.assert_allclose(found.units["kpss"], expected)


@pytest.fixture
def holed():
    y = wide(6, 100, roots=np.array([0.2, 0.2, 1, 1, 1, 1])).where(pattern("gaps", 6, 100).T)
    return pu.PanelData(y, gaps="keep")


@pytest.mark.parametrize("unit_test", ["adf", "union"])
def test_holes_are_taken(holed, unit_test):
    found = pu.Classify(holed, unit_test=unit_test).fit(reps=99)
    assert found.stationary == ["u00", "u01"] and found.nobs == holed.nobs
    assert found.units["kpss"].notna().all()


def test_units_with_holes_are_screened_but_get_no_covariate_test(holed):
    units = pu.Classify(holed, procedure="covariate").fit().units
    assert units[["dfgls", "kpss"]].notna().all(axis=None)
    assert units["statistic"][1::2].isna().all() and units["statistic"][2::2].notna().any()


def test_seasonal_means_are_removed_from_both_families_of_tests():
    y = wide(6, 120).set_axis(pd.period_range("2005", periods=120, freq="M"))
    found = pu.Classify(y + 8 * (y.index.month == 12)[:, None]).fit(reps=99)
    asked = pu.Classify.from_formula("y ~ 1 + seasons()", y).fit(reps=99)
    pd.testing.assert_frame_equal(found.units, asked.units)
    assert not found.stationary and "seasons" in codes(found) and "seasons" not in codes(asked)


def test_findings_in_the_data_are_repeated():
    y = wide(8, 60, roots=0.3) + 20 * (np.arange(60) > 29)[:, None]
    y.iloc[9, 2] = -999
    assert {"missing_code", "break"} <= set(codes(pu.Classify(y).fit(reps=19)))


def test_the_unions_statistics_find_units_that_adf_misses():
    roots = np.where(np.arange(12) < 3, 0.75, 1.0)
    panels = [wide(12, 60, seed, factors=1, roots=roots) for seed in range(4)]
    adf, union = (
        np.array([pu.Classify(y, unit_test=test).fit(reps=99).units["label"] for y in panels])
        == "I(0)"
        for test in ("adf", "union")
    )
    assert adf[:, :3].mean() < 0.4 and union[:, :3].mean() > 0.7 and union[:, 3:].sum() <= 1
    found = pu.Classify(panels[0], unit_test="union").fit(reps=19)
    assert found.units["statistic"].equals(pu.Union(panels[0]).fit(reps=19).units["statistic"])
    assert "GLS" in str(found)


@pytest.mark.parametrize(("false", "shift"), [(0, 0.0), (8, -2.0), (1, -6.0), (20, -1.5)])
def test_the_bound_covers_and_is_informative(false, shift):
    rng, bounds = np.random.default_rng(0), []
    for _ in range(300):
        scores = rng.standard_normal((100, 20)) + 0.3 * rng.standard_normal((100, 1))
        scores[0, :false] += shift
        bounds.append(fewest_false_nulls(scores, 0.05))
    assert np.mean(np.array(bounds) > false) <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / 300)
    assert np.median(bounds) >= min(false, 1)


def test_weak_evidence_in_many_units_gives_a_bound_and_a_reason_but_no_label():
    found = pu.Classify(wide(30, 40, roots=0.85), lags=0).fit(reps=199)
    assert found.counts["I(0)"] == 0 and found.min_stationary_share > 0.1
    (note,) = [note for note in found.notes if note.code == "undecided"]
    assert f"at least {round(30 * found.min_stationary_share)} must" in note
    assert "unit_test='union'" in note and "95% confidence" in str(found)
    plain = pu.Classify(wide(5, 60, roots=0.0)).fit(reps=99)
    assert plain.min_stationary_share == 1 and "undecided" not in codes(plain)


def test_a_lone_label_among_undecided_units_still_gets_the_advice():
    pwt = pu.datasets.load_pwt()
    rich = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR ITA JPN NLD NOR NZL PRT SWE USA".split()
    rows = pwt[pwt["isocode"].isin(rich) & (pwt["year"] >= 1973)]
    found = pu.Classify.from_formula("log(pl_con)", rows, entity="isocode", time="year").fit()
    assert found.counts.to_dict() == {"I(0)": 0, "I(1)": 1, "undecided": 18}
    assert found.min_stationary_share == 0 and "undecided" in codes(found)
    decided = pu.Classify(wide(5, 2000)).fit(reps=99)
    assert decided.counts["I(1)"] > 1 and "undecided" not in codes(decided)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"procedure": "covariate"}, "Leave unit_test out"),
        ({"max_lags": 2}, "no max_lags"),
        ({"lags": "aic"}, "lags must be an integer"),
        ({"trend": "n"}, "Use unit_test='adf'"),
    ],
)
def test_options_that_the_unions_statistics_lack_are_named(options, message):
    with pytest.raises(pu.PanelError, match=message):
        pu.Classify(wide(), unit_test="union", **options)
