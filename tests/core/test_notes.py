"""The notes that all panel tests share appear when they should, and seldom otherwise."""

from functools import partial

import numpy as np
import pytest

import panelur as pu
from panelur.montecarlo import FactorDesign

independent = partial(FactorDesign, n_factors=0, burn_in=30)


def samples(design):
    return list(design.samples(20, rng=0))


def share_noted(test, panels, words, method=None):
    results = [test(panel).fit(method, reps=19) for panel in panels]
    return np.mean([any(words in note for note in result.notes) for result in results])


@pytest.mark.parametrize(
    ("test", "design"),
    [(pu.CIPS, partial(FactorDesign, 20, 60)), (pu.IPS, partial(independent, 100, 20))],
)
def test_a_break_in_variance_is_noted(test, design):
    # CIPS's regressors absorb much of the break, and a short panel has few periods in a third.
    broken = samples(design(break_ratio=1 / 3, break_date=0.25))
    assert share_noted(test, broken, "constant variance") > 0.9
    assert share_noted(test, samples(design()), "constant variance") <= 0.15


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("ar", "words"), [(-0.3, "negatively"), (0.3, "positively")])
def test_lags_that_the_search_missed_are_noted(trend, ar, words):
    panels = samples(independent(100, 30, ar=ar, trend=trend))  # all three share their data checks
    assert share_noted(pu.IPS, panels, f"shocks are {words}") > 0.9
    assert share_noted(partial(pu.IPS, lags=1), panels, "the search gave") == 0
    assert share_noted(pu.IPS, panels, "the search gave", "bootstrap") == 0


@pytest.mark.parametrize("root", [1, 0.8, 0, (0, 1)])
def test_mean_reversion_is_not_taken_for_missed_lags(root):
    assert share_noted(pu.IPS, samples(independent(300, 30, root=root)), "the search gave") == 0


def test_the_caution_of_the_bootstrap_in_short_trending_panels_is_noted():
    words, design = "rejects too seldom", partial(independent, 100, 20)
    assert share_noted(pu.IPS, samples(design(trend="ct")), words, "bootstrap") > 0.8
    assert share_noted(pu.IPS, samples(design()), words, "bootstrap") == 0
