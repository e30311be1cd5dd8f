"""The bootstrap where the published p-value fails: serial correlation, and moving variances."""

import numpy as np
import pytest

import panelur as pu
from tests.helpers import draw_panels, rejection_rates, wide


def codes(result):
    return [note.code for note in result.notes]


@pytest.mark.parametrize("test", [pu.HarrisTzavalis, pu.Breitung])
@pytest.mark.parametrize("ar", [0.3, -0.3])
def test_a_test_without_lags_gets_a_sieve(test, ar):
    (size,) = rejection_rates(test, draw_panels(2000, 10, 50, ar=ar), "bootstrap").values()
    assert 0.03 <= size <= 0.07


@pytest.mark.parametrize("test", [pu.HarrisTzavalis, pu.Breitung])
def test_serial_correlation_is_noted_unless_the_sieve_takes_it(test):
    model = test(wide(20, 80, ar=-0.5))
    assert "serial_correlation" in codes(model.fit())
    assert "serial_correlation" in codes(model.fit("bootstrap", reps=19, scheme="ar_wild"))
    assert "serial_correlation" not in codes(model.fit("bootstrap", reps=19))


def calmer_later(reps, n=20, t=60, **design):
    steps = np.diff(draw_panels(reps, n, t, **design), prepend=0)
    return (steps * np.where(np.arange(t) < t // 4, 3, 1)).cumsum(axis=-1)


def test_cd_under_a_variance_break():
    y = calmer_later(2000, 10)
    assert rejection_rates(pu.PesaranCD, y, lags=1)["CD"] > 0.12
    assert 0.03 <= rejection_rates(pu.PesaranCD, y, "bootstrap", lags=1)["CD"] <= 0.07


def test_the_bootstrap_cd_finds_a_factor():
    y = calmer_later(1, factors=1)[0].T
    assert pu.PesaranCD(y).fit("bootstrap", reps=199).pvalue <= 0.01


def test_cd_names_the_variance_break_and_no_dependence():
    for y in calmer_later(5):
        model = pu.PesaranCD(y.T)
        assert "changing_variance" in codes(model.fit())
        assert "dependence" not in codes(model.fit())
        assert "changing_variance" not in codes(model.fit("bootstrap", reps=19))


@pytest.mark.parametrize("factors", [0, 1])
def test_cd_sees_no_variance_break_where_there_is_none(factors):
    for y in draw_panels(5, 20, 60, factors=factors):
        assert "changing_variance" not in codes(pu.PesaranCD(y.T).fit())


def test_the_bootstrap_cd_does_not_depend_on_order_or_scale():
    frame = wide(8, 40, ragged=True)
    before, after = (
        pu.PesaranCD(data).fit("bootstrap", reps=99).pvalue
        for data in (frame, frame.iloc[:, ::-1] * np.arange(1, 9))
    )
    assert before == after
