"""Parameter descriptions that many tests share, written once."""

import inspect
import re
import textwrap

_SHARED = {
    "panel": """\
data : PanelData, DataFrame, Series or array
    The panel, or anything that :class:`PanelData` takes on its own.
trend : {"n", "c", "ct"}, optional
    No deterministic terms, intercepts, or intercepts and trends. By default the panel's setting.
demean : bool, optional
    Remove each period's cross-section mean first. By default the panel's setting.
unusable : {"raise", "drop"}
    Whether a unit that is constant, fits perfectly or is too short is an error, or is dropped
    with a warning.""",
    "lags": """\
lags : int, mapping or {"aic", "bic", "hqic", "maic", "t-stat"}
    Lagged differences: one order, an order for each unit, or a search in each unit.
max_lags : int, optional
    The end of the search. By default the integer part of 4 (T/100)^(1/4) at each unit's own
    length T, at most 8, and less in very short samples.""",
    "augmented_lags": """\
lags : int, mapping or {"aic", "bic", "hqic", "maic", "t-stat"}, optional
    Lagged differences of the unit and of the averages: one order, an order for each unit, or a
    search in each unit. By default the integer part of 4 (T/100)^(1/4) at each unit's own length
    T, lowered until the unit keeps five degrees of freedom.
max_lags : int, optional
    The end of a search; by default that same order.""",
    "dfcor": """\
dfcor : bool
    Divide the residual sum of squares by its degrees of freedom. False divides by the number of
    rows, which is the default of R's plm.""",
    "kernel": """\
kernel : {"bartlett", "parzen", "qs"}
    The kernel of the long-run variance; ``"qs"`` is the quadratic spectral one.""",
}


def expand(docstring: str | None) -> str | None:
    """Replace each line ``$name`` of a docstring by the shared description."""
    if docstring is None:
        return None
    return re.sub(
        r"^( *)\$(\w+)$",
        lambda match: textwrap.indent(_SHARED[match[2]], match[1]),
        inspect.cleandoc(docstring),
        flags=re.MULTILINE,
    )
