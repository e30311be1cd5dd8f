import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

import panelur as pu
from panelur.classify._labelling import adjust_unit_roots
from panelur.inference._runner import Runner
from tests.helpers import draw_panels, transformed, wide

FIVE = np.where(np.arange(20) < 5, 0.5, 1.0)


def rejections(panels, reps):
    """Return the I(0) labels (panels, units) of the step-down and of the FDR procedure."""
    draws = [
        pu.Classify(y.T)._case.joint_draws(reps, "sieve_wild", Runner((seed,)))
        for seed, y in enumerate(panels)
    ]
    return [np.array([adjust_unit_roots(d, p) for d in draws]) <= 0.05 for p in ("stepdown", "fdr")]


def test_five_stationary_units_are_found_under_a_strong_factor():
    for found in rejections(draw_panels(15, 20, 100, factors=1, roots=FIVE), 199):
        assert found[:, :5].mean() >= 0.9


def test_both_error_rates_hold_when_every_unit_has_a_unit_root():
    # Any label is then false, so the two rates are the same quantity.
    for found in rejections(draw_panels(200, 10, 60, factors=1), 39):
        assert found.any(axis=1).mean() <= 0.07


@pytest.mark.parametrize("procedure", ["stepdown", "fdr"])
def test_one_stationary_unit_among_180_is_within_the_resolution(procedure):
    y = wide(180, 80, roots=np.where(np.arange(180) == 3, 0.0, 1.0))
    assert "u03" in pu.Classify(y, procedure=procedure).fit(reps=199).stationary


def test_a_very_short_unit_does_not_mask_the_long_ones():
    y = wide(10, 100, roots=np.where(np.arange(10) < 2, 0.5, 1.0))
    y.iloc[:-8, 5:] = np.nan
    assert pu.Classify(y).fit(reps=499).stationary == ["u00", "u01"]


@pytest.mark.parametrize(("procedure", "method"), [("stepdown", "holm"), ("fdr", "fdr_bh")])
def test_labels_follow_the_adjusted_pvalues_of_the_public_tests(procedure, method):
    y = wide(6, 600, roots=np.array([0.5, 0.5, 1, 1, 1, 1]))
    result = pu.Classify(y, procedure=procedure).fit(reps=99)
    units, kpss = result.units, [pu.KPSS(y, unit=unit).fit().pvalue for unit in y]
    np.testing.assert_allclose(units["statistic"], pu.IPS(y).fit().units["statistic"])
    np.testing.assert_allclose(units["kpss_adjusted_pvalue"], multipletests(kpss, method=method)[1])
    assert (units["label"] == "I(0)").equals(units["adjusted_pvalue"] <= 0.05)
    assert (units["label"] == "I(1)").equals(units["kpss_adjusted_pvalue"] <= 0.05)
    assert result.counts["I(0)"] == 2 and result.counts["I(1)"] > 0 and result.counts.sum() == 6


def test_kpss_labels_nothing_where_its_correction_rejects_by_itself():
    result = pu.Classify(wide(6, 40, ar=0.9).cumsum(), trend="ct").fit(reps=99)
    unjudged = result.units["kpss_pvalue"].isna()
    assert unjudged.any() and (result.units["label"][unjudged] != "I(1)").all()
    assert any("KPSS cannot judge" in note for note in result.notes)


def test_negative_serial_correlation_is_noted():
    y = wide(10, 80, ar=-0.4, roots=np.where(np.arange(10) < 2, 0.0, 1.0))
    assert any("negatively autocorrelated" in note for note in pu.Classify(y).fit(reps=99).notes)


@settings(max_examples=5)
@given(st.sampled_from(["order", "scales", "intercepts", "trends"]), st.integers(0, 99))
def test_invariances(change, seed):
    y = wide(6, 60, ragged=True, roots=np.array([0.2, 0.5, 0.8, 1, 1, 1]))
    before = pu.Classify(y, trend="ct").fit(reps=99).units
    after = pu.Classify(transformed(y, change, seed), trend="ct").fit(reps=99).units
    pd.testing.assert_frame_equal(after.loc[before.index], before, rtol=1e-5)


@pytest.mark.parametrize("scheme", ["sieve_wild", "sieve", "ar_wild"])
@pytest.mark.parametrize("options", [{"trend": "n"}, {"demean": True}, {"lags": 1}])
def test_schemes_and_options_find_white_noise(scheme, options):
    y = wide(6, 120, ragged=True, roots=0.0)
    assert pu.Classify(y, **options).fit(reps=99, scheme=scheme).counts["I(0)"] == 6


@pytest.mark.parametrize(
    ("trend", "rounds"),
    [("c", {"AUT": 1, "ITA": 1, "NZL": 1, "IRL": 2}), ("ct", {"JAP": 1, "NZL": 1})],
)
def test_covariate_rounds_on_real_exchange_rates(q, trend, rounds):
    result = pu.Classify(q, procedure="covariate", trend=trend, max_covariates=17).fit()
    units = result.units
    assert units["round"].dropna().to_dict() == rounds
    assert result.counts.tolist() == [len(rounds), 0, 17 - len(rounds)]
    assert "controls no error rate" in result.notes[0]
    # The slope is estimated in levels only for the units labelled I(0).
    assert units.loc["GBR", "slope"] == pytest.approx(-0.002334, abs=1e-6)
    assert units.loc["NZL", "slope"] == pytest.approx(np.polyfit(q.index, q["NZL"], 1)[0])
    assert all(name in result.summary().as_text() for name in ("DF-GLS", "OPOC", "Slope p"))


def test_screened_units_get_no_covariate_test_and_the_order_of_units_is_irrelevant():
    y = wide(5, 500, factors=1, roots=np.array([0.5, 0.97, 1, 1, 1]))
    units = pu.Classify(y, procedure="covariate").fit().units
    screened = (units["dfgls_pvalue"] <= 0.01) | (units["kpss_pvalue"] <= 0.01)
    assert units["statistic"].isna().equals(screened) and units.loc["u00", "round"] == 0
    assert (units["label"] == "I(1)").equals(units["kpss_pvalue"] <= 0.01)
    backwards = pu.Classify(y.iloc[:, ::-1], procedure="covariate").fit().units
    assert backwards["label"][::-1].equals(units["label"])


def test_covariates_cover_the_tested_units_span():
    y = wide(4, 80, factors=1)
    y.iloc[:30, 2:] = np.nan
    units = pu.Classify(y, procedure="covariate").fit().units
    assert units.loc["u00", "covariates"] == ("u01",)
    assert units.loc["u00", "statistic"] == pu.OPOC(y[["u00", "u01"]], unit="u00").fit().statistic


def test_formula_pickle_workers_and_copies(parity):
    model = pu.Classify.from_formula("q ~ 1 + trend", parity, entity="country", time="time")
    result = model.fit(reps=299)
    assert (result.trend, result.n_units, result.n_periods, result.nobs) == ("ct", 17, 104, 1768)
    units = result.units
    units["label"] = "changed"
    assert str(pickle.loads(pickle.dumps(result))) == str(model.fit(reps=299, n_jobs=2))


def test_a_constant_unit_is_named_or_dropped():
    y = wide(3).assign(base=0.0)
    with pytest.raises(pu.PanelError, match="constant: 'base'"):
        pu.Classify(y)
    with pytest.warns(pu.PanelWarning, match="'base'"):
        model = pu.Classify(y, unusable="drop", procedure="covariate", lags=dict.fromkeys(y, 1))
    assert model.fit().n_units == 3


def test_the_draws_must_resolve_alpha():
    model = pu.Classify(wide(2, 20), alpha=0.002)
    assert model.fit().reps == 9999
    with pytest.raises(pu.PanelError, match="at least 499 draws"):
        model.fit(reps=99)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"procedure": "step-down"}, "Did you mean 'stepdown'"),
        ({"alpha": 5}, "alpha must"),
        ({"max_covariates": 2}, "belongs to procedure='covariate'"),
        ({"procedure": "covariate", "trend": "n"}, "trend='c' or 'ct'"),
        ({"lags": 40}, "too short"),
        ({"entity": "unit"}, "Give it to PanelData"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(pu.PanelError, match=message):
        pu.Classify(wide(), **options)


def test_extra_variables_are_refused():
    with pytest.raises(pu.PanelError, match="Classify has no use"):
        pu.Classify(pu.PanelData(wide(), x={"z": wide(seed=1)}))
