"""panelur beside statsmodels, R's plm and gretl, on the same data. Absent programs are skipped."""

import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import adfuller
from timing import SEEDS, Row, best_time, best_times, duration, walks

import panelur as pu

PLM = """
suppressMessages(library(plm))
y <- read.csv("wide.csv")
for (test in c("ips", "levinlin")) {
  fit <- function() purtest(y, test = test, exo = "intercept", lags = "SIC", pmax = 8, q = 18,
                            dfcor = test == "ips")
  seconds <- min(replicate(2, system.time(result <<- fit())[["elapsed"]]))
  cat("RESULT", seconds, format(result$statistic$statistic, digits = 12), "\\n")
}
"""
GRETL = """
open long.csv --quiet
setobs 200 1:1 --stacked-time-series
loop 5 --quiet
    set stopwatch
    levinlin 4 y --quiet
    printf "RESULT %.9f %.9f\\n", $stopwatch, $test
endloop
"""


def external(command: list[str], script: str, y: np.ndarray) -> list[tuple[float, float]]:
    """Run a script beside the data, and return the seconds and statistics that it printed."""
    if shutil.which(command[0]) is None:
        print(f"Skipped: {command[0]} is not installed.")
        return []
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(y).add_prefix("u").to_csv(Path(folder, "wide.csv"), index=False)
        pd.DataFrame({"y": y.T.ravel()}).to_csv(Path(folder, "long.csv"), index=False)
        Path(folder, "script").write_text(script)
        done = subprocess.run([*command, "script"], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        print(f"Skipped: {command[0]} failed. {done.stderr.strip()}")
        return []
    lines = (line.split() for line in done.stdout.splitlines() if line.startswith("RESULT"))
    return [(float(seconds), float(statistic)) for _, seconds, statistic in lines]


def adfuller_pass(y: np.ndarray) -> list[float]:
    """Return each unit's t-ratio from statsmodels, with a BIC search up to 8 lags."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return [adfuller(series, maxlag=8, autolag="BIC")[0] for series in y.T]


def versus(work: str, peer: str, ours: float, theirs: float, factor: float, gap: float) -> Row:
    """Return a row that is met if panelur is ``factor`` times faster and the statistics agree."""
    measured = (
        f"{duration(ours)}, {theirs / ours:.1f} times faster than {peer} ({duration(theirs)}); "
        f"statistics differ by {gap:.0e}"
    )
    return Row(
        work,
        measured,
        f"{factor:g} times" if factor > 1 else "as fast",
        theirs / ours >= factor and gap < 1e-6,
    )


def llc_with_row(y: np.ndarray, mu: float, sigma: float, **options: object) -> float:
    """Return our LLC with a peer's adjustments, since each program reads the table its own way.

    t* is linear in mu and in 1 / sigma, and the unit results hold all else.
    """
    result = pu.LLC(y, **options).fit()
    rows = len(y) - 1 - result.units["lags"].mean()
    own_mu, own_sigma = (np.interp(rows, [100, 250], x) for x in ([-0.518, -0.509], [0.776, 0.742]))
    t = result.diagnostics["unadjusted_t"]
    return (t - (t - result.statistic * own_sigma) * mu / own_mu) / sigma


def run() -> list[Row]:
    """Time whole fits, from an array to a p-value."""
    y, search = walks(1000, 200, ar=0.3), {"lags": "bic", "max_lags": 8}
    ips = best_time(lambda: pu.IPS(y, **search).fit().pvalue, 20)
    result, work = pu.IPS(y, **search).fit(), "IPS, BIC up to 8 lags, 1,000 by 200"
    gap = np.abs(result.units["statistic"] - adfuller_pass(y)).max()
    rows = [versus(work, "`adfuller`", ips, best_time(lambda: adfuller_pass(y), 1), 60, gap)]

    if plm := external(["Rscript"], PLM, y):
        rows.append(versus(work, "plm", ips, plm[0][0], 75, abs(result.statistic - plm[0][1])))
        llc = best_time(lambda: pu.LLC(y, **search).fit().pvalue, 20)
        at_200 = (np.interp(200, [100, 250], x) for x in ([-0.518, -0.509], [0.776, 0.742]))
        gap = abs(llc_with_row(y, *at_200, **search) - plm[1][1])
        rows.append(versus(work.replace("IPS", "LLC"), "plm", llc, plm[1][0], 75, gap))

    if gretl := external(["gretlcli", "--batch"], GRETL, y):
        llc = best_time(lambda: pu.LLC(y, lags=4).fit().pvalue, 20)
        gap = abs(llc_with_row(y, -0.509, 0.742, lags=4) - gretl[0][1])
        rows.append(versus("LLC, 4 lags, 1,000 by 200", "gretl", llc, min(gretl)[0], 1, gap))

    y = walks(50, 100, ar=0.3, factor=1)
    one_pass, seconds = best_times(
        lambda: adfuller_pass(y),
        lambda: pu.IPS(y, **search).fit("bootstrap", rng=next(SEEDS)).pvalue,
    )
    work = "IPS, 1,999 bootstrap draws, BIC up to 8 lags, 50 by 100"
    measured = f"{duration(seconds)}, or {seconds / one_pass:.1f} passes of `adfuller`"
    return [*rows, Row(work, measured, "8 passes", seconds <= 8 * one_pass)]
