"""A test on its data, as frozen values, and the hooks that work from those values alone.

A test's class reads the options and builds the kernel. All that follows, from null distributions
to notes, is a method of its ``Case``. Results keep the case and let the test go, and a study
swaps other panels into it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur.core._description import Description, Method, Null
from panelur.core._lag_option import LagCost
from panelur.core._treatment import Treatment
from panelur.data._grid import Grid
from panelur.exceptions import PanelError
from panelur.inference._bootstrap import Drawn, bootstrap
from panelur.inference._kernel import Kernel, Output, Panels, Sampler, evaluate
from panelur.inference._laws import Empirical, Law, Tail
from panelur.inference._runner import Runner
from panelur.inference._samplers import GaussianNull
from panelur.inference._schemes import Scheme, resampler
from panelur.inference._simulation import simulate
from panelur.numerics._lags import LagRule
from panelur.numerics._terms import Terms
from panelur.numerics._types import Bools, Floats, Ints

DEFAULT_REPS = {"simulated": 10_000, "bootstrap": 1_999}

# Turns raw values into a kernel's input. The series is (replications, units, periods) and each
# extra variable (replications, units or 1, periods), with NaN where the user's are missing.
Prepare = Callable[[Floats, list[Floats]], Panels]


@dataclass(frozen=True, eq=False)
class Setup:
    """What a kernel is built for."""

    name: str  # of the public class
    description: Description
    data: Grid  # the units and periods really tested
    treatment: Treatment
    prepare: Prepare  # ends with the treatment
    panels: Panels  # the data prepared, as a batch of one
    rule: LagRule  # no lags, for a test without that option
    lag_cost: LagCost | None  # with that of the terms; None without that option

    @property
    def fitted_terms(self) -> Terms:
        """The deterministic terms that are still in ``panels``."""
        return self.data.terms if self.description.fits_terms else Terms(self.data.trend)

    @property
    def has_lags(self) -> bool:
        return self.lag_cost is not None


@dataclass(frozen=True, eq=False)
class Verdict:
    """The null distributions that a method gave, and the p-values that follow."""

    method: Method
    laws: Mapping[str, Law]
    pvalues: Mapping[str, float]  # the headline first
    scheme: Scheme | None = None
    unit_pvalues: Floats | None = None  # those of a bootstrap

    @property
    def pvalue(self) -> float:
        return next(iter(self.pvalues.values()))

    @property
    def law(self) -> Law:
        return self.laws[next(iter(self.pvalues))]

    @property
    def rejects(self) -> bool:
        """Whether the headline statistic rejects at 5%."""
        return self.pvalue <= 0.05

    @property
    def reps(self) -> int | None:
        return len(self.law.draws) if isinstance(self.law, Empirical) else None

    @property
    def source(self) -> str:
        """The method in words."""
        text = f"{self.method} ({self.scheme})" if self.scheme else self.method
        return f"{text}, {self.reps:,} draws" if self.reps else text


@dataclass(frozen=True, eq=False)
class Case(Setup):
    """A kernel with its output on the data. Subclasses add no fields, and override hooks."""

    kernel: Kernel
    output: Output

    # Hooks for inference. In a study ``panels`` and ``output`` hold many replications.

    def default_method(self) -> Method:
        """Return the method of a plain ``fit()``. No table allows for seasons or breaks."""
        method = self.description.default_method
        return "simulated" if method == "asymptotic" and not self.data.terms.is_plain else method

    def default_reps(self, method: Method) -> int:
        """Return the draws of a ``fit`` that names no number."""
        return DEFAULT_REPS[method]

    def limit_laws(self) -> Mapping[str, Law]:
        """Return each statistic's published law; it may differ between replications."""
        assert self.description.limit is not None  # checked when the test is defined
        return dict.fromkeys(self.output.statistics, self.description.limit)

    def gaussian_null(self) -> Sampler:
        """Return the null panels of the simulated method, before the treatment."""
        return GaussianNull(self.panels.spans)

    @property
    def fitted_null(self) -> bool:
        """Whether ``gaussian_null`` is fitted to the panels, so that each needs its own."""
        return False

    def resampler(self, scheme: Scheme) -> Sampler:
        """Fit the bootstrap to ``panels``. Its draws get the treatment afterwards."""
        data = self.data
        return resampler(scheme, self.panels, data.trend, self.rule.orders, terms=data.terms)

    # Hooks for reading the result. They run only when somebody asks.

    def figures(self) -> dict[str, Any]:
        """Return the test's own entries of ``Results.diagnostics``."""
        return {}

    def doubts(self, verdict: Verdict) -> list[Note]:
        """Return the test's own reasons to doubt this p-value, each with its remedy."""
        return []

    def lines(self) -> dict[str, str]:
        """Return the test's lines for the head of its summary."""
        return {}

    def unit_pvalues(self, method: Method) -> Floats | None:
        """Return the p-values (units,) of the unit statistics without a bootstrap, if any."""
        return None

    # What the hooks add up to. The bases of panel and single-unit tests fill in the first two.

    @cached_property
    def diagnostics(self) -> dict[str, Any]:
        return self.figures()

    def notes(self, verdict: Verdict) -> list[Note]:
        return self.doubts(verdict)

    @classmethod
    def of(cls, setup: Setup, kernel: Kernel) -> Self:
        """Evaluate the kernel on the data."""
        output = evaluate(kernel, setup.panels)
        if unknown := output.statistics.keys() - setup.description.tails.keys():
            raise TypeError(f"The description of {setup.name} has no tail for {sorted(unknown)}.")
        return cls(**vars(setup), kernel=kernel, output=output)

    def on(self, y: Floats, x: list[Floats] | None = None) -> Self:
        """Return the same test on a batch of raw panels that are shaped like the data."""
        with np.errstate(all="ignore"):
            panels = self.prepare(y, x or [])
        return replace(self, panels=panels, output=evaluate(self.kernel, panels))

    def take(self, which: Ints | Bools) -> Self:
        """Return the case of some replications."""
        return replace(self, panels=self.panels.take(which), output=self.output.take(which))

    @property
    def headline(self) -> str:
        return next(iter(self.output.statistics))

    @property
    def statistic(self) -> float:
        return float(self.output.statistics[self.headline][0])

    @property
    def tail(self) -> Tail:
        return self.description.tails[self.headline]

    @property
    def lags(self) -> Ints | None:
        """The order used in each unit, if the test has lags."""
        if not self.has_lags:
            return None
        return self.output.units.get("lags", self.rule.orders[None])[0]

    @property
    def series(self) -> str:
        """The name of the tested series, with its unit if there is only one."""
        data = self.data
        named = data.n_units == 1 and str(data.units[0]) != data.name
        return f"{data.name}, {data.units[0]}" if named else data.name

    def sampler(self, method: Method, scheme: Scheme = "sieve_wild") -> Sampler:
        """Return the null panels of a method that draws, ready for the kernel."""
        drawn = self.gaussian_null() if method == "simulated" else self.resampler(scheme)
        return self.treatment.around(drawn)

    def drawn_laws(self, method: Method, reps: int, scheme: Scheme, runner: Runner) -> Drawn:
        """Return each statistic's law by a method that draws."""
        sampler = self.sampler(method, scheme)
        if method == "simulated":
            return Drawn(simulate(self.kernel, sampler, reps, runner))
        return bootstrap([self.kernel], [self.output], sampler, reps, runner)[0]

    def verdict(self, method: Method, reps: int, scheme: Scheme, runner: Runner) -> Verdict:
        """Find the null distributions by a method, and place the statistics in them."""
        if method == "asymptotic":
            laws = self.limit_laws()
            return Verdict(method, laws, self._pvalues(laws))
        drawn = self.drawn_laws(method, reps, scheme, runner)
        return self.verdict_on(method, drawn, reps, scheme)

    def verdict_on(self, method: Method, drawn: Drawn, reps: int, scheme: Scheme) -> Verdict:
        """Place the statistics among their draws."""
        laws, unit_pvalues = drawn
        refuse_failed_draws(laws, reps)
        if unit_pvalues is not None and self.description.hypotheses.kind is Null.STATIONARY:
            unit_pvalues = 1 + 1 / (reps + 1) - unit_pvalues  # these reject when large
        used = scheme if method == "bootstrap" else None
        return Verdict(method, laws, self._pvalues(laws), used, unit_pvalues)

    def _pvalues(self, laws: Mapping[str, Law]) -> dict[str, float]:
        return {
            name: float(laws[name].pvalue(value, self.description.tails[name])[0])
            for name, value in self.output.statistics.items()
        }

    def unit_table(self, pvalues: Floats | None) -> pd.DataFrame:
        """Return the kernel's figures by unit, with these p-values."""
        columns = {name: values[0] for name, values in self.output.units.items()}
        table = pd.DataFrame({"nobs": self.panels.spans.lengths, **columns}, self.data.units)
        if pvalues is not None:
            table.insert(2, "pvalue", pvalues)
        return table


def refuse_failed_draws(laws: Mapping[str, Empirical], reps: int) -> None:
    """Refuse a null distribution most of whose draws are undefined."""
    failed = next(iter(laws.values())).failed
    if failed > reps / 2:
        raise PanelError(
            f"The statistic is undefined in {failed:,} of {reps:,} draws, so they give no "
            "p-value: the sample is too short for the test. Use fewer lags or more periods."
        )
