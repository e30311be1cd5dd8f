"""From tests to answers: a one-call report, a classification of units, and comparison tables."""

from panelur.workflow._compare import Comparison, compare

__all__ = ["Comparison", "compare"]
