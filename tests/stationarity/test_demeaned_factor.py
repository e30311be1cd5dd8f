import numpy as np

import panelur as pu


def test_the_null_keeps_a_factor_that_demeaning_leaves_in():
    """With loadings of one sign the draws would lose their factor when they are demeaned."""
    rng = np.random.default_rng(0)
    y = rng.standard_normal((100, 20)) + np.outer(rng.standard_normal(100), [2, -2] * 10)
    draws = pu.Hadri(y, demean=True)._case.sampler("simulated").draw(rng, 20).y
    pairs = np.triu_indices(20, 1)
    drawn = np.mean([np.abs(np.corrcoef(one)[pairs]) for one in draws])
    assert abs(drawn - np.abs(np.corrcoef(y.T)[pairs]).mean()) < 0.1
