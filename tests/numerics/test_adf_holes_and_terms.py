"""ADF regressions with holes and deterministic terms, against one plain regression a unit."""

import numpy as np
import pytest
import scipy.linalg
import statsmodels.api as sm
from numpy.testing import assert_allclose

from panelur.numerics._adf import adf, adf_residuals
from panelur.numerics._detrend import differences, gls_detrend, ols_detrend
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms
from tests.helpers import draw_panels

N, T, BREAK = 6, 70, 24
t = np.arange(T)


def layouts():
    ragged = (t >= np.array([0, 0, 7, 30, BREAK, 22])[:, None]) & (
        t < np.array([T, 52, T, T, 66, T])[:, None]
    )
    holed = ragged & (np.random.default_rng(0).random((N, T)) > 0.15)
    holed[1, BREAK - 2 : BREAK + 4] = False  # a hole at the break
    holed[0] = True
    return {
        "complete": np.ones((N, T), bool),
        "ragged": ragged,
        "holed": holed,
        "date": np.tile(t != 33, (N, 1)),
        "one hole each": t != 20 + 3 * np.arange(N)[:, None],
    }


LAYOUTS = {name: Spans.of(observed) for name, observed in layouts().items()}
TERMS = {
    "n": Terms("n"),
    "c": Terms("c"),
    "ct": Terms("ct"),
    "level": Terms("c", level_shifts=(BREAK, BREAK + 2)),
    "slope": Terms("ct", level_shifts=(BREAK,), slope_shifts=(BREAK,)),
    "cycles": Terms("c", seasons=4, fourier=(1.0,), fourier_periods=T),
    "impulse": Terms("c", impulses=(BREAK + 1,)),
}
Y, Z = draw_panels(2, N, T, 0, ar=0.5), draw_panels(2, 2, T, 1)
Y[..., 2:] += 0.6 * Y[..., :-2]
ORDERS = np.array([0, 1, 2, 3, 2, 1])

each_layout = pytest.mark.parametrize("spans", LAYOUTS.values(), ids=list(LAYOUTS))
each_terms = pytest.mark.parametrize("terms", TERMS.values(), ids=list(TERMS))


def columns(terms, dates, clock):
    """The terms that get lags, with ramps on ``clock``; and the cycles."""
    sharp = [np.ones(len(dates)), clock][: len(terms.trend) * (terms.trend != "n")]
    sharp += [dates > b for b in terms.level_shifts] + [dates == b for b in terms.impulses]
    for b in terms.slope_shifts:
        kink = b if clock is dates else np.count_nonzero(dates <= b) - 1
        sharp.append(np.maximum(clock - kink, 0))
    cycles = [dates % terms.seasons == s for s in range(terms.seasons)]
    cycles += [f(2 * np.pi * k * dates / T) for k in terms.fourier for f in (np.sin, np.cos)]
    return (np.reshape(part, (-1, len(dates))).T.astype(float) for part in (sharp, cycles))


def plain(y, z, dates, terms, p, skip=None):
    skip = p if skip is None else skip
    series = np.column_stack([y, *z])[dates]
    x, root = np.hstack([*columns(terms, dates, dates)]), np.sqrt(np.diff(dates))[:, None]
    if x.size and root.max() > 1:  # with holes, the terms are first fitted to the steps
        steps = np.diff(x, axis=0) / root, np.diff(series, axis=0) / root
        series = series - x @ np.linalg.lstsq(*steps, rcond=1e-10)[0]
    d, row = np.diff(series, axis=0, prepend=0), np.arange(skip + 1, len(dates))
    sharp, cycles = columns(terms, dates, np.arange(len(dates)))
    fixed = np.hstack([cycles[row], *(sharp[row - j] for j in range(skip + 2))])
    own = [series[row - 1, :1], *(d[row - j, :1] for j in range(1, p + 1))]
    common = [series[row - 1, 1:], *(d[row - j, 1:] for j in range(p + 1))]
    basis = scipy.linalg.orth(fixed, 1e-10) if fixed.size else fixed
    return sm.OLS(d[row, 0], np.hstack([*own, *common, basis])).fit()


@each_layout
@each_terms
@pytest.mark.parametrize("z", [None, Z], ids=["alone", "augmented"])
def test_fixed_orders_match_plain_regressions(spans, terms, z):
    y = spans.hold_flat(Y)
    fit = adf(y, spans, terms, LagRule(ORDERS), z)
    resid = adf_residuals(y, spans, terms, fit.lags, z)
    for i, observed in enumerate(spans.mask()):
        dates, r = np.flatnonzero(observed), i % 2
        ols = plain(Y[r, i], () if z is None else z[r], dates, terms, ORDERS[i])
        assert fit.tstat()[r, i] == pytest.approx(ols.tvalues[0], rel=1e-8)
        assert (fit.rows[r, i], fit.dof[r, i]) == (ols.nobs, ols.df_resid)
        expected = np.zeros(T)
        expected[dates[ORDERS[i] + 1 :]] = ols.resid
        assert_allclose(resid[r, i], expected, atol=1e-8)


@pytest.mark.parametrize("layout", ["complete", "ragged", "holed"])
@pytest.mark.parametrize("terms", ["n", "c", "ct", "level", "cycles"])
@pytest.mark.parametrize("z", [None, Z[:, :1]], ids=["alone", "augmented"])
def test_a_search_gives_every_order_the_columns_of_the_longest(layout, terms, z):
    spans, terms = LAYOUTS[layout], TERMS[terms]
    fit = adf(spans.hold_flat(Y), spans, terms, LagRule.common(3, N, "aic"), z)
    assert len(np.unique(fit.lags)) > 1
    for i, observed in enumerate(spans.mask()):
        unit = Y[1, i], () if z is None else z[1], np.flatnonzero(observed), terms
        best = np.argmin([plain(*unit, p, skip=3).aic for p in range(4)])
        assert fit.lags[1, i] == best
        assert fit.tstat()[1, i] == pytest.approx(plain(*unit, best).tvalues[0], rel=1e-8)


@each_layout
@each_terms
def test_the_terms_themselves_change_nothing(spans, terms):
    x, rng = terms.columns(T), np.random.default_rng(2)
    y = spans.hold_flat(Y + 100 * rng.standard_normal((N, len(x))) @ x)
    z = Z + 100 * rng.standard_normal((2, len(x))) @ x
    held, rule = spans.hold_flat(Y), LagRule.common(2, N, "bic")
    assert_allclose(
        adf(y, spans, terms, rule, z).tstat(), adf(held, spans, terms, rule, Z).tstat(), rtol=1e-6
    )
    for remove in (ols_detrend, differences):
        assert_allclose(remove(y, terms, spans), remove(held, terms, spans), atol=1e-9)


@pytest.mark.parametrize("terms", ["ct", "level"])
def test_an_explosive_unit_keeps_its_digits(terms):
    spans, terms = LAYOUTS["holed"].filled(), TERMS[terms]
    y = draw_panels(1, N, T, roots=1.2)
    fit = adf(spans.hold_flat(y), spans, terms, LagRule.common(1, N))
    for i in (0, 3):  # the second starts after the breaks, whose columns are dropped
        ols = plain(y[0, i], (), np.flatnonzero(spans.mask()[i]), terms, 1)
        assert fit.slope[0, i] == pytest.approx(ols.params[0], rel=1e-6)
        assert fit.rss[0, i] == pytest.approx(ols.ssr, rel=1e-5)


def test_one_holed_panel_meets_many_averages():
    spans, rule = LAYOUTS["holed"], LagRule(ORDERS)
    y = spans.hold_flat(Y[:1])
    repeated = adf(np.repeat(y, 2, axis=0), spans, "ct", rule, Z)
    assert_allclose(adf(y, spans, "ct", rule, Z).tstat(), repeated.tstat())


def test_a_drift_is_a_calendar_trend_when_the_unit_root_is_imposed():
    spans, lags = LAYOUTS["holed"], np.tile(ORDERS, (2, 1))
    steady, drifting = (
        adf_residuals(spans.hold_flat(Y + drift), spans, "c", lags, Z + drift, levels=False)
        for drift in (0, 5 * t)
    )
    assert_allclose(drifting, steady, atol=1e-9)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_detrending_with_holes(trend):
    spans = LAYOUTS["holed"]
    y = spans.hold_flat(Y)
    ols, steps, gls = (f(y, trend, spans) for f in (ols_detrend, differences, gls_detrend))
    for i, observed in enumerate(spans.mask()):
        dates = np.flatnonzero(observed)
        own, x = Y[0, i, dates], np.vander(dates, len(trend))
        assert_allclose(ols[0, i, dates], sm.OLS(own, x).fit().resid, atol=1e-9)
        if trend == "ct":
            own = own - np.interp(dates, dates[[0, -1]], own[[0, -1]])
        assert_allclose(steps[0, i, dates[1:] - 1], np.diff(own), atol=1e-9)
        assert_allclose(gls[0, i, dates], gls_detrend(own[None], trend)[0], atol=1e-9)
    assert not steps[:, ~spans.differenced().mask()].any()
