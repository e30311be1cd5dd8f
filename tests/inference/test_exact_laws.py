"""The numerically inverted laws, against published points and plain simulation of the limits."""

import numpy as np
import pytest
from scipy import signal, special, stats

from panelur.inference._dfgls_law import DFGLSLaw
from panelur.inference._hansen_law import HansenLaw
from panelur.inference._kpss_law import KPSSLaw
from panelur.inference._mackinnon import DickeyFuller
from panelur.inference._opoc_law import PointOptimalLaw, local_power, optimal_cbar, tabulated_power

PATHS, STEPS = 40_000, 100
NOISE = 4 * 0.5 / np.sqrt(PATHS)  # four standard errors of a simulated probability

# Elliott and Jansson's (2003) 5% points at R2 = 0, 0.1, ..., 0.9, as listed in Baum's urcovar.
ELLIOTT_JANSSON = {
    ("c", 7): [3.34, 3.41, 3.54, 3.70, 3.96, 4.41, 5.12, 6.37, 9.17, 17.99],
    ("ct", 13.5): [5.70, 5.79, 5.98, 6.38, 6.99, 7.97, 9.63, 12.60, 19.03, 39.62],
}
ELLIOTT_JANSSON_PATHS = 60_000  # recalled, not checked against the article


def ornstein_uhlenbeck(c):
    """Return J(1) and the integrals of J^2, J and s J, by the trapezoid rule on exact paths."""
    root = np.exp(-c / STEPS)
    scale = np.sqrt((1 - root**2) / (2 * c) if c else 1 / STEPS)
    shocks = np.random.default_rng(0).normal(0, scale, (PATHS, STEPS))
    j = signal.lfilter([1], [1, -root], shocks)
    s, weights = np.arange(1, STEPS + 1) / STEPS, np.r_[np.ones(STEPS - 1), 0.5] / STEPS
    return j[:, -1], j**2 @ weights, j @ weights, j @ (s * weights)


def assert_law_of(law, draws):
    levels = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95])
    np.testing.assert_allclose(law.cdf(np.quantile(draws, levels)), levels, atol=NOISE)


@pytest.mark.parametrize("c", [0, 6])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_dfgls_law_is_that_of_its_limit(trend, c):
    end, a, _, m1 = ornstein_uhlenbeck(c)
    weight = 14.5 / 75.25
    b = 0 if trend == "c" else weight * end + 3 * (1 - weight) * m1
    draws = ((end - b) ** 2 - 1) / (2 * np.sqrt(a - 2 * b * m1 + b**2 / 3))
    assert_law_of(DFGLSLaw(trend, c), draws)


def test_dfgls_with_an_intercept_is_dickey_fuller_without():
    mackinnon_2010 = [-2.56574, -1.94100, -1.61682]
    np.testing.assert_allclose(DFGLSLaw("c").critical_values("left"), mackinnon_2010, atol=3e-4)
    assert DFGLSLaw("c").cdf(np.array(0.0)) == pytest.approx(special.erf(np.sqrt(0.5)), abs=1e-9)


@pytest.mark.parametrize("c", [0, 6])
@pytest.mark.parametrize(("trend", "cbar", "r2"), [("c", 4, 0.7), ("ct", 12, 0.3)])
def test_point_optimal_law_is_that_of_its_limit(trend, cbar, r2, c):
    end, a, m0, m1 = ornstein_uhlenbeck(c)
    net, g, q = a - m0**2, 0, r2 / (1 - r2)
    if trend == "ct":
        net = net - 12 * (m1 - m0 / 2) ** 2
        g = end**2 - ((1 + cbar) * end + cbar**2 * m1) ** 2 / (1 + cbar + cbar**2 / 3)
    z = np.random.default_rng(1).standard_normal(PATHS)
    draws = cbar**2 * a + cbar * end**2 + g + q * (cbar**2 - 2 * c * cbar) * net
    assert_law_of(PointOptimalLaw(trend, cbar, r2, c), draws + 2 * cbar * np.sqrt(q * net) * z)


@pytest.mark.parametrize(("trend", "cbar"), ELLIOTT_JANSSON)
def test_elliott_and_jansson_points(trend, cbar):
    """The exact probability below a simulated 5% point has the error of a binomial share."""
    law = PointOptimalLaw(trend, cbar, np.arange(10) / 10)
    listed = np.array(ELLIOTT_JANSSON[trend, cbar])
    simulation = np.sqrt(0.05 * 0.95 / ELLIOTT_JANSSON_PATHS)
    rounding = law.cdf(listed + 0.005) - law.cdf(listed)
    np.testing.assert_array_less(np.abs(law.cdf(listed) - 0.05), 3 * simulation + rounding)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_shipped_table_is_what_the_law_gives(trend):
    c = np.geomspace(0.02, 70, 48)
    for r2 in (0.0, 0.6, 0.96):
        cbar = optimal_cbar(trend, r2)
        nearby = cbar + np.array([[-0.02], [0], [0.02]])
        assert np.trapezoid(local_power(trend, nearby, r2, c), c).argmax() == 1
        whole = np.arange(16.0)
        tabulated = tabulated_power(trend, np.full(16, r2), whole)
        np.testing.assert_allclose(tabulated, local_power(trend, cbar, r2, whole), atol=1e-6)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_large_batches_of_dfgls_values_get_the_same_p_values(trend):
    t = np.linspace(-16, 2, 1000)
    np.testing.assert_allclose(DFGLSLaw(trend).cdf(t)[::9], DFGLSLaw(trend).cdf(t[::9]), rtol=1e-6)


def test_kpss_law():
    anderson_darling_1952 = [0.74346, 0.46136, 0.34730]
    points = KPSSLaw("c").critical_values("right")
    np.testing.assert_allclose(points, anderson_darling_1952, atol=1e-5)
    simulated_by_kpss = [0.216, 0.146, 0.119]
    np.testing.assert_allclose(KPSSLaw("ct").critical_values("right"), simulated_by_kpss, atol=2e-3)
    x = np.linspace(0, 2.4, 801) ** 2
    for trend, mean, variance in (("c", 1 / 6, 1 / 45), ("ct", 1 / 15, 11 / 6300)):
        tail = KPSSLaw(trend).survival(x)
        assert np.trapezoid(tail, x) == pytest.approx(mean, rel=1e-4)
        assert np.trapezoid(2 * x * tail, x) == pytest.approx(variance + mean**2, rel=2e-4)


@pytest.mark.parametrize(
    ("trend", "hansen"), [("c", [-2.116, -2.584, -2.807]), ("ct", [-2.308, -2.985, -3.332])]
)
def test_hansen_law(trend, hansen):
    points = HansenLaw(trend, np.array([0.1, 0.5, 0.9])).quantile(np.array(0.05))
    np.testing.assert_allclose(points, hansen, atol=0.015)
    t = np.linspace(-5, 2, 8)
    np.testing.assert_allclose(HansenLaw(trend, np.ones(1)).cdf(t), DickeyFuller(trend).cdf(t))
    np.testing.assert_allclose(HansenLaw(trend, np.zeros(1)).cdf(t), stats.norm.cdf(t))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_p_values_keep_falling_far_beyond_any_table(trend):
    far = np.linspace(0, 1, 30)
    for p in (
        DFGLSLaw(trend).cdf(-3 - 20 * far),
        KPSSLaw(trend).survival(0.5 + 20 * far),
        PointOptimalLaw(trend, 5.0, 0.6).cdf(-60 * far),
    ):
        assert (np.diff(p) < 0).all() and 0 < p[-1] < 1e-12


@pytest.mark.parametrize(
    "law",
    [
        DFGLSLaw("ct"),
        KPSSLaw("ct"),
        HansenLaw("c", np.array([0.5])),
        PointOptimalLaw("c", 10.0, 0.0),
        PointOptimalLaw("ct", 13.5, 0.999),
        PointOptimalLaw("c", 0.69, 1 - 1e-8),
    ],
)
def test_extreme_and_missing_arguments(law):
    np.testing.assert_allclose(law.cdf(np.array([-1e12, np.nan, 1e12])), [0, np.nan, 1], atol=1e-3)
    assert (np.diff(law.cdf(np.sinh(np.linspace(-30, 30, 241)))) > -1e-9).all()
