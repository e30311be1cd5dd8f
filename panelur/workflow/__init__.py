"""From tests to answers: a one-call report, a paper's table, and comparisons."""

from panelur.workflow._compare import Comparison, compare
from panelur.workflow._paper import UnitRootTable, unit_root_table
from panelur.workflow._report import Report, report

__all__ = ["Comparison", "Report", "UnitRootTable", "compare", "report", "unit_root_table"]
