"""One test on the panels of one design: the steps of ``fit``, taken on whole batches."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from panelur.core._model import DEFAULT_REPS, Method, Model
from panelur.exceptions import PanelError
from panelur.inference._bootstrap import bootstrap
from panelur.inference._kernel import Columns, Output, Panels, evaluate, join
from panelur.inference._laws import Empirical, Law, Tail
from panelur.inference._runner import Runner
from panelur.montecarlo._batch import Batch
from panelur.montecarlo._design import Hypothesis
from panelur.montecarlo._spec import Spec
from panelur.numerics._types import Bools, Floats, Ints

# The words by which a test's own statement of its null hypothesis is known.
_WORDS: dict[str, Hypothesis] = {
    "unit root": "unit_root",
    "stationary": "stationary",
    "slope": "slope",
}


@dataclass(frozen=True, eq=False)
class Chunk:
    """All that is kept of a batch: a few numbers for each replication."""

    statistics: Columns
    nulls: Columns  # the p-values; or one null draw a replication; or nothing yet


@dataclass(frozen=True, eq=False)
class Outcome:
    """One statistic in every replication, NaN in those that failed."""

    values: Floats
    pvalues: Floats
    tail: Tail
    shared_draws: float  # null draws that all p-values rest on; infinite if there are none


@dataclass(frozen=True, eq=False)
class Trial:
    """A test that was built on a design's first sample, ready for any number of others."""

    spec: Spec
    model: Model
    x: tuple[str, ...]
    method: Method

    @classmethod
    def build(cls, spec: Spec, first: Batch) -> Self:
        model, x = spec._build(first)
        if not isinstance(model, Model):
            raise PanelError(
                f"It returned {type(model).__name__}, not a test. Return the test without calling "
                "fit(), and give the method to Spec."
            )
        trial = cls(spec, model, x, model._check_method(spec.method))
        if not trial._reproduces(first):
            raise PanelError(
                "It changed the panel or dropped units before testing, which a study cannot "
                "repeat on other panels. Make the design draw the data that are to be tested."
            )
        return trial

    @property
    def hypothesis(self) -> Hypothesis:
        stated = self.model._null_hypothesis
        return next((kind for word, kind in _WORDS.items() if word in stated), "independent")

    def evaluate(self, batch: Batch) -> tuple[Panels, Output]:
        with np.errstate(all="ignore"):
            panels = self.model._prepare(batch.y, [batch.x[name] for name in self.x])
        return panels, evaluate(self.model._kernel, panels)

    @np.errstate(all="ignore")
    def digest(self, panels: Panels, output: Output, complete: Bools, seed: int) -> Chunk:
        """Reduce a batch's output to what the p-values need."""
        usable = complete & _usable(output)
        statistics = {name: np.where(usable, v, np.nan) for name, v in output.statistics.items()}
        if self.method == "asymptotic":
            return Chunk(statistics, self._pvalues(self.model._limit_laws(output), statistics))
        if self._shares_null:
            return Chunk(statistics, {})
        runner = Runner.from_options(seed, None, False)
        if self.spec.reps is None:
            return Chunk(statistics, self._one_draw_each(panels, output, usable, runner))
        pvalues = {name: np.full(len(usable), np.nan) for name in statistics}
        for i in map(int, np.flatnonzero(usable)):
            one = self._on(panels, output, np.array([i]))
            laws = self._own_laws(one, self.spec.reps, runner.branch(i))
            if next(iter(laws.values())).failed <= self.spec.reps / 2:
                for name, pvalue in self._pvalues(laws, one._output.statistics).items():
                    pvalues[name][i] = pvalue[0]
        return Chunk(statistics, pvalues)

    def finish(self, chunks: list[Chunk], runner: Runner) -> dict[str, Outcome]:
        """Return every replication's statistics and p-values."""
        statistics = join(chunk.statistics for chunk in chunks)
        pvalues, shared = join(chunk.nulls for chunk in chunks), np.inf
        if self._shares_null:
            shared = reps = self.spec.reps or DEFAULT_REPS["simulated"]
            laws = self.model._simulated_laws(reps, runner)
            self.model._check_draws(laws, reps)
            pvalues = self._pvalues(laws, statistics)
        elif self.method != "asymptotic" and self.spec.reps is None:
            draws = pvalues
            for name, values in statistics.items():
                failed = ~(np.isfinite(values) & np.isfinite(draws[name]))
                values[failed] = draws[name][failed] = np.nan
            pvalues = self._pvalues({name: Empirical(v) for name, v in draws.items()}, statistics)
            shared = sum(len(next(iter(chunk.statistics.values()))) for chunk in chunks)
        outcomes = {}
        for name, values in statistics.items():
            failed = ~np.isfinite(values)
            # A statistic that has only tabulated critical values never has a p-value.
            if np.isfinite(pvalues[name]).any() or self.method != "asymptotic":
                failed |= np.isnan(pvalues[name])
            values, pvalue = np.where(failed, np.nan, [values, pvalues[name]])
            outcomes[name] = Outcome(values, pvalue, self.model._tails[name], shared)
        return outcomes

    @property
    def _shares_null(self) -> bool:
        return self.method == "simulated" and not self.model._null_is_fitted

    def _reproduces(self, first: Batch) -> bool:
        try:
            again = self.evaluate(first)[1].statistics
        except (ValueError, IndexError):  # the shapes no longer match
            return False
        observed = self.model._output.statistics
        return all(np.allclose(again[name], observed[name], equal_nan=True) for name in observed)

    def _pvalues(self, laws: Mapping[str, Law], statistics: Columns) -> Columns:
        tails = self.model._tails
        return {name: laws[name].pvalue(v, tails[name]) for name, v in statistics.items()}

    def _one_draw_each(
        self, panels: Panels, output: Output, usable: Bools, runner: Runner
    ) -> Columns:
        draws = {name: np.full(len(usable), np.nan) for name in output.statistics}
        if usable.any():
            model = self._on(panels, output, usable)
            if self.method == "bootstrap":
                sampler = model._resampler(model._panels, self.spec.scheme)
            else:
                sampler = model._null_sampler()
            drawn = sampler.draw(runner.generator(), int(usable.sum()))
            for name, values in evaluate(model._kernel, drawn).statistics.items():
                draws[name][usable] = values
        return draws

    def _own_laws(self, model: Model, reps: int, runner: Runner) -> dict[str, Empirical]:
        if self.method == "simulated":
            return model._simulated_laws(reps, runner)
        sampler = model._resampler(model._panels, self.spec.scheme)
        return bootstrap(model._kernel, sampler, model._output, reps, runner)[0]

    def _on(self, panels: Panels, output: Output, which: Ints | Bools) -> Model:
        """Return the test as if built on some replications, for nulls that are fitted to them."""
        model = copy.copy(self.model)
        x = None if panels.x is None else panels.x[which]
        model._panels, model._output = replace(panels, y=panels.y[which], x=x), output.take(which)
        return model


def _usable(output: Output) -> Bools:
    """Mark the replications on which the test's constructor would not have raised an error."""
    usable = np.isfinite(next(iter(output.statistics.values())))
    if "statistic" in output.units:
        usable &= np.isfinite(output.units["statistic"]).all(axis=-1)
    if "usable" in output.details:
        usable &= output.details["usable"].reshape(len(usable), -1).all(axis=-1)
    return usable
