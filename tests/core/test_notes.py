"""The notes that all panel tests share appear when they should, and seldom otherwise."""

from functools import partial

import numpy as np
import pytest

import panelur as pu
from panelur.montecarlo import FactorDesign

independent = partial(FactorDesign, n_factors=0, burn_in=30)


def share_noted(test, design, words, method=None):
    results = [test(panel).fit(method, reps=19) for panel in design.samples(20, rng=0)]
    return np.mean([any(words in note for note in result.notes) for result in results])


@pytest.mark.parametrize(
    ("test", "design"),
    [(pu.CIPS, partial(FactorDesign, 20, 60)), (pu.IPS, partial(independent, 100, 20))],
)
def test_a_break_in_variance_is_noted(test, design):
    # CIPS's regressors absorb much of the break, and a short panel has few periods in a third.
    assert share_noted(test, design(break_ratio=1 / 3, break_date=0.25), "constant variance") > 0.9
    assert share_noted(test, design(), "constant variance") <= 0.15


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("ar", "words"), [(-0.3, "negatively"), (0.3, "positively")])
def test_lags_that_the_search_missed_are_noted(trend, ar, words):
    design = independent(100, 30, ar=ar, trend=trend)
    assert share_noted(pu.IPS, design, f"shocks are {words}") > 0.9
    assert share_noted(partial(pu.IPS, lags=1), design, "the search gave") == 0
    assert share_noted(pu.IPS, design, "the search gave", "bootstrap") == 0


@pytest.mark.parametrize("root", [1, 0.8, 0, (0, 1)])
def test_mean_reversion_is_not_taken_for_missed_lags(root):
    assert share_noted(pu.IPS, independent(300, 30, root=root), "the search gave") == 0


def test_the_caution_of_the_bootstrap_in_short_trending_panels_is_noted():
    words, design = "rejects too seldom", partial(independent, 100, 20)
    assert share_noted(pu.IPS, design(trend="ct"), words, "bootstrap") > 0.8
    assert share_noted(pu.IPS, design(), words, "bootstrap") == 0
