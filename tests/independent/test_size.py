"""Rejection rates of a true null at 5%, on independent Gaussian random walks."""

import functools

import pytest

import panelur as pu
from tests.helpers import draw_panels, rejection_rates

walks = functools.cache(lambda n, t: draw_panels(4000, n, t, seed=n))

TESTS = {
    "LLC": pu.LLC,
    "HarrisTzavalis": pu.HarrisTzavalis,
    "Breitung": pu.Breitung,
    "IPS": pu.IPS,
    "Fisher": pu.Fisher,
    "Fisher-pp": functools.partial(pu.Fisher, unit_test="pp"),
    "Fisher-dfgls": functools.partial(pu.Fisher, unit_test="dfgls"),
    "Simes": pu.Simes,
}


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("shape", [(20, 30), (100, 25)])
def test_simulated_size(name, trend, shape):
    rates = rejection_rates(TESTS[name], walks(*shape), "simulated", reps=5000, trend=trend)
    assert 0.035 <= next(iter(rates.values())) <= 0.065


@pytest.mark.parametrize("test", [functools.partial(pu.Breitung, robust=True), pu.PesaranCD])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_simulated_size_of_pairwise_statistics(test, trend):
    (size,) = rejection_rates(test, walks(20, 30), "simulated", reps=5000, trend=trend).values()
    assert 0.035 <= size <= 0.065


def test_the_published_llc_over_rejects():
    assert rejection_rates(pu.LLC, walks(20, 30), lags=0)["t_star"] == pytest.approx(0.33, abs=0.05)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_dfgls_pvalues_are_finite_sample_ones(trend):
    rates = rejection_rates(TESTS["Fisher-dfgls"], walks(20, 30), trend=trend)
    assert all(0.035 <= rates[name] <= 0.065 for name in ("Z", "P", "L_star"))


@pytest.mark.parametrize("name", TESTS)
def test_power(name):
    y = draw_panels(100, 20, 50, roots=0.6)
    assert min(rejection_rates(TESTS[name], y, "simulated", reps=200).values()) > 0.9
