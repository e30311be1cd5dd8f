"""Parameter descriptions that the tests of one unit share."""

import inspect

_UNIT = """\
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
    The unit to test. It may be left out for a lone series."""

_COVARIATES = """\
covariates : list of labels, optional
    Other units; by default all of them. The panel's extra variables ``x`` for the tested unit are
    always added, as they are. The sample is the periods that all these series share, less the
    first if any is differenced.
stationary : list of labels
    The units among those that enter in levels. The others enter in first differences."""


def expand_own(docstring: str | None) -> str | None:
    """Replace the lines ``$unit`` and ``$covariates`` of a docstring by their descriptions."""
    if docstring is None:
        return None
    return inspect.cleandoc(docstring).replace("$unit", _UNIT).replace("$covariates", _COVARIATES)
