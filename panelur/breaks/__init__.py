"""Tests that allow for structural breaks."""

from panelur.breaks._fourier_kpss import FourierKPSS
from panelur.breaks._karavias_tzavalis import KaraviasTzavalis
from panelur.breaks._lee_strazicich import LeeStrazicich
from panelur.breaks._panel_kpss import PanelKPSS
from panelur.breaks._panel_lm import PanelLM
from panelur.breaks._results import BreakResults, UnitBreakResults

__all__ = [
    "BreakResults",
    "FourierKPSS",
    "KaraviasTzavalis",
    "LeeStrazicich",
    "PanelKPSS",
    "PanelLM",
    "UnitBreakResults",
]
