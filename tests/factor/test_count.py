"""The report counts factors as PANIC does."""

import pytest

import panelur as pu
from panelur.data._panel import grid_of
from panelur.factor._count import count_factors
from tests.helpers import wide


@pytest.mark.filterwarnings("ignore::panelur.PanelWarning")
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("factors", "ragged"), [(0, False), (1, True), (2, False), (3, True)])
def test_the_count_is_that_of_panic(factors, ragged, trend):
    panel = pu.PanelData(wide(30, 80, factors=factors, ragged=ragged).assign(flat=1.0), trend=trend)
    full = pu.PANIC(panel, unusable="drop", unit_pvalues="limit").fit("asymptotic")
    assert count_factors(grid_of(panel)) == (factors, 6)
    assert (full.n_factors, full.settings["max_factors"]) == (factors, 6)
