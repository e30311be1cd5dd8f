import numpy as np
import pytest

import panelur as pu
from panelur.core._model import case_of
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


def test_an_integrated_unit_gets_a_small_pvalue_of_its_own():
    frame = wide(10, 300, roots=0.0)
    frame["u03"] += 0.3 * wide(1, 300, seed=1)["u00"]
    pvalues = pu.HadriKurozumi(frame).fit("bootstrap", reps=199).units["pvalue"]
    assert pvalues["u03"] < 0.05 < pvalues.median()


def test_only_the_wild_scheme_is_taken():
    with pytest.raises(pu.PanelError, match="Use scheme='sieve_wild'"):
        pu.HadriKurozumi(wide()).fit("bootstrap", scheme="sieve")
