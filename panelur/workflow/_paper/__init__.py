"""The unit root table of an applied paper.

``_rows`` runs the tests, ``_layout`` and ``_footnote`` put the outcome in words, and ``_table``
hands it to the user in each format.
"""

from panelur.workflow._paper._call import unit_root_table
from panelur.workflow._paper._table import UnitRootTable

__all__ = ["UnitRootTable", "unit_root_table"]
