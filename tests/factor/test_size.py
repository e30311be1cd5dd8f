"""Size and power at 20 units and 100 periods, with one null draw for each panel."""

import numpy as np
import pytest

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import evaluate
from panelur.inference._laws import Empirical
from tests.helpers import draw_panels

REPS = 600


def nominal(reps):
    """5%, within three standard errors when the critical value rests on as many draws."""
    return pytest.approx(0.05, abs=3 * np.sqrt(2 * 0.05 * 0.95 / reps))


def rejection_rate(model, y, method):
    batch, rng = case_of(model).on(y), np.random.default_rng(1)
    output, sampler = batch.output, batch.sampler(method)  # a null is fitted to each panel
    drawn = evaluate(case_of(model).kernel, sampler.draw(rng, len(y))).statistics
    name, values = next(iter(output.statistics.items()))
    return np.mean(
        Empirical(drawn[name]).pvalue(values, case_of(model).description.tails[name]) <= 0.05
    )


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (pu.PANIC, {}),
        (pu.MoonPerron, {}),
        (pu.PlobergerPhillips, {"trend": "ct"}),
        (pu.CPO, {}),
        (pu.Westerlund, {"lags": 0}),
        (pu.PooledDF, {"defactor": "bai_ng"}),
        (pu.PhillipsSul, {"lags": 0}),
        (pu.Choi, {"lags": 0}),
    ],
)
def test_simulated_size_and_power(test, options):
    factors = int(test is not pu.Choi)
    y = draw_panels(REPS, 20, 100, factors=factors)
    model = test(y[0].T, **options)
    assert rejection_rate(model, y, "simulated") == nominal(len(y))
    # The factor keeps its unit root, and the idiosyncratic parts lose theirs.
    rng = np.random.default_rng(2)
    own = draw_panels(100, 20, 100, 3, roots=rng.uniform(0.9, 1, (100, 20)))
    common = rng.uniform(1, 1 + 2 * factors, (100, 20, 1)) * draw_panels(100, 1, 100, 4)
    assert rejection_rate(model, own + common, "simulated") > 0.3


def test_the_simulated_null_follows_unequal_scales():
    # The count stops at its maximum here, and normal p-values reject a fifth of the time.
    y = draw_panels(REPS, 20, 100, factors=1)
    y *= np.random.default_rng(2).lognormal(size=(REPS, 20, 1))
    size = rejection_rate(pu.MoonPerron(y[0].T), y, "simulated")
    assert size == nominal(len(y))


@pytest.mark.parametrize(
    ("test", "options"), [(pu.MoonPerron, {}), (pu.CPO, {"trend": "ct"}), (pu.PooledDF, {})]
)
def test_the_bootstrap_carries_serial_correlation(test, options):
    y = draw_panels(2_000, 20, 100, factors=1, ar=-0.3)
    size = rejection_rate(test(y[0].T, **options), y, "bootstrap")
    assert size == nominal(len(y))
