"""The first-generation tests and ChangIV, on panels with holes, seasons and known breaks."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

import panelur as pu
from tests.helpers import draw_panels, plain_adf, statistics, transformed, wide
from tests.patterns import pattern, worked_pattern


def panel(frame, terms="1"):
    return pu.PanelData.from_formula(f"y ~ {terms}", frame, gaps="keep")


@pytest.fixture
def holed(q):
    return q.where(worked_pattern().T)


@pytest.mark.parametrize(
    ("test", "options", "expected"),
    [
        (pu.IPS, {"trend": "c"}, -1.605921),
        (pu.IPS, {"trend": "ct"}, 0.326111),
        (pu.IPS, {"trend": "c", "demean": True}, -2.260757),
        (pu.IPS, {"trend": "ct", "demean": True}, -1.684707),
        (pu.LLC, {"trend": "c"}, 0.286759),
        (pu.LLC, {"trend": "ct"}, 1.233890),
        (pu.ChangIV, {"trend": "c"}, -2.666634),
    ],
)
def test_worked_values(holed, test, options, expected):
    result = test(panel(holed), lags=2, **options).fit()
    assert result.statistic == pytest.approx(expected, abs=5e-7)
    assert result.units["nobs"].sum() == 1511


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (pu.Fisher, {}),
        (pu.Fisher, {"unit_test": "pp"}),
        (pu.Fisher, {"unit_test": "dfgls", "lags": 1}),
        (pu.Fisher, {"unit_test": "max", "lags": 1}),
        (pu.Simes, {}),
        (pu.LLC, {"trend": "n", "bandwidth": "auto"}),
        (pu.ChangIV, {"trend": "n"}),
    ],
)
def test_holes_are_closed_up(test, options):
    frame = wide(4, 30).mask((np.arange(30)[:, None] + np.arange(4)) % 7 == 3)
    closed = frame.apply(lambda unit: unit.dropna().reset_index(drop=True))
    expected = statistics(test, closed, **options)
    assert statistics(test, panel(frame), **options) == pytest.approx(expected)


def test_cd_correlates_the_residuals_of_shared_dates(holed):
    residuals = {}
    for unit, series in holed.items():
        seen = series.dropna()
        dates_covered = np.diff(seen.index)[2:]
        resid = plain_adf(seen.to_numpy(), "c", 2).resid / np.sqrt(dates_covered)
        residuals[unit] = pd.Series(resid, seen.index[3:])
    pairs = [
        pd.concat(pair, axis=1).dropna() for pair in itertools.combinations(residuals.values(), 2)
    ]
    expected = sum(np.sqrt(len(p)) * p.corr().iloc[0, 1] for p in pairs) / np.sqrt(len(pairs))
    assert pu.PesaranCD(panel(holed), lags=2).fit().statistic == pytest.approx(expected)


def test_cd_treats_each_holed_panel_of_a_batch_as_it_would_alone():
    y, observed = draw_panels(3, 5, 40, ar=0.3), pattern("10%", 5, 40)
    tests = [pu.PesaranCD(panel(pd.DataFrame(np.where(observed, one, np.nan).T))) for one in y]
    batch = tests[0]._case.on(y).output.statistics["CD"]
    assert batch == pytest.approx([test.fit().statistic for test in tests])


@pytest.mark.parametrize("test", [pu.IPS, pu.Fisher, pu.Simes])
def test_a_level_shift_brings_its_impulses(test):
    frame = wide(3, 40)
    model = test(panel(frame, "1 + level_shift(after=17)"), lags=1)
    y, t = frame["u01"].to_numpy(), np.arange(2, 40)
    x = np.column_stack([y[t - 1], y[t - 1] - y[t - 2], t > -1, t > 17, t == 18, t == 19])
    result = model.fit(reps=99)
    assert result.method == "simulated"
    assert result.units.loc["u01", "statistic"] == pytest.approx(
        sm.OLS(y[t] - y[t - 1], x).fit().tvalues[0]
    )
    assert "Z_tbar" not in result.statistics.index


@pytest.mark.parametrize(
    ("test", "options"),
    [(pu.IPS, {}), (pu.Fisher, {}), (pu.Fisher, {"unit_test": "max"}), (pu.Simes, {})],
)
def test_asymptotic_pvalues_allow_for_a_shift(test, options):
    """The plain tables would reject about half of these panels."""
    y = draw_panels(2000, 10, 40) + 10 * (np.arange(40) > 17)
    model = test(panel(pd.DataFrame(y[0].T), "1 + level_shift(after=17)"), lags=1, **options)
    batch = model._case.on(y)
    law = batch.limit_laws()[batch.headline]
    size = np.mean(law.pvalue(batch.output.statistics[batch.headline], "left") <= 0.05)
    assert 0.03 < size < 0.07


@pytest.mark.parametrize(
    ("terms", "unit_test", "message"),
    [
        ("1 + fourier(1)", "dfgls", "Use unit_test='adf' or 'max'"),
        ("1 + slope_shift(after=20)", "max", "only beside a trend"),
    ],
)
def test_terms_that_a_unit_test_cannot_take(terms, unit_test, message):
    with pytest.raises(pu.PanelError, match=message):
        pu.Fisher(panel(wide(), terms), unit_test=unit_test)


@pytest.mark.parametrize("test", [pu.IPS, pu.LLC])
@pytest.mark.parametrize("missing", ["complete", "10%"])
def test_a_unit_that_is_nothing_but_its_terms_is_named(test, missing):
    frame, t = wide(4, 40), np.arange(40)
    frame["u02"] = 7.3 + 0.1 * t + 1.7 * (t % 4 == 1)
    with pytest.raises(pu.PanelError, match="u02"):
        test(panel(frame.where(pattern(missing, 4, 40).T), "1 + trend + seasons(4)"), lags=0)


@pytest.mark.parametrize("terms", ["1 + level_shift(after=17)", "1 + trend"])
def test_a_holed_unit_that_is_nothing_but_a_shift_or_a_line_is_named(terms):
    frame, t = wide(4, 40), np.arange(40)
    frame["u02"] = 7.3 + 1.7 * (t if terms == "1 + trend" else t > 17)
    with pytest.raises(pu.PanelError, match="u02"):
        pu.IPS(panel(frame.where(pattern("10%", 4, 40).T), terms), lags=0)


T = np.arange(48)
SEASONS = {"seasons(4)": [season == T % 4 for season in range(4)]}
BREAKS = {
    "level_shift(after=20)": [T > 20],
    "slope_shift(after=28)": [np.maximum(T - 28, 0)],
    "fourier(1)": [np.sin(2 * np.pi * T / 48), np.cos(2 * np.pi * T / 48)],
}
# The test, its options, and the terms to try it with. Every pattern costs Fisher new unit laws.
INVARIANT = [
    (pu.IPS, {"lags": 1}, SEASONS | BREAKS),
    (pu.IPS, {"lags": 1, "demean": True}, SEASONS | BREAKS),
    (pu.Fisher, {}, {}),
    (pu.Fisher, {"unit_test": "pp"}, {}),
    (pu.Simes, {}, {}),
    (pu.LLC, {}, SEASONS),
    (pu.LLC, {"demean": True}, SEASONS),
    (pu.ChangIV, {}, SEASONS),
    (pu.PesaranCD, {}, SEASONS),
    (pu.PesaranCD, {"on": "differences"}, SEASONS),
    (pu.PesaranCD, {"on": "levels"}, SEASONS),
]


@pytest.mark.parametrize(("test", "options", "terms"), INVARIANT)
@settings(max_examples=8)
@given(data=st.data(), missing=st.sampled_from(["10%", "date", "gaps"]), seed=st.integers(0, 999))
def test_order_scale_intercepts_trends_and_terms_change_nothing(
    test, options, terms, data, missing, seed
):
    frame = wide(4, 48, seed, ar=0.3).where(pattern(missing, 4, 48).T)
    changed, right = frame, "1 + trend"
    if term := data.draw(st.sampled_from([None, *terms])):
        columns = np.transpose(terms[term])
        changed = frame + columns @ np.random.default_rng(seed).normal(0, 20, (len(columns.T), 4))
        right += f" + {term}"
    scale = "common scale" if options.get("demean") else "scales"
    for change in ("intercepts", "trends", scale, "order"):
        changed = transformed(changed, change, seed)
    before, after = (statistics(test, panel(f, right), **options) for f in (frame, changed))
    assert after == pytest.approx(before, rel=1e-6, abs=1e-7)
