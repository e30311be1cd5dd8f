"""Combinations of independent unit p-values (Maddala and Wu 1999; Choi 2001).

The p-values come as normal scores and are combined on the log scale, so that a white-noise or
an explosive unit leaves every statistic finite.
"""

from collections.abc import Mapping

import numpy as np
from scipy import special

from panelur.inference._kernel import Columns
from panelur.inference._laws import ChiSquare, Law, Normal, StudentT, Tail
from panelur.numerics._types import Floats

COMBINATION_TAILS: dict[str, Tail] = {"Z": "left", "P": "right", "Pm": "right", "L_star": "left"}


def combination_terms(scores: Floats) -> Columns:
    """Return what each unit adds to the combinations."""
    log_p = special.log_ndtr(scores)
    return {"score": scores, "log_p": log_p, "logit": log_p - special.log_ndtr(-scores)}


def combine_means(means: Mapping[str, Floats], n: int) -> Columns:
    """Return Z, P, Pm and L_star from the means of ``combination_terms`` over ``n`` units."""
    p = -2 * n * means["log_p"]
    return {
        "Z": np.sqrt(n) * means["score"],
        "P": p,
        "Pm": (p - 2 * n) / (2 * np.sqrt(n)),
        "L_star": n * means["logit"] * np.sqrt(3 * (5 * n + 4) / (np.pi**2 * n * (5 * n + 2))),
    }


def combine(scores: Floats) -> Columns:
    """Return Z, P, Pm and L_star from scores (replications, units)."""
    means = {name: term.mean(axis=-1) for name, term in combination_terms(scores).items()}
    return combine_means(means, scores.shape[-1])


def combination_laws(n: int) -> dict[str, Law]:
    """Return the laws of the combinations of ``n`` independent p-values."""
    return {"Z": Normal(), "P": ChiSquare(2 * n), "Pm": Normal(), "L_star": StudentT(5 * n + 4)}
