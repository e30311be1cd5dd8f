"""No option is ignored in silence, and other programs' spellings lead to ours."""

import warnings

import pandas as pd
import pytest

import panelur as pu
from tests.catalogue import TESTS, required_options
from tests.helpers import wide


@pytest.mark.parametrize(
    ("test", "used", "idle", "message"),
    [
        (pu.IPS, {"lags": 2}, {"max_lags": 6}, "max_lags= is ignored.*lags='bic'"),
        (pu.CIPS, {}, {"max_lags": 6}, "max_lags= searches nothing.*lags='bic'"),
        (pu.Breitung, {}, {"max_lags": 2}, "max_lags= is ignored"),
        (pu.DFGLS, {"unit": "u00", "lags": 1}, {"max_lags": 4}, "max_lags= is ignored"),
        (pu.MoonPerron, {"n_factors": 1}, {"max_factors": 3}, "max_factors=.*n_factors='ic2'"),
        (pu.Hadri, {}, {"kernel": "qs"}, "kernel= is ignored.*positive bandwidth"),
        (pu.Hadri, {"bandwidth": 2}, {"dfcor": False}, "dfcor= is ignored"),
        (pu.OPOC, {"unit": "u00", "select": "single"}, {"max_covariates": 3}, "select='power'"),
    ],
)
def test_an_idle_option_of_a_test_warns_and_changes_nothing(test, used, idle, message):
    with pytest.warns(pu.OptionWarning, match=message) as caught:
        model = test(wide(), **used, **idle)
    assert [warning.filename for warning in caught] == [__file__]
    assert model.fit(reps=19).statistic == test(wide(), **used).fit(reps=19).statistic


def test_choi_warns_that_demeaning_changes_no_statistic():
    with pytest.warns(pu.OptionWarning, match="demean= changes no statistic.*itself") as caught:
        model = pu.Choi(wide(), demean=True)
    assert [warning.filename for warning in caught] == [__file__]
    plain = pu.Choi(wide()).fit(reps=19).statistic
    assert model.fit(reps=19).statistic == pytest.approx(plain, rel=1e-12)


@pytest.mark.parametrize(
    ("used", "idle", "message"),
    [
        ({}, {"reps": 999}, r'reps= is ignored.*fit\("simulated", ...\) or fit\("bootstrap"'),
        ({}, {"rng": 1, "n_jobs": 2}, "rng= and n_jobs= are ignored"),
        ({}, {"scheme": "sieve"}, r'scheme= is ignored.*fit\("bootstrap"'),
        ({"method": "simulated", "reps": 19}, {"scheme": "ar_wild"}, "scheme= is ignored"),
    ],
)
def test_an_idle_option_of_fit_warns_and_changes_nothing(used, idle, message):
    test = pu.IPS(wide())
    with pytest.warns(pu.OptionWarning, match=message):
        assert test.fit(**used, **idle).pvalue == test.fit(**used).pvalue


def test_options_that_are_used_raise_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pu.IPS(wide(), max_lags=2).fit("bootstrap", reps=19, scheme="sieve", rng=1)
        pu.CIPS(wide(), lags="aic", max_lags=1).fit(reps=19, rng=2)
        assert pu.report(wide(), reps=19, rng=3).order.notna().all()


@pytest.mark.parametrize("test", TESTS)
def test_errors_name_the_public_class(test):
    name, options = test.__name__, required_options(test, "u00")
    with pytest.raises(pu.PanelError, match=f"^{name} has no option 'nonsense'"):
        test(wide(), nonsense=1)
    with pytest.raises(TypeError, match=f"^{name}: too many.*by name"):
        test(wide(), "c")
    with pytest.raises(pu.PanelError, match=rf"^{name}\.fit has no option 'seed'. Write rng="):
        test(wide(6, 60), **options).fit(seed=1)


def test_errors_of_classify_name_it():
    with pytest.raises(pu.PanelError, match="Classify needs at least"):
        pu.Classify(wide().iloc[:4])


@pytest.mark.parametrize(
    ("call", "pointer"),
    [
        (lambda y: pu.IPS(y, seed=1), r"fit\(rng="),
        (lambda y: pu.IPS(y, method="bootstrap"), r"fit\(method="),
        (lambda y: pu.IPS(y).fit(random_state=1), "Write rng="),
        (lambda y: pu.report(y, random_state=1), "Write rng="),
        (lambda y: pu.IPS(y, regression="ct"), "Write trend='c'"),
        (lambda y: pu.IPS(y).fit(trend="ct"), "Give it to the test"),
        (lambda y: pu.IPS(y, autolag="AIC"), "Write lags='aic'"),
        (lambda y: pu.CIPS(y, entity="country"), r"PanelData\(data, ..., entity="),
        (lambda y: pu.Classify(y, time="year"), r"PanelData\(data, ..., time="),
    ],
)
def test_keywords_of_other_programs(call, pointer):
    with pytest.raises(pu.PanelError, match=pointer):
        call(wide())


def test_attributes_of_other_programs():
    result = pu.IPS(wide()).fit()
    for name, ours in [
        ("stat", "statistic"),
        ("pvalues", "pvalue;"),
        ("critical_value", "critical_values"),
    ]:
        with pytest.raises(AttributeError, match=f"Use {ours}"):
            getattr(result, name)
    for values in (result.critical_values, result.critical_values.loc):
        with pytest.raises(KeyError, match=r"critical_values\[0.05\]"):
            values["5%"]
    assert type(result.critical_values) is pd.Series
    assert result.critical_values[0.05] == pytest.approx(-1.644854)
    with pytest.raises(AttributeError, match=r"Pesaran's CADF test is CIPS.*CovariateADF"):
        _ = pu.CADF
    with pytest.raises(AttributeError, match="Did you mean IPS"):
        _ = pu.ips


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (pu.Fisher, {"unit_test": "pp", "kernel": "qs", "bandwidth": "auto", "trend": "ct"}),
        (pu.PesaranCD, {"on": "differences", "unusable": "drop"}),
        (pu.PANIC, {"n_factors": "ic1", "lags": "t-stat", "unit_pvalues": "limit"}),
        (pu.PooledDF, {"defactor": "bai_ng"}),
        (pu.Westerlund, {"variant": "paper"}),
        (pu.OPOC, {"select": "factor", "cbar": "optimal"}),
        (pu.TrendSlope, {"trend": "ct"}),
    ],
)
def test_option_values_take_any_letter_case(test, options):
    shouted = {name: value.upper() for name, value in options.items()}
    unit = required_options(test, "u00")
    loud, quiet = (test(wide(), **unit, **given).fit("Asymptotic") for given in (shouted, options))
    assert (loud.statistic, loud.settings) == (quiet.statistic, quiet.settings)


def test_so_do_those_of_the_functions():
    assert pu.PanelData(wide(), trend="CT", gaps="Keep").trend == "ct"
    assert pu.report(wide(), trend="CT", tests=["ips"], reps=19).samples["trend"].tolist() == ["ct"]
    result = pu.Classify(wide(), procedure="FDR").fit(reps=19, scheme="SIEVE")
    assert result.procedure == "fdr"
    assert pu.IPS(wide()).fit().plot("Units").axes[0].get_xlabel() == "unit statistic"
