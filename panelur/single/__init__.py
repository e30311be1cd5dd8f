"""Tests of one unit, alone or with the others as covariates."""

from panelur.single._cadf import CovariateADF, CovariateADFResults
from panelur.single._dfgls import DFGLS
from panelur.single._kpss import KPSS
from panelur.single._opoc import OPOC, OPOCResults
from panelur.single._slope import TrendSlope, TrendSlopeResults
from panelur.single._unit_test import UnitResults

__all__ = [
    "DFGLS",
    "KPSS",
    "OPOC",
    "CovariateADF",
    "CovariateADFResults",
    "OPOCResults",
    "TrendSlope",
    "TrendSlopeResults",
    "UnitResults",
]
