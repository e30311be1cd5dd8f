"""A draw that repeats the data ties with them, whatever rounding makes of it."""

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from tests.helpers import in_double, wide

pytestmark = pytest.mark.filterwarnings("ignore::panelur.PanelWarning")


def with_pegs(periods, **design):
    """Make the first eight of twenty units move once each."""
    frame = wide(20, periods, 1, **design)
    for k in range(8):
        frame.iloc[:, k] = 3.3 + (1.37 + k) * (np.arange(periods) > periods * (k + 1) // 10)
    return frame


@pytest.mark.parametrize("periods", [30, 60, 2000])
@pytest.mark.parametrize("test", [pu.IPS, pu.Fisher, pu.LLC])
def test_every_draw_of_a_single_move_is_a_tie(test, periods):
    # Its draws are the move or its mirror image, and a t-ratio cannot tell them apart.
    units = test(with_pegs(periods), lags=0).fit("bootstrap", reps=99).units
    assert (units["pvalue"].iloc[:8] == 1).all()
    assert (units["pvalue"].iloc[8:] < 1).any()


@pytest.mark.parametrize("factors", [0, 1])
@pytest.mark.parametrize("periods", [60, 300])
def test_a_peg_is_not_called_stationary_after_a_lag_search(periods, factors):
    def pvalues():
        frame = with_pegs(periods, factors=factors)
        return pu.IPS(frame).fit("bootstrap", reps=199).units["pvalue"].iloc[:8]

    shipped = pvalues()
    with in_double():
        assert shipped.equals(pvalues())
    assert shipped.min() > 0.05


@pytest.mark.parametrize("scale", [1, 0.1, 7, 1e5])
@pytest.mark.parametrize("test", [pu.IPS, pu.LLC, pu.Breitung, pu.HarrisTzavalis])
def test_a_panel_of_one_dummy_never_rejects(test, scale):
    dummy = pd.DataFrame(np.outer(np.arange(50) > 30, scale * np.arange(1.1, 9)))
    options = {} if test is pu.HarrisTzavalis else {"lags": 0}
    assert test(dummy, **options).fit("bootstrap", reps=99).pvalue > 0.2


def test_two_of_the_sixteen_signs_repeat_a_panel_of_four_steps():
    # White noise reverts more than any other signing of its steps: the exact p-value is 1/8.
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((5, 300)))
    for scale in (1, 3, 0.7, 11):
        result = pu.HarrisTzavalis(scale * frame + 0.1).fit("bootstrap", reps=1999)
        assert result.pvalue == pytest.approx(1 / 8, abs=3 * np.sqrt(7 / 64 / 1999))
