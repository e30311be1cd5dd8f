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


@pytest.mark.parametrize(("gaps", "count"), [(None, 1), ("keep", 2)])
def test_a_report_counts_on_the_block_unless_it_keeps_every_observation(gaps, count):
    frame = wide(40, 80, factors=1)
    frame.iloc[:, 30:] += 3 * wide(1, 80, seed=1).to_numpy()  # the second factor's only units
    frame.iloc[:50, 30:] = float("nan")
    report = pu.report(frame, tests="IPS", reps=19, gaps=gaps)
    assert report.samples["n_factors"].item() == count
    assert ("Balanced block" in str(report)) == (gaps is None)
