"""The large-panel short cuts of the simulated null against brute force, at 1,000 units."""

import numpy as np
from timing import Row

import panelur as pu
from panelur import montecarlo as mc

REPS = 10_000


def run() -> list[Row]:
    """Compare 5% points. Brute force is a study of whole panels of independent random walks."""
    tests = [pu.CIPS, pu.CSB, pu.IPS, pu.LLC]
    design = mc.FactorDesign(n_units=1000, n_periods=50, n_factors=0)
    draws = mc.Study(tests, [design]).replications(REPS, rng=1)
    rows = []
    for test in tests:
        result = test(design.sample(0)).fit("simulated", reps=REPS)
        point = result.critical_values[0.05]
        exact = draws[
            (draws["test"] == test.__name__) & (draws["statistic"] == result.statistics.index[0])
        ]["value"]
        share, se = np.mean(exact <= point), np.sqrt(2 * 0.05 * 0.95 / REPS)
        measured = (
            f"{point:.4f} against {exact.quantile(0.05):.4f}; it rejects {share:.2%}, and the 1% "
            f"point {np.mean(exact <= result.critical_values[0.01]):.2%}"
        )
        work = f"{test.__name__}, 5% point at 1,000 by 50, short cut against brute force"
        rows.append(Row(work, measured, f"5% ± {3 * se:.1%}", abs(share - 0.05) <= 3 * se))
    return rows
