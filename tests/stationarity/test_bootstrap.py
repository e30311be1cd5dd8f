import numpy as np
import pytest

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._runner import Runner
from tests.helpers import draw_panels, rejection_rates, wide


def test_size_with_two_factors_and_a_variance_break():
    y = draw_panels(600, 12, 60, factors=2, roots=0.0) * np.where(np.arange(60) < 20, 3, 1)
    assert rejection_rates(pu.HadriKurozumi, y)["ZA_spc"] > 0.15
    # Three standard errors, with as many draws as replications.
    assert rejection_rates(pu.HadriKurozumi, y, "bootstrap")["ZA_spc"] == pytest.approx(
        0.05, abs=0.038
    )


def test_draws_keep_the_persistence_up_to_the_bound():
    for root, expected in [(0.5, 0.5), (1.0, 1 - 400**-0.5)]:
        sampler = case_of(pu.HadriKurozumi(wide(10, 400, roots=root))).sampler("bootstrap")
        y = sampler.draw(np.random.default_rng(0), 20).y
        assert np.sum(y[..., 1:] * y[..., :-1]) / np.sum(y * y) == pytest.approx(expected, abs=0.03)


def test_a_units_pvalue_counts_the_draws_above_its_statistic():
    test = pu.HadriKurozumi(wide(10, 100, roots=0.3))
    units, case = test.fit("bootstrap", reps=99).units, case_of(test)
    drawn = case.sampler("bootstrap").draw(Runner.from_options(0, None, False).generator(), 99)
    above = (case.kernel(drawn).units["statistic"] >= units["statistic"].to_numpy()).sum(axis=0)
    np.testing.assert_allclose(units["pvalue"], (1 + above) / 100)


def test_only_the_wild_scheme_is_taken():
    with pytest.raises(pu.PanelError, match="Use scheme='sieve_wild'"):
        pu.HadriKurozumi(wide()).fit("bootstrap", scheme="sieve")
