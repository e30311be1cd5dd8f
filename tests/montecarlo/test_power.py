import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import panelur as pu
from panelur import montecarlo as mc
from panelur.inference._dfgls_law import DFGLSLaw

PANELS = 100_000


@pytest.mark.parametrize(("trend", "c"), [("c", 4), ("ct", 6)])
def test_panel_power_matches_a_simulation(trend, c):
    """Units are drawn from their exact law and get exact p-values, so the error is binomial."""
    t = np.linspace(-8, 4 if trend == "c" else 1, 900)
    null, local = DFGLSLaw(trend).cdf(t), DFGLSLaw(trend, c).cdf(t)
    uniform = np.random.default_rng(0).random((20, PANELS))
    stationary = np.interp(uniform, local, null)
    power = mc.panel_power([4, 8, 20], trend=trend, c=c).loc[c]
    for k, n in [(4, 4), (2, 4), (8, 8), (4, 8), (10, 20)]:
        p = np.vstack([stationary[:k], uniform[k:n]])
        rejects = {
            "Fisher": -2 * np.log(p).sum(axis=0) > stats.chi2.isf(0.05, 2 * n),
            "inverse normal": special.ndtri(p).sum(axis=0) < np.sqrt(n) * special.ndtri(0.05),
        }
        for test, rejected in rejects.items():
            expected = power[f"{test}, {k} of {n}"]
            error = np.sqrt(expected * (1 - expected) / PANELS)
            assert rejected.mean() == pytest.approx(expected, abs=4 * error)


def expected_sums(trend, root, periods=400):
    """Return the exact means of sum dy y(-1) / T and sum y(-1)^2 / T^2, net of the terms."""
    t = np.arange(periods + 1)
    paths = np.tril(root ** np.abs(t[:, None] - t[1:]), -1)  # y(t) in the shocks, from y(0) = 0
    terms = np.vander(t[1:], {"n": 0, "c": 1, "ct": 2}[trend])
    level = paths[:-1] - terms @ np.linalg.pinv(terms) @ paths[:-1]
    return np.sum(np.diff(paths, axis=0) * level) / periods, np.sum(level**2) / periods**2


@pytest.mark.parametrize(
    ("trend", "variances"), [("n", (2, 1)), ("c", (51 / 5, 4 / 5)), ("ct", (2895 / 112, 277 / 448))]
)
def test_westerlunds_power_follows_from_the_exact_means_of_his_sums(trend, variances):
    c, periods = 1e-4, 400
    (a0, b0), (a1, b1) = (expected_sums(trend, root) for root in (1, 1 - c / periods))
    drifts = np.array([a0 / b0 - a1 / b1, a0 / np.sqrt(b0) - a1 / np.sqrt(b1)]) / c
    power = mc.westerlund_power(1, trend=trend).loc[1, ["Z_rho", "Z_t"]].to_numpy()
    shifts = special.ndtri(power) - special.ndtri(0.05)
    # The sums differ from their limits by a few parts in T.
    np.testing.assert_allclose(shifts, drifts / np.sqrt(variances), atol=3 / periods)


def test_westerlunds_theorem_as_printed_is_right_only_without_terms():
    plain = mc.westerlund_power(trend="n", printed=True)
    np.testing.assert_allclose(plain[["Z_t, as printed", "Z_rho, as printed"]], plain.iloc[:, :2])
    trending = mc.westerlund_power(5, trend="ct", printed=True).loc[5]
    assert trending["Z_rho"] == pytest.approx(0.05)
    printed = special.ndtr(special.ndtri(0.05) + 5 / np.sqrt(2895 / 112))
    assert trending["Z_rho, as printed"] == pytest.approx(printed)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_power_starts_at_the_level_and_rises(trend):
    options = {"trend": trend, "c": [0, 1, 5, 50], "alpha": 0.1}
    curves = mc.opoc_power(**options).join(mc.panel_power([1, 30], **options))
    assert curves.index.name == "c"
    np.testing.assert_allclose(curves.loc[0], 0.1, atol=1e-4)
    assert (curves.diff().iloc[1:] > -1e-9).all(axis=None)
    assert (curves.loc[50] > 0.999).all()


def test_a_panel_of_one_unit_is_the_dfgls_test():
    expected = DFGLSLaw("c", 7).cdf(DFGLSLaw("c").quantile(np.array(0.05)))
    np.testing.assert_allclose(mc.panel_power(1, c=7, share=1).loc[7], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("trend", "c", "expected"), [("c", 4, [0.335, 0.542, 0.950]), ("ct", 6, [0.248, 0.509, 0.969])]
)
def test_opoc_power(trend, c, expected):
    np.testing.assert_allclose(mc.opoc_power(trend=trend, c=c).loc[c], expected, atol=5e-4)


@pytest.mark.parametrize(("trend", "cbar"), [("c", 7), ("ct", 13.5)])
def test_the_envelope_is_touched_at_cbar_where_power_is_a_half(trend, cbar):
    curves = mc.opoc_power(0, trend=trend, cbar=cbar, c=[0, 3, cbar, 25], envelope=True)
    gap = curves["envelope, R2=0"] - curves["OPOC, R2=0"]
    assert (gap > -1e-8).all() and gap[25] > 1e-5 and abs(gap[cbar]) < 1e-9
    assert curves.loc[cbar, "OPOC, R2=0"] == pytest.approx(0.5, abs=0.015)


def test_plots():
    curves = mc.opoc_power(c=[0, 4])
    assert len(mc.plot_power(curves).axes[0].lines) == 3
    figure = mc.plot_power({"a": curves, "b": curves, "c": curves})
    assert [axes.get_title() for axes in figure.axes] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.opoc_power(1.0), "r2 takes"),
        (lambda: mc.opoc_power(c=[-1]), "c takes"),
        (lambda: mc.opoc_power(trend="n"), "trend"),
        (lambda: mc.opoc_power(cbar="best"), "cbar"),
        (lambda: mc.panel_power(0), "n_units"),
        (lambda: mc.panel_power(10_000), "n_units"),
        (lambda: mc.panel_power(share=2), "share"),
        (lambda: mc.panel_power(level=0.1), "no option"),
        (lambda: mc.westerlund_power(-1), "theta takes"),
        (lambda: mc.plot_power(pd.DataFrame()), "curves"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(pu.PanelError, match=message):
        call()
