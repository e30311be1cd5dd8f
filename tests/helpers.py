"""Simulated panels, batched rejection rates and invariance checks, for all test families."""

from contextlib import contextmanager
from unittest import mock

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS

from panelur.core._model import case_of
from panelur.inference import _draws
from panelur.inference._kernel import evaluate
from panelur.inference._laws import Empirical
from panelur.inference._runner import Runner
from panelur.inference._simulation import NULLS


def draw_panels(reps, n, t, seed=0, *, factors=0, ar=0.0, roots=1.0):
    """Return (reps, n, t): AR(1) errors with strong factors, run through the given roots."""
    rng = np.random.default_rng(seed)
    e = rng.standard_normal((reps, n, t))
    if factors:
        loadings = rng.uniform(-1, 3, (reps, n, factors))
        loadings[..., 0] = rng.uniform(1, 3, (reps, n))
        e += loadings @ rng.standard_normal((reps, factors, t))
    y = lfilter([1], [1, -ar], e)
    for period in range(1, t):
        y[..., period] += roots * y[..., period - 1]
    return y


def wide(n=8, t=50, seed=0, *, ragged=False, **design):
    """Return one panel as a frame; ``ragged`` makes units start late and stop early."""
    y = draw_panels(1, n, t, seed, **design)[0]
    if ragged:
        for unit in range(1, n):
            y[unit, : (unit % 3) * t // 6] = np.nan
            y[unit, t - (unit % 2) * t // 8 :] = np.nan
    return pd.DataFrame(y.T, columns=[f"u{unit:02d}" for unit in range(n)])


def rejection_rates(test, y, method="asymptotic", *, reps=4000, scheme="sieve_wild", **options):
    """Return the share of the panels ``y`` on which each statistic rejects at 5%.

    The bootstrap takes one draw from each panel and pools them.
    """
    model = test(y[0].T, **options)
    batch = case_of(model).on(y)
    output = batch.output
    if method == "bootstrap":
        drawn = batch.sampler("bootstrap", scheme).draw(np.random.default_rng(1), len(y))
        laws = {
            k: Empirical(v) for k, v in evaluate(case_of(model).kernel, drawn).statistics.items()
        }
    elif method == "simulated":
        laws = case_of(model).drawn_laws(
            "simulated", reps, scheme, Runner.from_options(0, None, False)
        )[0]
    else:
        laws = batch.limit_laws()
    return {
        name: np.mean(laws[name].pvalue(values, case_of(model).description.tails[name]) <= 0.05)
        for name, values in output.statistics.items()
    }


@contextmanager
def in_double():
    """Run every draw in double precision, from the same random numbers."""
    NULLS.clear()
    with mock.patch.object(_draws, "draw_single", lambda sampler, *size: sampler.draw(*size)):
        yield
    NULLS.clear()


def statistics(test, data, **options):
    """Return a test's statistics by name, without paying for p-values."""
    return {name: v[0] for name, v in test(data, **options)._case.output.statistics.items()}


def transformed(frame, change, seed):
    """Return the frame with its units reordered, rescaled, shifted or tilted."""
    rng = np.random.default_rng(seed)
    n = frame.shape[1]
    if change == "order":
        return frame.iloc[:, rng.permutation(n)]
    if change == "common scale":
        return frame * 10.0 ** rng.uniform(-9, 9)
    if change == "scales":
        return frame * 10.0 ** rng.uniform(-4, 4, n)
    if change == "intercepts":
        return frame + rng.normal(0, 1000, n)
    assert change == "trends"
    return frame + np.outer(np.arange(len(frame)), rng.normal(0, 5, n))


def assert_invariant(test, frame, change, seed, **options):
    before = statistics(test, frame, **options)
    after = statistics(test, transformed(frame, change, seed), **options)
    np.testing.assert_allclose(list(after.values()), list(before.values()), rtol=1e-6, atol=1e-7)


def plain_adf(y, trend, lags, z=(), skip=None, levels=True):
    """Fit one (cross-sectionally augmented) ADF regression with statsmodels; y(t-1) comes first."""
    t = np.arange(1 + (lags if skip is None else skip), len(y))
    columns = [y[t - 1]] * levels + [y[t - j] - y[t - j - 1] for j in range(1, lags + 1)]
    for series in z:
        columns += [series[t - 1]] * levels
        columns += [series[t - j] - series[t - j - 1] for j in range(lags + 1)]
    columns += [np.ones(len(t)), t][: ["n", "c", "ct"].index(trend)]
    return OLS(y[t] - y[t - 1], np.column_stack(columns)).fit()
