"""Tell repetitions that rounding explains from those that it does not.

Rounded data repeat a value or a step by chance. The ratio of a unit's resolution to its usual
move bounds that chance, and only what is still rare is reported. A *hit* is a place where a value
or a step is repeated.
"""

import numpy as np
from scipy.special import bdtrc

from panelur.data._checks._rows import ROUNDING, row_min
from panelur.numerics._runs import runs
from panelur.numerics._types import Bools, Floats, Ints

LEVEL = 0.002  # the chance that one check finds anything in a clean panel
_MIN_SHARE = 0.02  # of a unit's places, for one run
_MANY, _MANY_SHARE = 4, 0.25  # the hits at which short runs add up


def resolution(values: Floats) -> Floats:
    """Bound each row's rounding from above: by the least gap among its values or its steps."""
    gaps = np.hstack([np.diff(np.sort(values)), np.diff(np.sort(np.abs(np.diff(values))))])
    return row_min(np.where(gaps > 10 * ROUNDING, gaps, np.nan))


def long_runs(hits: Bools, n_places: Ints, least: int) -> tuple[Ints, Ints, Ints]:
    """Return the row, start and stop of each run of hits that is long enough to matter."""
    row, start, stop = runs(hits)
    long = stop - start >= np.maximum(least, _MIN_SHARE * n_places[row])
    return row[long], start[long], stop[long]


def with_many(hits: Bools, n_places: Ints) -> Ints:
    """Return the rows that have enough hits in all to matter."""
    return np.flatnonzero(hits.sum(axis=1) >= np.maximum(_MANY_SHARE * n_places, _MANY))


def is_rare(chance: Floats, count: Ints, total_places: int) -> Bools:
    """Tell which runs of ``count`` hits would hardly turn up anywhere in the panel."""
    return np.minimum(chance, 1) ** count * total_places < LEVEL


def with_too_many(hits: Bools, n_places: Ints, chance: Floats, n_units: int) -> Ints:
    """Return the rows that have far more hits in all than their chance of one explains."""
    many = with_many(hits, n_places)
    tail = bdtrc(hits[many].sum(axis=1) - 1, n_places[many], np.fmin(chance[many], 1))
    return many[tail < LEVEL / n_units]
