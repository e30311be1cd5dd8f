"""Panel tests whose null hypothesis is stationarity."""
