"""Every test class, through every method, honours the common Results interface."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from statsmodels.iolib.summary import Summary

import panelur as pu
from panelur.core._description import CATALOGUE, METHODS, Shape
from panelur.core._model import case_of, description_of
from tests.catalogue import TESTS, required_options
from tests.helpers import draw_panels, wide

UNBALANCED = {test.__name__ for test in TESTS if description_of(test).shape >= Shape.RAGGED}
SINGLE = {name for name, test in CATALOGUE.items() if test.of_one_unit}
each_class = pytest.mark.parametrize("test", TESTS, ids=lambda test: test.__name__)


options = partial(required_options, unit="u00")


@pytest.fixture
def frame():
    return wide(6, 60, factors=1)


def test_every_class_is_covered():
    assert {test.__name__ for test in TESTS} == set(CATALOGUE)


@each_class
@pytest.mark.parametrize("method", METHODS)
def test_results(test, method, frame):
    original = frame.copy()
    model = test(frame, **options(test))
    if method in description_of(test).refuses:
        with pytest.raises(pu.PanelError, match=f"no '{method}' method"):
            model.fit(method)
        return
    result = model.fit(method, reps=99)
    assert frame.equals(original)

    table = result.statistics
    assert list(table) == ["statistic", "pvalue", "cv_1", "cv_5", "cv_10"]
    assert table.iloc[0].tolist() == [result.statistic, result.pvalue, *result.critical_values]
    assert np.isfinite(table.iloc[0]).all()
    assert type(result.statistic) is type(result.pvalue) is float
    assert 0 <= result.pvalue <= 1
    assert result.critical_values.index.tolist() == [0.01, 0.05, 0.10]
    assert result.statistic == model.fit(reps=19, rng=1).statistic

    sign, value = (-1 if result._case.tail == "left" else 1), result.statistic
    value = abs(value) if result._case.tail == "both" else value
    assert (sign * result.critical_values).is_monotonic_decreasing
    assert result.reject() is bool(sign * value > sign * result.critical_values[0.05])

    assert result.method == method
    drawn = method != "asymptotic"
    assert (result.reps, result.pvalue_se is not None) == ((99, True) if drawn else (None, False))
    assert len(result.units) == result.n_units
    assert result.units["nobs"].sum() == result.nobs
    assert isinstance(result.diagnostics, pd.Series)
    assert all(note.endswith(".") for note in result.notes)

    summary = result.summary()
    assert isinstance(summary, Summary)
    for text in (summary.as_text(), summary.as_html(), summary.as_latex(), summary.as_csv()):
        assert "Null hypothesis" in text
    assert pickle.loads(pickle.dumps(result)).summary().as_text() == summary.as_text()
    figure = result.plot()
    assert figure.axes
    pyplot.close(figure)


@each_class
def test_the_default_method_is_that_of_the_paper(test, frame):
    drawn = dict.fromkeys(["CIPS", "CSB", "LeeStrazicich", "PanelKPSS", "FourierKPSS"], "simulated")
    drawn |= dict.fromkeys(
        ["ChangSUR", "OConnell", "MADF", "Union", "PanelLM", "KaraviasTzavalis"], "bootstrap"
    )
    assert test(frame, **options(test)).fit(reps=19).method == drawn.get(
        test.__name__, "asymptotic"
    )


@each_class
def test_a_batch_gives_what_its_panels_give_one_by_one(test, frame):
    y = draw_panels(3, 6, 60, seed=1, factors=1, ar=0.3)
    models = [test(pd.DataFrame(panel.T, columns=frame.columns), **options(test)) for panel in y]
    batch = case_of(models[0]).on(y).output
    for name, values in batch.statistics.items():
        np.testing.assert_allclose(
            values, [case_of(m).output.statistics[name][0] for m in models], 1e-6
        )


@each_class
def test_a_formula_gives_the_same(test, frame):
    rows = frame.rename_axis(index="t", columns="i").stack().rename("y").reset_index()
    by_formula = test.from_formula("y ~ 1", rows, entity="i", time="t", **options(test))
    direct = test(frame, **options(test))
    assert by_formula.fit(reps=19).statistic == direct.fit(reps=19).statistic


@each_class
def test_unbalanced_panels_are_taken_or_refused_with_the_remedy(test):
    ragged = wide(6, 90, ragged=True)
    if test.__name__ in UNBALANCED | SINGLE:
        assert np.isfinite(test(ragged, **options(test)).fit(reps=19).pvalue)
    else:
        with pytest.raises(pu.PanelError, match=r"balance\(\)") as error:
            test(ragged, **options(test))
        assert all(name in str(error.value) for name in UNBALANCED - SINGLE - {"PesaranCD"})


@each_class
def test_bad_input_is_named(test, frame):
    with pytest.raises(pu.PanelError, match="Did you mean 'trend'"):
        test(frame, trnd="c")
    with pytest.raises(pu.PanelError, match=r"constant.*u00|u00.*constant"):
        test(frame.assign(u00=1.0), **options(test))
    with pytest.raises(pu.PanelError, match="period"):
        test(frame.iloc[:2], **options(test))


@each_class
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("shape", [(2, 6), (3, 9), (12, 8), (4, 16)])
def test_tiny_panels_give_finite_results_or_a_panel_error(test, trend, shape):
    try:
        model = test(wide(*shape), **options(test) | {"trend": trend})
        results = [model.fit(m, reps=19) for m in METHODS if m not in description_of(test).refuses]
    except pu.PanelError:
        return
    for result in results:
        assert np.isfinite([result.statistic, result.pvalue]).all()
        assert "nan" not in result.summary().as_text().split()
        assert len(result.units) == result.n_units


@each_class
@pytest.mark.parametrize("scale", [1e-300, 1e-130, 1e-9, 1e9, 1e130, 1e300])
def test_any_common_scale_gives_the_same_or_a_panel_error(test, scale, frame):
    if not 1e-140 < scale < 1e140:
        with pytest.raises(pu.PanelError, match="Rescale"):
            test(frame * scale, **options(test))
        return
    before, after = (test(frame * s, **options(test)).fit(reps=19) for s in (1, scale))
    assert (after.statistic, after.pvalue) == pytest.approx((before.statistic, before.pvalue))
    assert len(after.notes) == len(before.notes)
