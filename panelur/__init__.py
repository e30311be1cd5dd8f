"""Panel unit root and stationarity tests."""

from panelur import datasets, montecarlo
from panelur.core import *  # noqa: F403
from panelur.data import *  # noqa: F403
from panelur.exceptions import PanelError, PanelWarning
from panelur.factor import *  # noqa: F403
from panelur.independent import *  # noqa: F403
from panelur.single import *  # noqa: F403
from panelur.stationarity import *  # noqa: F403
from panelur.system import *  # noqa: F403
from panelur.workflow import *  # noqa: F403

__version__ = "0.1.0"
__all__ = ["PanelError", "PanelWarning", "datasets", "montecarlo"]
