"""Panel tests whose null hypothesis is stationarity."""

from panelur.stationarity._hadri import Hadri
from panelur.stationarity._hadri_kurozumi import HadriKurozumi
from panelur.stationarity._harris_leybourne_mccabe import HarrisLeybourneMcCabe

__all__ = ["Hadri", "HadriKurozumi", "HarrisLeybourneMcCabe"]
