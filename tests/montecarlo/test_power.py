import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur import montecarlo as mc
from panelur.inference._dfgls_law import DFGLSLaw

# From a separate simulation: Fisher and inverse normal, by stationary units. Its p-values were
# simulated too, an error that all units share, so its standard errors are about 0.004.
SIMULATED = {
    ("c", 4): {
        "4 of 4": (0.727, 0.869),
        "2 of 4": (0.283, 0.298),
        "8 of 8": (0.964, 0.997),
        "4 of 8": (0.491, 0.519),
        "10 of 20": (0.874, 0.890),
    },
    ("ct", 6): {
        "4 of 4": (0.354, 0.462),
        "2 of 4": (0.158, 0.175),
        "8 of 8": (0.599, 0.770),
        "4 of 8": (0.240, 0.277),
        "10 of 20": (0.473, 0.553),
    },
}


@pytest.mark.parametrize(("trend", "c"), SIMULATED)
def test_panel_power_matches_a_simulation(trend, c):
    power = mc.panel_power([4, 8, 20], trend=trend, c=c).loc[c]
    for case, expected in SIMULATED[trend, c].items():
        found = power[f"Fisher, {case}"], power[f"inverse normal, {case}"]
        assert found == pytest.approx(expected, abs=0.012)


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
        (lambda: mc.plot_power(pd.DataFrame()), "curves"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(pu.PanelError, match=message):
        call()
