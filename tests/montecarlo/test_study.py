import tracemalloc
from dataclasses import dataclass
from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest

import panelur as pu
from panelur import montecarlo as mc
from panelur.core._model import case_of, description_of
from tests.catalogue import TESTS, required_options

SMALL = mc.FactorDesign(6, 40, root=(0.8, 1), ar=0.3)
RAGGED = mc.FactorDesign(6, 40, root=0.9, late_share=0.5, level_spread=100, trend="ct")


def walks(rng, root=1.0, broken=0.0, value=1.0):
    y = rng.standard_normal((30, 4))
    for t in range(1, 30):
        y[t] += root * y[t - 1]
    if rng.random() < broken:
        y[:, 2] = value
    return y


@pytest.mark.parametrize(
    ("test", "method", "design"),
    [
        (pu.IPS, "asymptotic", RAGGED),
        (partial(pu.Fisher, demean=True), "simulated", RAGGED),
        (pu.LLC, "asymptotic", SMALL),
        (pu.PesaranCD, "asymptotic", SMALL),
        (partial(pu.CIPS, lags=1), "simulated", mc.PSYDesign(6, 30, root=0.9)),
        (pu.CSB, "simulated", RAGGED),
        (pu.ChangIV, "asymptotic", mc.ChangDesign(5, 30)),
        (pu.MADF, "simulated", SMALL),
        (pu.Hadri, "asymptotic", RAGGED),
        (pu.PANIC, "asymptotic", mc.FactorDesign(12, 40, loadings=(0, 1))),
        (partial(pu.DFGLS, unit=4), "simulated", RAGGED),
        (partial(pu.KPSS, unit=1), "simulated", SMALL),
        (partial(pu.TrendSlope, unit=1), "asymptotic", SMALL),
        (partial(pu.OPOC, unit=0, stationary=[1, 2]), "asymptotic", mc.KYHDesign(3, 50)),
        (partial(pu.CovariateADF, unit=0), "asymptotic", mc.PSYDesign(3, 50)),
    ],
)
def test_a_study_decides_as_fit_does_panel_by_panel(test, method, design):
    study = mc.Study(mc.Spec(test, method, reps=199), design)
    drawn = study.replications(8, rng=3)
    fits = [test(panel).fit(method, reps=199, rng=3) for panel in design.samples(8, rng=3)]
    for i, fit in enumerate(fits):
        own = drawn[drawn["replication"] == i].set_index("statistic")[["value", "pvalue"]]
        expected = fit.statistics.loc[own.index, ["statistic", "pvalue"]]
        np.testing.assert_allclose(own, expected, rtol=1e-7, atol=1e-10)
    row = study.run(8, level=0.3, rng=3).iloc[0]
    rate = row["size"] if np.isnan(row["power"]) else row["power"]
    assert rate == np.mean([fit.reject(0.3) for fit in fits])


@pytest.mark.parametrize("test", TESTS)
def test_every_test_runs_under_each_of_its_methods(test):
    options = required_options(test, 0)
    methods = [
        m for m in ("asymptotic", "simulated", "bootstrap") if m not in description_of(test).refuses
    ]
    shared = not case_of(test(SMALL.sample(), **options)).fitted_null
    specs = [
        mc.Spec(test, m, reps=99 if m == "simulated" and shared else None, **options)
        for m in methods
    ]
    drawn = mc.Study(specs, SMALL).replications(3)
    models = [test(panel, **options) for panel in SMALL.samples(3)]
    for method, own in drawn.groupby("method"):
        fits = [model.fit(method, reps=99) for model in models]
        np.testing.assert_allclose(own["value"][:3], [fit.statistic for fit in fits], rtol=1e-6)
        assert own["pvalue"][:3].between(0, 1).all()
        if method == "asymptotic" or (method == "simulated" and shared):
            np.testing.assert_allclose(own["pvalue"][:3], [fit.pvalue for fit in fits], rtol=1e-5)


def test_a_full_bootstrap_gives_the_pvalues_of_fit_up_to_its_random_error():
    test = partial(pu.IPS, lags=1)
    drawn = mc.Study(mc.Spec(test, "bootstrap", reps=999), SMALL).replications(5)
    expected = [test(panel).fit("bootstrap", reps=999).pvalue for panel in SMALL.samples(5)]
    got = drawn.loc[drawn["statistic"] == "W_tbar", "pvalue"]
    np.testing.assert_allclose(got, expected, atol=4 * np.sqrt(2 * 0.25 / 999))


@pytest.mark.parametrize("reps", [None, 499])
@pytest.mark.parametrize(
    "test",
    [partial(pu.OPOC, unit=0, stationary=[1, 2], select=None), partial(pu.MoonPerron, n_factors=1)],
)
def test_a_null_that_is_fitted_to_the_data_is_fitted_to_each_replication(test, reps):
    design = mc.KYHDesign(3, 50) if test.func is pu.OPOC else SMALL.under_null()
    study = mc.Study(mc.Spec(test, "simulated", reps=reps), design)
    if reps is None:
        limit = mc.Study(test, design).replications(600)
        pooled = study.replications(600)
        assert pooled["value"].equals(limit["value"])
        assert pooled["pvalue"].mean() == pytest.approx(0.5, abs=0.1)
    else:
        expected = [test(panel).fit("simulated", reps=reps).pvalue for panel in design.samples(4)]
        got = study.replications(4)["pvalue"][:4]
        np.testing.assert_allclose(got, expected, atol=4 * np.sqrt(2 * 0.25 / reps))


def test_one_draw_a_replication_finds_that_the_bootstrap_cures_a_factor():
    tests = [mc.Spec(pu.IPS, method, lags=0) for method in ("asymptotic", "bootstrap")]
    table = mc.Study(tests, mc.FactorDesign(10, 50, root=0.9)).run(2000)
    limit, bootstrap = (row for _, row in table[table["statistic"] == "W_tbar"].iterrows())
    assert limit["size"] > 0.15
    assert abs(bootstrap["size"] - 0.05) < 3 * bootstrap["size_se"]
    assert bootstrap["adjusted_power"] == limit["adjusted_power"] < limit["power"]


def test_adjusted_power_uses_the_quantile_of_the_null_counterpart():
    test, designs = partial(pu.Fisher, lags=0), [SMALL.under_null(), SMALL]
    table = mc.Study(test, designs).run(199, level=[0.05, 0.1]).set_index(["statistic", "level"])
    drawn = mc.Study(test, designs).replications(199).set_index("statistic")
    for name, sign in [("Z", 1), ("P", -1)]:
        null, false = sign * drawn.loc[name, "value"].to_numpy().reshape(2, -1)
        first, second = (row for _, row in table.sort_index().loc[name, 0.1].iterrows())
        assert second["adjusted_power"] == np.mean(false < np.sort(null)[19])
        assert first["size"] == second["size"]
        assert np.isnan(first[["power", "adjusted_power"]].astype(float)).all()


def test_standard_errors_match_the_spread_between_seeds():
    study = mc.Study(
        mc.Spec(pu.HarrisTzavalis, "simulated", reps=299),
        mc.FactorDesign(5, 12, root=0.6, n_factors=0),
    )
    runs = pd.concat([study.run(400, level=0.1, rng=seed) for seed in range(60)])
    for rate in ("size", "power", "adjusted_power"):
        # The standard deviation of 60 runs is itself known to 9%.
        assert runs[f"{rate}_se"].mean() == pytest.approx(runs[rate].std(), rel=0.3)


def test_each_test_gets_the_counterpart_of_its_own_hypothesis():
    design = mc.FactorDesign(8, 60, root=1, n_factors=1, loadings=0.5)
    table = mc.Study([pu.HarrisTzavalis, pu.Hadri, pu.PesaranCD], design).run(300)
    assert table["power"].isna().tolist() == [True, False, False]
    assert (table["power"][1:] > 0.9).all()
    assert (table["size"] < 0.2).all()


def test_a_row_does_not_depend_on_the_rest_of_the_study():
    spec = mc.Spec(pu.Simes, "bootstrap", lags=0)
    alone = mc.Study(spec, SMALL).run(50)
    crowd = mc.Study([mc.Spec(pu.IPS, "bootstrap"), spec], [RAGGED, SMALL]).run(50)
    pd.testing.assert_frame_equal(alone, crowd.tail(1).reset_index(drop=True), check_dtype=False)
    assert not alone.equals(mc.Study(spec, SMALL).run(50, rng=1))


@pytest.fixture(scope="module")
def serial():
    tests = [pu.IPS, mc.Spec(pu.ChangIV, "bootstrap"), mc.Spec(pu.CSB, reps=499)]
    study = mc.Study(tests, mc.FactorDesign(25, 100, root=0.95))
    return study, study.run(250)


def test_threads_give_the_serial_result(serial):
    study, expected = serial
    pd.testing.assert_frame_equal(study.run(250, n_jobs=2), expected, check_exact=True)


def test_a_dask_cluster_gives_the_serial_result(serial):
    distributed = pytest.importorskip("distributed")
    study, expected = serial
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with (
        cluster,
        distributed.Client(cluster) as client,
        distributed.get_task_stream(client) as tasks,
        joblib.parallel_config(backend="dask"),
    ):
        table = study.run(250, n_jobs=-1)
    assert tasks.data
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


@pytest.mark.parametrize("method", ["asymptotic", "simulated", "bootstrap"])
@pytest.mark.parametrize("value", [1.0, np.nan, np.inf])
def test_failed_replications_are_counted_and_announced(method, value):
    design = mc.FunctionDesign(walks, broken=0.2, value=value)
    study = mc.Study(mc.Spec(pu.Simes, method, lags=0), design)
    with pytest.warns(pu.PanelWarning, match="gave no result"):
        row = study.run(100, level=0.5).iloc[0]
    pvalues = study.replications(100)["pvalue"]
    assert 8 <= row["failed"] == pvalues.isna().sum() <= 32
    assert row["size"] == (pvalues.dropna() <= 0.5).mean()


def test_memory_does_not_grow_with_the_replications():
    tests = [mc.Spec(pu.IPS, method, lags=0) for method in ("asymptotic", "bootstrap")]
    study = mc.Study(
        [*tests, mc.Spec(pu.Simes, "simulated", reps=99, lags=0)],
        mc.FactorDesign(100, 50, n_factors=0),
    )
    peaks = []
    for reps in (150, 1500):
        tracemalloc.start()
        study.run(reps)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 1350 * 200  # bytes; a panel takes 40,000


def test_tests_may_be_classes_partials_functions_or_specs():
    def lagged(panel):
        return pu.Simes(panel, lags=panel.n_periods // 20)

    tests = [partial(pu.Simes, lags=2), lagged, mc.Spec(partial(pu.Simes, lags=2), trend="c")]
    table = mc.Study([*tests, pu.Simes], SMALL).run(100, level=0.3)
    assert table["test"].tolist() == [
        "Simes(lags=2)",
        "lagged",
        "Simes(lags=2, trend='c')",
        "Simes",
    ]
    assert table["power"][:3].nunique() == 1
    assert mc.Study({"mine": lagged}, SMALL).run(5)["test"].tolist() == ["mine"]


def test_extra_variables_go_to_the_tests_that_take_them():
    design = mc.PSYDesign(6, 30)
    tests = {
        "x": mc.Spec(pu.CSB, reps=19),
        "none": mc.Spec(pu.CSB, reps=19, x=()),
        "no use": pu.Simes,
    }
    values = mc.Study(tests, design).replications(1)["value"]
    panel = design.sample()
    expected = [pu.CSB(panel), pu.CSB(panel.to_wide()), pu.Simes(panel.to_wide())]
    np.testing.assert_allclose(values, [test.fit(reps=19).statistic for test in expected])


def test_a_parameter_named_like_a_result_keeps_its_own_column():
    design = mc.FunctionDesign(lambda rng, size: rng.normal(size=(size, 4)).cumsum(0), size=30)
    table = mc.Study(pu.Simes, design).run(10)
    assert table.columns.is_unique
    assert table["design_size"].item() == 30


@dataclass(frozen=True)
class Shifting(mc.Design):
    def draw(self, rng, size):
        y = rng.standard_normal((size, 40, 4))
        y[np.arange(40) < rng.integers(1, 9, (size, 1)), 0] = np.nan
        return y


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.Study([], SMALL), "at least one test"),
        (lambda: mc.Study("IPS", SMALL), "before it has data"),
        (lambda: mc.Study(pu.IPS(SMALL.sample()), SMALL), "before it has data"),
        (lambda: mc.Study(pu.IPS, walks), "FunctionDesign"),
        (lambda: mc.Study(pu.IPS, mc.FactorDesign), "must be a Design"),
        (lambda: mc.Study([pu.IPS, pu.IPS], SMALL), "Pass a dict"),
        (lambda: mc.Study(pu.Breitung, RAGGED), "Breitung cannot be run on .* balanced"),
        (lambda: mc.Study(mc.Spec(pu.IPS, lag=1), SMALL), "Did you mean 'lags'"),
        (lambda: mc.Study(mc.Spec(pu.CIPS, "asymptotic"), SMALL), "no 'asymptotic' method"),
        (lambda: mc.Study(mc.Spec(pu.CIPS, x="z"), SMALL), "no extra variable 'z'"),
        (lambda: mc.Study(lambda p: pu.IPS(p).fit(), SMALL), "without calling"),
        (lambda: mc.Study(lambda p: pu.IPS(p.diff()), SMALL), "changed the panel"),
        (lambda: mc.Study(lambda p: pu.IPS(p.to_wide() ** 2), SMALL), "changed the panel"),
        (lambda: mc.Study(lambda p: pu.IPS(p.balance()), RAGGED), "changed the panel"),
        (lambda: mc.Spec(pu.IPS, "boot"), "Did you mean 'bootstrap'"),
        (lambda: mc.Study(pu.IPS, SMALL).run(0), "reps must be"),
        (lambda: mc.Study(pu.IPS, SMALL).run(level=5), "level must be"),
        (lambda: mc.Study(pu.IPS, SMALL).run(level=[]), "level must be"),
        (lambda: mc.Study(pu.IPS, SMALL).run(seed=1), "no option 'seed'"),
        (lambda: mc.Study(pu.IPS, Shifting()).run(20), "one pattern a design"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(pu.PanelError, match=message):
        make()


@pytest.mark.parametrize(("option", "value"), [("reps", 99), ("scheme", "sieve")])
def test_an_option_that_the_method_has_no_use_for_is_announced(option, value):
    with pytest.warns(pu.OptionWarning, match=f"{option}= is ignored"):
        mc.Study(mc.Spec(pu.Simes, **{option: value}), SMALL)


def test_a_fitted_null_of_many_draws_is_that_of_fit():
    design = mc.FactorDesign(3, 30, root=0.3)
    drawn = mc.Study(mc.Spec(pu.Hadri, "simulated", reps=1000), design).replications(3, rng=2)
    fits = [pu.Hadri(panel).fit("simulated", reps=1000, rng=2) for panel in design.samples(3, 2)]
    np.testing.assert_allclose(drawn["pvalue"][:3], [fit.pvalue for fit in fits])
