"""The largest complete block of an incomplete panel."""

import numpy as np

from panelur.numerics._runs import runs
from panelur.numerics._spans import Spans


def largest_block(spans: Spans) -> tuple[int, int]:
    """Return the periods ``start <= t < stop`` in which complete units have most observations.

    On a tie the longest window wins, and then the latest.
    """
    first, last = spans.start, spans.stop
    if spans.has_holes:
        _, first, last = runs(spans.mask())
    starts, kind = np.unique(first, return_inverse=True)
    order = np.argsort(-last, kind="stable")
    edges = np.flatnonzero(np.diff(last[order])) + 1
    # A best window begins and ends with some run. By start, count the runs that reach its end.
    reaching = np.zeros(len(starts), np.intp)
    best = (0, 0, 0)
    for ending in np.split(order, edges):
        stop = int(last[ending[0]])
        reaching += np.bincount(kind[ending], minlength=len(starts))
        nobs = reaching.cumsum() * (stop - starts)
        i = nobs.argmax()
        best = max(best, (int(nobs[i]), stop - int(starts[i]), stop))
    _, length, stop = best
    return stop - length, stop
