"""Notes on absurd units, on p-values that are bounds, and on lags that use up the sample."""

import numpy as np
import pytest

import panelur as pu
from tests.helpers import wide

NOISE = np.random.default_rng(9).standard_normal(40)
PEG = np.r_[2.1, np.full(39, 2.0)] + 1e-9 * NOISE


def note(result, code="dominant_unit"):
    found = [each for each in result.notes if each.code == code]
    assert len(found) <= 1
    return found[0] if found else None


@pytest.mark.parametrize(
    ("test", "method"),
    [
        (pu.IPS, "bootstrap"),
        (pu.Fisher, "asymptotic"),
        (pu.Simes, "asymptotic"),
        (pu.LLC, "simulated"),
        (pu.CIPS, "bootstrap"),
        (pu.CSB, "simulated"),
        (pu.ChangIV, "asymptotic"),
        (pu.PANIC, "simulated"),
        (pu.Hadri, "asymptotic"),
    ],
)
def test_a_peg_is_named(test, method):
    result = test(wide(10, 40).assign(peg=PEG)).fit(
        method, reps=None if method == "asymptotic" else 39
    )
    assert note(result).units == ("peg",)


def test_the_note_agrees_with_leaving_the_unit_out():
    data = wide(10, 40).assign(odd=np.r_[12, 0.5 * NOISE[1:]])
    result = pu.IPS(data).fit()
    assert result.reject() and not pu.IPS(data.drop(columns="odd")).fit().reject()
    assert f"{result.units.statistic['odd']:.3g}" in note(result)
    assert "would not reject" in note(result)


def test_an_explosive_unit_that_hides_a_rejection():
    data = wide(10, 40, roots=0.6).assign(boom=1.15 ** np.arange(40) + NOISE)
    result = pu.IPS(data, lags=0).fit()
    assert not result.reject()
    assert note(result).units == ("boom",) and "would reject" in note(result)


def test_one_jump_decides_a_stationarity_test():
    data = wide(10, 40, roots=0.0).assign(step=(np.arange(40) > 20) + 1e-3 * NOISE)
    result = pu.Hadri(data, bandwidth=0).fit()
    assert result.reject() and note(result).units == ("step",)


def test_a_giant_unit_matters_only_where_scale_does():
    data = wide(20, 40).assign(giant=1e3 * NOISE)
    assert note(pu.HarrisTzavalis(data).fit()).units == ("giant",)
    assert note(pu.IPS(data).fit()) is None


def test_a_peg_is_named_among_holes_and_extra_variables():
    data = wide(10, 40, ragged=True).assign(peg=PEG)
    data.iloc[20, [1, -1]] = np.nan
    panel = pu.PanelData(data, x=NOISE.cumsum(), gaps="keep")
    assert note(pu.CIPS(panel, lags=0).fit(reps=39)).units == ("peg",)


@pytest.mark.parametrize("test", [pu.IPS, pu.Simes, pu.Hadri])
@pytest.mark.parametrize("t", [30, 500])
def test_plainly_stationary_units_are_not_absurd(test, t):
    data = wide(8, t, roots=np.r_[0.0, np.ones(7)])
    assert note(test(data).fit()) is None


def test_a_bound_that_may_hide_a_rejection_is_named():
    data = wide(150, 500, roots=np.r_[0.0, np.full(149, 1.003)])
    result = pu.Fisher(data, lags=0).fit()
    assert not result.reject() and "p-value of 'u00' is only a bound" in note(result)


def test_lags_that_use_up_the_sample():
    data = wide(10, 20)
    searched = note(pu.LLC(data, lags="aic", max_lags=8).fit(), "degrees_of_freedom")
    assert "only 1 degree of freedom" in searched and "max_lags=6" in searched
    assert note(pu.LLC(data, lags="aic", max_lags=6).fit(), "degrees_of_freedom") is None
    assert note(pu.LLC(data).fit(), "degrees_of_freedom") is None


def test_only_the_short_units_lack_degrees_of_freedom():
    data = wide(10, 40)
    data.iloc[:30, 3] = np.nan
    assert note(pu.IPS(data, lags=2).fit(), "degrees_of_freedom").units == ("u03",)


def test_a_unit_that_is_short_even_without_lags():
    data = wide(10, 40)
    data.iloc[:34, 3] = np.nan
    assert note(pu.IPS(data).fit(), "degrees_of_freedom").units == ("u03",)
    assert note(pu.IPS(data.iloc[34:]).fit(), "degrees_of_freedom") is None


def test_a_break_is_mentioned_only_where_a_unit_root_is_found():
    shift = np.arange(60)[:, None] > 25
    hidden = pu.IPS(wide(20, 60, roots=0.8) + 15 * shift).fit()
    assert not hidden.reject() and "PanelLM" in note(hidden, "break")
    data = wide(20, 60, roots=0.0) + 4 * shift
    assert "break" in set(pu.PanelData(data).check().code)
    assert pu.IPS(data, lags=0).fit().reject() and not note(pu.IPS(data, lags=0).fit(), "break")
    assert note(pu.Hadri(data).fit(), "break")
