"""Draws in single precision give the statistics and p-values of the same draws in double."""

import numpy as np
import pytest

import panelur as pu
from panelur.core._model import case_of
from panelur.inference._draws import draw_single, on_draws
from panelur.inference._kernel import evaluate
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._single import TooFewDigits, single
from panelur.numerics._spans import Spans
from tests.helpers import in_double, wide

pytestmark = pytest.mark.filterwarnings("ignore::panelur.PanelWarning")

TESTS = [pu.IPS, pu.LLC, pu.CIPS, pu.HadriKurozumi, pu.Union]
REPS = 199


def holed(frame):
    return pu.PanelData(frame.mask(np.random.default_rng(0).random(frame.shape) < 0.1), gaps="keep")


def pegged(frame):
    """Make one unit stand still but for three jumps, and another follow a third closely."""
    steps = frame["u00"].diff().where(frame.index.isin([15, 30, 45]), 0)
    return frame.assign(u00=steps.cumsum(), u01=frame["u02"] + 1e-4 * frame["u01"])


def with_x(frame):
    long = frame.stack().rename("y").to_frame().assign(x=wide(10, 60, 9, factors=1).stack())
    long = long.rename_axis(["t", "i"]).reset_index()
    return pu.PanelData(long, "y", ["x"], entity="i", time="t")


def base(**design):
    return wide(10, 60, 3, factors=1, ar=0.3, **design)


PANELS = {
    "plain": lambda: (base(), {}),
    "many units": lambda: (wide(70, 30, factors=1), {}),
    "trend": lambda: (base() + np.arange(60)[:, None] * 50.0, {"trend": "ct"}),
    "demeaned and ragged": lambda: (base(ragged=True), {"demean": True}),
    "holes": lambda: (holed(base()), {"trend": "ct"}),
    "x": lambda: (with_x(base()), {"lags": 1}),
    "explosive": lambda: (base(roots=np.linspace(1, 1.2, 10)), {}),
    "integrated twice": lambda: (base().cumsum(), {}),
    "badly scaled": lambda: (base() * np.logspace(-9, 9, 10), {}),
    "badly scaled and demeaned": lambda: (base() * np.logspace(-4, 4, 10), {"demean": True}),
    "far from zero": lambda: (base() + 1e8, {}),
    "below single's range": lambda: (base() * 1e-30, {}),
    "squares below it": lambda: (base() * 3e-22, {}),
    "above single's range": lambda: (base() * 1e30, {}),
    "pegs": lambda: (pegged(base()), {}),
}


def built(test, panel):
    data, options = PANELS[panel]()
    if test is pu.HadriKurozumi and panel in ("demeaned and ragged", "holes"):
        data = base()  # it takes balanced panels only
    if test is not pu.CIPS and panel == "x":
        data = base()
    if test in (pu.CIPS, pu.HadriKurozumi):
        options.pop("demean", None)
    return test(data, **options)


@pytest.mark.parametrize("panel", PANELS)
@pytest.mark.parametrize("test", TESTS)
def test_each_draw_is_that_of_double_precision(test, panel):
    case = case_of(built(test, panel))
    for method in {"simulated", "bootstrap"} & set(case.description.methods):
        sampler = case.sampler(method)
        (drawn,) = on_draws([case.kernel], sampler, np.random.default_rng(0), REPS)
        double = evaluate(case.kernel, sampler.draw(np.random.default_rng(0), REPS))
        for name, exact in double.statistics.items():
            rounded = drawn.statistics[name]
            assert (np.isnan(rounded) == np.isnan(exact)).all()
            # Rounding can tip a tie between two lag orders, in a rare draw.
            moved = np.abs(rounded - exact) > 0.01 * np.nanstd(exact)
            assert moved.sum() <= 1, (method, name)


@pytest.mark.parametrize("scheme", ["sieve_wild", "sieve", "ar_wild"])
@pytest.mark.parametrize("panel", ["demeaned and ragged", "explosive", "badly scaled"])
@pytest.mark.parametrize("test", [pu.IPS, pu.LLC, pu.CIPS])
def test_pvalues_and_statistics_stay(test, panel, scheme):
    def fit():
        return built(test, panel).fit("bootstrap", reps=REPS, scheme=scheme)

    rounded = fit()
    with in_double():
        double = fit()
    assert rounded.statistic == double.statistic
    # One draw is a third of the Monte Carlo error of a p-value of 0.05.
    assert rounded.pvalue == pytest.approx(double.pvalue, abs=1.01 / (REPS + 1))
    assert np.allclose(rounded.units["pvalue"], double.units["pvalue"], atol=1.01 / (REPS + 1))


@pytest.mark.parametrize("test", TESTS)
def test_a_plain_panel_does_run_in_single_precision(test):
    case = case_of(built(test, "plain"))
    sampler = case.sampler("bootstrap")
    (drawn,) = on_draws([case.kernel], sampler, np.random.default_rng(0), 20)
    double = evaluate(case.kernel, sampler.draw(np.random.default_rng(0), 20))
    assert (drawn.statistics[case.headline] != double.statistics[case.headline]).any()


def test_draws_that_are_too_coarse_are_repeated_in_double():
    case = case_of(built(pu.IPS, "below single's range"))
    sampler = case.sampler("bootstrap")
    with pytest.raises(TooFewDigits):
        evaluate(case.kernel, draw_single(sampler, np.random.default_rng(0), 20))
    (drawn,) = on_draws([case.kernel], sampler, np.random.default_rng(0), 20)
    double = evaluate(case.kernel, sampler.draw(np.random.default_rng(0), 20))
    assert np.array_equal(drawn.statistics["W_tbar"], double.statistics["W_tbar"])


def test_residuals_under_the_rounding_of_their_series_are_refused():
    y = 1.5 ** np.arange(40) + np.random.default_rng(0).standard_normal((3, 2, 40))
    spans = Spans.full(2, 40)
    assert np.isfinite(adf(y, spans, "c", LagRule.common(0, 2)).tstat()).all()
    with pytest.raises(TooFewDigits):
        adf(single(y), spans, "c", LagRule.common(0, 2))


@pytest.mark.parametrize("test", TESTS)
def test_workers_do_not_change_the_draws(test):
    model = test(wide(40, 60, factors=1))
    one, two = (model.fit("bootstrap", reps=999, n_jobs=n).statistics for n in (1, 2))
    assert one.equals(two)
