"""Rebuild panelur/inference/tables/opoc.csv: the optimal cbar and its power at the 5% level.

    python docs/scripts/opoc.py

The optimal cbar minimises the integral over c of the power envelope less the test's power,
equation (5) of Kurozumi, Yamazaki and Hadri (2013). The envelope does not depend on cbar, so this
maximises the integral of the power. Nothing is random: all probabilities come from the Laplace
transform of the limit law.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

import panelur
from panelur.inference._opoc_law import local_power

TABLE = Path(panelur.__file__).parent / "inference" / "tables" / "opoc.csv"
R2 = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.92, 0.94, 0.96, 0.98, 0.99)
ALTERNATIVES = np.geomspace(0.02, 70, 48)


def best_cbar(trend: str, r2: float) -> float:
    """Return the cbar with the largest integrated power, to two decimals.

    The maximum is flat, so the last digit is a convention. A third decimal of 5 goes down, which
    keeps the table in step with the independent calculation behind the tests' worked values.
    """

    def loss(cbar: float) -> float:
        return -np.trapezoid(local_power(trend, cbar, r2, ALTERNATIVES), ALTERNATIVES)

    best = minimize_scalar(loss, bounds=(0.3, 25), options={"xatol": 1e-4}).x
    return (round(1000 * best) + 4) // 10 / 100


def row(trend: str, r2: float) -> dict[str, object]:
    """Return the optimal cbar, and the power at c = 0, 1, ..., 15."""
    cbar = best_cbar(trend, r2)
    power = local_power(trend, cbar, r2, np.arange(16.0)).round(6)
    return {"trend": trend, "r2": r2, "cbar": cbar} | {f"power_{c}": p for c, p in enumerate(power)}


if __name__ == "__main__":
    table = pd.DataFrame([row(trend, r2) for trend in ("c", "ct") for r2 in R2])
    table.to_csv(TABLE, index=False)
    print(table.iloc[:, :8].to_string(index=False))
