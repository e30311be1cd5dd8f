"""What a check reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from panelur.numerics._types import Floats


class Code(StrEnum):
    """The kinds of finding, in the order in which they are reported."""

    AGGREGATE = "aggregate"
    MIXED_MEASURES = "mixed_measures"
    IDENTICAL = "identical"
    MISSING_CODE = "missing_code"
    OUTLIER = "outlier"
    STALE = "stale"
    INTERPOLATED = "interpolated"
    FEW_VALUES = "few_values"
    SEASONS = "seasons"
    DRIFT = "drift"
    BREAK = "break"
    DATA_LOST = "data_lost"


@dataclass(frozen=True)
class Finding:
    """One thing that looks wrong in one unit, or in the whole panel if ``row`` is None.

    ``what`` completes a sentence that starts with the unit's name, or is a whole sentence about
    the panel. In it ``{first}`` and ``{last}`` stand for the labels of the ends of ``dates``, the
    calendar positions of the values concerned. Of one code, a larger ``weight`` is worse.
    """

    code: Code
    row: int | None
    what: str
    dates: tuple[int, ...] = ()
    weight: float = 0.0


def literal(text: str) -> str:
    """Protect text from the user, such as a unit's name, for use in ``Finding.what``."""
    return text.replace("{", "{{").replace("}", "}}")


def without(values: Floats, findings: Sequence[Finding]) -> Floats:
    """Return the values with NaN for those concerned: all of a unit's, if no date is named."""
    if not findings:
        return values
    values = values.copy()
    for finding in findings:
        values[finding.row, list(finding.dates) or slice(None)] = np.nan
    return values
