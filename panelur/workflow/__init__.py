"""From tests to answers: a one-call report, a classification of units, and comparison tables."""

from panelur.workflow._classification import Classification
from panelur.workflow._classify import Classify
from panelur.workflow._compare import Comparison, compare
from panelur.workflow._report import Report, report

__all__ = ["Classification", "Classify", "Comparison", "Report", "compare", "report"]
