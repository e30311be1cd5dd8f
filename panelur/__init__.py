"""Panel unit root and stationarity tests.

Start with :func:`report`, or build a :class:`PanelData` and pass it to a test such as
:class:`CIPS`, whose ``fit()`` returns :class:`Results`.
"""

import typing as _typing

from panelur import _spellings, datasets, montecarlo
from panelur.breaks import (
    BreakResults,
    FourierKPSS,
    KaraviasTzavalis,
    LeeStrazicich,
    PanelKPSS,
    PanelLM,
    UnitBreakResults,
)
from panelur.classify import Classification, Classify
from panelur.core import Note, Null, Results
from panelur.data import PanelData
from panelur.exceptions import OptionWarning, PanelError, PanelWarning
from panelur.factor import (
    CIPS,
    CPO,
    CSB,
    PANIC,
    PANICCA,
    Choi,
    FactorResults,
    MoonPerron,
    OneFactorResults,
    PANICResults,
    PhillipsSul,
    PlobergerPhillips,
    PooledDF,
    Westerlund,
)
from panelur.independent import IPS, LLC, Breitung, Fisher, HarrisTzavalis, PesaranCD, Simes
from panelur.single import (
    DFGLS,
    KPSS,
    OPOC,
    CovariateADF,
    CovariateADFResults,
    OPOCResults,
    TrendSlope,
    TrendSlopeResults,
    UnitResults,
)
from panelur.stationarity import Hadri, HadriKurozumi, HarrisLeybourneMcCabe
from panelur.system import MADF, ChangIV, ChangIVResults, ChangSUR, OConnell, Union
from panelur.workflow import Comparison, Report, UnitRootTable, compare, report, unit_root_table

__version__ = "0.2.0"
__all__ = [
    "CIPS",
    "CPO",
    "CSB",
    "DFGLS",
    "IPS",
    "KPSS",
    "LLC",
    "MADF",
    "OPOC",
    "PANIC",
    "PANICCA",
    "BreakResults",
    "Breitung",
    "ChangIV",
    "ChangIVResults",
    "ChangSUR",
    "Choi",
    "Classification",
    "Classify",
    "Comparison",
    "CovariateADF",
    "CovariateADFResults",
    "FactorResults",
    "Fisher",
    "FourierKPSS",
    "Hadri",
    "HadriKurozumi",
    "HarrisLeybourneMcCabe",
    "HarrisTzavalis",
    "KaraviasTzavalis",
    "LeeStrazicich",
    "MoonPerron",
    "Note",
    "Null",
    "OConnell",
    "OPOCResults",
    "OneFactorResults",
    "OptionWarning",
    "PANICResults",
    "PanelData",
    "PanelError",
    "PanelKPSS",
    "PanelLM",
    "PanelWarning",
    "PesaranCD",
    "PhillipsSul",
    "PlobergerPhillips",
    "PooledDF",
    "Report",
    "Results",
    "Simes",
    "TrendSlope",
    "TrendSlopeResults",
    "Union",
    "UnitBreakResults",
    "UnitResults",
    "UnitRootTable",
    "Westerlund",
    "compare",
    "datasets",
    "montecarlo",
    "report",
    "unit_root_table",
]

if not _typing.TYPE_CHECKING:  # type checkers would take any attribute for granted

    def __getattr__(name: str) -> _typing.Any:
        raise _spellings.missing_name(name, __all__)
