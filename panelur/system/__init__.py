"""Unit root tests that leave the covariance between the units unrestricted."""

from panelur.system._chang_iv import ChangIV, ChangIVResults
from panelur.system._chang_sur import ChangSUR
from panelur.system._madf import MADF
from panelur.system._oconnell import OConnell
from panelur.system._union import Union

__all__ = ["MADF", "ChangIV", "ChangIVResults", "ChangSUR", "OConnell", "Union"]
