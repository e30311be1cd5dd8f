"""First-generation tests, which assume independent units."""

from panelur.independent._breitung import Breitung
from panelur.independent._cd import PesaranCD
from panelur.independent._fisher import Fisher
from panelur.independent._harris_tzavalis import HarrisTzavalis
from panelur.independent._ips import IPS
from panelur.independent._llc import LLC
from panelur.independent._simes import Simes

__all__ = ["IPS", "LLC", "Breitung", "Fisher", "HarrisTzavalis", "PesaranCD", "Simes"]
