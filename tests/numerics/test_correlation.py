import numpy as np
import pandas as pd
import pytest

from panelur.numerics._correlation import cd_statistic
from panelur.numerics._spans import Spans


@pytest.mark.parametrize(
    ("n", "starts", "stops"),
    [(7, [0], [30]), (12, [0, 3, 14, 18], [19, 22, 30]), (650, [0, 5, 11], [12, 30])],
    ids=["balanced", "pair by pair", "window by window"],
)
def test_cd_matches_pairwise_correlations_from_pandas(n, starts, stops):
    rng = np.random.default_rng(0)
    spans = Spans(rng.choice(starts, n), rng.choice(stops, n), 30)
    u = spans.clear_outside(rng.standard_normal((2, n, 30)) + rng.standard_normal(30) + 3)
    cd, pairs = cd_statistic(u, spans)
    inside = spans.mask()
    r = pd.DataFrame(np.where(inside, u[1], np.nan).T).corr(min_periods=2).to_numpy()
    terms = (r * np.sqrt(1.0 * inside @ inside.T))[np.triu_indices(n, 1)]
    assert pairs[1] == np.isfinite(terms).sum()
    assert cd[1] == pytest.approx(np.nansum(terms) / np.sqrt(pairs[1]))
