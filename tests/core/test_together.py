"""Tests that share their bootstrap draws give what each gives alone."""

from unittest import mock

import pandas as pd
import pytest

import panelur as pu
from panelur.core._model import case_of
from panelur.core._together import JointBootstrap
from panelur.inference import _kernel
from panelur.inference._bootstrap import bootstrap
from panelur.inference._runner import Runner
from tests.helpers import wide


def models(frame, **options):
    return [
        pu.IPS(frame, **options),
        pu.LLC(frame, **options),
        pu.Fisher(frame, **options),  # the same draws, in double precision
        pu.Simes(frame, lags=1, **options),
        pu.IPS(frame, lags="aic", **options),
        pu.LLC(frame, **options | {"trend": "n"}),
        pu.CIPS(frame, trend=options["trend"]),
        pu.Fisher(frame, lags=0, **options),
        pu.Union(frame, **options),
    ]


@pytest.mark.parametrize(
    ("ragged", "options"), [(False, {"trend": "c"}), (True, {"trend": "ct", "demean": True})]
)
def test_each_result_is_the_tests_own(ragged, options):
    tests = models(wide(factors=1, ar=0.4, ragged=ragged), **options)
    joint = JointBootstrap(tests, 99, 5, None)
    for test in reversed(tests):
        shared, alone = joint.fit(test), test.fit("bootstrap", reps=99, rng=5)
        assert type(shared) is type(alone) and shared.settings == alone.settings
        pd.testing.assert_frame_equal(shared.statistics, alone.statistics, check_exact=True)
        pd.testing.assert_frame_equal(shared.units, alone.units, check_exact=True)


def test_one_set_of_draws_is_regressed_in_each_kernels_own_way():
    frame = wide(ar=0.4)
    tests = [pu.IPS(frame, lags=1), pu.IPS(frame, lags=2), pu.IPS(frame, lags="aic", max_lags=2)]
    cases = [case_of(test) for test in [*tests, pu.IPS(frame, lags=1, trend="ct")]]
    sampler, runner = cases[0].sampler("bootstrap"), Runner.from_options(0, None, False)

    def draws(some):
        kernels, observed = [c.kernel for c in some], [c.output for c in some]
        drawn = bootstrap(kernels, observed, sampler, 19, runner)
        return [one.unit_pvalues.tolist() for one in drawn]

    assert draws(cases) == [draws([case])[0] for case in cases]


def test_ips_and_llc_draw_and_regress_once():
    frame = wide(factors=1)
    tests = [pu.IPS(frame), pu.LLC(frame)]
    joint = JointBootstrap(tests, 19, 0, None)
    with mock.patch.object(_kernel, "adf", wraps=_kernel.adf) as adf:
        assert all(joint.fit(test).reps == 19 for test in tests)
    assert adf.call_count == 1
