"""Several measures under one compound key, such as ``"DE,CP_MEUR"`` and ``"DE,PC_GDP"``."""

import re

import numpy as np
import pandas as pd

from panelur.data._checks._finding import Code, Finding, literal
from panelur.data._checks._rows import usual_size
from panelur.exceptions import _listing
from panelur.numerics._types import Floats

_SEPARATORS = ",|;:/_.- "
_FIELD = re.compile(r"unit|measure|indic\w*|variable|series|subject|na_item|item|s_adj", re.I)
_WORDS = frozenset(
    "gdp gni gnp cpi hicp ppi inflation unemployment unemp employment population pop debt exports "
    "imports consumption investment wages prices price output growth rate index level levels pc "
    "pch pct percent share meur mnac eur usd nac pps clv real nominal".split()
)
_MAX_MEASURES = 50
_APART = 50  # the ratio of usual steps at which two groups cannot be one measure


def find_mixed_measures(values: Floats, units: pd.Index) -> list[Finding]:
    """Find a part of the key that tells measures apart: by its name, its words or its scale.

    A panel of countries by sectors has a compound key too, so that alone is no finding.
    """
    keys = _split(units)
    if keys is None:
        return []
    sizes = np.log(usual_size(np.diff(values)))
    sizes = pd.Series(np.where(np.isfinite(sizes), sizes, np.nan))
    candidates = []
    for place, name in enumerate(keys.columns):
        part = keys.iloc[:, place]
        others = keys.iloc[:, np.arange(keys.shape[1]) != place]
        measures = part.unique()
        crossed = others.duplicated(keep=False).mean() > 0.5 and len(others.drop_duplicates()) > 1
        if not (crossed and 1 < len(measures) <= min(_MAX_MEASURES, len(part) / 2)):
            continue
        typical = sizes.groupby(part).median()
        spread = typical.max() - typical.min()
        worded = sum(not _WORDS.isdisjoint(re.findall("[a-z]+", m.lower())) for m in measures)
        named = bool(_FIELD.fullmatch(str(name))) or worded >= max(2, len(measures) / 2)
        # Countries differ in size as well, so scale counts only for a part with few values.
        fewest = len(measures) < len(others.drop_duplicates())
        if named or (fewest and spread > np.log(_APART)):
            candidates.append((not named, len(measures), place))
    if not candidates:
        return []
    part = keys.iloc[:, min(candidates)[-1]]
    what = f"is one of {part.nunique()} measures ({literal(_listing(part.unique(), 3))})"
    first = part.value_counts(sort=False).idxmax()
    return [
        Finding(Code.MIXED_MEASURES, row, what) for row in np.flatnonzero(part != first).tolist()
    ]


def _split(units: pd.Index) -> pd.DataFrame | None:
    """Return the parts of the labels as columns, or None if they are not compound."""
    labels = units.tolist()
    if len(labels) < 4:
        return None
    if all(isinstance(label, tuple) and len(label) == len(labels[0]) > 1 for label in labels):
        names = units.names if units.nlevels > 1 else None
        return pd.DataFrame([[str(part) for part in label] for label in labels], columns=names)
    if not all(isinstance(label, str) for label in labels):
        return None
    for separator in _SEPARATORS:
        if cuts := min(label.count(separator) for label in labels):
            header = str(units.name).split(separator)
            parts = [label.split(separator, cuts) for label in labels]
            return pd.DataFrame(parts, columns=header if len(header) == cuts + 1 else None)
    return None
