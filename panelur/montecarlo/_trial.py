"""One test on the panels of one design: the steps of ``fit``, taken on whole batches."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur._options import suggest
from panelur.core._case import Case, refuse_failed_draws
from panelur.core._description import Method, Null
from panelur.core._model import Model, case_of
from panelur.core._refusals import check_method
from panelur.exceptions import PanelError, _warn_ignored
from panelur.inference._kernel import Columns, Output, evaluate, join
from panelur.inference._laws import Empirical, Law, Tail
from panelur.inference._runner import Runner
from panelur.montecarlo._batch import Batch
from panelur.montecarlo._design import Hypothesis
from panelur.montecarlo._spec import Spec
from panelur.numerics._types import Bools, Floats

_DRAWS_TO_SHARE = 1000

_HYPOTHESES: dict[Null, Hypothesis] = {
    Null.UNIT_ROOT: "unit_root",
    Null.DEFACTORED_UNIT_ROOT: "unit_root",
    Null.STATIONARY: "stationary",
    Null.UNCORRELATED: "independent",
    Null.SLOPE: "slope",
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
    case: Case
    x: tuple[str, ...]
    method: Method

    @classmethod
    def build(cls, spec: Spec, first: Batch) -> Self:
        case, x = _on_first_sample(spec, first)
        method = check_method(case.name, case.description, spec.method) or case.default_method()
        trial = cls(spec, case, x, method)
        if not trial._reproduces(first):
            raise PanelError(
                "It changed the panel or dropped units before testing, which a study cannot "
                "repeat on other panels. Make the design draw the data that are to be tested."
            )
        return trial

    @property
    def hypothesis(self) -> Hypothesis:
        return _HYPOTHESES[self.case.description.hypotheses.kind]

    def warn_of_idle_options(self, label: str) -> None:
        method = self.method
        if method == "asymptotic" and self.spec.reps is not None:
            reason = f"the asymptotic p-value of {label} draws nothing"
            _warn_ignored(["reps"], reason, "Give Spec another method, or give reps to run().")
        if method != "bootstrap" and self.spec.scheme != "sieve_wild":
            reason = f"the {method} p-value of {label} resamples nothing"
            _warn_ignored(["scheme"], reason, 'Give Spec the method "bootstrap".')

    def evaluate(self, batch: Batch) -> Case:
        return self.case.on(batch.y, [batch.x[name] for name in self.x])

    @np.errstate(all="ignore")
    def digest(self, batch: Case, complete: Bools, seed: int, study: Runner) -> Chunk:
        """Reduce the test on a batch to what the p-values need.

        ``seed`` is the batch's own, and ``study`` the stream that all batches have in common.
        """
        output = batch.output
        usable = complete & _usable(output)
        statistics = {name: np.where(usable, v, np.nan) for name, v in output.statistics.items()}
        if self.method == "asymptotic":
            return Chunk(statistics, self._pvalues(batch.limit_laws(), statistics))
        if self._shares_null:
            return Chunk(statistics, {})
        runner, reps = Runner.from_options(seed, None, False), self.spec.reps
        if reps is None:
            return Chunk(statistics, self._one_draw_each(batch, usable, runner))
        pvalues = {name: np.full(len(usable), np.nan) for name in statistics}
        for i in map(int, np.flatnonzero(usable)):
            one = batch.take(np.array([i]))
            stream = study if self._shares_stream else runner.branch(i)
            laws, _ = one.drawn_laws(self.method, reps, self.spec.scheme, stream)
            if next(iter(laws.values())).failed <= reps / 2:
                for name, pvalue in self._pvalues(laws, one.output.statistics).items():
                    pvalues[name][i] = pvalue[0]
        return Chunk(statistics, pvalues)

    def finish(self, chunks: list[Chunk], runner: Runner) -> dict[str, Outcome]:
        """Return every replication's statistics and p-values."""
        statistics = join(chunk.statistics for chunk in chunks)
        pvalues, shared = join(chunk.nulls for chunk in chunks), np.inf
        if self._shares_null:
            shared = reps = self.spec.reps or self.case.default_reps("simulated")
            laws, _ = self.case.drawn_laws("simulated", reps, self.spec.scheme, runner)
            refuse_failed_draws(laws, reps)
            pvalues = self._pvalues(laws, statistics)
        elif self.method != "asymptotic" and self.spec.reps is None:
            draws = pvalues
            for name, values in statistics.items():
                failed = ~(np.isfinite(values) & np.isfinite(draws[name]))
                values[failed] = draws[name][failed] = np.nan
            pvalues = self._pvalues({name: Empirical(v) for name, v in draws.items()}, statistics)
            shared = sum(len(next(iter(chunk.statistics.values()))) for chunk in chunks)
        elif self._shares_stream:
            shared = self.spec.reps or np.inf
        outcomes = {}
        for name, values in statistics.items():
            failed = ~np.isfinite(values)
            # A statistic that has only tabulated critical values never has a p-value.
            if np.isfinite(pvalues[name]).any() or self.method != "asymptotic":
                failed |= np.isnan(pvalues[name])
            values, pvalue = np.where(failed, np.nan, [values, pvalues[name]])
            outcomes[name] = Outcome(values, pvalue, self.case.description.tails[name], shared)
        return outcomes

    @property
    def _shares_null(self) -> bool:
        return self.method == "simulated" and not self.case.fitted_null

    @property
    def _shares_stream(self) -> bool:
        """Whether each fitted null is drawn from the same random numbers.

        Many nulls are fitted by a few rounded values, so the cache then serves most replications.
        With few draws, their common error would outweigh that of the replications.
        """
        return self.method == "simulated" and (self.spec.reps or 0) >= _DRAWS_TO_SHARE

    def _reproduces(self, first: Batch) -> bool:
        try:
            again = self.evaluate(first).output.statistics
        except (ValueError, IndexError):  # the shapes no longer match
            return False
        observed = self.case.output.statistics
        return all(np.allclose(again[name], observed[name], equal_nan=True) for name in observed)

    def _pvalues(self, laws: Mapping[str, Law], statistics: Columns) -> Columns:
        tails = self.case.description.tails
        return {name: laws[name].pvalue(v, tails[name]) for name, v in statistics.items()}

    def _one_draw_each(self, batch: Case, usable: Bools, runner: Runner) -> Columns:
        draws = {name: np.full(len(usable), np.nan) for name in batch.output.statistics}
        if usable.any():
            kept = batch.take(usable)  # its kernel too may be fitted to each replication
            sampler = kept.sampler(self.method, self.spec.scheme)
            drawn = sampler.draw(runner.generator(), int(usable.sum()))
            for name, values in evaluate(kept.kernel, drawn).statistics.items():
                draws[name][usable] = values
        return draws


def _on_first_sample(spec: Spec, first: Batch) -> tuple[Case, tuple[str, ...]]:
    """Return the test on a design's first sample, and the extra variables that it took."""

    def build(x: tuple[str, ...]) -> Case:
        model = spec.test(first.panel(0, x), **spec.options)
        if not isinstance(model, Model):
            raise PanelError(
                f"It returned {type(model).__name__}, not a test. Return the test without calling "
                "fit(), and give the method to Spec."
            )
        return case_of(model)

    for name in set(spec.x or ()) - first.x.keys():
        hint = suggest(name, first.x) if first.x else "It has none."
        raise PanelError(f"The design has no extra variable {name!r}. {hint}")
    x = tuple(first.x) if spec.x is None else spec.x
    try:
        return build(x), x
    except PanelError:
        if spec.x is not None or not x:
            raise
        case = build(())
        if case.description.extra_variables:  # so they were wanted, and the error is real
            raise
        return case, ()


def _usable(output: Output) -> Bools:
    """Mark the replications on which the test's constructor would not have raised an error."""
    usable = np.isfinite(next(iter(output.statistics.values())))
    if "statistic" in output.units:
        usable &= np.isfinite(output.units["statistic"]).all(axis=-1)
    if "usable" in output.details:
        usable &= output.details["usable"].reshape(len(usable), -1).all(axis=-1)
    return usable
