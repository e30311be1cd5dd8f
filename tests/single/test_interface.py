import pickle

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur.core._model import case_of
from tests.helpers import draw_panels

ALONE = [pu.DFGLS, pu.KPSS, pu.TrendSlope]
WITH_COVARIATES = [pu.CovariateADF, pu.OPOC]
TESTS = ALONE + WITH_COVARIATES


@pytest.mark.parametrize("method", ["asymptotic", "simulated", "bootstrap"])
@pytest.mark.parametrize("test", TESTS)
def test_results(frame, test, method):
    model = test(frame, unit="b")
    if (test, method) == (pu.KPSS, "bootstrap"):
        with pytest.raises(pu.PanelError, match="no 'bootstrap' method"):
            model.fit(method)
        return
    res = pickle.loads(pickle.dumps(model.fit(method, reps=199)))
    assert (res.unit, res.n_units, list(res.units.index)) == ("b", 1, ["b"])
    assert res.statistic == model.fit().statistic
    assert res.pvalue == pytest.approx(model.fit().pvalue, abs=0.2)
    assert list(res.units.loc["b"][:3]) == [res.nobs, res.statistic, res.pvalue]
    assert np.isnan(res.diagnostics[["cd", "cd_pvalue"]].astype(float)).all()
    assert "unit b" in res.summary().as_text()
    if method == "asymptotic":
        assert res.plot().axes and res.plot("units").axes


@pytest.mark.parametrize(
    ("test", "options"),
    [(test, {}) for test in TESTS]
    + [(pu.OPOC, {"select": select, "lags": "aic"}) for select in ("single", "factor", None)]
    + [(pu.OPOC, {"covariates": [0, 2, 3, 4], "stationary": [2], "lags": "aic"})]
    + [(pu.CovariateADF, {"prewhite": True, "x_leads": 1}), (pu.DFGLS, {"demean": True})],
)
def test_a_batch_gives_what_its_panels_give(test, options):
    y = draw_panels(6, 12, 70, factors=2, ar=0.3)
    y[:, 2, :5] = y[:, 1, -3:] = np.nan
    model = test(y[0].T, unit=1, **options)
    batch = case_of(model).on(y)
    output = batch.output
    ((name, values),) = output.statistics.items()
    pvalues = batch.limit_laws()[name].pvalue(values, case_of(model).description.tails[name])
    fits = [test(one.T, unit=1, **options).fit() for one in y]
    np.testing.assert_allclose(np.c_[values, pvalues], [[r.statistic, r.pvalue] for r in fits])


@pytest.mark.parametrize("test", TESTS)
def test_a_failed_replication_spoils_no_other(test):
    y = draw_panels(3, 3, 50)
    model = test(y[0].T, unit=0)
    y[1, 0] = 1.0
    values = case_of(model).on(y).output.units["statistic"][:, 0]
    assert list(np.isnan(values)) == [False, True, False]


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("scale", [1e-140, 1e140])
def test_extreme_scales(frame, test, scale):
    before, after = (test(data, unit="a").fit() for data in (frame, frame * scale))
    assert after.pvalue == pytest.approx(before.pvalue) and after.notes == before.notes


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_scales_beyond_those_are_refused(frame, test, scale):
    with pytest.raises(pu.PanelError, match="Rescale"):
        test(frame * scale, unit="a")


@pytest.mark.parametrize("test", TESTS)
def test_every_length_gives_a_result_or_a_clear_error(frame, test):
    fitted = []
    for periods in range(2, 16):
        try:
            res = test(frame[:periods], unit="a").fit()
        except pu.PanelError as error:
            assert "too short" in str(error)
        else:
            assert 0 <= res.pvalue <= 1 and isinstance(res.notes, list)
            fitted.append(periods)
    assert fitted == list(range(fitted[0], 16))


@pytest.mark.parametrize("test", ALONE)
def test_other_units_do_not_matter(frame, test):
    messy = frame.assign(b=1.0, c=np.nan, d=frame.d[:3], a=frame.a[10:])
    res = test(messy, unit="a").fit()
    assert res.statistic == test(frame.a[10:]).fit().statistic
    assert res.n_periods == 70


def test_demean_uses_the_whole_panel(frame):
    model = pu.DFGLS(frame, unit="a", demean=True)
    demeaned = frame.a - frame.mean(axis=1)
    assert model.fit().statistic == pytest.approx(pu.DFGLS(demeaned).fit().statistic)
    np.testing.assert_allclose(model.data.to_wide()["a"], demeaned)


def test_lags_may_be_given_by_unit(frame):
    assert pu.DFGLS(frame, unit="b", lags={"a": 1, "b": 3}).fit().lags == 3


@pytest.mark.parametrize("test", WITH_COVARIATES)
def test_the_sample_is_what_the_series_share(frame, test):
    ragged = frame.assign(b=frame.b[20:], c=frame.c[:70], e=frame.e[:5])
    model = test(ragged, unit="a", covariates=["b", "c"])
    assert list(model.data.periods[[0, -1]]) == [21, 69]
    res = model.fit()
    assert res.statistic == test(frame[list("abc")][20:70], unit="a").fit().statistic
    assert any("Only 49 of the unit's 80" in note for note in res.notes)
    assert test(frame[["a", "b"]], unit="a", stationary=["b"]).data.n_periods == 80


@pytest.mark.parametrize("test", WITH_COVARIATES)
def test_extra_variables_enter_as_given(parity, test):
    keys = {"entity": "country", "time": "time", "unit": "GBR"}
    res = test.from_formula("q ~ 1 + diff(ls)", parity, covariates=[], lags=1, **keys).fit()
    own = parity[parity.country == "GBR"].set_index("time")
    by_hand = pd.DataFrame({"q": own.q, "ls": own.ls})
    assert res.covariates == ["diff(ls)"]
    assert res.statistic == pytest.approx(test(by_hand, unit="q", lags=1).fit().statistic)
    lone = test(pu.PanelData(own.q, x=own.ls.diff()), lags=1).fit()
    assert lone.statistic == pytest.approx(res.statistic)


def test_a_hole_in_an_extra_variable_is_reported(frame):
    x = frame.b.diff().mask(frame.index == 20)
    with pytest.warns(pu.PanelWarning, match="dropped 19 other"):
        model = pu.CovariateADF(pu.PanelData(frame.a, x=x))
    assert model.data.n_periods == 59


@pytest.mark.parametrize("test", WITH_COVARIATES)
@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (3.0, "constant"),
        (np.arange(80.0), "straight line"),
        (np.nan, "all missing"),
        (pd.Series([1.0, 3.0, 2.0]), "too short a common sample"),
    ],
)
def test_an_unusable_covariate_is_refused_or_dropped(frame, test, values, cause):
    data = frame.assign(f=values)
    with pytest.raises(pu.PanelError, match=f"{cause}.*'f'"):
        test(data, unit="a")
    with pytest.warns(pu.PanelWarning, match=f"{cause}.*'f'"):
        res = test(data, unit="a", unusable="drop").fit()
    assert res.statistic == test(frame, unit="a").fit().statistic
    assert res.statistic == test(data, unit="a", covariates=list("bcde")).fit().statistic


@pytest.mark.parametrize("copy", ["2 * b - c", "3 * a + 1"])
def test_collinear_covariates(frame, copy):
    data = frame.assign(f=frame.eval(copy))
    for build in (
        lambda: pu.CovariateADF(data, unit="a"),
        lambda: pu.OPOC(data, unit="a", select=None),
        lambda: pu.OPOC(data, unit="a", select="factor"),
        lambda: pu.OPOC(data, unit="a", covariates=list("bcf")),
    ):
        with pytest.raises(pu.PanelError, match=r"collinear.*'f'"):
            build()
    searched = pu.OPOC(data, unit="a")
    assert any("skipped the singular sets" in note for note in searched.fit().notes)
    assert searched.fit("bootstrap", reps=19).reps == 19


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        (pu.DFGLS, {"unit": None}, "Name it with unit="),
        (pu.DFGLS, {"unit": "z"}, "unknown unit, 'z'"),
        (pu.DFGLS, {"unit": ["a"]}, "names of units"),
        (pu.DFGLS, {"lags": 50}, "too short, with 80 periods"),
        (pu.DFGLS, {"trend": "n"}, "trend='n'"),
        (pu.DFGLS, {"lag": 1}, "Did you mean 'lags'"),
        (pu.KPSS, {"boundary": 1}, "boundary"),
        (pu.KPSS, {"lags": "maic"}, "maic"),
        (pu.TrendSlope, {"trend": "c"}, "tests the trend"),
        (pu.TrendSlope, {"integrated": 1}, "True or False"),
        (pu.CovariateADF, {"x_leads": -1}, "x_leads"),
        (pu.CovariateADF, {"x_lags": 20}, "common sample is too short"),
        (pu.OPOC, {"covariates": ["a", "b"]}, "among its own covariates"),
        (pu.OPOC, {"covariates": ["b", "b"]}, "twice"),
        (pu.OPOC, {"covariates": ["z"]}, "unknown unit, 'z'"),
        (pu.OPOC, {"covariates": []}, "needs a covariate"),
        (pu.OPOC, {"covariates": pd.Series([1.0, 2.0])}, "not data"),
        (pu.OPOC, {"covariates": ["b"], "stationary": ["c"]}, "not among the covariates"),
        (pu.OPOC, {"select": "best"}, "select"),
        (pu.OPOC, {"select": None, "max_covariates": 2}, "uses all 4"),
        (pu.OPOC, {"select": None, "lags": 15}, "common sample is too short"),
        (pu.OPOC, {"cbar": -7}, "cbar"),
    ],
)
def test_bad_options(frame, test, options, message):
    with pytest.raises(pu.PanelError, match=message):
        test(frame, **{"unit": "a"} | options)


@pytest.mark.parametrize("test", TESTS)
def test_an_unusable_tested_unit_is_always_an_error(frame, test):
    for values, message in ((1.0, "constant"), (np.arange(80), "straight"), (np.nan, "no values")):
        with pytest.raises(pu.PanelError, match=message):
            test(frame.assign(a=values), unit="a", unusable="drop")


def test_covariates_that_share_no_period(frame):
    with pytest.raises(pu.PanelError, match=r"share 0 periods.*'b'"):
        pu.OPOC(frame.assign(b=frame.b[:30], c=frame.c[40:]), unit="a")


def test_schemes(frame):
    model = pu.OPOC(frame, unit="a", select="single")
    with pytest.raises(pu.PanelError, match="ar_wild"):
        model.fit("bootstrap", scheme="ar_wild")
    wild, iid = (model.fit("bootstrap", reps=99, scheme=s) for s in ("sieve_wild", "sieve"))
    assert not wild.critical_values.equals(iid.critical_values)
    assert wild.critical_values.equals(model.fit("bootstrap", reps=99, n_jobs=2).critical_values)
