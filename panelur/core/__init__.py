"""What every test shares: the base class, results, summaries, diagnostics and plots."""

from panelur._note import Note
from panelur.core._description import Null
from panelur.core._results import Results

__all__ = ["Note", "Null", "Results"]
