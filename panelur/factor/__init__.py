"""Tests that allow for common factors."""

from panelur.factor._choi import Choi
from panelur.factor._cips import CIPS
from panelur.factor._components import FactorResults
from panelur.factor._cpo import CPO
from panelur.factor._csb import CSB
from panelur.factor._moon_perron import MoonPerron
from panelur.factor._one_factor import OneFactorResults
from panelur.factor._panic import PANIC
from panelur.factor._panic_results import PANICResults
from panelur.factor._panicca import PANICCA
from panelur.factor._phillips_sul import PhillipsSul
from panelur.factor._ploberger_phillips import PlobergerPhillips
from panelur.factor._pooled_df import PooledDF
from panelur.factor._westerlund import Westerlund

__all__ = [
    "CIPS",
    "CPO",
    "CSB",
    "PANIC",
    "PANICCA",
    "Choi",
    "FactorResults",
    "MoonPerron",
    "OneFactorResults",
    "PANICResults",
    "PhillipsSul",
    "PlobergerPhillips",
    "PooledDF",
    "Westerlund",
]
