"""Checks of a panel's values: what would mislead a test, by unit and period.

No check changes the data. ``_inspection`` runs them in order, and ``_wording`` states the result.
"""

from panelur.data._checks._finding import Code
from panelur.data._checks._inspection import has_drift, is_dummy, seasonal_period
from panelur.data._checks._plot import plot_findings
from panelur.data._checks._wording import data_notes, findings_frame

__all__ = [
    "Code",
    "data_notes",
    "findings_frame",
    "has_drift",
    "is_dummy",
    "plot_findings",
    "seasonal_period",
]
