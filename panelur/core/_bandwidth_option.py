"""The ``bandwidth`` and ``kernel`` options of a long-run variance."""

from collections.abc import Hashable

import numpy as np

from panelur._options import check_choice, check_integer
from panelur.core._lag_option import by_unit
from panelur.data._grid import Grid
from panelur.data._words import extent
from panelur.exceptions import _warn_ignored
from panelur.numerics._long_run import BANDWIDTH_RULES, KERNELS, BandwidthRule, KernelName, LongRun
from panelur.numerics._types import Floats, Ints

Bandwidth = int | BandwidthRule

_KERNEL_NAMES = {"bartlett": "Bartlett", "parzen": "Parzen", "qs": "quadratic spectral"}
_RULE_NAMES = {"auto": "Newey-West", "andrews": "Andrews"}


class BandwidthOption:
    """What the user asked for. ``bandwidth=None`` is the test's default truncation lag."""

    def __init__(self, bandwidth: Bandwidth | None, kernel: KernelName = "bartlett") -> None:
        self._kernel = check_choice("kernel", kernel, KERNELS)
        if isinstance(bandwidth, str):
            bandwidth = check_choice("bandwidth", bandwidth, BANDWIDTH_RULES)
        elif bandwidth is not None:
            bandwidth = min(check_integer("bandwidth", bandwidth), 10**9)
        self._bandwidth = bandwidth
        if bandwidth == 0 and self._kernel != "bartlett":
            remedy = "Set a positive bandwidth, or bandwidth='auto'."
            _warn_ignored(["kernel"], "a bandwidth of 0 leaves no lag to weigh", remedy)

    def resolve(self, default: Ints) -> LongRun:
        """Return the estimator, given each unit's default truncation lag."""
        given = self._bandwidth
        if isinstance(given, str):
            return LongRun(self._kernel, given)
        lags = np.asarray(default if given is None else given, np.intp)
        # One set of weights then serves all units.
        return LongRun(self._kernel, lags.ravel()[:1] if np.ptp(lags) == 0 else lags)


def describe_long_run(estimator: LongRun, used: Floats) -> str:
    """Say in a few words which kernel and truncation lags were used."""
    lags, given = extent(used.astype(int), " by unit"), estimator.truncation
    rule = f" ({_RULE_NAMES[given]})" if isinstance(given, str) else ""
    return f"{_KERNEL_NAMES[estimator.kernel]} kernel, bandwidth {lags}{rule}"


def bandwidth_setting(estimator: LongRun, data: Grid) -> str | int | dict[Hashable, int]:
    """Return the ``bandwidth`` option as resolved."""
    given = estimator.truncation
    return given if isinstance(given, str) else by_unit(given, data)
