"""Find the period that a user's date stands for."""

import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from panelur.data._calendar import Frequency
from panelur.data._labels import ticks_of
from panelur.data._ticks import Dates, month_numbers
from panelur.data._values import is_real, quote
from panelur.exceptions import PanelError
from panelur.numerics._types import Bools


@dataclass(frozen=True)
class _Date:
    """The months ``first <= m < stop`` that a label covers, and its instant if it is a day."""

    first: int
    stop: int
    instant: np.datetime64 | None = None


def locate_date(label: Any, periods: pd.Index, frequency: Frequency, what: str) -> int:
    """Return the position of a date among the periods. ``what`` names the date in errors.

    It is one of the labels, or the same year, quarter, month or day in another form. The first
    and the last day of a year, quarter or month stand for it too.
    """
    if isinstance(label, bool | np.bool_) or not pd.api.types.is_hashable(label) or pd.isna(label):
        raise PanelError(f"{what} must be one period, such as {_middle(periods)}, not {label!r}.")
    found = np.flatnonzero(_same_label(label, periods))
    date = None if len(found) else _read_date(label)
    if date is not None:
        found = np.flatnonzero(_same_date(date, periods, frequency))
    if len(found) == 1:
        return int(found[0])
    raise PanelError(
        f"{what} is {quote(label)}, which is not a period of the panel: those run from "
        f"{quote(periods[0])} to {quote(periods[-1])}. Name the last period of the old regime as "
        f"it stands in panel.periods, such as {_nearest(date, periods, frequency)}."
    )


def _same_label(label: Any, periods: pd.Index) -> Bools:
    if isinstance(label, Real) and is_real(periods.dtype):
        numbers = periods.to_numpy(dtype=float)
        if periods.dtype.kind != "f" or len(numbers) < 2:
            return numbers == label
        # 1990.083 is February, however many digits the data have.
        return np.abs(numbers - label) < 0.01 * np.abs(np.diff(numbers)).min()
    text = str(label).strip().casefold()
    return np.array([str(period).strip().casefold() == text for period in periods])


def _read_date(label: Any) -> _Date | None:
    """Read a label on its own, if its form leaves no doubt."""
    text = str(label).strip()
    if re.fullmatch(r"\d{4}\.\d*[1-9]\d*", text):
        return None  # 2007.1 may be January, October or the first quarter
    if re.fullmatch(r"\d{4}-\d\d", text) and not isinstance(label, pd.Period):
        label = text.replace("-", "m")  # on its own, 2007-09 would be a spell of years
    ticks = ticks_of(pd.Index([label], tupleize_cols=False))
    if ticks is None:
        return None
    if ticks.dates is not None:
        month = int(month_numbers(ticks.dates)[0])
        return _Date(month, month + 1, ticks.dates[0])
    if ticks.months is None:
        return None
    first = int(ticks.values[0]) * ticks.months
    return _Date(first, first + ticks.months)


def dates_of(periods: pd.Index) -> Dates | None:
    """Return the instants of the periods, in local time, if they are labelled by dates."""
    ticks = ticks_of(periods)
    return None if ticks is None else ticks.dates


def _same_date(date: _Date, periods: pd.Index, frequency: Frequency) -> Bools:
    if date.instant is not None and (own := dates_of(periods)) is not None:
        if (same := own == date.instant).any():
            return same
        if (same := own.astype("M8[D]") == date.instant).any():
            return same
    if (months := frequency.months_covered(len(periods))) is None:
        return np.zeros(len(periods), bool)
    begins, ends = months[0] == date.first, months[1] == date.stop
    if date.instant is None:
        return begins & ends
    day = pd.Timestamp(date.instant)
    return (begins & day.is_month_start) | (ends & day.is_month_end)


def _nearest(date: _Date | None, periods: pd.Index, frequency: Frequency) -> str:
    """Suggest the last period that has begun by the end of the date."""
    begun = 0
    if date is not None and (months := frequency.months_covered(len(periods))) is not None:
        begun = int(np.sum(months[0] < date.stop))
    elif date is not None and (own := dates_of(periods)) is not None:
        if date.instant is None:
            begun = int(np.sum(month_numbers(own) < date.stop))
        else:
            begun = int(np.sum(own <= date.instant))
    return as_typed(periods[begun - 1]) if 0 < begun < len(periods) else _middle(periods)


def _middle(periods: pd.Index) -> str:
    return as_typed(periods[(len(periods) - 1) // 2])


def as_typed(label: object) -> str:
    """Show a period as a user would type it in a formula: a number, or else text in quotes."""
    text = quote(label)
    return text if isinstance(label, Real | str) else repr(text)
