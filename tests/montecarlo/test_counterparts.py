"""A study never takes one design for another, nor a design for its own null counterpart."""

from dataclasses import InitVar, dataclass
from functools import partial

import numpy as np
import pytest
from scipy.signal import lfilter

import panelur as pu
from panelur import montecarlo as mc

REPS = 200
SLOPE = partial(pu.TrendSlope, unit=0)


def autoregressions(rng, size, root):
    return lfilter([1], [1, -root], rng.standard_normal((size, 40, 6)), axis=1)


def first_row(test, design):
    return mc.Study(test, design).run(REPS).iloc[0]


def assert_withheld(test, design, reason="no counterpart is known"):
    with pytest.warns(pu.PanelWarning, match=reason):
        table = mc.Study(test, design).run(20)
    assert table[["size", "adjusted_power"]].isna().all(axis=None)
    assert table["power"].notna().all()


@dataclass(frozen=True, slots=True)
class Slotted(mc.Design):
    root: float

    def draw(self, rng, size):
        return autoregressions(rng, size, self.root)


class PlainSlots(mc.Design):
    __slots__ = ("root",)

    def __init__(self, root):
        self.root = root

    draw = Slotted.draw


class Derived(mc.Design):
    def __init__(self, root, scale):
        self.root, self._scale = root, scale
        self._simulate = lambda rng, size: scale * autoregressions(rng, size, root)

    def draw(self, rng, size):
        return self._simulate(rng, size)


class Forgetful(mc.Design):
    """Its constructor cannot be replayed: ``lag`` is not kept, and its default draws otherwise."""

    def __init__(self, root, lag=1):
        self.root, self._polynomial = root, np.r_[1, np.zeros(lag - 1), -root]

    def draw(self, rng, size):
        return lfilter([1], self._polynomial, rng.standard_normal((size, 40, 6)), axis=1)


class Renamed(mc.Design):
    def __init__(self, rho):
        self._rho = rho

    root = property(lambda self: self._rho)
    draw = Slotted.draw


@dataclass
class WithInitVar(mc.Design):
    root: float
    drift: InitVar[float] = 0.0

    def __post_init__(self, drift):
        self._path = drift * np.arange(40)[:, None]

    def draw(self, rng, size):
        return autoregressions(rng, size, self.root) + self._path


@pytest.mark.parametrize(
    "design", [Slotted(0.5), PlainSlots(0.5), Derived(0.5, 3), Forgetful(0.5), WithInitVar(0.5)]
)
def test_the_counterpart_is_built_anew(design):
    row = first_row(mc.Spec(pu.HarrisTzavalis, "simulated", reps=999), design)
    assert abs(row["size"] - 0.05) < 4 * np.sqrt(0.05 * 0.95 * (1 / REPS + 1 / 999))
    assert row["power"] == 1 and design.root == 0.5


@pytest.mark.parametrize("design", [Forgetful(0.5, lag=2), Renamed(0.5), WithInitVar(0.5, 1)])
def test_a_design_that_cannot_be_built_anew_gets_no_size(design):
    assert_withheld(pu.HarrisTzavalis, design)
    with pytest.raises(pu.PanelError, match=r"cannot be built anew|no parameter"):
        mc.grid(design, root=[1])


def test_such_a_design_is_still_its_own_counterpart_where_the_null_holds():
    assert Renamed(1).under_null().root == 1
    assert np.isnan(first_row(pu.HarrisTzavalis, Forgetful(1))["power"])


def test_designs_that_differ_only_in_a_private_slot_are_run_apart():
    class Hidden(mc.Design):
        __slots__ = ("_loading",)

        def __init__(self, loading):
            self._loading = loading

        def draw(self, rng, size):
            common = self._loading * rng.standard_normal((size, 40, 1))
            return (rng.standard_normal((size, 40, 10)) + common).cumsum(axis=1)

    sizes = mc.Study(pu.HarrisTzavalis, [Hidden(0), Hidden(5)]).run(REPS)["size"]
    assert sizes[0] < 0.15 and sizes[1] > 0.25


def test_one_unit_root_among_the_units_is_not_stationarity():
    def by_unit(rng, root):
        return rng.standard_normal((40, 3))

    assert mc.FunctionDesign(by_unit, root=[0.5, 0.5, 1]).under_null("stationary").parameters == {
        "root": 0
    }
    uniform = mc.FunctionDesign(by_unit, root=(0.5, 1))
    assert uniform.under_null("stationary") is uniform


def drifting(rng, root=1.0, drift=-1.0):
    return autoregressions(rng, 1, root)[0] + drift * np.arange(40)[:, None]


def trending(rng, root=1.0, trend="ct"):
    return drifting(rng, root, -1.0 if trend == "ct" else 0.0)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_a_slope_that_trend_does_not_control_has_no_counterpart(trend):
    assert_withheld(SLOPE, mc.FunctionDesign(drifting, trend=trend))


@pytest.mark.parametrize(
    "design",
    [mc.FunctionDesign(trending), mc.FunctionDesign(drifting, drift=-1, null={"drift": 0})],
)
def test_a_slope_that_can_be_switched_off_has_one(design):
    row = first_row(SLOPE, design)
    assert row["size"] < 0.2 and row["power"] > 0.95


def test_dependence_has_no_counterpart_unless_the_design_names_one():
    assert_withheld(pu.PesaranCD, Slotted(1))
    assert_withheld(pu.Hadri, mc.RealisticDesign("factor", 5, 30))


@pytest.mark.parametrize("null", [None, {"rho": 1}])
def test_no_design_is_the_null_of_contrary_hypotheses(null):
    design = mc.FunctionDesign(lambda rng, rho: drifting(rng, rho, 0), rho=1, null=null)
    assert_withheld([pu.HarrisTzavalis, pu.Hadri], design, "both have a unit root and be")


def test_a_functions_trend_is_the_designs():
    seen = []

    def record(rng, trend):
        seen.append(trend)
        return rng.standard_normal((20, 3))

    assert [d.sample().trend for d in mc.grid(record, trend=["n", "ct"])] == ["n", "ct"]
    assert list(dict.fromkeys(seen)) == ["n", "ct"]
    assert mc.FunctionDesign(trending).sample().trend == "ct"


def test_a_slope_named_trend_is_left_to_its_function():
    def sloped(rng, trend=2.0):
        return drifting(rng, 0, trend)

    panel = mc.FunctionDesign(sloped, trend="ct").sample()
    assert panel.trend == "ct" and panel.to_wide().iloc[-1].mean() > 70
