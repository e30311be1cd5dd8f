"""Westerlund's (2005) local power: his limit theorem, and the experiment of his Figures 1 to 3.

python local_power.py [--figure FILE]
"""

import argparse
from functools import partial

import numpy as np
import pandas as pd
from common import markdown

import panelur as pu
from panelur import montecarlo as mc

TRENDS = ("n", "c", "ct")
TAUS = (0, 1, 2)
ROOTS = [0.995, 0.99, 0.98, 0.96, 0.93, 0.9]
STATISTICS = ["Z_t", "Z_rho"]
TEST = partial(pu.Westerlund, variant="paper", lags=0)
THETA = 3


def theorem(reps: int, n: int = 50, t: int = 200) -> pd.DataFrame:
    """Set the limiting power beside the size-adjusted power in a large panel with a factor."""
    rows = []
    for trend in TRENDS:
        design = mc.WesterlundDesign(n, t, trend=trend, root=1 - THETA / (t * np.sqrt(n)))
        simulated = mc.Study(TEST, design).run(reps).set_index("statistic")
        limit = mc.westerlund_power(THETA, trend=trend, printed=True).iloc[0]
        for name in STATISTICS:
            power, error = simulated.loc[name, ["adjusted_power", "adjusted_power_se"]]
            rows.append(
                {
                    "Trend": f"`{trend}`",
                    "Statistic": f"`{name}`",
                    "As printed": f"{limit[f'{name}, as printed']:.2f}",
                    "`westerlund_power`": f"{limit[name]:.2f}",
                    "Simulated (s.e.)": f"{power:.2f} ({error:.2f})",
                }
            )
    return pd.DataFrame(rows)


def curves(tau: int, reps: int) -> pd.DataFrame:
    """Return one of his figures: size-adjusted power at 10 units and 100 periods, by root."""
    designs = mc.grid(mc.WesterlundDesign(10, 100, tau=tau), trend=list(TRENDS), root=ROOTS)
    table = mc.Study(TEST, designs).run(reps)
    table["curve"] = table["trend"] + ", " + table["statistic"]
    return table.pivot_table("adjusted_power", "root", "curve", sort=False)


def main() -> None:
    """Run the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=500)
    parser.add_argument("--figure", help="draw Figures 1 to 3 into this file")
    args = parser.parse_args()
    print(markdown(theorem(args.reps)), end="\n\n", flush=True)
    figures = {f"tau = {tau}": curves(tau, args.reps) for tau in TAUS}
    table = pd.concat(figures, names=["figure"]).map("{:.2f}".format)
    print(markdown(table.reset_index()))
    if args.figure:
        mc.plot_power(figures).savefig(args.figure, dpi=80)


if __name__ == "__main__":
    main()
