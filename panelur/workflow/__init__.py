"""From tests to answers: a one-call report, a classification of units, and comparison tables."""

from panelur.workflow._compare import Comparison, compare
from panelur.workflow._report import Report, report

__all__ = ["Comparison", "Report", "compare", "report"]
