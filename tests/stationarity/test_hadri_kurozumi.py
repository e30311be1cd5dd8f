import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import panelur as pu
from tests.helpers import assert_invariant, statistics, wide


@pytest.mark.parametrize(
    ("trend", "lags", "spc", "la"),
    [
        ("c", 1, 6.838904, 3.474023),
        ("ct", 1, -1.892198, -3.369856),
        ("c", 2, 6.690514, 4.164056),
        ("ct", 2, -1.619348, -1.935039),
    ],
)
def test_worked_values(q, trend, lags, spc, la):
    found = statistics(pu.HadriKurozumi, q, trend=trend, lags=lags)
    assert found == pytest.approx({"ZA_spc": spc, "ZA_la": la}, abs=5e-7)


def regression(frame, unit, own, common, skip=0):
    columns = [frame[unit].shift(j) for j in range(1, own + 1)]
    columns += [frame.mean(axis=1).shift(j) for j in range(common + 1)]
    first = max(own, common, skip)
    x = sm.add_constant(np.column_stack(columns)[first:], prepend=False)
    return sm.OLS(frame[unit].to_numpy()[first:], x).fit()


def test_unit_orders_against_plain_regressions():
    frame = wide(4, 60, roots=0.5, factors=1)
    lags = dict(zip(frame, [1, 3, 2, 1], strict=True))
    units = pu.HadriKurozumi(frame, lags=lags).fit().units
    for unit, p in lags.items():
        numerator = np.sum(regression(frame, unit, 0, p).resid.cumsum() ** 2) / 60**2
        fit = regression(frame, unit, p, p)
        bounded = min(fit.params[:p].sum(), 1 - fit.nobs**-0.5)
        augmented = regression(frame, unit, p + 1, p).params[:p].sum()
        expected = numerator * fit.nobs / fit.ssr * (1 - np.array([bounded, augmented])) ** 2
        np.testing.assert_allclose(units.loc[unit, ["statistic", "statistic_la"]], expected)


def test_search_minimises_the_criterion_from_order_one():
    frame = wide(6, 80, roots=0.5, ar=0.4, factors=1)
    chosen = pu.HadriKurozumi(frame, lags="aic", max_lags=4).fit().units["lags"]
    for unit in frame:
        aic = [regression(frame, unit, p, p, skip=4).aic for p in range(1, 5)]
        assert chosen[unit] == 1 + np.argmin(aic)
    assert chosen.nunique() > 1


@given(st.sampled_from(["order", "common scale", "intercepts", "trends"]), st.integers(0, 99))
def test_invariance(change, seed):
    frame = wide(seed=seed, roots=0.5, factors=1)
    assert_invariant(pu.HadriKurozumi, frame, change, seed, trend="ct", lags="bic")


def test_refusals(q):
    with pytest.raises(pu.PanelError, match="at least 1"):
        pu.HadriKurozumi(q, lags=0)
    with pytest.raises(pu.PanelError, match="demean"):
        pu.HadriKurozumi(q, demean=True)
    with pytest.raises(pu.PanelError, match="Do not demean"):
        pu.HadriKurozumi(q.sub(q.mean(axis=1), axis=0))
    with pytest.raises(pu.PanelError, match="balanced"):
        pu.HadriKurozumi(wide(ragged=True))


def test_notes():
    def notes(**design):
        return " ".join(pu.HadriKurozumi(wide(20, 100, **design)).fit().notes)

    assert notes(roots=0.0, factors=1) == ""
    assert "more factors" in notes(roots=0.0, factors=3)
    assert "too large" in notes(roots=0.7, factors=1)
