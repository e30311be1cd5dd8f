"""Screening the data and checking the options, which all tests share."""

import numpy as np
import pytest

import panelur as pu
from tests.helpers import statistics, wide

UNUSABLE = {
    "constant": np.full(50, 0.1),
    "straight line": 7 + 0.1 * np.arange(50),
    "all missing": np.full(50, np.nan),
    "too short": np.r_[1.0, 3, 2, np.full(47, np.nan)],
    "fitted perfectly": 0.8 ** np.arange(50),
}


@pytest.mark.parametrize("cause", UNUSABLE)
@pytest.mark.parametrize("test", [pu.IPS, pu.PesaranCD, pu.CIPS])
def test_an_unusable_unit_is_named_or_dropped_with_a_warning(test, cause):
    clean = wide()
    frame = clean.assign(USA=UNUSABLE[cause])
    with pytest.raises(pu.PanelError, match=f"{cause}.*'USA'.*unusable=\"drop\""):
        test(frame)
    with pytest.warns(pu.PanelWarning, match="'USA'") as caught:
        dropped = statistics(test, frame, unusable="drop")
    assert caught[0].filename.endswith("helpers.py")
    assert dropped == pytest.approx(statistics(test, clean))


def test_dropping_a_unit_can_balance_the_panel():
    with pytest.warns(pu.PanelWarning):
        result = pu.Breitung(wide().assign(new=UNUSABLE["too short"]), unusable="drop").fit()
    assert (result.n_units, result.nobs) == (8, 400)


@pytest.mark.parametrize(("shift", "scale"), [(1e9, 100), (0, 1e-9), (0, 1e60)])
@pytest.mark.parametrize("test", [pu.IPS, pu.LLC, pu.CIPS, pu.CSB])
def test_extreme_levels(test, shift, scale):
    frame = wide(ragged=True)
    assert statistics(test, shift + scale * frame) == pytest.approx(statistics(test, frame))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lag": 2}, "no option 'lag'. Did you mean 'lags'"),
        ({"entity": "country"}, "Give it to PanelData"),
        ({"lags": "bicc"}, "Did you mean 'bic'"),
        ({"lags": -1}, "at least 0"),
        ({"lags": 1.5}, "integer"),
        ({"lags": True}, "integer"),
        ({"lags": [1, 2]}, "mapping from unit"),
        ({"lags": {"u00": 1}}, "no entry for 'u01'"),
        ({"lags": {"u0": 1}}, "unknown unit, 'u0'. Did you mean"),
        ({"lags": 4, "max_lags": 2}, "exceeds max_lags"),
        ({"lags": 30}, "50 periods where IPS needs at least 66"),
        ({"lags": 10**30}, "too short"),
        ({"max_lags": 30}, "50 periods where IPS needs at least 66"),
        ({"trend": "n"}, "only 'c', 'ct'.*Use Fisher"),
        ({"trend": "t"}, "'ct'"),
        ({"unusable": "skip"}, "'raise', 'drop'"),
        ({"dfcor": "no"}, "True or False"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(pu.PanelError, match=message):
        pu.IPS(wide(), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "boot"}, "bootstrap"),
        ({"nreps": 5}, "Did you mean 'reps'"),
        ({"method": "simulated", "reps": 0}, "at least 19"),
        ({"scheme": "wild"}, "ar_wild"),
        ({"rng": -1}, "non-negative"),
        ({"n_jobs": 0}, "nonzero"),
    ],
)
def test_bad_fit_options(options, message):
    with pytest.raises(pu.PanelError, match=message):
        pu.IPS(wide()).fit(**options)


def test_data_that_a_test_cannot_take():
    with pytest.raises(pu.PanelError, match=r"balance\(\).*Fisher, Hadri, IPS"):
        pu.Breitung(wide(ragged=True))
    with pytest.raises(pu.PanelError, match="at least 2 units, and the panel has 1"):
        pu.IPS(wide(1))
    with pytest.raises(pu.PanelError, match="no use for the extra variables"):
        pu.IPS(pu.PanelData(wide(), x={"oil": wide(1).u00}))
    with pytest.raises(pu.PanelError, match=r"no 'asymptotic' method.*fit\('simulated'\)"):
        pu.CIPS(wide()).fit("asymptotic")


def test_settings_are_inherited_from_the_panel_unless_given():
    panel = pu.PanelData(wide(), trend="ct", demean=True)
    assert statistics(pu.IPS, panel) == statistics(pu.IPS, wide(), trend="ct", demean=True)
    assert statistics(pu.IPS, panel, trend="c", demean=False) == statistics(pu.IPS, wide())
    assert (panel.trend, panel.demean) == ("ct", True)
