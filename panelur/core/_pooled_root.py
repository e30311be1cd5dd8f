"""What can mislead a fixed-T test of one pooled root."""

import numpy as np

from panelur._note import Note
from panelur.core._case import Case, Verdict
from panelur.numerics._types import Floats

_MANY_UNITS = 50


def effective_units(y: Floats) -> float:
    """Return how many units of one variance weigh like these, (units, periods)."""
    variances = np.diff(y).var(axis=-1)
    shares = variances / variances.sum()
    return float(1 / (shares @ shares))


def pooled_root_notes(case: Case, verdict: Verdict) -> list[Note]:
    """Say that the units are too few, or too unequal by ``diagnostics["effective_units"]``."""
    notes, data, effective = [], case.data, case.diagnostics["effective_units"]
    by_chance = data.n_units / (1 + 2 / (data.n_periods - 2))
    if verdict.method != "bootstrap" and effective < 0.7 * by_chance:
        text = (
            f"The units' variances differ so much that the {data.n_units:,} weigh like "
            f"{effective:,.0f} equal ones, and this p-value assumes one variance. Use "
            'fit("bootstrap"), or IPS, which is free of scale.'
        )
        notes.append(Note(text, "unequal_variances"))
    if verdict.method == "asymptotic" and data.n_units < _MANY_UNITS:
        text = (
            f"The normal p-value needs many units; with fewer than about {_MANY_UNITS} it is too "
            'small. Use fit("simulated").'
        )
        notes.append(Note(text, "limit_law"))
    return notes
