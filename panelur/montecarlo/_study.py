"""Monte Carlo studies: tests crossed with designs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from panelur._options import check_integer, check_number, known_keywords
from panelur.core._description import Method
from panelur.exceptions import PanelError, _listing, _warn
from panelur.inference._runner import FIXED_STREAM, Runner, Seed
from panelur.montecarlo._batch import Batch
from panelur.montecarlo._counterparts import counterparts
from panelur.montecarlo._design import Design
from panelur.montecarlo._parameters import name_of, parameters_of, same
from panelur.montecarlo._rates import adjusted_power, rejection_rate
from panelur.montecarlo._source import Source
from panelur.montecarlo._spec import Tests, labelled
from panelur.montecarlo._trial import Chunk, Outcome, Trial

_ATTEMPTS = 10  # samples on which to try building a test, since one may be unusable by chance
_RATES = ("size", "power", "adjusted_power")


class Study:
    """A Monte Carlo study of the size and power of some tests on some designs.

    It runs the code behind ``fit`` on whole batches of panels, and all tests see the same
    panels. Each test is checked against each design at once, before any long work.

    Parameters
    ----------
    tests : test, sequence of tests, or mapping from label to test
        Each is a class such as ``panelur.IPS``, a ``functools.partial`` of one, a function that
        builds a test on a PanelData, or a :class:`Spec`, which also sets the method.
    designs : Design or sequence of Design
        For instance from :func:`grid`.

    Examples
    --------
    >>> import panelur as pu
    >>> from panelur import montecarlo as mc
    >>> tests = [pu.IPS, mc.Spec(pu.IPS, "bootstrap")]
    >>> table = mc.Study(tests, mc.FactorDesign(10, 50, root=0.9)).run(500)
    >>> table = table[table["statistic"] == "W_tbar"].set_index("method")
    >>> (table["size"] > 0.1).to_dict()  # a common factor breaks the limit law
    {'asymptotic': True, 'bootstrap': False}
    """

    @known_keywords
    def __init__(self, tests: Tests, designs: Design | Iterable[Design]) -> None:
        self._tests = labelled(tests)
        self._designs = list(designs) if isinstance(designs, Iterable) else [designs]
        if not self._designs or not all(isinstance(d, Design) for d in self._designs):
            raise PanelError(
                "designs must be a Design, such as FactorDesign(20, 100), or a list of them. Wrap "
                "a function of your own in FunctionDesign."
            )
        trials = [
            [self._build(design, test)[1] for test in range(len(self._tests))]
            for design in self._designs
        ]
        self._hypotheses = [trial.hypothesis for trial in trials[0]]
        labels = [label for label, _ in self._tests]
        for own in trials:  # a test's default method can depend on the design's terms
            names = Counter(zip(labels, (trial.method for trial in own), strict=True))
            if twice := [label for (label, _), count in names.items() if count > 1]:
                raise PanelError(
                    f"Several tests are called {_listing(twice)} and have the same method. Pass a "
                    "dict from labels to tests."
                )
        for label, trial in zip(labels, trials[0], strict=True):
            trial.warn_of_idle_options(label)

    @known_keywords
    def run(
        self,
        reps: int = 2000,
        *,
        level: float | Sequence[float] = 0.05,
        rng: Seed = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Estimate size, power and size-adjusted power.

        Where a test's null hypothesis is false in a design, the design's counterpart from
        :meth:`Design.under_null` is run too, once for all designs that share it.

        Parameters
        ----------
        reps : int
            Replications of each design.
        level : float or sequence of float
            The nominal levels.
        rng : int or numpy.random.Generator
            The seed. A row depends on neither `n_jobs` nor the other tests and designs.
        n_jobs : int, optional
            Workers, as in joblib: threads unless ``joblib.parallel_config`` names another
            backend, such as ``"dask"`` for a cluster.
        progress : bool, optional
            Show progress. By default it appears on a terminal or in a notebook after two seconds.

        Returns
        -------
        DataFrame
            A row for each design, test, statistic and level. The columns are ``design`` and its
            parameters; ``test``, ``method``, ``statistic`` and ``level``; ``size``, ``power`` and
            ``adjusted_power``, each with a standard error (``size_se``, ...) that includes the
            error of simulated critical values; ``reps``; and ``failed``, the replications of the
            design and its counterpart that gave no result, which the rates leave out. Power is
            NaN where the null hypothesis holds. Where no counterpart is known, ``size`` and
            ``adjusted_power`` are NaN, and ``power`` is the design's own rejection rate.

        Warns
        -----
        PanelWarning
            If a counterpart is not known, or if any replication failed.
        """
        listed = np.atleast_1d(level).tolist() or [level]
        levels = [check_number("level", value, 0, 1) for value in listed]
        runs: list[_Run] = []
        cells: list[_Cell] = []
        labels = [label for label, _ in self._tests]
        nulls = counterparts(self._designs, labels, self._hypotheses)
        for design, by_test in zip(self._designs, nulls, strict=True):
            for test, null in enumerate(by_test):
                own = _enrol(runs, design, test)
                counterpart = None if null is None else _enrol(runs, null, test)
                cells.append(_Cell(design, test, own, counterpart))
        self._simulate(runs, reps, Runner.from_options(rng, n_jobs, progress))
        rows = [
            (cell.design, self._labels(cell.own, cell.test) | row)
            for cell in cells
            for row in _rows(cell, levels, reps)
        ]
        table = _table([design for design, _ in rows], pd.DataFrame([row for _, row in rows]))
        if (failed := table[table["failed"] > 0]).size:
            _warn(
                f"Up to {failed['failed'].max():,} replications of "
                f"{_listing(failed['test'].unique())} gave no result. The rates leave them out, "
                "and the column 'failed' counts them."
            )
        return table

    @known_keywords
    def replications(
        self,
        reps: int = 2000,
        *,
        rng: Seed = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Return the statistics and p-values that :meth:`run` would count.

        Parameters
        ----------
        reps, rng, n_jobs, progress
            As in :meth:`run`. :meth:`Design.samples` gives the panels themselves.

        Returns
        -------
        DataFrame
            A row for each design, test, statistic and replication. The columns are ``design``
            and its parameters, ``test``, ``method``, ``statistic``, ``replication``, ``value``
            and ``pvalue``. The last two are NaN where a replication failed.
        """
        tests = range(len(self._tests))
        runs = [_Run(design, {test: {} for test in tests}) for design in self._designs]
        self._simulate(runs, reps, Runner.from_options(rng, n_jobs, progress))
        designs, parts = [], []
        for run in runs:
            for test in tests:
                for name, outcome in run.outcomes[test].items():
                    labels = self._labels(run, test)
                    labels |= {"statistic": name, "replication": range(reps)}
                    values = {"value": outcome.values, "pvalue": outcome.pvalues}
                    designs.append(run.design)
                    parts.append(pd.DataFrame(labels | values))
        return _table(designs, pd.concat(parts, ignore_index=True))

    def __repr__(self) -> str:
        return f"<Study: tests {len(self._tests)}, designs {len(self._designs)}>"

    def _labels(self, run: "_Run", test: int) -> dict[str, Any]:
        return {"test": self._tests[test][0], "method": run.methods[test]}

    def _build(self, design: Design, test: int) -> tuple[Batch, Trial]:
        """Build a test on a sample that is not among the replications."""
        label, spec = self._tests[test]
        for attempt in range(_ATTEMPTS):
            first = Source(design).batch(FIXED_STREAM.generator(attempt), 1)
            try:
                return first, Trial.build(spec, first)
            except PanelError as error:
                reason = error
        raise PanelError(f"{label} cannot be run on {design!r}. {reason}") from None

    def _simulate(self, runs: list["_Run"], reps: int, runner: Runner) -> None:
        """Fill in the outcomes of each run."""
        import joblib

        reps = check_integer("reps", reps, 1)
        quiet = replace(runner, progress=False)
        with runner.bar(reps * len(runs), "Study", "panels") as bar:
            for run in runs:
                design, source = run.design, Source(run.design)
                firsts, trials = zip(*(self._build(design, t) for t in run.outcomes), strict=True)
                # Trials that differ only in their method share the statistics too.
                keys = [joblib.hash((trial.case, trial.x)) for trial in trials]
                keyed = list(zip(keys, trials, strict=True))
                task = partial(_chunk, source, firsts[0], keyed, replace(quiet, n_jobs=1))
                chunks = []
                for size, chunk in source.stream(quiet).run(task, reps, source.chunk_size()):
                    chunks.append(chunk)
                    bar.update(size)
                for test, trial, *own in zip(run.outcomes, trials, *chunks, strict=True):
                    # The seed's own stream, so the null is the one that fit(rng=rng) simulates.
                    run.outcomes[test] = trial.finish(own, quiet)
                    run.methods[test] = trial.method


@dataclass(frozen=True, eq=False)
class _Run:
    """A design to draw from, with the outcomes of the tests that need it."""

    design: Design
    outcomes: dict[int, dict[str, Outcome]]
    methods: dict[int, Method] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Cell:
    """A test on a design, with the runs of that design and of its counterpart under the null."""

    design: Design
    test: int
    own: _Run
    null: _Run | None


def _enrol(runs: list[_Run], design: Design, test: int) -> _Run:
    run = next((run for run in runs if same(run.design, design)), None)
    if run is None:
        runs.append(run := _Run(design, {}))
    run.outcomes[test] = {}
    return run


def _chunk(
    source: Source,
    first: Batch,
    trials: list[tuple[str, Trial]],
    study: Runner,
    rng: np.random.Generator,
    size: int,
) -> tuple[int, list[Chunk]]:
    batch = source.batch(rng, size)
    complete, seed = batch.complete(first, name_of(source.design)), int(rng.integers(2**63))
    evaluated, chunks = {}, []
    for key, trial in trials:
        if key not in evaluated:
            evaluated[key] = trial.evaluate(batch)
        chunks.append(trial.digest(evaluated[key], complete, seed, study))
    return size, chunks


def _rows(cell: _Cell, levels: list[float], reps: int) -> Iterator[dict[str, Any]]:
    own, null, test = cell.own, cell.null, cell.test
    for name, outcome in own.outcomes[test].items():
        true = None if null is None else null.outcomes[test].get(name)
        false = None if own is null else outcome
        failed = sum(int(np.isnan(o.values).sum()) for o in (true, false) if o is not None)
        for level in levels:
            row = {"statistic": name, "level": level}
            size, power = rejection_rate(true, level), rejection_rate(false, level)
            rates = (size, power, adjusted_power(false, true, level))
            for column, (rate, error) in zip(_RATES, rates, strict=True):
                row |= {column: rate, f"{column}_se": error}
            yield row | {"reps": reps, "failed": failed}


def _table(designs: list[Design], results: pd.DataFrame) -> pd.DataFrame:
    """Put the parameters of each design in front of its block of the results."""
    taken = {"design", *results.columns}
    rows = [
        {"design": name_of(design)}
        | {f"design_{k}" if k in taken else k: v for k, v in parameters_of(design).items()}
        for design in designs
    ]
    blocks = np.repeat(np.arange(len(designs)), len(results) // len(designs))
    return pd.concat([pd.DataFrame(rows).iloc[blocks].reset_index(drop=True), results], axis=1)
