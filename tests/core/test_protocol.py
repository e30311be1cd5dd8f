"""A test's description: what it must hold, and the refusals and advice that follow from it."""

from dataclasses import replace

import numpy as np
import pytest

import panelur as pu
from panelur import montecarlo as mc
from panelur.core._description import CATALOGUE, Description, Hypotheses, Shape
from panelur.core._model import description_of
from panelur.core._panel_test import PanelTest
from panelur.inference._kernel import Output
from panelur.inference._laws import Normal
from tests.catalogue import TESTS, required_options
from tests.helpers import wide

SOUND = Description("A test", {"t": "left"}, limit=Normal())
PANEL_TESTS = [test for test in TESTS if issubclass(test, PanelTest)]


def last_value(self, setup):
    return lambda panels: Output({"t": panels.y[:, 0, -1]})


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"tails": {}}, "tails must map"),
        ({"tails": {"t": "lower"}}, "tails must map"),
        ({"hypotheses": "unit root"}, "must be a Hypotheses"),
        ({"refuses": {"trend": "no."}}, r"refuses \['trend'\]"),
        ({"refuses": {"n": ""}}, "needs its reason"),
        ({"refuses": {"asymptotic": "no table."}}, "default method 'asymptotic'"),
        ({"refuses": dict.fromkeys(["n", "c", "ct"], "no.")}, "every trend"),
        ({"limit": None}, "no limit law"),
    ],
)
def test_a_malformed_description_fails_with_the_class(changes, reason):
    with pytest.raises(TypeError, match=f"Bad is not a well-formed test.*{reason}"):

        class Bad(PanelTest):
            _description = replace(SOUND, **changes)
            _make_kernel = last_value


def test_a_class_needs_a_description_and_a_kernel():
    with pytest.raises(TypeError, match="needs _description"):
        type("Bad", (PanelTest,), {"_make_kernel": last_value})
    with pytest.raises(TypeError, match="needs a _make_kernel"):
        type("Bad", (PanelTest,), {"_description": SOUND})


def test_a_users_subclass_works_and_stays_out_of_the_advice():
    class OneLag(pu.IPS):
        def __init__(self, data, trend="c"):
            super().__init__(data, trend=trend, lags=1)

    result = OneLag(wide(), "ct").fit()
    assert result.statistic == pu.IPS(wide(), trend="ct", lags=1).fit().statistic
    assert (result.test, result.settings["lags"]) == ("OneLag", 1)
    assert set(CATALOGUE) == {test.__name__ for test in TESTS}


def test_rewording_a_hypothesis_changes_no_study_and_no_table():
    class Reworded(pu.Breitung):
        _description = replace(
            description_of(pu.Breitung),
            hypotheses=Hypotheses(pu.Null.UNIT_ROOT, "No unit is stationary", "Some are"),
        )

    table = mc.Study([pu.Breitung, Reworded], mc.FactorDesign(5, 30, root=0.5)).run(50)
    assert table[["size", "power"]].nunique().tolist() == [1, 1]
    assert "unit root" in pu.compare([Reworded(wide()).fit()]).summary().as_text()


def names(condition):
    return {
        test.__name__
        for test in PANEL_TESTS
        if condition(description_of(test)) and test is not pu.PesaranCD
    }


def advised(error):
    words = str(error.value).replace(",", " ").replace(".", " ").split()[1:]
    return set(words) & CATALOGUE.keys()


@pytest.mark.parametrize("test", PANEL_TESTS)
def test_holes_are_taken_or_refused_with_the_tests_that_take_them(test):
    frame = wide(6, 60, factors=1)
    frame.iloc[30, 2] = np.nan
    panel, options = pu.PanelData(frame, gaps="keep"), required_options(test, None)
    if description_of(test).shape is Shape.HOLED:
        result = test(panel, **options).fit(reps=19)
        assert result.nobs == result.units["nobs"].sum() == 359
        assert "with holes" in result.summary().as_text()
        return
    with pytest.raises(pu.PanelError, match=r"does not take holes.*'u02'") as error:
        test(panel, **options)
    assert advised(error) == names(lambda takes: takes.shape is Shape.HOLED)


@pytest.mark.parametrize("test", PANEL_TESTS)
def test_a_shift_is_taken_or_refused_with_the_tests_that_take_it(test):
    def build():
        frame, options = wide(6, 60, factors=1), required_options(test, None)
        return test.from_formula("y ~ level_shift(after=29)", frame, **options)

    if description_of(test).fits_terms:
        result = build().fit(reps=19)
        assert result.method == "simulated"
        assert "level shift after 29" in result.summary().as_text()
        return
    with pytest.raises(pu.PanelError, match="level shift after 29") as error:
        build()
    assert advised(error) == {"IPS", "Fisher", "Simes", "CIPS", "Hadri"}


@pytest.mark.parametrize("test", PANEL_TESTS)
def test_every_panel_test_ignores_seasonal_means_that_it_is_told_of(test):
    frame, options = wide(6, 60, factors=1), required_options(test, None)
    means = 10 * np.random.default_rng(1).standard_normal((4, 6))
    seasonal = frame + (means - means.mean(axis=0))[np.arange(60) % 4]
    before, after = (
        test.from_formula("y ~ seasons(4)", f, **options).fit(reps=19) for f in (frame, seasonal)
    )
    assert (after.statistic, after.pvalue) == pytest.approx((before.statistic, before.pvalue))
