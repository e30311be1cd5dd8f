"""What every test shares: the base class, results, summaries, diagnostics and plots."""

from panelur.core._results import Results

__all__ = ["Results"]
