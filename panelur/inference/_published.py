"""Published tables: Im, Pesaran and Shin (2003) and Levin, Lin and Chu (2002).

The figures are as transcribed in R's plm. Their T counts regression rows.
"""

import functools
from importlib.resources import files

import numpy as np
import pandas as pd

from panelur.inference._unit_laws import ADFStatistic, null_draws
from panelur.numerics._types import Floats, Ints, Trend

IPS_FIRST_COLUMN = 10

# The mean and the variance of the Dickey-Fuller t-ratio's limit law. Those for intercepts are
# Nabeya's (1999), as Hurlin and Mignon (2007) quote them.
LIMIT_MOMENTS: dict[Trend, tuple[float, float]] = {"c": (-1.532, 0.706), "ct": (-2.181, 0.562)}


@functools.cache
def read_table(name: str, **where: object) -> dict[str, np.ndarray]:
    """Return the columns of a shipped table, in the rows that match ``where``."""
    with (files(__package__) / "tables" / f"{name}.csv").open() as handle:
        table = pd.read_csv(handle)
    for column, value in where.items():
        table = table[table[column] == value]
    return {column: table[column].to_numpy() for column in table}


def ips_moments(trend: Trend, rows: Floats, lags: Ints) -> Floats:
    """Return the mean and the variance (2, ...) of ADF t-ratios: Table 3, linear in the rows.

    Beyond its first and last columns the table is held constant, as in other programs. Where it
    has no entry (many lags on a short sample, or more than 8) the moments are simulated.
    """
    n, out = rows.astype(np.intp), np.empty((2, lags.max() + 1, int(rows.max()) + 1))
    wanted = np.zeros(out.shape[1:], bool)
    wanted[lags, n] = True
    for p in np.flatnonzero(wanted.any(axis=1)).tolist():
        out[:, p, wanted[p]] = _moments_at_order(trend, np.flatnonzero(wanted[p]), p)
    return out.reshape(2, -1).take(lags * out.shape[-1] + n, axis=-1)


def _moments_at_order(trend: Trend, rows: Ints, lags: int) -> Floats:
    table = read_table("ips2003-table3", trend=trend, lags=lags)
    out = np.empty((2, len(rows)))
    missing = np.ones(len(rows), bool)
    if len(table["T"]):
        out[:] = [np.interp(rows, table["T"], table[moment]) for moment in ("mean", "var")]
        missing = np.maximum(rows, IPS_FIRST_COLUMN) < table["T"][0]
    if missing.any():
        # Every length is a node while the moments still change quickly; after that a few do.
        nodes = np.concatenate([np.arange(1, lags + 25), (lags + 25) * 2 ** np.arange(6)])
        n = np.minimum(rows[missing], nodes[-1])
        used = np.union1d(nodes[nodes.searchsorted(n)], nodes[nodes.searchsorted(n, "right") - 1])
        simulated = np.array([_simulated_moments(trend, int(node), lags) for node in used])
        out[:, missing] = [np.interp(-1 / n, -1 / used, moment) for moment in simulated.T]
    return out


@functools.lru_cache(maxsize=1024)
def _simulated_moments(trend: Trend, rows: int, lags: int) -> tuple[float, float]:
    t = null_draws(ADFStatistic(trend), rows + lags + 1, lags, None, 50_000)
    return float(t.mean()), float(t.var())


def ips_moments_without_lags(rows: Floats) -> Floats:
    """Return the mean and variance (2, ...) for an intercept and no lags: Table 1."""
    table = read_table("ips2003-table1")
    nodes = np.minimum(table["T"], 1e6)
    return np.array([np.interp(rows, nodes, table[moment]) for moment in ("mean", "var")])


def ips_critical_values(trend: Trend, n_units: int, rows: int) -> Floats:
    """Return the exact 1%, 5% and 10% points of t-bar without lags (Table 2); NaN outside it."""
    table = read_table("ips2003-table2", trend=trend)
    sizes, lengths = np.unique(table["N"]), np.unique(table["T"])
    if not (sizes[0] <= n_units <= sizes[-1] and lengths[0] <= rows):
        return np.full(3, np.nan)
    points = []
    for level in ("cv1", "cv5", "cv10"):
        grid = table[level][np.lexsort([table["T"], table["N"]])].reshape(len(sizes), -1)
        by_size = [np.interp(rows, lengths, row) for row in grid]
        points.append(np.interp(-(n_units**-0.5), -(sizes**-0.5), by_size))
    return np.array(points)


def llc_adjustments(trend: Trend, rows: Floats) -> tuple[Floats, Floats]:
    """Return mu* and sigma* from Table 2: linear between its rows, the limit above the last."""
    table = read_table("llc2002-table2", trend=trend)
    mu, sigma = (
        np.interp(rows, table["T"][:-1], table[name][:-1], right=table[name][-1])
        for name in ("mu", "sigma")
    )
    return mu, sigma
