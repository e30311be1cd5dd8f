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
    A formula may add seasons, which the test fits or removes first; an asymptotic default p-value
    then gives way to a simulated one.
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
    "fixed_lags": """\
lags : int, mapping or {"aic", "bic", "hqic", "maic", "t-stat"}, optional
    Lagged differences: one order, an order for each unit, or a search in each unit. By default the
    integer part of 4 (T/100)^(1/4), lowered until five degrees of freedom are left.
max_lags : int, optional
    The end of a search; by default that same order.""",
    "factors": """\
n_factors : int or {"ic1", "ic2", "ic3", "bic3", "er"}
    The number of common factors, or the criterion that picks it: one of Bai and Ng's (2002), or
    Ahn and Horenstein's (2013) eigenvalue ratio.
max_factors : int, optional
    The most that a criterion may pick. By default 6, and at most half the rank of the panel. In an
    incomplete panel that is also at most half the units on a typical date, and half the
    differences of a typical unit.
standardize : bool
    First divide each unit by the standard deviation of its differences, so that its unit of
    measurement does not matter. The published tests do not.""",
    "unit_pvalues": """\
unit_pvalues : {"finite_sample", "limit"}
    Where the p-values that are pooled come from: a simulation at this length and lag rule, from a
    fixed random stream, or the limit law. Pooling magnifies the limit law's small errors.""",
    "unit": """\
data : PanelData, DataFrame, Series or array
    The panel or a lone series: anything that :class:`PanelData` takes on its own.
trend : {"c", "ct"}, optional
    An intercept, or an intercept and a trend. By default the panel's setting.
demean : bool, optional
    Remove each period's mean over all units of the panel first. By default the panel's setting.
unusable : {"raise", "drop"}
    Whether a covariate that is constant, collinear or too short is an error, or is dropped with a
    warning. An unusable tested unit is always an error; units not involved are never looked at.
unit : label, optional
    The unit to test. It may be left out for a lone series.""",
    "covariates": """\
covariates : list of labels, optional
    Other units; by default all of them. The panel's extra variables ``x`` for the tested unit are
    always added, as they are. The sample is the periods that all these series share, less the
    first if any is differenced.
stationary : list of labels
    The units among those that enter in levels. The others enter in first differences.""",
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
