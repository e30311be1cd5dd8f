import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import panelur as pu
from panelur.core._model import case_of
from tests.helpers import draw_panels, statistics, transformed, wide
from tests.patterns import pattern, worked_pattern

BREAKS = "1 + trend + level_shift(after=19) + slope_shift(after=29) + fourier(1) + seasons(4)"


def holed(frame, name="25%"):
    return frame.where(pattern(name, *frame.shape[::-1]).T)


def with_terms(frame, terms, **options):
    return pu.PanelData.from_formula(f"y ~ {terms}", frame, gaps="keep", **options)


def columns(t):
    angle = 2 * np.pi * (t + 1) / 50
    seasons = t[:, None] % 4 == np.arange(4)
    return np.c_[t, t > 19, np.maximum(t - 29, 0), np.sin(angle), np.cos(angle), seasons]


@pytest.mark.parametrize(("trend", "value"), [("c", 55.255362), ("ct", 53.069033)])
def test_worked_values_with_holes(q, trend, value):
    panel = pu.PanelData(q.where(worked_pattern().T), trend=trend, gaps="keep")
    assert pu.Hadri(panel).fit().statistic == pytest.approx(value, abs=5e-7)


@pytest.mark.parametrize("bandwidth", [0, 3])
def test_holes_are_closed_up(bandwidth):
    frame = holed(wide(roots=0.5))
    units = pu.Hadri(pu.PanelData(frame, gaps="keep"), bandwidth=bandwidth).fit().units
    closed = frame.apply(lambda series: series.dropna().reset_index(drop=True))
    pd.testing.assert_frame_equal(units, pu.Hadri(closed, bandwidth=bandwidth).fit().units)


@pytest.mark.parametrize("name", ["complete", "ragged", "10%"])
def test_terms_against_plain_matrices(name):
    frame, ratios, means, variances = holed(wide(roots=0.3), name), [], [], []
    for _, series in frame.items():
        y, x = series.dropna().to_numpy(), columns(series.dropna().index.to_numpy())
        n, dof = len(y), len(y) - np.linalg.matrix_rank(x)
        m, c = np.eye(n) - x @ np.linalg.pinv(x), np.tri(n)
        a = m @ c.T @ c @ m / n**2
        ratios.append(y @ a @ y / (y @ m @ y / dof))
        means.append(np.trace(a))
        variances.append(2 * (dof * np.trace(a @ a) - np.trace(a) ** 2) / (dof + 2))
    result = pu.Hadri(with_terms(frame, BREAKS)).fit(reps=19)
    np.testing.assert_allclose(result.units["statistic"], ratios, rtol=1e-7)
    z = (np.mean(ratios) - np.mean(means)) * np.sqrt(8 / np.mean(variances))
    assert (result.statistic, result.method) == (pytest.approx(z), "simulated")


@pytest.mark.parametrize("dfcor", [True, False])
def test_the_exact_moments_standardise_white_noise(dfcor):
    y = np.where(pattern("10%", 8, 50), draw_panels(3000, 8, 50, roots=0.0), np.nan)
    test = pu.Hadri(with_terms(pd.DataFrame(y[0].T), BREAKS), dfcor=dfcor)
    z = case_of(test).on(y).output.statistics["z"]
    assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=3 / np.sqrt(len(y)))


@pytest.mark.parametrize("root", [0.0, 0.5])
@pytest.mark.parametrize(
    ("name", "terms"),
    [("25%", "1"), ("complete", "seasons(12)"), ("complete", "level_shift(after=39)")],
)
def test_the_fitted_root_is_unbiased(name, terms, root):
    y = np.where(pattern(name, 40, 80), draw_panels(60, 40, 80, roots=root), np.nan)
    fitted = case_of(pu.Hadri(with_terms(pd.DataFrame(y[0].T), terms))).on(y).fit_null()
    # Leaving out the holes, the seasons or the shift would move it by 0.02 or more.
    assert fitted.root.mean() == pytest.approx(root, abs=0.012)


def test_a_unit_that_is_only_its_terms_is_named():
    frame = wide(roots=0.0).assign(step=1.0 * (np.arange(50) > 19))
    with pytest.raises(pu.PanelError, match="deterministic terms: 'step'"):
        pu.Hadri(with_terms(frame, "level_shift(after=19)"))


@given(st.sampled_from(["order", "scales", "intercepts", "trends"]), st.integers(0, 99))
def test_invariances_with_holes(change, seed):
    frames = (
        holed(wide(seed=seed, roots=0.5)),
        transformed(holed(wide(seed=seed, roots=0.5)), change, seed),
    )
    for terms in ("1 + trend", BREAKS):
        before, after = (statistics(pu.Hadri, with_terms(frame, terms)) for frame in frames)
        assert after == pytest.approx(before, rel=1e-6)


@pytest.mark.parametrize("test", [pu.Hadri, pu.HadriKurozumi, pu.HarrisLeybourneMcCabe])
def test_seasonal_means_change_nothing(test):
    frame = wide(roots=0.5, factors=1)
    seasonal = frame + 20 * np.random.default_rng(0).standard_normal((4, 8))[np.arange(50) % 4]
    before, after = (test(with_terms(f, "seasons(4)")).fit(reps=39) for f in (frame, seasonal))
    assert (after.statistic, after.pvalue) == pytest.approx((before.statistic, before.pvalue))
