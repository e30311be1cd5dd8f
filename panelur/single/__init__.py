"""Tests of one unit, alone or with the others as covariates."""

from panelur.core._single_test import UnitResults
from panelur.single._covariate_adf import CovariateADF, CovariateADFResults
from panelur.single._dfgls import DFGLS
from panelur.single._kpss import KPSS
from panelur.single._opoc import OPOC, OPOCResults
from panelur.single._slope import TrendSlope, TrendSlopeResults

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
