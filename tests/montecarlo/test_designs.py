import pickle
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur import montecarlo as mc

CLASSES = [mc.FactorDesign, mc.WesterlundDesign, mc.ChangDesign, mc.PSYDesign, mc.KYHDesign]


def draw(design, size=2000):
    return design.draw(np.random.default_rng(0), size)


def slope(y):
    """The pooled AR(1) coefficient of (replications, periods, ...)."""
    return np.sum(y[:, 1:] * y[:, :-1]) / np.sum(y[:, :-1] ** 2)


def noise(rng, n=3, root=0.5):
    return rng.standard_normal((20, n))


@pytest.mark.parametrize("cls", CLASSES)
def test_a_design_is_a_value_and_its_seed_fixes_the_sample(cls):
    design = cls(5, 30, root=[0.8, 1], trend="ct")
    assert {design, pickle.loads(pickle.dumps(design))} == {cls(5, 30, root=(0.8, 1.0), trend="ct")}
    panel = design.sample(1)
    assert (panel.n_units, panel.n_periods, panel.trend) == (5, 30, "ct")
    assert panel.to_wide().equals(design.sample(1).to_wide())
    assert not panel.to_wide().equals(design.sample(2).to_wide())
    assert design.under_null() == cls(5, 30, trend="ct")
    assert design.under_null("stationary") == design
    assert design.under_null().under_null("stationary").root == 0
    assert design.under_null("slope").trend == "c"


def test_factors_give_their_covariance():
    design = mc.FactorDesign(3, 50, n_factors=2, loadings=2, further_loadings=1, scale=3)
    steps = np.diff(draw(design), axis=1).reshape(-1, 3)
    np.testing.assert_allclose(np.cov(steps.T), 5 + 9 * np.eye(3), atol=0.2)


def test_roots_and_serial_correlation():
    y = draw(mc.FactorDesign(4, 60, root=0.5, unit_root_share=0.25, trend="n"))
    assert slope(y[..., :3]) == pytest.approx(0.5, abs=0.01)
    assert slope(y[..., 3]) == pytest.approx(1, abs=0.005)
    steps = np.diff(draw(mc.FactorDesign(4, 60, ar=-0.4, factor_ar=-0.4)), axis=1)
    assert slope(steps) == pytest.approx(-0.4, abs=0.01)


def test_late_starts_levels_and_the_break():
    design = mc.FactorDesign(8, 40, late_share=0.5, level_spread=1000)
    assert design.sample().describe()["first"].tolist() == [0, 0, 0, 0, 5, 10, 15, 20]
    assert draw(design)[:, -1].std() == pytest.approx(1000, rel=0.03)
    y = draw(mc.FactorDesign(4, 40, break_ratio=0.25, break_date=0.25, burn_in=7))
    spread = np.diff(y, axis=1).std(axis=(0, 2))
    np.testing.assert_allclose(spread / spread[0], [1] * 9 + [0.25] * 30, rtol=0.1)


def test_westerlund_keeps_the_deterministic_terms_outside_the_recursion():
    y = draw(mc.WesterlundDesign(10, 20, tau=2))
    assert y[:, -1].var() == pytest.approx(1 + 20 * 5, rel=0.06)


def test_changs_covariance_has_the_stated_eigenvalues():
    design = mc.ChangDesign(5, 100, ar=0, parameter_seed=4)
    covariance = np.cov(np.diff(draw(design), axis=1).reshape(-1, 5).T)
    np.testing.assert_allclose(np.linalg.eigvalsh(covariance)[[0, -1]], [0.1, 1], rtol=0.02)
    assert slope(np.diff(draw(mc.ChangDesign(5, 100)), axis=1)) == pytest.approx(0.3, abs=0.01)


def test_psys_second_factor_reaches_a_few_units_and_not_x():
    drawn = draw(mc.PSYDesign(16, 30, ar=(0.2, 0.4)))
    dy, dx = np.diff(drawn["y"], axis=1), np.diff(drawn["x"], axis=1)
    # E g1^2 = 4/3, E g2^2 = 1/3 for the first 16^0.75 units, and the errors have variance 1.
    variances = dy.var(axis=(0, 1)).reshape(2, 8).mean(axis=1)
    np.testing.assert_allclose(variances, [8 / 3, 7 / 3], rtol=0.03)
    assert dx.var() == pytest.approx(7 / 3, rel=0.03)
    assert np.mean(dx * dy) == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize("dgp", [1, 2])
@pytest.mark.parametrize("r2", [0.3, 0.9])
def test_kyhs_covariates_explain_the_stated_share(dgp, r2):
    z = draw(mc.KYHDesign(5, 100_000, r2=r2, dgp=dgp), 1)[0]
    steps = np.diff(z[:, 0])
    rss = np.linalg.lstsq(z[1:, 1:], steps)[1][0]
    assert 1 - rss / (steps @ steps) == pytest.approx(r2, abs=0.01)


def test_a_function_may_return_frames_a_lone_series_or_extra_variables():
    def with_x(rng):
        y = pd.DataFrame(rng.standard_normal((20, 3)))
        return {"y": y, "own": y**2, "common": rng.standard_normal(20)}

    assert mc.FunctionDesign(with_x).sample().x_names == ("own", "common")
    assert mc.FunctionDesign(lambda rng: rng.standard_normal(20)).sample().n_units == 1


def test_a_functions_null_comes_from_its_root_or_is_stated():
    assert mc.FunctionDesign(noise).under_null() == mc.FunctionDesign(noise, root=1)
    assert mc.FunctionDesign(noise, n=4, null={"n": 2}).under_null().parameters["n"] == 2


def test_a_subclass_need_not_be_a_dataclass():
    class Own(mc.Design):
        def __init__(self, root, weights):
            self.root, self.weights = root, weights

        def draw(self, rng, size):
            e = rng.standard_normal((size, 40, 3)) * self.weights
            return e.cumsum(axis=1) if self.root == 1 else e

    row = mc.Study(pu.Simes, Own(0, np.arange(1.0, 4))).run(50).iloc[0]
    assert row["size"] < 0.3 < 0.9 < row["power"]


def test_grids_cross_lists_and_keep_tuples():
    designs = mc.grid(mc.ChangDesign(5, 25), n_units=np.array([5, 9]), ar=(0, 0.5), root=range(2))
    assert [(d.n_units, d.root) for d in designs] == [(5, 0), (5, 1), (9, 0), (9, 1)]
    assert {d.ar for d in designs} == {(0, 0.5)}
    assert [d.sample().n_units for d in mc.grid(noise, n=[2, 4])] == [2, 4]


@dataclass(frozen=True)
class Unbatched(mc.Design):
    def draw(self, rng, size):
        return rng.standard_normal((20, 3))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.FactorDesign(0, 30), "n_units must be"),
        (lambda: mc.FactorDesign(5, 30, factors=2), "Did you mean 'n_factors'"),
        (lambda: mc.FactorDesign(5, 30, ar=1), "ar must be"),
        (lambda: mc.FactorDesign(5, 30, root=(1, 0.9)), "low, high"),
        (lambda: mc.FactorDesign(5, 30, late_share=2), "from 0 to 1"),
        (lambda: mc.PSYDesign(5, 30, trend="n"), "trend='n'"),
        (lambda: mc.KYHDesign(5, 30, r2=1), "r2 must be"),
        (lambda: mc.KYHDesign(5, 30, dgp=3), "1 or 2"),
        (lambda: mc.FunctionDesign(noise, m=3), "function\\(rng"),
        (lambda: mc.FunctionDesign(noise, null={"rho": 1}), "not among"),
        (lambda: mc.FunctionDesign(lambda rng: {"z": [1, 2]}).sample(), "none is named 'y'"),
        (lambda: mc.FunctionDesign(lambda rng: "text").sample(), "not as numbers"),
        (lambda: mc.FunctionDesign(lambda rng: {"y": [1, 2], "x": [1]}).sample(), "needs the"),
        (lambda: Unbatched().sample(), "for size=1"),
        (lambda: mc.grid(mc.FactorDesign, n_units=[], n_periods=9), "no values"),
        (lambda: mc.grid(mc.FactorDesign(5, 9), roots=[1]), "Did you mean 'root'"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(pu.PanelError, match=message):
        make()
