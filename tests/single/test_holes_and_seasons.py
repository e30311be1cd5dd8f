import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._kernel import evaluate
from tests.helpers import draw_panels, wide
from tests.patterns import pattern

HOLED = pattern("25%", 4, 100)
each_test = pytest.mark.parametrize("test", [pu.DFGLS, pu.KPSS])


def kept(frame, **options):
    return pu.PanelData(frame.where(HOLED.T), gaps="keep", **options)


@each_test
def test_a_series_with_holes_is_closed_up(test):
    panel = kept(wide(4, 100, roots=0.8))
    result = test(panel, unit="u01").fit()
    closed = test(panel.to_wide()["u01"].dropna().reset_index(drop=True)).fit()
    assert (result.statistic, result.lags) == (pytest.approx(closed.statistic), closed.lags)
    assert result.nobs == HOLED[1].sum()


@each_test
@given(st.integers(0, 99), st.floats(-50, 50))
def test_calendar_trends_and_seasons_change_nothing(test, seed, slope):
    frame, t = wide(4, 100, seed, roots=0.8).where(HOLED.T), np.arange(100)
    for terms, added in [("trend", slope * t), ("trend + seasons(4)", slope * (t + (t % 4) ** 2))]:
        before, after = (
            test.from_formula(f"y ~ {terms}", f, gaps="keep", unit="u02", lags=1).fit().statistic
            for f in (frame, frame.add(added, axis=0))
        )
        assert after == pytest.approx(before, rel=1e-6)


@pytest.mark.parametrize(
    ("test", "method"), [(pu.DFGLS, "simulated"), (pu.DFGLS, "bootstrap"), (pu.KPSS, "simulated")]
)
def test_size_with_holes(test, method):
    y = np.where(HOLED, draw_panels(3000, 4, 100, roots=float(test is pu.DFGLS)), np.nan)
    model = test(kept(pd.DataFrame(y[0].T), trend="ct"), unit=1, max_lags=2)
    batch = case_of(model).on(y)
    drawn = batch.sampler(method).draw(np.random.default_rng(1), len(y))
    assert np.array_equal(drawn.spans.mask(), batch.panels.spans.mask())
    sign = -1 if batch.tail == "right" else 1
    values, null = (
        sign * o.statistics[batch.headline] for o in (batch.output, evaluate(batch.kernel, drawn))
    )
    assert 0.03 < np.mean(values < np.nanquantile(null, 0.05)) < 0.07


@pytest.mark.parametrize("test", [pu.CovariateADF, pu.OPOC, pu.TrendSlope])
def test_the_others_name_the_tests_that_take_holes_or_seasons(test):
    with pytest.raises(pu.PanelError, match=r"does not take holes.*'u01'.*DFGLS.*KPSS"):
        test(kept(wide(4, 100)), unit="u01")
    with pytest.raises(pu.PanelError, match=r"does not take seasons.*DFGLS.*KPSS"):
        test.from_formula("y ~ seasons(4)", wide(4, 100), unit="u01")


def test_a_hole_in_a_covariate_is_refused_but_not_one_in_a_bystander():
    frame = wide(4, 100)
    frame.loc[50, "u03"] = np.nan
    panel = pu.PanelData(frame, gaps="keep")
    with pytest.raises(pu.PanelError, match=r"holes.*'u03'"):
        pu.CovariateADF(panel, unit="u00")
    with_holes, without = (
        pu.CovariateADF(data, unit="u00", covariates=["u01"]).fit()
        for data in (panel, wide(4, 100))
    )
    assert with_holes.statistic == without.statistic
