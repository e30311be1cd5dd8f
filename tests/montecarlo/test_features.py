"""Missing values, shifts, seasons and fitted terms in designs, and in studies of them."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur import montecarlo as mc

PLAIN = mc.FactorDesign(6, 40)


def draw(design, size=3):
    return design.draw(np.random.default_rng(0), size)


def test_a_share_is_missing_in_one_pattern_and_the_rest_is_untouched():
    design = replace(PLAIN, missing=0.25, root=0.9)
    y = draw(design)
    missing = np.isnan(y[0])
    assert missing.sum() == 60 and not missing[[0, -1]].any()
    assert (np.isnan(y) == missing).all()
    np.testing.assert_array_equal(y[:, ~missing], draw(replace(design, missing=0))[:, ~missing])
    for seed, other in enumerate([design, design.under_null()]):
        np.testing.assert_array_equal(other.sample(seed).to_wide().isna(), missing)


def test_a_given_pattern_is_a_value_and_is_copied():
    missing = np.zeros((40, 6), bool)
    missing[10], missing[20:25, 1], missing[:3, 2] = True, True, True
    design, expected = replace(PLAIN, missing=missing), missing.copy()
    missing[:] = False
    np.testing.assert_array_equal(design.sample().to_wide().isna(), expected)
    from_frame = replace(PLAIN, missing=pd.DataFrame(expected))
    assert {design, pickle.loads(pickle.dumps(design))} == {from_frame}
    assert "14 of 240 values missing" in repr(design)


def test_shifts_begin_after_the_stated_period():
    shifted = replace(PLAIN, level_shift=5, slope_shift=-1, shift_date=0.25)
    expected = np.r_[np.zeros(10), 5 - np.arange(1, 31)]
    np.testing.assert_allclose(draw(shifted) - draw(PLAIN), np.tile(expected[:, None], (3, 1, 6)))
    assert shifted.under_null("stationary").level_shift == 5
    assert shifted.under_null("slope") == replace(PLAIN, shift_date=0.25)


def test_each_unit_may_shift_on_its_own_date():
    added = draw(replace(PLAIN, level_shift=1, shift_date=(0.25, 0.75)), 200) - draw(PLAIN, 200)
    first_new = (added > 0.5).argmax(axis=1)
    assert (first_new.min(), first_new.max()) == (10, 30)
    assert (np.ptp(first_new, axis=1) > 0).all()


@pytest.mark.parametrize(("seasons", "last"), [(4, "2009Q4"), (12, "2003-04"), (5, "39")])
def test_seasons_repeat_and_label_the_calendar(seasons, last):
    design = replace(PLAIN, seasons=seasons, seasonal_spread=2)
    added = draw(design, 2000) - draw(PLAIN, 2000)
    np.testing.assert_allclose(added[:, seasons:], added[:, :-seasons], atol=1e-10)
    covariance = np.cov(added[:, :seasons].reshape(-1, 6).T)
    np.testing.assert_allclose(covariance, 4 + np.eye(6), atol=0.32)  # 4 standard errors
    assert str(design.sample().periods[-1]) == last


def test_terms_change_the_panel_s_description_and_not_its_values():
    seasonal = replace(PLAIN, seasons=4, trend="ct")
    told = replace(seasonal, terms="seasons() + level_shift(after='2004Q4')").sample(1)
    pd.testing.assert_frame_equal(told.to_wide(), seasonal.sample(1).to_wide())
    assert "trend='ct', 4 seasonal means, level shift after 2004Q4" in repr(told)


def test_a_function_gets_terms_and_a_calendar_for_its_extra_variables_too():
    def with_x(rng, seasons):
        y = rng.standard_normal((24, 3))
        return {"y": y, "own": y**2, "common": rng.standard_normal(24)}

    panel = mc.FunctionDesign(with_x, seasons=12, terms="seasons()").sample()
    assert panel.x_names == ("own", "common") and "12 seasonal means" in repr(panel)


RICH = mc.FactorDesign(6, 48, root=0.9, missing=0.1, late_share=0.3, seasons=4, level_shift=3)


@pytest.mark.parametrize(
    ("test", "design"),
    [
        (partial(pu.IPS, lags=1, demean=True), RICH),
        (partial(pu.CIPS, lags=0), replace(RICH, terms="seasons() + level_shift(after='2005Q4')")),
        (pu.HarrisTzavalis, replace(PLAIN, seasons=4, terms="seasons()")),
    ],
)
def test_a_study_with_holes_and_terms_decides_as_fit_does(test, design):
    """With 1,000 draws even a fitted null, as that of CIPS with holes, has the stream of fit."""
    drawn = mc.Study(mc.Spec(test, "simulated", reps=1000), design).replications(3, rng=1)
    fits = [test(panel).fit("simulated", reps=1000, rng=1) for panel in design.samples(3, rng=1)]
    expected = [[fit.statistic, fit.pvalue] for fit in fits]
    np.testing.assert_allclose(drawn[["value", "pvalue"]][:3], expected, rtol=1e-7)


def test_each_row_names_the_method_that_its_design_got():
    designs = mc.grid(mc.FactorDesign(4, 12, seasons=4), terms=["", "seasons()"])
    table = mc.Study(pu.HarrisTzavalis, designs).run(5)
    assert table["method"].tolist() == ["asymptotic", "simulated"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"missing": 10}, "Write 0.1 for 10%"),
        ({"missing": -0.1}, "must be a share"),
        ({"missing": True}, "finite number"),
        ({"missing": np.zeros((6, 40), bool)}, r"\(40, 6\)"),
        ({"missing": np.zeros((40, 6))}, "array of bool"),
        ({"missing": np.ones((40, 6), bool)}, "True where a value is missing"),
        ({"seasons": 1}, "at least 2"),
        ({"shift_date": 20}, "shift_date must be"),
        ({"terms": ["seasons()"]}, "must be a text"),
        ({"terms": "trend"}, "Set the trend with trend="),
        ({"terms": "z"}, "may hold only"),
        ({"terms": "seasons()"}, "seasons\\(4\\)"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(pu.PanelError, match=message):
        replace(PLAIN, **options).sample()
