"""The order, how firm it is, and the summary that says so."""

import functools
import itertools

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur import montecarlo as mc
from panelur.system import _union_fit
from panelur.workflow._answer import DECIDERS, Answer
from panelur.workflow._battery import Outcome
from tests.helpers import wide

RICH = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR IRL ITA JPN NLD NOR NZL PRT SWE".split()
quick = functools.partial(pu.report, tests=["IPS"], reps=99)


@pytest.fixture(autouse=True)
def few_scale_draws(monkeypatch):
    monkeypatch.setattr(_union_fit, "SCALE_DRAWS", 30)


def text(result, notes="main"):
    return " ".join(result.summary(notes=notes).as_text().split())


def design(name, seed=0, n=20, t=60):
    return mc.RealisticDesign(name, n, t).sample(seed)


def test_only_an_order_of_zero_is_firm_or_not_and_gets_the_wide_null(long):
    found = quick(long, entity="unit", time="year")
    assert found.firm.tolist() == [True, pd.NA, pd.NA]
    nulls = {name: r.settings["null"] for name, r in found.union_results.items()}
    assert nulls == {"noise": "wide", "walk": "standard", "twice": "standard"}
    alone = pu.Union(pu.PanelData(long, "noise", entity="unit", time="year"), null="wide")
    assert found.union_results["noise"].statistics.equals(alone.fit(reps=99).statistics)
    assert text(found).index("twice: order 2") < text(found).index("Sample:")
    assert "noise: order 0, and that is firm" in text(found)


@pytest.mark.parametrize(
    ("name", "reason"),
    [("noise_08", "random walks with much noise"), ("cointegrated_faint", "faintly correlated")],
)
def test_a_false_rejection_is_seldom_firm_and_the_summary_says_why(name, reason):
    reports = [quick(design(name, seed), reps=39) for seed in range(4)]
    doubted = [r for r in reports if r.order.item() == 0 and not r.firm.item()]
    assert len(doubted) >= 3 and any(reason in text(r) for r in doubted)


def test_union_disagrees_or_decides():
    panel = design("few_stationary_factor")
    by_ips, by_union = quick(panel), quick(panel, verdict="Union")
    assert (by_ips.order.item(), by_union.order.item()) == (1, 0)
    assert "does reject in levels" in text(by_ips)
    pvalue = pu.Union(panel).fit(reps=99).pvalue
    assert by_union.samples["levels_pvalue"].item() == pvalue == by_ips.union_results["y"].pvalue
    assert by_union.bootstrap_results["y", "differences", "Union"].reject()
    pd.testing.assert_frame_equal(by_ips.table, by_union.table)


def test_a_rejection_by_the_factor_tests_alone_is_put_in_words():
    reports = [quick(design("cointegrated", seed), tests=["CIPS"]) for seed in range(3)]
    expected = [r.order.item() == 1 and not r.union_results["y"].reject() for r in reports]
    assert ["apart from common components" in text(r) for r in reports] == expected
    assert any(expected)


@pytest.mark.parametrize("verdict", ["ips", "union"])
def test_output_has_order_one_and_its_growth_order_zero(verdict):
    pwt = pu.datasets.load_pwt().query("isocode in @RICH")
    variables = ["log(rgdpna / pop)", "diff(log(rgdpna / pop))"]
    keys = {"entity": "isocode", "time": "year"}
    found = quick(pwt, variables, **keys, trend="auto", verdict=verdict, reps=199)
    assert found.order.tolist() == [1, 0] and found.samples["trend"].iloc[0] == "ct"


def test_the_trend_is_chosen_for_each_variable():
    noise = wide(roots=0.0)
    frame = pd.concat({"flat": noise, "rising": noise.add(np.arange(50), axis=0)}, axis=1)
    found = quick(frame, trend="auto")
    assert found.samples["trend"].tolist() == ["c", "ct"] and found.order.tolist() == [0, 0]
    assert "(by a test for drift)" in text(found)


def test_short_random_walks_are_not_called_twice_integrated():
    panels = (design("factor", seed, 40, 25) for seed in range(100))
    missed = (p for p in panels if not pu.IPS(p.diff()).fit("bootstrap", reps=39).reject())
    for panel in itertools.islice(missed, 3):
        found = quick(panel, reps=39)
        assert found.samples["differences_pvalue"].item() > 0.05
        assert found.order.item() == 1 and "IPS without lags" in text(found)


def test_one_absurd_unit_does_not_hide_that_the_others_differences_are_stationary():
    walks, noise = wide(10, 60), wide(10, 60, roots=0.0)
    noise["u09"] = 1e-3 * noise["u09"] + 1.2**noise.index
    kept, blinded = (
        Outcome(bootstrap=pu.IPS(frame, lags=0).fit("bootstrap", reps=39))
        for frame in (walks, noise)
    )
    assert min(kept.pvalue, blinded.pvalue) > 0.05
    answer = Answer(DECIDERS["ips"], kept, blinded, False, unlagged=blinded)
    assert (answer.order, answer.unlagged_share) == (1, 0.9)
    assert Answer(DECIDERS["ips"], kept, kept, False, unlagged=kept).order == 2


def test_negative_serial_correlation_does_not_turn_order_two_into_one():
    y = wide(10, 100, ar=-0.5).cumsum()
    assert pu.IPS(y.diff(), lags=0).fit("bootstrap", reps=99).reject()
    assert quick(y).order.item() == 2


def test_a_clean_summary_is_short_and_counts_what_it_leaves_out():
    found = pu.report(wide(20, 60, factors=1), reps=199)
    lines = found.summary().as_text().splitlines()
    assert len(lines) <= 30 and lines[2].startswith("y: order 1.") and "[1]" not in text(found)
    assert f"For {len(found.notes)} remarks" in lines[-1]
    assert all(" ".join(note.split()) in text(found, "all") for note in found.notes)
    assert "dependence" in [note.code for note in found.notes]
    assert "bootstrap" not in " ".join(found.notes).lower()
    assert "<=0.0050" in text(found)
    with pytest.raises(pu.PanelError, match="notes="):
        found.summary(notes="none")
