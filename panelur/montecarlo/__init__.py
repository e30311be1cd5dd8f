"""Monte Carlo designs, studies and power curves."""

from panelur.montecarlo._design import Design
from panelur.montecarlo._factor import FactorDesign
from panelur.montecarlo._function import FunctionDesign
from panelur.montecarlo._grid import grid
from panelur.montecarlo._papers import ChangDesign, KYHDesign, PSYDesign, WesterlundDesign
from panelur.montecarlo._plot import plot_power
from panelur.montecarlo._power import opoc_power, panel_power, westerlund_power
from panelur.montecarlo._realistic import RealisticDesign
from panelur.montecarlo._spec import Spec
from panelur.montecarlo._study import Study

__all__ = [
    "ChangDesign",
    "Design",
    "FactorDesign",
    "FunctionDesign",
    "KYHDesign",
    "PSYDesign",
    "RealisticDesign",
    "Spec",
    "Study",
    "WesterlundDesign",
    "grid",
    "opoc_power",
    "panel_power",
    "plot_power",
    "westerlund_power",
]
