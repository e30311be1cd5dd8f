"""The bootstraps of several tests with one seed, which draw the same panels only once."""

import contextlib
from collections.abc import Iterable

from panelur.core._model import Model, case_of, results_of
from panelur.core._results import Results
from panelur.exceptions import PanelError
from panelur.inference._bootstrap import Drawn, bootstrap
from panelur.inference._kernel import Sampler
from panelur.inference._runner import Runner


class JointBootstrap:
    """Gives each test just the results of its own ``fit("bootstrap")`` with these options."""

    def __init__(
        self, tests: Iterable[Model], reps: int | None, seed: int, n_jobs: int | None
    ) -> None:
        import joblib

        self._reps, self._seed = reps, seed
        self._runner = Runner.from_options(seed, n_jobs, False)
        self._drawn: dict[Model, Drawn] = {}
        self._groups: dict[Model, tuple[Sampler, list[Model]]] = {}
        alike: dict[tuple[str, int], tuple[Sampler, list[Model]]] = {}
        for test in tests:
            with contextlib.suppress(PanelError):  # ``fit`` meets it again
                sampler = case_of(test).sampler("bootstrap")
                key = joblib.hash(sampler), self._reps_of(test)
                self._groups[test] = _, group = alike.setdefault(key, (sampler, []))
                group.append(test)

    def fit(self, test: Model) -> Results:
        """Return one test's results. The first of a group waits for the draws of all."""
        case, reps = case_of(test), self._reps_of(test)
        if test not in self._drawn:
            sampler, group = self._groups.get(test) or (case.sampler("bootstrap"), [test])
            cases = [case_of(member) for member in group]
            kernels, observed = [c.kernel for c in cases], [c.output for c in cases]
            drawn = bootstrap(kernels, observed, sampler, reps, self._runner)
            self._drawn.update(zip(group, drawn, strict=True))
        verdict = case.verdict_on("bootstrap", self._drawn[test], reps, "sieve_wild")
        return results_of(test, verdict, reps, self._seed)

    def _reps_of(self, test: Model) -> int:
        return self._reps or case_of(test).default_reps("bootstrap")
