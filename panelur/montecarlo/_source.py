"""A design's panels as a study needs them: in checked batches, from a stream of their own."""

import dataclasses
import hashlib
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from panelur.inference._runner import Runner, chunk_size
from panelur.montecarlo._batch import Batch, Layout
from panelur.montecarlo._parameters import Drawing, name_of, parameters_of

# The metadata of a field that leaves a design's seed alone while it has its default. A new field
# needs it, or it would change the panels that the design drew before.
SEED_NEUTRAL = {"seed_neutral": True}


@dataclass(frozen=True, eq=False)
class Source:
    """Draws a design's batches."""

    design: Drawing

    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        return Batch.read(self.design.draw(rng, size), size, self._layout(), name_of(self.design))

    def chunk_size(self) -> int:
        return chunk_size(self.batch(np.random.default_rng(0), 1).y.size)

    def stream(self, runner: Runner) -> Runner:
        """Return a stream that depends on the design's content, not on its place in a grid."""
        parameters = parameters_of(self.design)
        if isinstance(parameters.get("terms"), str):
            del parameters["terms"]  # the same panels, whatever is fitted to them
        if dataclasses.is_dataclass(self.design):
            for field in dataclasses.fields(self.design):
                if field.metadata == SEED_NEUTRAL and parameters[field.name] == field.default:
                    del parameters[field.name]
        content = [(name, _stable(value)) for name, value in sorted(parameters.items())]
        digest = hashlib.sha256(repr((name_of(self.design), content)).encode()).digest()
        return runner.branch(*map(int, np.frombuffer(digest[:16], "<u4")))

    def _layout(self) -> Layout:
        parameters = parameters_of(self.design)
        terms, seasons = (
            parameters.get(name, getattr(self.design, name, None)) for name in ("terms", "seasons")
        )
        return Layout(
            getattr(self.design, "trend", "c"),
            terms if isinstance(terms, str) else "",
            int(seasons) if isinstance(seasons, Integral) else 0,
        )


def _stable(value: Any) -> Any:
    """Describe a parameter in the same way in every process and on every machine."""
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, tuple | list) or np.ndim(value):
        return [_stable(item) for item in np.asarray(value, object)]
    return value if isinstance(value, str) else None
