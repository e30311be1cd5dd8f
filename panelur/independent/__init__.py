"""First-generation tests, which assume independent units."""

from panelur.independent._cd import PesaranCD
from panelur.independent._ips import IPS

__all__ = ["IPS", "PesaranCD"]
