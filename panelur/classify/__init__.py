"""Which units of a panel are stationary."""

from panelur.classify._classification import Classification
from panelur.classify._classify import Classify

__all__ = ["Classification", "Classify"]
