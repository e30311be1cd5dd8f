"""Tests that allow for common factors."""

from panelur.factor._cips import CIPS
from panelur.factor._csb import CSB

__all__ = ["CIPS", "CSB"]
